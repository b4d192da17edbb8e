//! Walking a list that is paged by offset, while records are inserted into it.
//!
//! `pages` fetches one page, `cursor` decides which of its rows come next, and `walk` asks for pages,
//! some ahead of need. `raw` is the same walk without a record's type.

mod cursor;
mod pages;
#[cfg(test)]
mod properties;
mod raw;
mod walk;

use std::task::{Context, Poll, ready};

use serde_json::Value;

pub(super) use self::cursor::Cursor;
use self::{pages::Pages, walk::Walk};
pub(crate) use self::{
    pages::{Keys, Layout, Paging, SortById, TagKeys, Tags},
    raw::{RawRecord, RawRecords},
    walk::Rows,
};
use crate::runtime::{call::Call, error::Result};

pub(super) struct OffsetWalk<T: Send + 'static>(Walk<Pages<T>>);

impl<T: Send> OffsetWalk<T> {
    /// `wanted` is the number of rows after which the walk will be dropped, if that is known.
    pub fn new(
        call: Call,
        tags: Vec<(String, String)>,
        paging: &'static Paging<T>,
        from: Option<Cursor>,
        wanted: Option<u64>,
    ) -> Self {
        let start = call.get(paging.offset).and_then(Value::as_i64).unwrap_or(0);
        let cursor = from.unwrap_or_else(|| Cursor::new(paging.order(&call), start));
        // With twice as many asked for as may be in flight, a slow page leaves no place idle.
        let mut window = match call.concurrency {
            Some(in_flight @ 2..) => in_flight.saturating_mul(2),
            _ => 1,
        };
        let page_size = call.get(paging.limit).and_then(Value::as_u64).filter(|size| *size > 0);
        if let Some((wanted, size)) = wanted.zip(page_size) {
            window = window.min(wanted.div_ceil(size).try_into().unwrap_or(usize::MAX));
        }
        Self(Walk::new(Pages::new(call, tags, paging), cursor, window))
    }

    pub fn call(&self) -> &Call {
        &self.0.source.call
    }

    pub fn cursor(&self) -> Cursor {
        self.0.cursor.clone().at_rest()
    }

    pub fn total(&self) -> Option<u64> {
        self.0.cursor.total()?.try_into().ok()
    }

    /// Drops the requests in flight. Nothing is lost, as their pages are asked for again.
    pub fn stop(&mut self) {
        self.0.stop();
        self.0.source.reset_permits();
    }

    /// The outer error ends the walk, and the inner one is a record's own.
    pub fn poll_row(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Result<T>>>> {
        loop {
            match ready!(self.0.poll_next(context))? {
                Some((_, Ok(record))) if !self.0.source.is_wanted(&record) => {}
                row => return Poll::Ready(Ok(row.map(|(_, record)| record))),
            }
        }
    }
}
