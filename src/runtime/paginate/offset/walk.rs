//! Requesting pages, some ahead of need, and handing out their records in order.

use std::{
    collections::VecDeque,
    pin::Pin,
    task::{Context, Poll, ready},
};

use super::cursor::{Cursor, Id, Page, Verdict};
use crate::runtime::error::{Error, ErrorKind, Result};

/// A vendor's count can be absurd, and so can a caller's concurrency.
const MOST_AHEAD: usize = 2048;

pub(crate) struct Rows<T> {
    pub records: Vec<T>,
    pub total: i64,
}

/// Where pages come from. The property tests put a simulated list here.
pub(super) trait Source {
    type Record;
    type Request: Future<Output = Result<Rows<Self::Record>>> + Unpin;

    fn request(&mut self, offset: i64) -> Self::Request;
    fn id(&self, record: &Self::Record) -> Id;
}

enum Early<S: Source> {
    Requested(S::Request),
    /// Arrived, and waiting for the gap before it to be filled.
    Held(Rows<S::Record>),
}

/// The page whose new records are being handed out.
struct Current<T> {
    records: VecDeque<(i64, Id, T)>,
    total: i64,
    end: i64,
    ends_walk: bool,
}

pub(super) struct Walk<S: Source> {
    pub source: S,
    pub cursor: Cursor,
    concurrency: usize,
    current: Option<Current<S::Record>>,
    /// The request for the very next record.
    exact: Option<(i64, S::Request)>,
    early: VecDeque<(i64, Early<S>)>,
    /// The most rows that the server has put on a page, which can be fewer than asked for.
    page_rows: i64,
    /// Whether the early pages must wait for an exact one that brings new records.
    blocked: bool,
}

impl<S: Source> Walk<S> {
    pub fn new(source: S, cursor: Cursor, concurrency: usize) -> Self {
        Self {
            source,
            cursor,
            concurrency,
            current: None,
            exact: None,
            early: VecDeque::new(),
            page_rows: 0,
            blocked: false,
        }
    }

    /// Drops every request in flight.
    pub fn stop(&mut self) {
        self.exact = None;
        self.early.clear();
    }

    pub fn poll_next(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<S::Record>>> {
        loop {
            if let Some(record) = self.take_record() {
                return Poll::Ready(Ok(Some(record)));
            }
            if self.cursor.is_done() {
                self.stop();
                return Poll::Ready(Ok(None));
            }
            if let Some((offset, request)) = &mut self.exact {
                let offset = *offset;
                let rows = ready!(Pin::new(request).poll(context))?;
                self.exact = None;
                self.blocked = !self.judge(offset, rows, false)?;
            } else if !self.blocked
                && let Some((offset, early)) = self.early.pop_front()
            {
                let rows = match early {
                    Early::Held(rows) => rows,
                    Early::Requested(mut request) => match Pin::new(&mut request).poll(context) {
                        Poll::Ready(rows) => rows?,
                        Poll::Pending => {
                            self.early.push_front((offset, Early::Requested(request)));
                            return Poll::Pending;
                        }
                    },
                };
                self.judge(offset, rows, true)?;
            } else {
                let offset = self.cursor.next_offset(self.page_rows);
                self.exact = Some((offset, self.source.request(offset)));
            }
        }
    }

    fn take_record(&mut self) -> Option<S::Record> {
        let current = self.current.as_mut()?;
        let (offset, id, record) = current.records.pop_front()?;
        self.cursor.pass(id, offset, current.total);
        if current.records.is_empty() {
            self.cursor.finish(current.end, current.ends_walk);
        }
        Some(record)
    }

    /// Whether the page brought new records.
    fn judge(&mut self, offset: i64, rows: Rows<S::Record>, early: bool) -> Result<bool> {
        let ids: Vec<Id> = rows.records.iter().map(|record| self.source.id(record)).collect();
        let total = rows.total;
        let length = ids.len() as i64;
        self.page_rows = self.page_rows.max(length);
        match self.cursor.judge(&Page {
            offset,
            total,
            ids: &ids,
            early,
            most_rows: self.page_rows,
        }) {
            Verdict::Stuck(cause) => Err(Error::new(ErrorKind::UnexpectedReply, cause)),
            Verdict::Nothing => Ok(false),
            Verdict::Gap => {
                self.early.push_front((offset, Early::Held(rows)));
                self.blocked = true;
                Ok(false)
            }
            Verdict::Take { rows: wanted, ends_walk } => {
                let numbered = ids.into_iter().zip(rows.records).enumerate();
                let records = numbered
                    .filter(|(row, _)| wanted.binary_search(row).is_ok())
                    .map(|(row, (id, record))| (offset.saturating_add(row as i64), id, record))
                    .collect();
                let end = offset.saturating_add(length);
                self.current = Some(Current { records, total, end, ends_walk });
                if !ends_walk {
                    self.request_early(end, self.cursor.horizon(total));
                }
                Ok(true)
            }
        }
    }

    /// Each early page repeats the last row of the one before, which proves that they join.
    fn request_early(&mut self, page_end: i64, horizon: i64) {
        if self.concurrency < 2 || self.page_rows < 2 {
            return;
        }
        while self.early.len() < self.concurrency.min(MOST_AHEAD) {
            let queued_end =
                self.early.back().map(|(offset, _)| offset.saturating_add(self.page_rows));
            let covered = queued_end.unwrap_or(0).max(page_end);
            if covered >= horizon {
                break;
            }
            self.early.push_back((covered - 1, Early::Requested(self.source.request(covered - 1))));
        }
    }
}
