//! What generated code calls. Nothing here names a vendor.

pub(crate) mod auth;
pub(crate) mod batch;
#[cfg(feature = "blocking")]
pub(crate) mod blocking;
pub(crate) mod builder;
pub(crate) mod call;
pub(crate) mod error;
pub(crate) mod once;
pub(crate) mod paginate;
pub(crate) mod poll;
pub(crate) mod recent;
pub(crate) mod spec;
pub(crate) mod spool;
pub(crate) mod sync;
pub(crate) mod transport;
pub(crate) mod upload;
pub(crate) mod wire;
