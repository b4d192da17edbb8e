//! Connections, and one request over one of them.
//!
//! A call that creates something must know whether it reached the vendor, and reqwest cannot say.
//! It may pick a pooled connection that the server is closing, it does not count what it wrote, and
//! it drops a refusal that arrives in the middle of an upload. So we open the sockets ourselves, with
//! the crates that reqwest uses, and hyper speaks HTTP/1.1 over them.
//!
//! `service` is the pool as the bottom of the stack. `open` makes a socket, and `socket` watches what is
//! written to it. `http1` sends a request, and `body` reads the reply and leaves the connection in the
//! `pool`. `errors` tells which network errors are worth another try.

mod body;
pub(super) mod errors;
mod http1;
mod open;
mod pool;
mod service;
mod socket;

pub(super) use self::{
    http1::Connection,
    open::Connector,
    pool::{Pool, Reuse},
    service::{Delivery, Taken, pool_service},
};
