//! A list as its spec describes it, and fetching one page of it.

use std::{collections::HashMap, sync::Arc};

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
    error::{Error, Reply, Result},
    sync::Task,
    transport::Answer,
    wire::{
        Mismatch,
        codec::{Codec, Integer},
    },
};

/// An operation's `x-fraudkit-paging`. The numbers are indexes of inputs.
pub(crate) struct Paging<T> {
    pub offset: usize,
    pub limit: usize,
    pub largest_page: Option<i64>,
    pub by_id: Option<SortById>,
    /// Of a page's records, its total and a record's id.
    pub keys: [&'static str; 3],
    pub rows: fn(&Answer) -> Result<Rows<T>>,
    pub record: fn(&str) -> Result<T, Mismatch>,
    pub id: fn(&T) -> Id,
    pub tags: Option<Tags<T>>,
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
    /// Of a record's tags, a tag's name and its value.
    pub keys: [&'static str; 3],
    pub has: fn(&T, &str, &str) -> bool,
}

/// A list with tags, short of its records' type.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub offset: usize,
    pub limit: usize,
    pub largest_page: Option<i64>,
    pub keys: [&'static str; 3],
    pub filter: usize,
    pub separator: &'static str,
    pub tag_keys: [&'static str; 3],
}

pub(crate) trait Listed: Sync {
    fn layout(&self) -> Option<Layout>;
}

impl<T> Listed for Paging<T> {
    fn layout(&self) -> Option<Layout> {
        let (&Self { offset, limit, largest_page, keys, .. }, tags) = (self, self.tags.as_ref()?);
        Some(Layout {
            offset,
            limit,
            largest_page,
            keys,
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
    pub fn of(answer: &'a Answer, [records, total, _]: [&str; 3]) -> Option<Self> {
        let fields: HashMap<String, &RawValue> = serde_json::from_slice(&answer.reply.body).ok()?;
        let total = Integer::decode(&serde_json::from_str(fields.get(total)?.get()).ok()?).ok()?;
        Some(Self { records: serde_json::from_str(fields.get(records)?.get()).ok()?, total })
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

    /// Part of the checkpoint format. Names are sorted and unset inputs left out, so that adding
    /// or moving a parameter in the spec does not change it.
    pub(super) fn fingerprint(&self, call: &Call) -> String {
        let operation = call.operation;
        let mut inputs: Vec<String> = (0..operation.inputs.len())
            .filter(|input| ![self.offset, self.limit].contains(input))
            .filter_map(|input| {
                Some(format!("{}={}", operation.inputs[input].name, call.get(input)?))
            })
            .chain(
                call.listing
                    .tags
                    .iter()
                    .map(|(name, value)| serde_json::json!([name, value]).to_string()),
            )
            .collect();
        inputs.sort();
        hex(&Sha256::digest(format!(
            "{} {}\n{}",
            operation.api.vendor,
            operation.path,
            inputs.join("\n")
        )))
    }

    fn read(&self, answer: &Answer) -> Result<Rows<Row<T>>> {
        let row = |record| ((self.id)(&record), Ok(record));
        let error = match (self.rows)(answer) {
            Ok(Rows { records, total }) => {
                return Ok(Rows { records: records.into_iter().map(row).collect(), total });
            }
            Err(error) => error,
        };
        // Each record alone, so that a bad one costs no other.
        let Some(page) = RawPage::of(answer, self.keys) else { return Err(error) };
        let alone = |(index, json): (usize, &&RawValue)| match (self.record)(json.get()) {
            Ok(record) => row(record),
            Err(mismatch) => self.bad_row(
                answer,
                json.get(),
                mismatch.inside(&format!("{}[{index}]", self.keys[0])),
            ),
        };
        Ok(Rows {
            records: page.records.iter().enumerate().map(alone).collect(),
            total: page.total,
        })
    }

    fn bad_row(&self, answer: &Answer, json: &str, mismatch: Mismatch) -> Row<T> {
        let id = &serde_json::from_str::<Value>(json).unwrap_or_default()[self.keys[2]];
        let id = id
            .as_str()
            .map(|id| Id::Text(id.to_owned()))
            .or(Integer::decode(id).ok().map(Id::Number));
        let reply = Reply { body: json.to_owned().into(), ..answer.reply.clone() };
        let error = Error::from(mismatch)
            .with_record_id(&id.as_ref().map_or("?".to_owned(), Id::to_string));
        // The walk needs some id to know the record again.
        (
            id.unwrap_or_else(|| Id::Text(hex(&Sha256::digest(json)))),
            Err(answer.fail(error).with_reply(reply)),
        )
    }
}

pub(super) struct Pages<T: 'static> {
    pub call: Call,
    paging: &'static Paging<T>,
    /// One for each request that may be in flight.
    places: Arc<Semaphore>,
}

impl<T> Pages<T> {
    pub fn new(call: Call, paging: &'static Paging<T>) -> Self {
        let mut pages = Self { call, paging, places: Arc::new(Semaphore::new(0)) };
        pages.free_places();
        pages
    }

    /// Requests that were dropped on a parked runtime would never give theirs back.
    pub fn free_places(&mut self) {
        self.places = Arc::new(Semaphore::new(
            self.call.concurrency.unwrap_or(1).min(Semaphore::MAX_PERMITS),
        ));
    }

    pub fn is_wanted(&self, record: &T) -> bool {
        let has = |(name, value): &(String, String)| {
            self.paging.tags.as_ref().is_some_and(|tags| (tags.has)(record, name, value))
        };
        self.call.listing.tags.iter().all(has)
    }
}

impl<T: Send> Source for Pages<T> {
    type Record = Row<T>;
    type Request = Task<Rows<Row<T>>>;

    /// Spawned, so that a page's deadline does not pass while a slow reader leaves it unpolled.
    fn request(&mut self, offset: i64) -> Self::Request {
        let (mut call, paging, places) = (self.call.clone(), self.paging, self.places.clone());
        call.set(paging.offset, offset.into());
        Task::spawn(async move {
            let place = places.acquire().await;
            let answer = call.answer().await?;
            // The next request goes out before this page is decoded.
            drop(place);
            tokio::task::yield_now().await;
            paging.read(&answer)
        })
    }

    fn id(&self, (id, _): &Row<T>) -> Id {
        id.clone()
    }
}
