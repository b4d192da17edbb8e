//! Connections, and one request over one of them.
//!
//! A call that creates something must know whether it reached the vendor, and reqwest cannot say.
//! It may pick a pooled connection that the server is closing, it does not count what it wrote, and
//! it drops a refusal that arrives in the middle of an upload. So reqwest only opens sockets, with
//! its TLS and proxies, and hyper speaks HTTP/1.1 over them.
//!
//! `connector` opens a socket, and `socket` watches what is written to it, for `progress`. `http1`
//! sends a request, and `body` reads the reply and leaves the connection in the `pool`. `errors`
//! tells which network errors are worth another try.

mod body;
mod connector;
mod errors;
mod http1;
mod pool;
mod progress;
mod socket;

pub(crate) use self::progress::{SendProgress, Sent};
pub(super) use self::{
    body::Body,
    connector::Connectors,
    http1::Connection,
    pool::{Pool, Reuse},
};
