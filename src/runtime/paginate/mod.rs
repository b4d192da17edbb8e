//! Walking a list that is paged by offset.

mod checkpoint;
mod cursor;
mod pages;
#[cfg(test)]
mod properties;
mod walk;

use std::{
    fmt,
    future::poll_fn,
    pin::Pin,
    task::{Context, Poll, ready},
};

use serde_json::Value;

use self::{cursor::Cursor, pages::Pages, walk::Walk};
#[allow(unused_imports, reason = "which parts are used depends on the specs in the build")]
pub(crate) use self::{
    cursor::Id,
    pages::{Layout, Listed, Paging, RawPage, SortById, Tags},
    walk::Rows,
};
use crate::runtime::{
    call::Call,
    error::{Error, Result},
    sync::current_runtime,
};
pub use checkpoint::Checkpoint;

/// Every record of a list, fetched a page at a time as you read.
///
/// In the default order and its reverse, each record that existed when the walk began comes
/// exactly once and in order, however many are inserted meanwhile. In any other order that holds
/// if the server breaks ties the same way on each page, and fewer than 1,000 records are inserted
/// between two pages. Records inserted during the walk may come too.
///
/// A record that does not fit the spec is an error of its own, with an [`Error::record_id`], and
/// the walk goes on after it. Any other error ends the walk, and [`checkpoint`](Self::checkpoint)
/// lets you go on from there. Dropping it cancels its requests. It is also a `futures::Stream`.
///
/// ```no_run
/// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
/// let mut risky = deepxl.list_detections().min_likelihood(70.0).concurrency(4).stream();
/// while let Some(detection) = risky.try_next().await? {
///     println!("{} of {:?}", detection.file_name, risky.total());
/// }
/// # Ok(()) }
/// ```
#[must_use = "nothing is fetched until you read from it"]
pub struct Records<T: Send + 'static> {
    walk: Walk<Pages<T>>,
    query: String,
    state: State,
    /// How many more records are wanted.
    left: u64,
    /// Where the requests in flight run.
    runtime: Option<tokio::runtime::Id>,
}

enum State {
    Unstarted,
    /// The checkpoint given is for this other query.
    Mismatched,
    Running,
}

impl<T: Send> Records<T> {
    pub(crate) fn new(
        mut call: Call,
        paging: &'static Paging<T>,
        from: Option<Checkpoint>,
    ) -> Self {
        let left = call.listing.max_records.unwrap_or(u64::MAX);
        let wanted = i64::try_from(left).ok().filter(|_| call.listing.tags.is_empty());
        match (call.get(paging.limit), paging.largest_page) {
            (None, Some(largest)) => {
                call.set(paging.limit, wanted.unwrap_or(largest).min(largest).max(1).into())
            }
            (Some(_), _)
                if !call.listing.is_page_size_meant && call.listing.max_records.is_none() =>
            {
                tracing::warn!(
                    operation = call.operation.name,
                    "`limit` sets the size of a stream's pages, not its length; use \
                     `page_size` or `max_records`"
                );
            }
            _ => {}
        }
        let query = paging.fingerprint(&call);
        let start = call.get(paging.offset).and_then(Value::as_i64).unwrap_or(0);
        let from = from.unwrap_or_else(|| {
            Checkpoint::new(query.clone(), Cursor::new(paging.order(&call), start))
        });
        let state = if from.query == query { State::Unstarted } else { State::Mismatched };
        // With twice as many asked for as may be in flight, a slow page leaves no place idle.
        let window = call
            .concurrency
            .filter(|in_flight| *in_flight > 1)
            .map_or(1, |in_flight| in_flight.saturating_mul(2));
        let page_size = call
            .get(paging.limit)
            .and_then(Value::as_u64)
            .filter(|size| *size > 0 && wanted.is_some());
        let window = page_size
            .and_then(|size| usize::try_from(left.div_ceil(size)).ok())
            .map_or(window, |pages| window.min(pages));
        let walk = Walk::new(Pages::new(call, paging), from.cursor, window);
        Self { walk, query: from.query, state, left, runtime: None }
    }

    /// The next record, or `None` after the last. Cancelling this future loses nothing.
    pub async fn try_next(&mut self) -> Result<Option<T>> {
        poll_fn(|context| self.poll_record(context)).await
    }

    /// How many records the list had at the latest page, once one has arrived.
    pub fn total(&self) -> Option<u64> {
        self.walk.cursor.total()?.try_into().ok()
    }

    /// The place just after the last record yielded. See [`Checkpoint`] for an example.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint::new(self.query.clone(), self.walk.cursor.clone())
    }

    fn poll_record(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<T>>> {
        let operation = self.walk.source.call.operation;
        while self.left > 0 {
            match ready!(self.poll_row(context)) {
                Ok(Some(Ok(record))) if !self.walk.source.is_wanted(&record) => {}
                Ok(Some(record)) => {
                    self.left -= 1;
                    return Poll::Ready(record.map(Some));
                }
                ended => {
                    self.left = 0;
                    self.walk.stop();
                    return Poll::Ready(
                        ended.map(|_| None).map_err(|error| operation.blame(error)),
                    );
                }
            }
        }
        self.walk.stop();
        Poll::Ready(Ok(None))
    }

    fn poll_row(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Result<T>>>> {
        match std::mem::replace(&mut self.state, State::Running) {
            State::Running => {}
            State::Unstarted => self.walk.source.call.check()?,
            State::Mismatched => Err(Error::invalid_input(
                "the checkpoint is from a walk with other filters or another order",
            ))?,
        }
        // The runtime before may be parked or blocked now. Nothing is lost: the pages are asked for again.
        let runtime = current_runtime()?;
        if self.runtime.replace(runtime).is_some_and(|before| before != runtime) {
            self.walk.stop();
            self.walk.source.free_places();
        }
        self.walk.poll_next(context).map_ok(|row| row.map(|(_, record)| record))
    }
}

/// Records are only moved, never pinned.
impl<T: Send> Unpin for Records<T> {}

impl<T: Send> futures_util::Stream for Records<T> {
    type Item = Result<T>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<T>>> {
        self.get_mut().poll_record(context).map(Result::transpose)
    }
}

impl<T: Send> fmt::Debug for Records<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records")
            .field("operation", &self.walk.source.call.operation.name)
            .finish_non_exhaustive()
    }
}
