//! Walking a list in which each page leads to the next: by a cursor, a number, a URL or a `Link`.
//!
//! `page` reads one page, `link` finds a next page's address, and `repeats` notices a list that goes
//! round.

mod link;
mod page;
mod repeats;

use std::{
    collections::VecDeque,
    fmt,
    pin::Pin,
    task::{Context, Poll, ready},
};

use serde::{Deserialize, Serialize};

pub(crate) use self::page::{Chain, NextPage};
use self::{
    page::{Address, Page, Row},
    repeats::Repeats,
};
use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind, Result},
    sync::Task,
};

/// Checkpoints store this as it is, so its serde form is a file format.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Bookmark {
    /// The page to go on with. `None` is the first, as the call asks for it.
    page: Option<Address>,
    /// A hash of each record of that page that has been yielded.
    yielded: Vec<String>,
    /// A hash of the page before it.
    previous: Option<String>,
    pub done: bool,
}

/// An address can hold a filter, which can be personal.
impl fmt::Debug for Bookmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bookmark").field("done", &self.done).finish_non_exhaustive()
    }
}

enum Stage<T> {
    Idle,
    Fetching(Task<Page<T>>),
    HandingOut {
        rows: VecDeque<Row<T>>,
        hash: Option<String>,
        /// What follows them. A bad address is an error only once they are out.
        next: Result<Option<Address>>,
    },
}

pub(super) struct ChainWalk<T: 'static> {
    pub call: Call,
    chain: &'static Chain<T>,
    pub place: Bookmark,
    pub total: Option<u64>,
    stage: Stage<T>,
    addresses: Repeats,
    pages: Repeats,
}

fn going_round(what: &str) -> Error {
    let cause = format!(
        "the server repeats {what}, so the list would never end; check its x-fraudkit-paging"
    );
    Error::new(ErrorKind::UnexpectedReply, cause)
}

impl<T: Send> ChainWalk<T> {
    pub fn new(call: Call, chain: &'static Chain<T>, from: Option<Bookmark>) -> Self {
        let mut place = from.unwrap_or_default();
        if place.page.is_none() {
            place.page = chain.first_address(&call);
        }
        let mut walk = Self {
            call,
            chain,
            place,
            total: None,
            stage: Stage::Idle,
            addresses: Repeats::default(),
            pages: Repeats::default(),
        };
        walk.addresses.add(&walk.place.page);
        walk.pages.add(&walk.place.previous);
        walk
    }

    /// Drops the request in flight. Nothing is lost, as its page is asked for again.
    pub fn stop(&mut self) {
        if matches!(self.stage, Stage::Fetching(_)) {
            self.stage = Stage::Idle;
        }
    }

    /// The outer error ends the walk, and the inner one is a record's own.
    pub fn poll_row(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Result<T>>>> {
        loop {
            match &mut self.stage {
                Stage::Idle if self.place.done => return Poll::Ready(Ok(None)),
                Stage::Idle => self.stage = Stage::Fetching(self.request()?),
                Stage::Fetching(request) => {
                    let page = ready!(Pin::new(request).poll(context))?;
                    self.take(page)?;
                }
                Stage::HandingOut { rows, next, .. } => {
                    let Some(row) = rows.pop_front() else {
                        self.turn_page()?;
                        continue;
                    };
                    self.place.yielded.push(row.hash);
                    // A checkpoint taken after a page's last record need not ask for it again.
                    if rows.is_empty() && next.is_ok() {
                        self.turn_page()?;
                    }
                    return Poll::Ready(Ok(Some(row.record)));
                }
            }
        }
    }

    /// Spawned, so that a page's deadline does not pass while a slow reader leaves it unpolled.
    fn request(&self) -> Result<Task<Page<T>>> {
        let chain = self.chain;
        let address = self.place.page.clone();
        let call = chain.call_for(self.call.clone(), address.as_ref())?;
        Ok(Task::spawn(async move {
            let transport = call.transport.clone();
            chain.read(&call.answer().await?, address.as_ref(), &transport)
        }))
    }

    fn take(&mut self, page: Page<T>) -> Result<()> {
        let Page { mut rows, hash, mut next, total } = page;
        if hash.is_some() && !self.pages.add(&hash) {
            return Err(going_round("a page"));
        }
        if next.as_ref().is_ok_and(|address| address.is_some() && !self.addresses.add(address)) {
            next = Err(going_round("a cursor or a link"));
        }
        // After a checkpoint, by what they are rather than by their number, as the page may have shifted.
        let mut yielded = self.place.yielded.clone();
        rows.retain(|row| {
            let earlier = yielded.iter().position(|hash| *hash == row.hash);
            earlier.map(|index| yielded.swap_remove(index)).is_none()
        });
        self.total = total.or(self.total);
        self.stage = Stage::HandingOut { rows, hash, next };
        Ok(())
    }

    fn turn_page(&mut self) -> Result<()> {
        if let Stage::HandingOut { hash, next, .. } =
            std::mem::replace(&mut self.stage, Stage::Idle)
        {
            let page = next?;
            self.place =
                Bookmark { done: page.is_none(), page, yielded: Vec::new(), previous: hash };
        }
        Ok(())
    }
}
