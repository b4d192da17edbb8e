//! Polling a vendor until its work is done.

use std::{
    pin::pin,
    sync::Mutex,
    time::{Duration, SystemTime},
};

use tokio::time::{Instant, sleep};

use crate::runtime::{
    error::{Error, ErrorKind, Result},
    recent::Recent,
    sync::{after, current_runtime, lock, reply_by},
    transport::{backoff, call_span, in_call_span},
};

/// Waits after `polls` polls: longer each time, but so as to poll again before `deadline`.
pub(crate) async fn pause(first: Duration, polls: u32, deadline: Instant) {
    const SHORTEST: Duration = Duration::from_millis(5);
    let usual = backoff(first.max(SHORTEST), polls);
    let left = deadline.saturating_duration_since(Instant::now());
    sleep(if left.is_zero() { usual } else { usual.min(left.mul_f64(0.75).max(SHORTEST * 10)) })
        .await;
}

/// When a client's waits first saw each result. One that was seen before a call was made cannot be
/// that call's result.
#[derive(Default)]
pub(crate) struct SeenResults(Mutex<Recent<String, SystemTime>>);

impl SeenResults {
    pub fn first_seen(&self, identity: &String) -> Option<SystemTime> {
        lock(&self.0).get(identity).copied()
    }

    pub fn add(&self, identity: String) {
        lock(&self.0).add(identity, SystemTime::now());
    }
}

/// One kind of work to wait for.
pub(crate) trait Watch {
    type Done;

    /// `None` while it is not known to be done.
    fn poll(&mut self) -> impl Future<Output = Result<Option<Self::Done>>> + Send;

    /// What to tell the caller when the time is up.
    fn unfinished(&self, timeout: Duration) -> String;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    pub timeout: Duration,
    pub first_pause: Duration,
}

impl Wait {
    /// Waits, as the client's method `operation`.
    pub async fn until<W: Watch>(
        self,
        watch: W,
        vendor: &'static str,
        operation: &'static str,
    ) -> Result<W::Done> {
        let waited = in_call_span(call_span(vendor, operation), self.poll_until_done(watch)).await;
        waited.map_err(|error| error.during(vendor, operation))
    }

    /// A poll that fails in a way that can pass does not end the wait.
    async fn poll_until_done<W: Watch>(self, mut watch: W) -> Result<W::Done> {
        current_runtime()?;
        let deadline = after(self.timeout);
        let mut last_failure = None;
        let polling = async {
            let mut polls = 0;
            loop {
                last_failure = match watch.poll().await {
                    Ok(Some(done)) => return Ok(done),
                    Ok(None) => None,
                    Err(error) if error.is_retryable() => Some(error),
                    Err(error) => return Err(error),
                };
                polls += 1;
                pause(self.first_pause, polls, deadline).await;
            }
        };
        let waited = reply_by(deadline, pin!(polling)).await;
        waited.unwrap_or_else(|_| {
            let error = Error::new(ErrorKind::Timeout, watch.unfinished(self.timeout));
            Err(match last_failure {
                Some(failure) => error.with_advice(format!("the last poll failed ({failure})")),
                None => error,
            })
        })
    }
}

/// Gives a builder with a field `wait` the methods that every wait has. The last argument leads to
/// its client.
macro_rules! wait_methods {
    ($name:ident -> $output:ty, $($client:ident).+) => {
        impl $name {
            /// Adds a header to each poll, such as a correlation id. One that carries a credential or
            /// describes the body ends the wait with an error.
            pub fn header(mut self, name: impl AsRef<str>, value: impl AsRef<str>) -> Self {
                let header = (name.as_ref().to_owned(), value.as_ref().to_owned());
                self$(.$client)+.transport.extra_headers.push(header);
                self
            }

            /// How long to wait in all. After a timeout you can wait again.
            pub fn timeout(mut self, timeout: ::std::time::Duration) -> Self {
                self.wait.timeout = timeout;
                self
            }

            /// The longest pause after the first poll. It doubles each time, up to 16 times this.
            pub fn backoff(mut self, first_pause: ::std::time::Duration) -> Self {
                self.wait.first_pause = first_pause;
                self
            }

            /// Like [`send`](Self::send), for code with no runtime. Needs the `blocking` feature.
            #[cfg(feature = "blocking")]
            pub fn send_blocking(self) -> $crate::Result<$output> {
                $crate::runtime::blocking::wait(self.send())?
            }
        }

        $crate::runtime::call::awaitable!($name -> $crate::Result<$output>);
    };
}

pub(crate) use wait_methods;
