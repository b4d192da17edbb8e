//! Seeded walks over a simulated list that changes, and serves pages out of order.

use std::{
    cell::RefCell,
    pin::Pin,
    rc::Rc,
    task::{Context, Poll, Waker},
};

use fastrand::Rng;

use super::{
    Rows,
    cursor::{Cursor, Id, Order},
    walk::{Source, Walk},
};
use crate::runtime::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, Default)]
struct Habits {
    page: usize,
    /// The most records inserted before each request is served.
    inserts: usize,
    inserts_steadily: bool,
    short_pages: bool,
    /// Counts and reads in two steps, with inserts between.
    stale_count: bool,
    ignores_offset: bool,
    fails: bool,
}

type Reply = Rc<RefCell<Option<Result<Rows<i64>>>>>;

struct List {
    rng: Rng,
    order: Order,
    habits: Habits,
    ids: Vec<i64>,
    waiting: Vec<(i64, Reply)>,
    served: usize,
}

impl List {
    fn insert(&mut self) {
        let id = self.ids.len() as i64 + 1;
        let at = match self.order {
            Order::NewestFirst => 0,
            Order::OldestFirst => self.ids.len(),
            Order::Other => self.rng.usize(..=self.ids.len()),
        };
        self.ids.insert(at, id);
    }

    fn serve_one(&mut self) {
        self.served += 1;
        assert!(self.served < 20_000, "the walk does not end");
        let (offset, reply) = self.waiting.swap_remove(self.rng.usize(..self.waiting.len()));
        let habits = self.habits;
        let inserts = if habits.inserts_steadily {
            habits.inserts
        } else {
            self.rng.usize(..=habits.inserts)
        };
        (0..inserts).for_each(|_| self.insert());
        let total = self.ids.len() as i64;
        if habits.stale_count && offset > 0 && self.rng.u8(..4) == 0 {
            self.insert();
        }
        let length = if habits.short_pages { self.rng.usize(1..=habits.page) } else { habits.page };
        let skipped = if habits.ignores_offset { 0 } else { offset as usize };
        let records = self.ids.iter().copied().skip(skipped).take(length).collect();
        let fails = habits.fails && self.rng.u8(..6) == 0;
        *reply.borrow_mut() = Some(if fails {
            Err(Error::new(ErrorKind::Server, "down"))
        } else {
            Ok(Rows { records, total })
        });
    }
}

struct Pending(Reply);

impl Future for Pending {
    type Output = Result<Rows<i64>>;

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.borrow_mut().take().map_or(Poll::Pending, Poll::Ready)
    }
}

impl Source for &mut List {
    type Record = i64;
    type Request = Pending;

    fn request(&mut self, offset: i64) -> Pending {
        let reply = Reply::default();
        self.waiting.push((offset, reply.clone()));
        Pending(reply)
    }

    fn id(&self, record: &i64) -> Id {
        Id::Number(*record)
    }
}

/// Walks to the end, resuming from a stored cursor after each failure and at random records.
/// Returns what the list held when the first page was served, and what was yielded of that.
fn walk(
    seed: u64,
    order: Order,
    habits: Habits,
    size: usize,
    concurrency: usize,
) -> (Vec<i64>, Result<Vec<i64>>) {
    let mut list = List {
        rng: Rng::with_seed(seed),
        order,
        habits,
        ids: Vec::new(),
        waiting: Vec::new(),
        served: 0,
    };
    (0..size).for_each(|_| list.insert());
    let original = list.ids.clone();
    let mut yielded = Vec::new();
    let mut walk = Walk::new(&mut list, Cursor::new(order, 0), concurrency);
    loop {
        let resumes = match walk.poll_next(&mut Context::from_waker(Waker::noop())) {
            Poll::Pending => {
                assert!(walk.source.waiting.len() <= concurrency, "too many pages in flight");
                walk.source.serve_one();
                false
            }
            Poll::Ready(Ok(Some(id))) => {
                assert!(!yielded.contains(&id), "seed {seed}: {id} came twice with {habits:?}");
                yielded.push(id);
                habits.fails && walk.source.rng.u8(..30) == 0
            }
            Poll::Ready(Ok(None)) => break,
            Poll::Ready(Err(error)) if error.kind() == ErrorKind::Server => true,
            Poll::Ready(Err(error)) => return (original, Err(error)),
        };
        if resumes {
            let stored = serde_json::to_string(&walk.cursor).unwrap();
            walk.source.waiting.clear();
            walk = Walk::new(walk.source, serde_json::from_str(&stored).unwrap(), concurrency);
        }
    }
    yielded.retain(|id| *id <= size as i64);
    (original, Ok(yielded))
}

fn assert_complete(orders: &[Order], habits: impl Fn(&mut Rng) -> Habits) {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let order = orders[rng.usize(..orders.len())];
        let habits = habits(&mut rng);
        let size = rng.usize(..120);
        let concurrency = rng.usize(1..=8);
        let (original, yielded) = walk(seed, order, habits, size, concurrency);
        let case =
            format!("seed {seed}, {order:?}, {size} records, {concurrency} in flight, {habits:?}");
        assert_eq!(yielded.unwrap_or_else(|error| panic!("{case}: {error}")), original, "{case}");
    }
}

const BY_ID: [Order; 2] = [Order::NewestFirst, Order::OldestFirst];

#[test]
fn inserts_short_pages_and_failures_lose_and_repeat_nothing() {
    assert_complete(&BY_ID, |rng| Habits {
        page: rng.usize(1..=20),
        inserts: rng.usize(..5),
        short_pages: rng.bool(),
        fails: rng.bool(),
        ..Habits::default()
    });
}

#[test]
fn inserts_faster_than_the_walk_do_not_stall_it() {
    assert_complete(&BY_ID, |rng| Habits {
        page: rng.usize(5..=10),
        inserts: rng.usize(10..25),
        inserts_steadily: rng.bool(),
        ..Habits::default()
    });
}

#[test]
fn a_count_taken_before_the_rows_loses_nothing() {
    assert_complete(&BY_ID, |rng| Habits {
        page: rng.usize(5..=20),
        inserts: rng.usize(..3),
        stale_count: true,
        ..Habits::default()
    });
}

#[test]
fn other_stable_orders_lose_and_repeat_nothing() {
    assert_complete(&[Order::Other], |rng| Habits {
        page: rng.usize(8..=20),
        inserts: rng.usize(..3),
        fails: rng.bool(),
        ..Habits::default()
    });
}

#[test]
fn a_server_that_ignores_offset_ends_in_an_error() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let order = [Order::NewestFirst, Order::OldestFirst, Order::Other][rng.usize(..3)];
        let habits = Habits {
            page: rng.usize(1..=20),
            inserts: rng.usize(..3),
            ignores_offset: true,
            ..Habits::default()
        };
        let (_, yielded) =
            walk(seed, order, habits, habits.page + rng.usize(1..100), rng.usize(1..=8));
        assert_eq!(
            yielded.map_err(|error| error.kind()),
            Err(ErrorKind::UnexpectedReply),
            "seed {seed}, {order:?}, {habits:?}"
        );
    }
}
