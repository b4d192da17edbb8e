//! A list's records as the vendor wrote them, for `once`.

use std::{future::poll_fn, sync::Arc};

use futures_util::future::BoxFuture;
use serde_json::Value;

use super::{
    cursor::{Cursor, Id, Order},
    pages::{Layout, RawPage, id_or_hash},
    walk::{Rows, Source, Walk},
};
use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind, Result},
    transport::Answer,
};

pub(crate) struct RawRecord {
    pub text: String,
    /// Null if the text cannot be read.
    pub json: Value,
    pub page: Arc<Answer>,
}

pub(crate) struct RawRecords(Walk<RawPages>);

struct RawPages {
    call: Call,
    layout: Layout,
}

impl RawRecords {
    pub fn new(call: Call, layout: Layout) -> Self {
        Self(Walk::new(RawPages { call, layout }, Cursor::new(Order::Other, 0), 1))
    }

    pub async fn next(&mut self) -> Result<Option<RawRecord>> {
        let record = poll_fn(|context| self.0.poll_next(context)).await;
        record.map_err(|error| error.with_operation(self.0.source.call.operation))
    }
}

impl Source for RawPages {
    type Record = RawRecord;
    type Request = BoxFuture<'static, Result<Rows<RawRecord>>>;

    fn request(&mut self, offset: i64) -> Self::Request {
        let mut call = self.call.clone();
        let keys = self.layout.keys;
        call.set(self.layout.offset, offset.into());
        Box::pin(async move {
            let answer = Arc::new(call.answer().await?);
            let unusable = |kind, cause| answer.fail(Error::new(kind, cause));
            let text = String::from_utf8_lossy(&answer.reply.body);
            let page = RawPage::of(&text, keys)
                .ok_or_else(|| unusable(ErrorKind::Decode, "the reply is no page of records"))?;
            // A record that is counted and not shown could be the one that was paid for.
            if page.records.is_empty() && offset < page.total {
                let cause = "the list counts more records than it returns";
                return Err(unusable(ErrorKind::UnexpectedReply, cause));
            }
            let records = page.records.iter().map(|record| RawRecord {
                text: record.get().to_owned(),
                json: serde_json::from_str(record.get()).unwrap_or_default(),
                page: answer.clone(),
            });
            Ok(Rows { records: records.collect(), total: page.total })
        })
    }

    fn id(&self, record: &RawRecord) -> Id {
        id_or_hash(&record.json[self.layout.keys.id], &record.text)
    }
}
