//! Sending a checked request: authenticate, send, bound, classify, retry.
//!
//! From the top down:
//!
//! - `exchange` makes a call's attempts and decides on each retry. It ends in an `answer`, which is
//!   read whole, or is kept open by a `download`.
//! - `attempt` sends the `request` once. It gets a `token` and has `authorize` add the credentials. It
//!   ends in a reply that is `incoming`, or in a `failure`, for which `refusal` reads the vendor's words.
//! - `client` is what clones share: `settings`, `credentials`, the `server`, the `pace`, and a `lane`
//!   for each runtime.
//! - `connection` is the network. `origin` says where credentials may go, and `proxy` by which way.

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
mod proxy;
mod refusal;
mod request;
mod server;
mod settings;
mod token;

pub(crate) use self::{
    answer::Answer,
    client::Transport,
    connection::{SendProgress, Sent},
    credentials::{Credentials, TokenSource, scheme_variable},
    deadline::Deadline,
    early::EarlyConnection,
    exchange::Exchange,
    pace::backoff,
    request::{Limits, Request},
    settings::{Patience, Settings},
};
pub use self::{answer::Redirect, download::Download};
