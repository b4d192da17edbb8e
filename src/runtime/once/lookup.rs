//! Asking the vendor what became of a call, in whichever way its spec gives.

use std::time::{Duration, SystemTime};

pub(super) use super::by_search::Finding;
use super::{by_search::SearchLookup, by_tag::TagLookup, rule::OnceRule};
use crate::runtime::{call::Call, error::Result, ledger::record::StoredReply, wire::Times};

pub(super) enum Lookup {
    Tag(Box<TagLookup>),
    Search(Box<SearchLookup>),
}

impl Lookup {
    /// `None` if this call cannot be looked up. `tag` is what it carries, if its record takes one.
    pub fn new(
        call: &mut Call,
        rule: Option<&'static OnceRule>,
        tag: &str,
    ) -> Result<Option<Self>> {
        Ok(match rule {
            Some(OnceRule::Tag(rule)) => Some(Self::Tag(TagLookup::new(call, rule, tag)?.into())),
            Some(OnceRule::Search(rule)) => {
                SearchLookup::new(call, rule).map(|search| Self::Search(search.into()))
            }
            None => None,
        })
    }

    /// `age` says how long ago, at most, the call was first sent.
    pub async fn find(&self, age: impl Fn() -> Duration) -> Result<Finding> {
        match self {
            Self::Search(search) => search.find(age).await,
            Self::Tag(tagged) => {
                let began = SystemTime::now();
                let Some(reply) = tagged.find().await? else { return Ok(Finding::Absent) };
                Ok(Finding::Found(StoredReply { times: Times::new(began, &reply.headers), reply }))
            }
        }
    }
}
