//! Small concurrency helpers.

use std::{
    pin::Pin,
    sync::{Mutex, MutexGuard, PoisonError},
    task::{Context, Poll},
    time::Duration,
};

use tokio::{task::JoinHandle, time::Instant};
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
    pub fn spawn(work: impl Future<Output = Result<T>> + Send + 'static) -> Self {
        Self(tokio::spawn(work.in_current_span()))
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

/// Turns Tokio's panic for a missing runtime into an error.
pub(crate) fn require_runtime() -> Result<()> {
    tokio::runtime::Handle::try_current().map(drop).map_err(|_| {
        Error::config("no Tokio runtime is running; start one, or use the `blocking` feature")
    })
}

/// Whether this code runs on behalf of a blocking call.
pub(crate) fn is_blocking() -> bool {
    IS_BLOCKING.get()
}

thread_local! {
    pub(crate) static IS_BLOCKING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}
