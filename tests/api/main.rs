//! The library, through its public API. One binary, as each costs a link.

mod batches;
#[cfg(feature = "blocking")]
mod blocking;
mod case;
mod connections;
mod conveniences;
mod evaluations;
mod files;
mod histories;
mod models;
mod network;
mod once;
mod paging;
mod replies;
mod retries;
mod runtimes;
mod sandbox;
mod secrets;
#[cfg(feature = "veriff-sessions")]
mod session_results;
#[cfg(feature = "veriff-sessions")]
mod sessions;
mod support;
mod tokens;
mod wire_deepxl;
#[cfg(feature = "veriff-sessions")]
mod wire_sessions;
mod wire_veriff;
mod wire_waldo;
