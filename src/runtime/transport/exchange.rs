//! One call: its attempts, and whether to make another.

use std::time::Duration;

use reqwest::Response;
use tokio::time::{Instant, sleep_until};
use tracing::{Instrument, field::Empty};

use super::{Answer, Transport, pace};
use crate::runtime::{
    auth::bearer::Lease,
    error::{Error, Reply, Result},
    spec::Operation,
    sync::after,
};

/// A body that each attempt streams afresh.
pub(crate) trait StreamedBody: Send + Sync {
    fn attach(&self, request: reqwest::RequestBuilder) -> Result<reqwest::RequestBuilder>;
    /// Why the body stopped short, if the cause was on this side.
    fn take_failure(&self) -> Option<Error>;
}

/// A checked request, without credentials.
pub(crate) struct Request {
    pub operation: &'static Operation,
    pub http: reqwest::Request,
    pub streamed: Option<Box<dyn StreamedBody>>,
    /// Inputs that errors must not repeat.
    pub private: Vec<String>,
    pub timeout: Option<Duration>,
    pub max_attempts: Option<u32>,
    pub connect_timeout: Option<Duration>,
}

/// A failed attempt.
pub(super) struct Failure {
    pub error: Error,
    /// Whether another attempt could go better.
    pub passing: bool,
    /// Whether the vendor may have acted on it.
    pub reached_vendor: bool,
}

impl Failure {
    pub fn with_reply(self, reply: Reply) -> Self {
        Self { error: self.error.with_reply(reply), ..self }
    }

    /// Nothing was sent, and trying again would not help.
    pub fn local(error: Error) -> Self {
        Self { error, passing: false, reached_vendor: false }
    }

    /// The request went out, and trying again would not help.
    pub fn lasting(error: Error) -> Self {
        Self { error, passing: false, reached_vendor: true }
    }
}

pub(crate) struct Exchange {
    pub(super) transport: Transport,
    pub(super) request: Request,
    pub(super) timeout: Duration,
    pub(super) deadline: Instant,
    failures: u32,
    replayed: bool,
    pub(super) lease: Option<Lease>,
}

impl Exchange {
    pub fn new(transport: Transport, request: Request) -> Self {
        let timeout = request
            .timeout
            .unwrap_or(transport.0.settings.timeout(request.operation.is_transfer()));
        Self {
            transport,
            request,
            timeout,
            deadline: after(timeout),
            failures: 0,
            replayed: false,
            lease: None,
        }
    }

    /// A successful reply, read to its end.
    pub async fn answer(mut self) -> Result<Answer> {
        loop {
            let response = self.open().await?;
            match self.read(response).await {
                (reply, None) => return Ok(Answer::new(self, reply)),
                (reply, Some(failure)) => self.recover(failure.with_reply(reply)).await?,
            }
        }
    }

    /// A successful reply whose body is still to come.
    pub(super) async fn open(&mut self) -> Result<Response> {
        loop {
            let operation = self.request.operation;
            let span = tracing::info_span!(
                "fraudkit.attempt",
                vendor = operation.api.vendor,
                operation = operation.name,
                attempt = self.failures + u32::from(self.replayed) + 1,
                status = Empty,
                duration_ms = Empty,
            );
            let started = (!span.is_disabled()).then(Instant::now);
            let outcome = self.attempt().instrument(span.clone()).await;
            if let Some(started) = started {
                let status = outcome.as_ref().map_or_else(
                    |failure| failure.error.status(),
                    |response| Some(response.status().as_u16()),
                );
                span.record("status", status)
                    .record("duration_ms", started.elapsed().as_millis() as u64);
            }
            drop(span);
            match outcome {
                Ok(response) => return Ok(response),
                Err(failure) => self.recover(failure).await?,
            }
        }
    }

    /// Waits until the next attempt is due, or gives the error that ends the call.
    pub(super) async fn recover(&mut self, failure: Failure) -> Result<()> {
        let shared = &*self.transport.0;
        let asked_wait = failure.error.retry_after();
        if let Some(wait) = asked_wait {
            shared.pace.hold(wait);
        }
        if let Some(lease) = self.lease.as_ref().filter(|_| failure.error.status() == Some(401))
            && shared.credentials.can_replace(lease)
            && !self.replayed
        {
            self.replayed = true;
            return Ok(());
        }

        self.failures += 1;
        let pause = pace::backoff(shared.settings.backoff, self.failures);
        // Jitter on top of the vendor's wait, or every held call would return at one instant.
        let due = after(asked_wait.map_or(pause, |wait| wait.saturating_add(pause / 4)));
        let retries = failure.passing
            && (self.request.operation.repeatable || !failure.reached_vendor)
            && self.failures < self.request.max_attempts.unwrap_or(shared.settings.max_attempts)
            && due < self.deadline
            // A retry that the vendor scheduled is no storm.
            && (asked_wait.is_some_and(|wait| !wait.is_zero()) || shared.pace.spend_retry());
        if !retries {
            return Err(self.finish(failure));
        }
        tracing::debug!(operation = self.request.operation.name, kind = ?failure.error.kind(), "retrying");
        sleep_until(due).await;
        Ok(())
    }

    pub(super) fn finish(&self, failure: Failure) -> Error {
        let operation = self.request.operation;
        operation
            .blame(failure.error)
            .maybe_processed(failure.reached_vendor && !operation.repeatable)
    }

    /// Every value that this call's errors must mask.
    pub(super) fn private(&self) -> Vec<String> {
        let token = self.lease.iter().map(|lease| lease.token.expose());
        let secrets = self.transport.0.credentials.secrets().chain(token).map(str::to_owned);
        secrets.chain(self.request.private.iter().cloned()).collect()
    }
}
