//! Sending a checked request: authenticate, send, bound, classify, retry.
//!
//! Imports point down this list:
//!
//! - `attempts` sends a `request` until it succeeds or no retry is safe. A `download` keeps its reply open.
//! - `reply` reads what comes back.
//! - `client` is what clones share.
//! - `pool` keeps connections, which `dial` opens.
//! - `stack` is the user's layers, around their service or our pool.
//! - The other files are terms that all of these use.

mod attempts;
mod client;
mod deadline;
mod dial;
mod download;
mod failure;
pub(crate) mod headers;
pub(crate) mod origin;
mod pool;
mod progress;
mod reply;
mod request;
mod settings;
pub(crate) mod stack;

#[cfg(feature = "progenitor")]
pub(crate) use self::attempts::foreign;
#[cfg(feature = "postgres")]
pub(crate) use self::dial::{Stream, Tls};
pub(crate) use self::{
    attempts::{
        Exchange,
        early::EarlyConnection,
        span::{call_span, in_call_span},
    },
    client::{
        Transport,
        credentials::{Credentials, Slot, TokenSource, scheme_variable},
        keyring::{Keyring, Keys},
        throttle::backoff,
    },
    deadline::Deadline,
    progress::SendLog,
    reply::answer::{Answer, Source},
    request::{Asked, Gate, Limits, Request},
    settings::{Patience, Settings},
};
pub use self::{download::Download, reply::answer::Redirect};
