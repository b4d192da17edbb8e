//! The ways to run an operation, with its result turned into JSON.

use futures_util::{future::BoxFuture, stream::BoxStream};
use serde::{Serialize, de::DeserializeOwned};

use crate::{
    BatchItem, Records, Result,
    runtime::{
        batch::{self, Batching},
        call::Call,
        paginate::Listing,
        transport::Answer,
        wire::{Stamp, scan},
    },
};

/// A model as JSON text, with its fields in the spec's order.
pub type Json = String;

/// One result, with what a wait needs to know of the call that got it.
#[derive(Clone)]
pub struct Receipt {
    pub json: Json,
    pub(super) stamp: Stamp,
}

/// A list's records, each with how many the list has.
pub type JsonRecords = BoxStream<'static, (Result<Json>, Option<u64>)>;

type Asking = BoxFuture<'static, Result<Vec<BatchItem<Json>>>>;

/// How an operation is run, with the generated function that reads its results.
#[derive(Clone, Copy)]
pub enum Mode {
    One(ReadOne),
    Pages(ReadPages),
    Batch(ReadBatch),
    Download,
}

#[derive(Clone, Copy)]
pub struct ReadOne(pub(crate) fn(&Answer) -> Result<Receipt>);

#[derive(Clone, Copy)]
pub struct ReadPages(pub(crate) fn(Call, Listing) -> JsonRecords);

#[derive(Clone, Copy)]
pub struct ReadBatch {
    pub(crate) batching: &'static Batching,
    pub(crate) ask: fn(Call, &'static Batching) -> Asking,
}

impl ReadBatch {
    pub fn ids_to_a_request(&self) -> usize {
        self.batching.size
    }
}

pub(super) fn to_json<T: Serialize>(result: Result<T>) -> Result<Json> {
    // Only a map with keys other than text can fail, and no generated type has one.
    result.map(|value| serde_json::to_string(&value).unwrap_or_default())
}

pub(crate) fn json<T: Serialize>(
    answer: &Answer,
    read: fn(&Answer) -> Result<T>,
) -> Result<Receipt> {
    Ok(Receipt { json: to_json(read(answer))?, stamp: answer.stamp() })
}

/// For a reply that the spec does not describe: its JSON, or else its text.
pub(crate) fn undescribed(answer: &Answer) -> Result<Receipt> {
    let text = String::from_utf8_lossy(&answer.reply.body);
    let json = match serde_json::from_str::<serde::de::IgnoredAny>(&text) {
        Ok(_) => scan::compact(&text),
        Err(_) => to_json(Ok(answer.has_body().then_some(&text)))?,
    };
    Ok(Receipt { json, stamp: answer.stamp() })
}

pub(crate) fn walk<T: Serialize + Send>(records: Records<T>) -> JsonRecords {
    Box::pin(futures_util::stream::unfold(records, |mut records| async {
        let record = records.try_next().await.transpose()?;
        Some(((to_json(record), records.total()), records))
    }))
}

pub(crate) fn batch<T>(call: Call, batching: &'static Batching) -> Asking
where
    T: Serialize + DeserializeOwned + Clone + Send + 'static,
{
    Box::pin(async move {
        let items = batch::run::<T>(call, batching).await?;
        Ok(items.into_iter().map(|item| BatchItem::new(item.id, to_json(item.result))).collect())
    })
}
