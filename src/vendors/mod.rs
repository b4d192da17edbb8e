//! A folder for each API, with only what no spec can say.
//!
//! Each includes its generated client and exports the models. Its other files add methods to those
//! types, such as a wait or a webhook's verifier.

#[cfg(feature = "deepxl")]
pub mod deepxl;
#[cfg(feature = "veriff")]
pub mod veriff;
#[cfg(feature = "veriff-sessions")]
pub mod veriff_sessions;
#[cfg(feature = "waldo")]
pub mod waldo;
