//! One call: its attempts, and whether to make another.

use std::time::{Duration, SystemTime};

use serde_json::Value;
use tokio::time::{Instant, sleep_until};
use tracing::{Instrument, field::Empty};

use super::{Answer, Exposure, Transport, incoming::Incoming, pace, reply::Source};
use crate::runtime::{
    auth::bearer::Lease,
    error::{Error, ErrorKind, Reply, Result},
    spec::{Credential, Operation},
    sync::after,
    upload::Payload,
};

/// How often a patient call lets the vendor put it off.
const MOST_WAITS: u32 = 10;

/// A call's own settings, in place of the client's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limits {
    pub timeout: Option<Duration>,
    pub connect_timeout: Option<Duration>,
    pub max_attempts: Option<u32>,
    /// An end that comes before the timeout's, for a call that is part of another.
    pub deadline: Option<Instant>,
}

/// A checked request, without credentials.
pub(crate) struct Request {
    pub operation: &'static Operation,
    /// Without the body.
    pub http: reqwest::Request,
    pub body: Payload,
    pub credentials: &'static [Credential],
    pub signed_input: String,
    /// For each of the operation's echoes, the input as it was given.
    pub echoed: Vec<Option<String>>,
    /// Set if it goes over a connection of its own.
    pub exposure: Option<Exposure>,
    /// Inputs that errors must not repeat.
    pub private: Vec<String>,
    /// For the reply's stamp.
    pub options: Vec<(&'static str, Value)>,
    pub limits: Limits,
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

    /// The vendor did not get it, and trying again would not help.
    pub fn local(error: Error) -> Self {
        Self { error, passing: false, reached_vendor: false }
    }

    /// The request went out, and trying again would not help.
    pub fn lasting(error: Error) -> Self {
        Self { error, passing: false, reached_vendor: true }
    }

    pub fn passing(error: Error, reached_vendor: bool) -> Self {
        Self { error, passing: true, reached_vendor }
    }

    /// The error that ends a call to `operation`.
    pub fn of(self, operation: &Operation) -> Error {
        self.error
            .with_operation(operation)
            .maybe_processed(self.reached_vendor && !operation.repeatable)
    }
}

pub(crate) struct Exchange {
    pub(super) transport: Transport,
    pub(super) request: Request,
    pub(super) timeout: Duration,
    pub(super) deadline: Instant,
    attempts: u32,
    failures: u32,
    /// The line of each token that was refused.
    refused_tokens: Vec<u64>,
    waits: u32,
    waited: Duration,
    pub(super) lease: Option<Lease>,
    /// Whether this attempt was redirected to another origin.
    pub(super) has_left_home: bool,
    pub(super) sent_at: Option<SystemTime>,
}

impl Exchange {
    pub fn new(transport: Transport, request: Request) -> Self {
        let timeout = request
            .limits
            .timeout
            .unwrap_or_else(|| transport.0.settings.timeout(request.operation));
        Self {
            deadline: request.limits.deadline.unwrap_or_else(|| after(timeout)),
            transport,
            request,
            timeout,
            attempts: 0,
            failures: 0,
            refused_tokens: Vec::new(),
            waits: 0,
            waited: Duration::ZERO,
            lease: None,
            has_left_home: false,
            sent_at: None,
        }
    }

    pub(super) fn into_source(self) -> Source {
        let Request { operation, http, private, options, echoed, .. } = self.request;
        let token = self.lease.map(|lease| lease.token);
        Source {
            transport: self.transport,
            operation,
            request: Some(http),
            private,
            token,
            sent_at: self.sent_at,
            options,
            echoed,
        }
    }

    /// A successful reply, read to its end.
    pub async fn answer(mut self) -> Result<Answer> {
        loop {
            let incoming = self.open().await?;
            match self.read(incoming, self.deadline).await {
                (reply, None) => return Ok(Answer::new(self, reply)),
                (reply, Some(failure)) => self.recover(failure.with_reply(reply)).await?,
            }
        }
    }

    /// A successful reply whose body is still to come.
    pub(super) async fn open(&mut self) -> Result<Incoming> {
        loop {
            let operation = self.request.operation;
            self.attempts += 1;
            let span = tracing::info_span!(
                "fraudkit.attempt",
                vendor = operation.api.vendor,
                operation = operation.name,
                attempt = self.attempts,
                status = Empty,
                duration_ms = Empty,
            );
            let started = (!span.is_disabled()).then(Instant::now);
            let outcome = self.attempt().instrument(span.clone()).await;
            if let Some(started) = started {
                let status = outcome.as_ref().map_or_else(
                    |failure| failure.error.status(),
                    |incoming| Some(incoming.response.status().as_u16()),
                );
                span.record("status", status)
                    .record("duration_ms", started.elapsed().as_millis() as u64);
            }
            drop(span);
            match outcome {
                Ok(incoming) => return Ok(incoming),
                Err(failure) => self.recover(failure).await?,
            }
        }
    }

    /// Waits until the next attempt is due, or gives the error that ends the call.
    pub(super) async fn recover(&mut self, failure: Failure) -> Result<()> {
        if let Some(exposure) = self.request.exposure.as_ref().filter(|_| !failure.reached_vendor) {
            exposure.set(false, false);
        }
        let is_safe = self.request.operation.repeatable || !failure.reached_vendor;
        self.hold_client(&failure.error);
        if failure.error.status() == Some(401) && self.can_replace_token() {
            return Ok(());
        }
        let due =
            is_safe.then(|| self.after_hold(&failure).or_else(|| self.after_backoff(&failure)));
        let Some(due) = due.flatten() else { return Err(failure.of(self.request.operation)) };
        tracing::debug!(operation = self.request.operation.name, kind = ?failure.error.kind(), "retrying");
        sleep_until(due).await;
        Ok(())
    }

    /// Another origin's wait is for this download alone.
    fn hold_client(&self, error: &Error) {
        let shared = &*self.transport.0;
        if let Some(wait) = error.retry_after().filter(|wait| !wait.is_zero())
            && error.status().is_some()
            && !self.has_left_home
            && shared.pace.hold(wait)
            && let Some((_, report)) =
                shared.settings.patience.as_ref().filter(|(longest, _)| wait <= *longest)
        {
            report(wait);
        }
    }

    /// A call is replayed once, and once more if that only got it a token as old as the first.
    fn can_replace_token(&mut self) -> bool {
        let Some(lease) = &self.lease else { return false };
        let is_worth_it = self.refused_tokens.is_empty() || self.refused_tokens == [lease.line];
        self.refused_tokens.push(lease.line);
        self.transport.0.credentials.cache.reject(lease) && is_worth_it
    }

    /// For a patient client: the end of the vendor's wait, by which the deadline moves back.
    fn after_hold(&mut self, failure: &Failure) -> Option<Instant> {
        let shared = &*self.transport.0;
        let ((longest, _), until) =
            shared.settings.patience.as_ref().zip(shared.pace.held_until())?;
        let was_held = !failure.reached_vendor
            && matches!(failure.error.kind(), ErrorKind::RateLimited | ErrorKind::Timeout);
        let wait = until - Instant::now() + pace::backoff(shared.settings.backoff, 1) / 4;
        if !(failure.passing || was_held)
            || self.waits >= MOST_WAITS
            || self.waited + wait > *longest
        {
            return None;
        }
        self.waits += u32::from(failure.error.status().is_some());
        self.waited += wait;
        self.deadline = after(wait.saturating_add(self.timeout));
        Some(after(wait))
    }

    fn after_backoff(&mut self, failure: &Failure) -> Option<Instant> {
        let shared = &*self.transport.0;
        let asked_wait = failure.error.retry_after();
        self.failures += 1;
        let pause = pace::backoff(shared.settings.backoff, self.failures);
        // Jitter on top of the vendor's wait, or every held call would return at one instant.
        let due = after(asked_wait.map_or(pause, |wait| wait.saturating_add(pause / 4)));
        let retries = failure.passing
            && self.failures < self.request.limits.max_attempts.unwrap_or(shared.settings.max_attempts)
            && due < self.deadline
            // A retry that the vendor scheduled is no storm.
            && (asked_wait.is_some_and(|wait| !wait.is_zero()) || shared.pace.spend_retry());
        retries.then_some(due)
    }
}
