//! Connections, and one request over one of them.
//!
//! A call that creates something must know whether it reached the vendor, and reqwest cannot say.
//! It may pick a pooled connection that the server is closing, it does not count what it wrote, and
//! it drops a refusal that arrives in the middle of an upload. So we open the sockets ourselves, with
//! the crates that reqwest uses, and hyper speaks HTTP/1.1 over them.
//!
//! `service` is the pool as the bottom of the stack. `http1` sends a request, and `socket` watches what is
//! written. `body` reads the reply, and leaves the connection among the `idle` ones.

mod body;
mod http1;
mod idle;
mod service;
mod socket;

pub(crate) use self::{
    http1::Connection,
    idle::{Pool, Reuse},
    service::{Delivery, pool_service},
};
