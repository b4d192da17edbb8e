//! What a caller asks of a list, beyond the inputs that go to the vendor.

use std::fmt;

use crate::runtime::{
    call::Call,
    error::{Error, Result},
};

#[derive(Clone, Default)]
pub(crate) struct Listing {
    pub max_records: Option<u64>,
    /// Whether the size of a page was set as such, and not by an input that reads like a limit.
    pub(super) is_page_size_meant: bool,
    /// Names and values that each record must have.
    pub(super) tags: Vec<(String, String)>,
    /// The input by which the vendor filters for one tag, and what joins its name and value.
    filter: Option<(usize, &'static str)>,
}

impl Listing {
    pub fn set_page_size(&mut self, call: &mut Call, limit: usize, records: i64) {
        self.is_page_size_meant = true;
        call.set(limit, records.into());
    }

    /// Narrows a list to the records with this tag too.
    pub fn add_tag(
        &mut self,
        call: &mut Call,
        filter: usize,
        name: &str,
        separator: &'static str,
        value: &str,
    ) {
        if call.get(filter).is_none() {
            call.set_pair(filter, name, separator, value);
        }
        self.filter = Some((filter, separator));
        self.tags.push((name.to_owned(), value.to_owned()));
    }

    /// A single page cannot be matched against tags that the vendor's filter does not cover.
    pub fn check_for_one_page(&self, call: &Call) -> Result<()> {
        let Some((filter, separator)) = self.filter else { return Ok(()) };
        let is_covered = |(name, value): &(String, String)| {
            call.get(filter).is_some_and(|sent| *sent == format!("{name}{separator}{value}"))
        };
        if self.tags.iter().all(is_covered) {
            return Ok(());
        }
        let cause = "the vendor filters by one tag, so several can only be used with `stream`";
        Err(Error::invalid_input(cause).with_operation(call.operation))
    }
}

/// A tag can be personal.
impl fmt::Debug for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listing").field("max_records", &self.max_records).finish_non_exhaustive()
    }
}
