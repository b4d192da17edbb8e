//! Walking a list a page at a time.
//!
//! `records` is the stream that callers hold. Behind it is a walk by `offset`, or one along a `chain`
//! of pages. A `checkpoint` is the place of either, and a `listing` what the caller asks of it.

mod chain;
mod checkpoint;
mod listing;
mod offset;
mod records;

#[allow(unused_imports, reason = "which parts are used depends on the specs in the build")]
pub(crate) use self::{
    chain::{Chain, NextPage},
    listing::Listing,
    offset::{Keys, Layout, Listed, Paging, RawPage, Rows, SortById, Tags},
};
pub use self::{checkpoint::Checkpoint, records::Records};
