//! One call: its attempts, and whether to make another.
//!
//! An `attempt` sends the request once. It gets a `token`, has `authorize` add the credentials, and may use
//! a connection that was opened `early`. Each call and each attempt has a `span`. `foreign` lends the
//! credentials to progenitor's clients.

mod attempt;
mod authorize;
pub(crate) mod early;
#[cfg(feature = "progenitor")]
pub(crate) mod foreign;
pub(crate) mod span;
mod token;

use std::{pin::pin, time::Duration};

use tokio::time::{Instant, sleep_until};
use tracing::Instrument;

use self::{
    attempt::Attempt,
    early::EarlyConnection,
    span::{AttemptSpans, Target},
};
use super::{
    client::{Transport, throttle},
    deadline::Deadline,
    failure::{Failure, Outlook},
    reply::{
        answer::{Answer, Source},
        incoming::Incoming,
    },
    request::{Request, Trace},
};
use crate::runtime::{
    error::{Error, ErrorKind, Reason, Result},
    sync::after,
};

/// How often a patient call lets the vendor put it off.
const MOST_WAITS: u32 = 10;

pub(crate) struct Exchange {
    pub(crate) transport: Transport,
    pub(crate) request: Box<Request>,
    pub(crate) deadline: Deadline,
    early_connection: Option<EarlyConnection>,
    needs_new_connection: bool,
    last_attempt: Trace,
    /// The last attempt's.
    spans: AttemptSpans,
    attempts: u32,
    /// The attempts that count toward `max_attempts`.
    failures: u32,
    /// The generation of each token that was refused.
    refused_tokens: Vec<u64>,
    /// How often, and for how long in all, a patient call has sat out a `Retry-After`.
    waits: u32,
    waited: Duration,
}

/// A successful reply whose body is still to come.
pub(crate) struct Opened {
    pub incoming: Incoming,
    /// The attempt's.
    deadline: Deadline,
}

impl Exchange {
    pub fn new(transport: Transport, request: Box<Request>, deadline: Deadline) -> Self {
        Self {
            transport,
            request,
            deadline,
            early_connection: None,
            needs_new_connection: false,
            last_attempt: Trace::default(),
            spans: AttemptSpans::none(),
            attempts: 0,
            failures: 0,
            refused_tokens: Vec::new(),
            waits: 0,
            waited: Duration::ZERO,
        }
    }

    /// Has the first attempt use this connection, if it is still fresh by then.
    pub fn prefer(&mut self, early_connection: Option<EarlyConnection>) {
        self.early_connection = early_connection;
    }

    /// A successful reply, read to its end.
    pub async fn answer(mut self) -> Result<Answer> {
        let limit = self.transport.shared.settings.max_reply_bytes;
        loop {
            let Opened { mut incoming, deadline } = self.open().await?;
            match incoming.read_whole(limit, deadline).await {
                (reply, Some(failure)) => self.recover(failure.with_reply(reply)).await?,
                (reply, None) => {
                    return Ok(Answer::new(
                        self.transport,
                        self.request,
                        Source::Attempt(self.last_attempt),
                        reply,
                    ));
                }
            }
        }
    }

    /// Makes attempts until one gets the head of a success.
    pub(crate) async fn open(&mut self) -> Result<Opened> {
        loop {
            match self.attempt().await {
                Ok(opened) => return Ok(opened),
                Err(failure) => self.recover(failure).await?,
            }
        }
    }

    async fn attempt(&mut self) -> Result<Opened, Failure> {
        let operation = self.request.operation;
        self.attempts += 1;
        let target = Target {
            operation,
            server: self.transport.shared.home.address(),
            attempt: self.attempts,
        };
        let spans = AttemptSpans::begin(&target, &self.request.caller);
        let started = spans.is_recorded().then(Instant::now);
        let mut attempt = Attempt {
            transport: &self.transport,
            request: &self.request,
            number: self.attempts,
            deadline: self.deadline,
            early_connection: self.early_connection.take(),
            needs_new_connection: self.needs_new_connection,
            trace: Trace::default(),
        };
        let outcome = pin!(attempt.run()).instrument(spans.http.clone()).await;
        self.last_attempt = attempt.trace;
        if let Some(started) = started {
            let status = match &outcome {
                Ok(incoming) => Some(incoming.head.status.as_u16()),
                Err(failure) => failure.error.status(),
            };
            spans.record_end(&target, status, started.elapsed());
        }
        self.spans = spans;
        outcome.map(|incoming| Opened { incoming, deadline: attempt.deadline })
    }

    /// Waits until the next attempt is due, or gives the error that ends the call.
    pub(crate) async fn recover(&mut self, mut failure: Failure) -> Result<()> {
        failure.error = self
            .transport
            .shared
            .server
            .blame_retired_host(self.transport.shared.api, failure.error);
        let operation = self.request.operation;
        std::mem::replace(&mut self.spans, AttemptSpans::none()).fail(&failure.error);
        self.needs_new_connection = matches!(
            failure.error.kind(),
            ErrorKind::Connection | ErrorKind::Timeout | ErrorKind::Server
        );
        self.hold_client(&failure.error);
        if self.request.is_in_doubt() {
            return Err(self.request.ending(failure.error));
        }
        if self.has_other_credentials(&failure.error) {
            self.close_gate();
            return Ok(());
        }
        let Some(due) = self.after_hold(&failure).or_else(|| self.after_backoff(&failure)) else {
            return Err(self.request.ending(failure.error));
        };
        self.close_gate();
        tracing::debug!(operation = operation.name, kind = ?failure.error.kind(), "retrying");
        sleep_until(due).await;
        Ok(())
    }

    fn close_gate(&self) {
        if let Some(gate) = &self.request.gate {
            gate.close();
        }
    }

    /// Makes all of the client's calls obey a `Retry-After`, unless it came from another origin.
    fn hold_client(&self, error: &Error) {
        let shared = &*self.transport.shared;
        let is_from_vendor =
            error.status().is_some() && !self.last_attempt.was_redirected_cross_origin;
        let Some(wait) = error.retry_after().filter(|wait| is_from_vendor && !wait.is_zero())
        else {
            return;
        };
        let begins_hold = shared.throttle.hold(wait);
        if let Some(patience) = &shared.settings.patience
            && begins_hold
            && wait <= patience.longest
        {
            (patience.report)(wait);
        }
    }

    /// Whether the vendor refused credentials that have been replaced, or can be.
    fn has_other_credentials(&mut self, error: &Error) -> bool {
        let is_unauthorized = error.status() == Some(401);
        let is_about_keys = is_unauthorized || error.reason() == Some(Reason::KeyRevoked);
        if !is_about_keys
            || self.request.credentials.is_empty()
            || self.last_attempt.was_redirected_cross_origin
        {
            return false;
        }
        self.last_attempt.newer_keys(self.transport.shared.keyring.refreshed()).is_some()
            || (is_unauthorized && self.discard_token())
    }

    /// Forgets a refused token, and says whether to send the request again with another.
    ///
    /// That is done once, and once more if the second token was of the same generation as the first.
    fn discard_token(&mut self) -> bool {
        let Some(lease) = &self.last_attempt.lease else { return false };
        let is_worth_it =
            self.refused_tokens.is_empty() || self.refused_tokens == [lease.generation];
        self.refused_tokens.push(lease.generation);
        let can_be_replaced = self.transport.shared.keyring.current().cache.reject(lease);
        can_be_replaced && is_worth_it
    }

    /// For a patient client: the end of the vendor's wait, after which the timeout starts again.
    fn after_hold(&mut self, failure: &Failure) -> Option<Instant> {
        let shared = &*self.transport.shared;
        let longest = shared.settings.patience.as_ref()?.longest;
        let jitter = throttle::backoff(shared.settings.backoff, 1) / 4;
        let wait = shared.throttle.held_until()? - Instant::now() + jitter;
        let was_held_back = !self.last_attempt.progress.stage().may_be_processed()
            && matches!(failure.error.kind(), ErrorKind::RateLimited | ErrorKind::Timeout);
        let is_worth_it = failure.outlook == Outlook::Transient || was_held_back;
        if !is_worth_it || self.waits >= MOST_WAITS || self.waited + wait > longest {
            return None;
        }
        if failure.error.status().is_some() {
            self.waits += 1;
        }
        self.waited += wait;
        self.deadline.restart_after(wait);
        Some(after(wait))
    }

    fn after_backoff(&mut self, failure: &Failure) -> Option<Instant> {
        let shared = &*self.transport.shared;
        let max_attempts = self.transport.max_attempts(self.request.limits);
        let asked_wait = failure.error.retry_after();
        self.failures += 1;
        let pause = throttle::backoff(shared.settings.backoff, self.failures);
        // Jitter on top of the vendor's wait, or every held call would return at one instant.
        let due = after(asked_wait.map_or(pause, |wait| wait.saturating_add(pause / 4)));
        if failure.outlook == Outlook::Permanent
            || self.failures >= max_attempts
            || due >= self.deadline.at
        {
            return None;
        }
        // The budget is against storms of retries, and one that the vendor scheduled is no storm.
        let is_scheduled = asked_wait.is_some_and(|wait| !wait.is_zero());
        (is_scheduled || shared.throttle.spend_retry()).then_some(due)
    }
}
