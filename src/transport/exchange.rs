//! One call's attempts.

use std::time::Duration;

use reqwest::{Method, Response, header};
use tokio::time::{Instant, sleep_until, timeout_at};
use tracing::{Instrument, field::Empty};

use super::{Answer, Pool, Transport, http, origin, pace, refusal};
use crate::{
    auth::bearer::Lease,
    error::{Error, ErrorKind, Reply, Result},
    spec::Operation,
    sync::after,
};

const MAX_REDIRECTS: usize = 5;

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
    error: Error,
    /// Whether another attempt could go better.
    passing: bool,
    /// Whether the vendor may have acted on it.
    reached_vendor: bool,
}

impl Failure {
    /// Nothing was sent, and trying again would not help.
    fn local(error: Error) -> Self {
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
    timeout: Duration,
    deadline: Instant,
    failures: u32,
    replayed: bool,
    lease: Option<Lease>,
}

impl Exchange {
    pub fn new(transport: Transport, mut request: Request) -> Self {
        for (name, value) in transport
            .0
            .headers
            .iter()
            .filter(|(name, _)| request.streamed.is_none() || *name != header::CONTENT_TYPE)
        {
            request.http.headers_mut().entry(name).or_insert_with(|| value.clone());
        }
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
                (reply, Some(failure)) => {
                    self.recover(Failure { error: failure.error.with_reply(reply), ..failure })
                        .await?
                }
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
            let started = Instant::now();
            let outcome = self.attempt().instrument(span.clone()).await;
            let status = outcome.as_ref().map_or_else(
                |failure| failure.error.status(),
                |response| Some(response.status().as_u16()),
            );
            span.record("status", status)
                .record("duration_ms", started.elapsed().as_millis() as u64);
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

    async fn attempt(&mut self) -> Result<Response, Failure> {
        self.lease = None;
        let (transport, operation) = (&self.transport, self.request.operation);
        let ready = async {
            transport.0.pace.sit_out_hold(self.deadline).await?;
            let lease = transport.lease(operation).await?;
            transport.0.pace.admit(self.deadline).await?;
            Ok(lease)
        };
        self.lease = match timeout_at(self.deadline, ready).await {
            Ok(Err(error)) => return Err(Failure::local(error)),
            Ok(Ok(lease)) if Instant::now() < self.deadline => lease,
            _ => return Err(Failure::local(self.timed_out("before the request was sent"))),
        };

        let response = match timeout_at(self.deadline, self.send()).await {
            Ok(sent) => sent?,
            Err(_) => return Err(Failure::lasting(self.timed_out("waiting for the reply"))),
        };
        let shared = &*self.transport.0;
        if response.status().is_success() {
            shared.pace.succeeded();
            if let Some(lease) = &self.lease {
                shared.credentials.adopt_renewal(operation, lease, response.headers());
            }
            return Ok(response);
        }
        let wait = pace::retry_after(response.headers());
        let (reply, _) = self.read(response).await;
        let status = reply.status;
        let passing = matches!(status, 408 | 429 | 500 | 502 | 503 | 504);
        let advice = shared
            .credentials
            .advice
            .filter(|_| status == 401 && self.request.http.body().is_some());
        let error = refusal::error_for(reply, &self.private())
            .with_retry_after(wait.filter(|_| passing))
            .with_advice(advice);
        // A 4xx says that the request was turned down; a 408 can also come from a gateway.
        Err(Failure {
            error,
            passing,
            reached_vendor: status == 408 || !(400..500).contains(&status),
        })
    }

    /// Sends the request, and follows a GET's redirects.
    async fn send(&mut self) -> Result<Response, Failure> {
        let pool = Pool {
            connect_timeout: self.request.connect_timeout,
            blocking: crate::sync::is_blocking(),
        };
        let client = self.transport.http(pool).map_err(Failure::local)?;
        let operation = self.request.operation;
        let home = &self.transport.0.base_url;
        let mut request = self.copy_request(&client).map_err(Failure::local)?;
        let mut left_home = false;
        let mut redirects = 0;
        loop {
            if !left_home {
                self.transport
                    .authorize(operation, &mut request, self.lease.as_ref())
                    .map_err(Failure::local)?;
            }
            let response = client.execute(request).await.map_err(|error| self.broken(error))?;
            let follows = matches!(response.status().as_u16(), 301..=303 | 307 | 308)
                && self.request.http.method() == Method::GET
                && redirects < MAX_REDIRECTS;
            let location = follows.then(|| {
                response.url().join(response.headers().get(header::LOCATION)?.to_str().ok()?).ok()
            });
            request = match location.flatten() {
                Some(url) if !left_home && url.origin() == home.origin() => {
                    let mut request = self.copy_request(&client).map_err(Failure::local)?;
                    *request.url_mut() = url;
                    request
                }
                Some(url) if operation.downloads && origin::may_leave_for(home, &url) => {
                    // What another origin answers says nothing about our token.
                    (left_home, self.lease) = (true, None);
                    reqwest::Request::new(Method::GET, url)
                }
                _ => return Ok(response),
            };
            redirects += 1;
        }
    }

    fn copy_request(&self, client: &reqwest::Client) -> Result<reqwest::Request> {
        let request = self
            .request
            .http
            .try_clone()
            .ok_or_else(|| Error::invalid_input("the request cannot be copied"))?;
        let Some(body) = &self.request.streamed else { return Ok(request) };
        let builder = body.attach(reqwest::RequestBuilder::from_parts(client.clone(), request))?;
        builder.build().map_err(|error| {
            http::described(ErrorKind::InvalidInput, "cannot build the form", error)
        })
    }

    fn broken(&self, error: reqwest::Error) -> Failure {
        if let Some(error) = self.request.streamed.as_ref().and_then(|body| body.take_failure()) {
            return Failure::local(error);
        }
        let connected = !error.is_connect();
        let what = if connected { "the connection broke" } else { "cannot connect" };
        Failure {
            error: http::described(ErrorKind::Connection, what, error),
            passing: true,
            reached_vendor: connected,
        }
    }

    fn timed_out(&self, when: &str) -> Error {
        Error::new(ErrorKind::Timeout, format!("timed out after {:?} {when}", self.timeout))
    }

    pub(super) async fn next_chunk(
        &self,
        response: &mut Response,
    ) -> Result<Option<bytes::Bytes>, Failure> {
        match timeout_at(self.deadline, response.chunk()).await {
            Ok(Ok(chunk)) => Ok(chunk),
            Ok(Err(error)) => {
                let error = http::described(ErrorKind::Connection, "the reply was cut off", error);
                Err(Failure { error, passing: true, reached_vendor: true })
            }
            Err(_) => Err(Failure::lasting(self.timed_out("reading the reply"))),
        }
    }

    /// As much of the reply as arrives within the limits, and why the rest did not.
    async fn read(&self, mut response: Response) -> (Reply, Option<Failure>) {
        let limit = self.transport.0.settings.max_reply_bytes;
        let announced = response
            .content_length()
            .map_or(0, |length| usize::try_from(length).unwrap_or(usize::MAX));
        let mut body = Vec::with_capacity(announced.min(limit).min(1 << 20));
        let failure = loop {
            if announced.max(body.len()) > limit {
                let cause = format!(
                    "the reply is over the limit of {limit} bytes; `max_reply_bytes` raises it"
                );
                break Some(Failure::lasting(Error::new(ErrorKind::ReplyTooLarge, cause)));
            }
            match self.next_chunk(&mut response).await {
                Ok(Some(chunk)) => body.extend_from_slice(&chunk),
                Ok(None) => break None,
                Err(failure) => break Some(failure),
            }
        };
        let mut headers = std::mem::take(response.headers_mut());
        if let Some(token) = headers.get_mut(header::AUTHORIZATION) {
            token.set_sensitive(true);
        }
        (Reply { status: response.status().as_u16(), headers, body: body.into() }, failure)
    }

    /// Every value that this call's errors must mask.
    pub(super) fn private(&self) -> Vec<String> {
        let token = self.lease.iter().map(|lease| lease.token.expose());
        let secrets = self.transport.0.credentials.secrets().chain(token).map(str::to_owned);
        secrets.chain(self.request.private.iter().cloned()).collect()
    }
}
