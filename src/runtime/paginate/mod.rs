//! Walking a list a page at a time.
//!
//! `records` is the stream that callers hold. Behind it is a walk by `offset`, or one along a `chain`
//! of pages. A `checkpoint` is the place of either, and a `listing` what the caller asks of it.

mod chain;
mod checkpoint;
mod listing;
mod offset;
mod records;

#[allow(unused_imports, reason = "no shipped API pages in these ways")]
pub(crate) use self::chain::{Chain, NextPage};
pub use self::{checkpoint::Checkpoint, records::Records};
pub(crate) use self::{
    listing::Listing,
    offset::{Keys, Layout, Paging, RawRecord, RawRecords, Rows, SortById, TagKeys, Tags},
};
