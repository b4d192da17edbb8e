//! A folder for each API, with only what no spec can say.

#[cfg(feature = "deepxl")]
pub mod deepxl;
#[cfg(feature = "veriff")]
pub mod veriff;
#[cfg(feature = "veriff-sessions")]
pub mod veriff_sessions;
#[cfg(feature = "waldo")]
pub mod waldo;
