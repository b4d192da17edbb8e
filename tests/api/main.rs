//! The library, through its public API. One binary, as each costs a link.

mod batches;
#[cfg(feature = "blocking")]
mod blocking;
mod case;
mod evaluations;
mod files;
mod models;
mod network;
mod paging;
mod replies;
mod retries;
mod sandbox;
mod secrets;
mod support;
mod tokens;
mod wire_deepxl;
mod wire_veriff;
mod wire_waldo;
