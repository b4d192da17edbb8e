//! The library, through its public API. One binary, as each costs a link.

mod batches;
#[cfg(feature = "blocking")]
mod blocking;
mod case;
mod company_network;
mod connections;
mod conveniences;
mod decisions;
mod evaluations;
mod files;
#[cfg(feature = "veriff-sessions")]
mod full_auto;
mod gateways;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod handshakes;
mod histories;
mod hosts;
mod layers;
mod models;
mod network;
mod once;
mod once_resends;
mod paging;
mod raw_requests;
mod refusals;
mod registries;
mod replies;
mod retries;
mod reuse;
mod rotation;
mod runtimes;
mod sandbox;
mod secrets;
mod servers;
#[cfg(feature = "veriff-sessions")]
mod session_results;
#[cfg(feature = "veriff-sessions")]
mod sessions;
mod stack;
mod stale;
mod support;
mod tokens;
mod traces;
mod transfers;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod tunnels;
mod wire_deepxl;
#[cfg(feature = "veriff-sessions")]
mod wire_sessions;
mod wire_veriff;
mod wire_waldo;
