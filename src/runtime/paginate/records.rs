//! The stream of a list's records.

use std::{
    fmt,
    future::poll_fn,
    pin::Pin,
    task::{Context, Poll, ready},
};

use super::{
    chain::{Chain, ChainWalk, NextPage},
    checkpoint::{Checkpoint, Position, fingerprint},
    listing::Listing,
    offset::{OffsetWalk, Paging},
};
use crate::runtime::{
    call::Call,
    error::{Error, Result},
    sync::current_runtime,
};

/// Every record of a list, fetched a page at a time as you read.
///
/// In a list that is paged by offset, in the default order and its reverse, each record that existed when the walk began comes
/// exactly once and in order, however many are inserted meanwhile. In any other order that holds
/// if the server breaks ties the same way on each page, and fewer than 1,000 records are inserted
/// between two pages. Records inserted during the walk may come too.
///
/// A list that is paged by cursor, number or link yields what the vendor's pages hold. If a cursor or
/// a page comes a second time, the walk ends with an error.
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
    walk: Pager<T>,
    query: String,
    state: State,
    /// How many more records are wanted.
    left: u64,
    /// Where the requests in flight run.
    runtime: Option<tokio::runtime::Id>,
}

enum Pager<T: Send + 'static> {
    Offset(Box<OffsetWalk<T>>),
    Chain(Box<ChainWalk<T>>),
}

enum State {
    Unstarted,
    /// The stream was given this checkpoint, which is from another walk.
    Mismatched(Box<Checkpoint>),
    Running,
}

/// Asks for `usual` records on a page, unless the caller has set the `limit` input.
fn choose_page_size(call: &mut Call, listing: &Listing, limit: usize, usual: Option<i64>) {
    match (call.get(limit), usual) {
        (None, Some(usual)) => call.set(limit, usual.into()),
        (Some(_), _) if !listing.is_page_size_meant && listing.max_records.is_none() => {
            tracing::warn!(
                operation = call.operation.name,
                "`limit` sets the size of a stream's pages, not its length; use `page_size` or `max_records`"
            );
        }
        _ => {}
    }
}

impl<T: Send> Records<T> {
    pub(crate) fn by_offset(
        mut call: Call,
        listing: Listing,
        paging: &'static Paging<T>,
        from: Option<Checkpoint>,
    ) -> Self {
        // With tags to match here, more rows may be needed than records are wanted.
        let rows = listing.max_records.filter(|_| listing.tags.is_empty());
        let most = rows.and_then(|rows| i64::try_from(rows).ok()).unwrap_or(i64::MAX);
        choose_page_size(
            &mut call,
            &listing,
            paging.limit,
            paging.largest_page.map(|largest| largest.min(most).max(1)),
        );
        let query = fingerprint(&call, &listing.tags, &[Some(paging.offset), Some(paging.limit)]);
        let (state, cursor) = match from {
            None => (State::Unstarted, None),
            Some(Checkpoint { query: own, position: Position::Offset(cursor) }) if own == query => {
                (State::Unstarted, Some(cursor))
            }
            Some(other) => (State::Mismatched(other.into()), None),
        };
        Self::new(
            Pager::Offset(OffsetWalk::new(call, listing.tags, paging, cursor, rows).into()),
            query,
            state,
            listing.max_records,
        )
    }

    #[allow(dead_code, reason = "no shipped API pages in these ways")]
    pub(crate) fn chained(
        mut call: Call,
        listing: Listing,
        chain: &'static Chain<T>,
        from: Option<Checkpoint>,
    ) -> Self {
        // A checkpoint stands within a page, so the size of a page is part of its query.
        let mut query = fingerprint(&call, &listing.tags, &[chain.position()]);
        if let Some(limit) = chain.limit {
            choose_page_size(&mut call, &listing, limit, chain.largest_page);
        }
        // And a page's number means nothing without that size, whoever chose it.
        if matches!(chain.next, NextPage::Number { .. }) {
            query = fingerprint(&call, &listing.tags, &[chain.position()]);
        }
        let (state, place) = match from {
            None => (State::Unstarted, None),
            Some(Checkpoint { query: own, position: Position::Chain(place) }) if own == query => {
                (State::Unstarted, Some(place))
            }
            Some(other) => (State::Mismatched(other.into()), None),
        };
        Self::new(
            Pager::Chain(ChainWalk::new(call, chain, place).into()),
            query,
            state,
            listing.max_records,
        )
    }

    fn new(walk: Pager<T>, query: String, state: State, max_records: Option<u64>) -> Self {
        let left = max_records.unwrap_or(u64::MAX);
        let records = Self { walk, query, state, left, runtime: None };
        if records.checkpoint().is_finished() {
            tracing::warn!(
                "this checkpoint is from a walk that had finished, so it gives nothing, and not what is new since; filter by time for that"
            );
        }
        records
    }

    /// The next record, or `None` after the last. Cancelling this future loses nothing.
    pub async fn try_next(&mut self) -> Result<Option<T>> {
        poll_fn(|context| self.poll_record(context)).await
    }

    /// How many records the list had at the latest page, once one has arrived and if it says.
    pub fn total(&self) -> Option<u64> {
        match &self.walk {
            Pager::Offset(walk) => walk.total(),
            Pager::Chain(walk) => walk.total,
        }
    }

    /// The place just after the last record yielded. See [`Checkpoint`] for an example.
    pub fn checkpoint(&self) -> Checkpoint {
        let position = match (&self.state, &self.walk) {
            (State::Mismatched(given), _) => return (**given).clone(),
            (_, Pager::Offset(walk)) => Position::Offset(walk.cursor()),
            (_, Pager::Chain(walk)) => Position::Chain(walk.place.clone()),
        };
        Checkpoint { query: self.query.clone(), position }
    }

    fn poll_record(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<T>>> {
        let row = if self.left > 0 { ready!(self.poll_row(context)) } else { Ok(None) };
        if let Ok(Some(record)) = row {
            self.left -= 1;
            return Poll::Ready(record.map(Some));
        }
        self.left = 0;
        self.walk.stop();
        Poll::Ready(
            row.map(|_| None).map_err(|error| error.with_operation(self.walk.call().operation)),
        )
    }

    fn poll_row(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Result<T>>>> {
        match self.state {
            State::Running => {}
            State::Unstarted => {
                self.walk.call().check()?;
                self.state = State::Running;
            }
            State::Mismatched(_) => Err(Error::invalid_input(
                "the checkpoint is from a walk with other filters, another order or another size of page",
            ))?,
        }
        // The runtime before may be parked or blocked now.
        let runtime = current_runtime()?;
        if self.runtime.replace(runtime).is_some_and(|before| before != runtime) {
            self.walk.stop();
        }
        match &mut self.walk {
            Pager::Offset(walk) => walk.poll_row(context),
            Pager::Chain(walk) => walk.poll_row(context),
        }
    }
}

impl<T: Send> Pager<T> {
    fn call(&self) -> &Call {
        match self {
            Self::Offset(walk) => walk.call(),
            Self::Chain(walk) => &walk.call,
        }
    }

    fn stop(&mut self) {
        match self {
            Self::Offset(walk) => walk.stop(),
            Self::Chain(walk) => walk.stop(),
        }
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
            .field("operation", &self.walk.call().operation.name)
            .finish_non_exhaustive()
    }
}
