//! What generated code calls. Nothing here names a vendor.
//!
//! Imports point down this list:
//!
//! - `once`, `paginate`, `batch` and `poll` make several calls for one result. `raw` is a call to a
//!   route that no spec has, and `builder` makes a client.
//! - `ledger` keeps the records of paid calls, for `once`.
//! - `call` holds one call's inputs, and encodes them.
//! - `transport` sends a request and retries it, with credentials from `auth` and files from `upload`.
//! - `wire` has the JSON form of models, and `spec` the tables that describe each API.
//! - `error`, and the helpers `blocking`, `draft`, `recent`, `spool` and `sync`.

pub(crate) mod auth;
pub(crate) mod batch;
#[cfg(feature = "blocking")]
pub(crate) mod blocking;
pub(crate) mod builder;
pub(crate) mod call;
pub mod draft;
pub(crate) mod error;
pub(crate) mod ledger;
pub(crate) mod once;
pub(crate) mod paginate;
pub(crate) mod poll;
pub(crate) mod raw;
pub(crate) mod recent;
pub(crate) mod spec;
pub(crate) mod spool;
pub(crate) mod sync;
pub(crate) mod transport;
pub(crate) mod upload;
pub(crate) mod wire;

#[allow(unused_imports, reason = "for generated code")]
pub(crate) use self::{call::Call, transport::Answer};
