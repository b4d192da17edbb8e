//! Small concurrency helpers.

use std::{
    io,
    pin::Pin,
    sync::{Mutex, MutexGuard, PoisonError},
    task::{Context, Poll},
    time::Duration,
};

use tokio::{
    runtime,
    task::JoinHandle,
    time::{Instant, error::Elapsed, timeout_at},
};
use tracing::Instrument;

use crate::runtime::error::{Error, ErrorKind, Result};

/// Locks state that stays consistent even if an earlier holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The instant after `wait`, which can be as large as `Duration::MAX`.
pub(crate) fn after(wait: Duration) -> Instant {
    const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 24 * 3600);
    Instant::now() + wait.min(TEN_YEARS)
}

/// Work that goes on while its owner is not polled, and stops when its owner is dropped.
pub(crate) struct Task<T>(JoinHandle<Result<T>>);

impl<T: Send + 'static> Task<T> {
    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    pub fn spawn(work: impl Future<Output = Result<T>> + Send + 'static) -> Self {
        Self::spawn_untraced(work.in_current_span())
    }

    /// For work that outlives the call that starts it, and so must not keep its span open.
    pub fn spawn_untraced(work: impl Future<Output = Result<T>> + Send + 'static) -> Self {
        Self(tokio::spawn(work))
    }
}

impl<T> Future for Task<T> {
    type Output = Result<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<T>> {
        Pin::new(&mut self.0).poll(context).map(|joined| match joined {
            Ok(result) => result,
            Err(stopped) => match stopped.try_into_panic() {
                Ok(panic) => std::panic::resume_unwind(panic),
                Err(_) => {
                    Err(Error::new(ErrorKind::Connection, "the runtime shut down mid-request"))
                }
            },
        })
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// The runtime that this code runs on. A missing one is an error rather than Tokio's panic.
pub(crate) fn current_runtime() -> Result<runtime::Id> {
    runtime::Handle::try_current().map(|handle| handle.id()).map_err(|_| {
        Error::config("no Tokio runtime is running; start one, or use the `blocking` feature")
    })
}

/// Makes a loop give way to other tasks and to its timeout, although its input is always ready.
///
/// Tokio's own budget does not count what lies in a buffer, and is off in a blocking call.
#[derive(Default)]
pub(crate) struct Fairness {
    steps: u32,
}

impl Fairness {
    pub async fn step(&mut self) {
        const STEPS_IN_A_TURN: u32 = 32;
        self.steps = (self.steps + 1) % STEPS_IN_A_TURN;
        if self.steps == 0 {
            tokio::task::yield_now().await;
        }
    }
}

/// Runs file operations off the runtime's threads.
pub(crate) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(io::Error::other)?
}

/// Like Tokio's `timeout_at`, but a reply that has arrived is read before the deadline is believed.
///
/// A process that was stopped, or a future that was not polled, finds its timer fired before its
/// runtime has looked at the sockets. So `work` gets a few more turns of the runtime. Turns are counted
/// rather than time, so that a second pause cannot use them up.
pub(crate) async fn reply_by<F: Future + Unpin>(
    deadline: Instant,
    mut work: F,
) -> Result<F::Output, Elapsed> {
    const LAST_TURNS: u32 = 10;
    const SLOW_TURN: Duration = Duration::from_secs(1);
    let mut outcome = timeout_at(deadline, &mut work).await;
    let mut turns = 0;
    while outcome.is_err() && turns < LAST_TURNS {
        let began = Instant::now();
        outcome = timeout_at(after(Duration::from_millis(1)), &mut work).await;
        // A task that a server floods makes every turn slow, where a pause slows only one.
        turns += if began.elapsed() < SLOW_TURN { 1 } else { LAST_TURNS / 2 };
    }
    outcome
}
