//! Sending a checked request: authenticate, send, bound, classify, retry.
//!
//! From the top down:
//!
//! - `exchange` makes a call's attempts and decides on each retry. It ends in an `answer`, which is
//!   read whole, or is kept open by a `download`. Each call and each attempt has a `span`.
//! - `attempt` sends the `request` once. It gets a `token` and has `authorize` add the credentials. It
//!   ends in a reply that is `incoming`, or in a `failure`, for which `refusal` reads the vendor's words.
//! - `client` is what clones share: `settings`, `credentials`, the `server`, the `pace`, and a `lane`
//!   for each runtime.
//! - `stack` is the user's layers, around their service or our pool. `progress` is how much was sent.
//! - `connection` is the pool and the network. `origin` says where credentials may go, and `proxy` by which way.

mod answer;
mod attempt;
mod authorize;
mod client;
mod connection;
mod credentials;
mod deadline;
mod download;
mod early;
mod encoding;
mod exchange;
mod failure;
pub(crate) mod headers;
mod incoming;
mod lane;
pub(crate) mod origin;
mod pace;
mod progress;
mod proxy;
mod refusal;
mod request;
mod server;
mod settings;
mod span;
pub(crate) mod stack;
mod token;

pub(crate) use self::{
    answer::Answer,
    client::Transport,
    credentials::{Credentials, TokenSource, scheme_variable},
    deadline::Deadline,
    early::EarlyConnection,
    exchange::Exchange,
    pace::backoff,
    progress::{SendProgress, Sent},
    request::{Limits, Request},
    settings::{Patience, Settings},
    span::{call_span, in_call_span},
};
pub use self::{answer::Redirect, download::Download};
