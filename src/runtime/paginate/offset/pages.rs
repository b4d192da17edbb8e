//! A list as its spec describes it, and fetching one page of it.

use std::sync::Arc;

use serde_json::{Value, value::RawValue};
use sha2::{Digest, Sha256};
use tokio::sync::Semaphore;

use super::{
    cursor::{Id, Order},
    walk::{Rows, Source},
};
use crate::runtime::{
    auth::hmac::hex,
    call::Call,
    error::Result,
    sync::Task,
    transport::Answer,
    wire::{
        Mismatch,
        codec::{Codec, Integer},
        from_text, raw_at,
    },
};

/// An operation's `x-fraudkit-paging`. The numbers are indexes of inputs.
pub(crate) struct Paging<T> {
    pub offset: usize,
    pub limit: usize,
    pub largest_page: Option<i64>,
    pub by_id: Option<SortById>,
    pub keys: Keys,
    pub rows: fn(&Answer) -> Result<Rows<T>>,
    pub record: fn(&str) -> Result<T, Mismatch>,
    pub id: fn(&T) -> Id,
    pub tags: Option<Tags<T>>,
}

/// Where a page has its records and their count, and a record its id.
#[derive(Clone, Copy)]
pub(crate) struct Keys {
    pub items: &'static [&'static str],
    pub total: &'static [&'static str],
    pub id: &'static str,
}

/// How to tell that a call sorts by id.
pub(crate) struct SortById {
    pub sort: usize,
    pub value: &'static str,
    pub direction: usize,
}

pub(crate) struct Tags<T> {
    pub filter: usize,
    pub separator: &'static str,
    pub keys: TagKeys,
    pub has: fn(&T, &str, &str) -> bool,
}

/// Where a record has its tags, and a tag its name and its value.
#[derive(Clone, Copy)]
pub(crate) struct TagKeys {
    pub list: &'static str,
    pub name: &'static str,
    pub value: &'static str,
}

/// The part of `Paging` that is not generic, for `once`.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub offset: usize,
    pub limit: usize,
    pub largest_page: Option<i64>,
    pub keys: Keys,
    pub filter: usize,
    pub separator: &'static str,
    pub tag_keys: TagKeys,
}

impl<T> Paging<T> {
    /// `None` for a list with no tags. A static that held the whole `Paging` instead would have its
    /// decoders compiled whether or not the program lists anything.
    pub const fn layout(&self) -> Option<Layout> {
        let Some(tags) = &self.tags else { return None };
        Some(Layout {
            offset: self.offset,
            limit: self.limit,
            largest_page: self.largest_page,
            keys: self.keys,
            filter: tags.filter,
            separator: tags.separator,
            tag_keys: tags.keys,
        })
    }
}

/// A page with each record as the vendor wrote it.
pub(crate) struct RawPage<'a> {
    pub records: Vec<&'a RawValue>,
    pub total: i64,
}

impl<'a> RawPage<'a> {
    pub fn of(json: &'a str, keys: Keys) -> Option<Self> {
        let at = |place| Some(raw_at(json, place).ok()??.get());
        let total = from_text::<_, Integer>(at(keys.total)?).ok()?;
        Some(Self { records: serde_json::from_str(at(keys.items)?).ok()?, total })
    }
}

type Row<T> = (Id, Result<T>);

impl<T> Paging<T> {
    pub(super) fn order(&self, call: &Call) -> Order {
        let setting = |input: usize| {
            let default =
                || serde_json::from_str::<Value>(call.operation.inputs[input].default?).ok();
            call.get(input).cloned().or_else(default)
        };
        match &self.by_id {
            Some(by_id) if setting(by_id.sort).is_none_or(|sort| sort == by_id.value) => {
                let ascends = setting(by_id.direction).is_some_and(|direction| direction == "asc");
                if ascends { Order::OldestFirst } else { Order::NewestFirst }
            }
            _ => Order::Other,
        }
    }

    fn read(&self, answer: &Answer) -> Result<Rows<Row<T>>> {
        let row = |record| ((self.id)(&record), Ok(record));
        let error = match (self.rows)(answer) {
            Ok(Rows { records, total }) => {
                return Ok(Rows { records: records.into_iter().map(row).collect(), total });
            }
            Err(error) => error,
        };
        // Records are read one at a time, so that a bad one costs no other.
        let text = answer.text().unwrap_or_default();
        let Some(page) = RawPage::of(&text, self.keys) else { return Err(error) };
        let alone = |(index, json): (usize, &&RawValue)| match (self.record)(json.get()) {
            Ok(record) => Ok(row(record)),
            Err(mismatch) => self.bad_row(
                answer,
                json.get(),
                mismatch.inside(&format!("{}[{index}]", self.keys.items.join("."))),
            ),
        };
        Ok(Rows {
            records: page.records.iter().enumerate().map(alone).collect::<Result<_>>()?,
            total: page.total,
        })
    }

    fn bad_row(&self, answer: &Answer, json: &str, mismatch: Mismatch) -> Result<Row<T>> {
        let id = &serde_json::from_str::<Value>(json).unwrap_or_default()[self.keys.id];
        let error = answer.bad_record(json, stated_id(id).as_ref().map(Id::to_string), mismatch)?;
        Ok((id_or_hash(id, json), Err(error)))
    }
}

fn stated_id(id: &Value) -> Option<Id> {
    id.as_str().map(|id| Id::Text(id.to_owned())).or(Integer::decode(id).ok().map(Id::Number))
}

/// The walk needs some id to know a record again.
pub(super) fn id_or_hash(id: &Value, record: &str) -> Id {
    stated_id(id).unwrap_or_else(|| Id::Text(hex(&Sha256::digest(record))))
}

pub(super) struct Pages<T: 'static> {
    pub call: Call,
    /// Names and values that each record must have.
    tags: Vec<(String, String)>,
    paging: &'static Paging<T>,
    /// A permit for each request that may be in flight.
    permits: Arc<Semaphore>,
}

impl<T> Pages<T> {
    pub fn new(call: Call, tags: Vec<(String, String)>, paging: &'static Paging<T>) -> Self {
        let mut pages = Self { call, tags, paging, permits: Arc::new(Semaphore::new(0)) };
        pages.reset_permits();
        pages
    }

    /// Replaces the semaphore, as a task aborted on an idle runtime keeps its permit.
    pub fn reset_permits(&mut self) {
        self.permits = Arc::new(Semaphore::new(
            self.call.concurrency.unwrap_or(1).min(Semaphore::MAX_PERMITS),
        ));
    }

    pub fn is_wanted(&self, record: &T) -> bool {
        let has = |(name, value): &(String, String)| {
            self.paging.tags.as_ref().is_some_and(|tags| (tags.has)(record, name, value))
        };
        self.tags.iter().all(has)
    }
}

impl<T: Send> Source for Pages<T> {
    type Record = Row<T>;
    type Request = Task<Rows<Row<T>>>;

    /// Spawned, so that a page's deadline does not pass while a slow reader leaves it unpolled.
    fn request(&mut self, offset: i64) -> Self::Request {
        let mut call = self.call.clone();
        let paging = self.paging;
        let permits = self.permits.clone();
        call.set(paging.offset, offset.into());
        Task::spawn(async move {
            let permit = permits.acquire().await;
            let answer = call.answer().await?;
            answer.check_echoes()?;
            // The next request goes out before this page is decoded.
            drop(permit);
            tokio::task::yield_now().await;
            paging.read(&answer)
        })
    }

    fn id(&self, (id, _): &Row<T>) -> Id {
        id.clone()
    }
}
