//! Walking a list that is paged by offset.

mod checkpoint;
mod cursor;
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
use sha2::{Digest, Sha256};

pub use checkpoint::Checkpoint;
pub(crate) use cursor::Id;
pub(crate) use walk::Rows;

use self::{
    cursor::{Cursor, Order},
    walk::{Source, Walk},
};
use crate::runtime::{
    auth::hmac::hex,
    call::Call,
    error::{Error, Result},
    sync::Task,
    transport::Answer,
};

/// An operation's `x-fraudkit-paging`. The numbers are indexes of inputs.
pub(crate) struct Paging<T> {
    pub offset: usize,
    pub limit: usize,
    pub largest_page: Option<i64>,
    pub by_id: Option<SortById>,
    pub rows: fn(&Answer) -> Result<Rows<T>>,
    pub id: fn(&T) -> Id,
}

/// How to tell that a call sorts by id.
pub(crate) struct SortById {
    pub sort: usize,
    pub value: &'static str,
    pub direction: usize,
}

impl<T> Paging<T> {
    fn order(&self, call: &Call) -> Order {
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
    fn fingerprint(&self, call: &Call) -> String {
        let operation = call.operation;
        let mut inputs: Vec<String> = (0..operation.inputs.len())
            .filter(|input| ![self.offset, self.limit].contains(input))
            .filter_map(|input| {
                Some(format!("{}={}", operation.inputs[input].name, call.get(input)?))
            })
            .collect();
        inputs.sort();
        hex(&Sha256::digest(format!(
            "{} {}\n{}",
            operation.api.vendor,
            operation.path,
            inputs.join("\n")
        )))
    }
}

struct Pages<T: 'static> {
    call: Call,
    paging: &'static Paging<T>,
}

impl<T: Send> Source for Pages<T> {
    type Record = T;
    type Request = Task<Rows<T>>;

    /// Spawned, so that a page's deadline does not pass while a slow reader leaves it unpolled.
    fn request(&mut self, offset: i64) -> Self::Request {
        let (mut call, rows) = (self.call.clone(), self.paging.rows);
        call.set(self.paging.offset, offset.into());
        Task::spawn(async move { rows(&call.answer().await?) })
    }

    fn id(&self, record: &T) -> Id {
        (self.paging.id)(record)
    }
}

/// Every record of a list, fetched a page at a time as you read.
///
/// In the default order and its reverse, each record that existed when the walk began comes
/// exactly once and in order, however many are inserted meanwhile. In any other order that holds
/// if the server breaks ties the same way on each page, and fewer than 1,000 records are inserted
/// between two pages. Records inserted during the walk may come too.
///
/// It ends after its first error, and [`checkpoint`](Self::checkpoint) lets you go on from there.
/// Dropping it cancels its requests. It is also a `futures::Stream`.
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
}

enum State {
    Unstarted,
    /// The checkpoint given is for this other query.
    Mismatched,
    Running,
    Ended,
}

impl<T: Send> Records<T> {
    pub(crate) fn new(
        mut call: Call,
        paging: &'static Paging<T>,
        from: Option<Checkpoint>,
    ) -> Self {
        if let (None, Some(largest)) = (call.get(paging.limit), paging.largest_page) {
            call.set(paging.limit, largest.into());
        }
        let query = paging.fingerprint(&call);
        let start = call.get(paging.offset).and_then(Value::as_i64).unwrap_or(0);
        let from = from.unwrap_or_else(|| {
            Checkpoint::new(query.clone(), Cursor::new(paging.order(&call), start))
        });
        let state = if from.query == query { State::Unstarted } else { State::Mismatched };
        let concurrency = call.concurrency.unwrap_or(1);
        Self {
            walk: Walk::new(Pages { call, paging }, from.cursor, concurrency),
            query: from.query,
            state,
        }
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

    /// Loses nothing: the pages are requested again.
    pub(crate) fn cancel_requests(&mut self) {
        self.walk.stop();
    }

    fn poll_record(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<T>>> {
        let checked = match self.state {
            State::Ended => return Poll::Ready(Ok(None)),
            State::Running => Ok(()),
            State::Unstarted => self.walk.source.call.check(),
            State::Mismatched => Err(Error::invalid_input(
                "the checkpoint is from a walk with other filters or another order",
            )),
        };
        self.state = State::Running;
        let next = match checked {
            Ok(()) => ready!(self.walk.poll_next(context)),
            Err(error) => Err(error),
        };
        Poll::Ready(next.map_err(|error| {
            self.state = State::Ended;
            self.cancel_requests();
            self.walk.source.call.operation.blame(error)
        }))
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
