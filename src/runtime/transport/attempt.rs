//! One attempt: wait for a turn, send, and classify what comes back.

use bytes::Bytes;
use reqwest::{Method, Response, header};
use tokio::time::{Instant, timeout_at};

use super::{Exchange, Pool, exchange::Failure, http, origin, pace, refusal};
use crate::runtime::{
    auth::bearer::Lease,
    error::{Error, ErrorKind, Reply, Result},
};

const MAX_REDIRECTS: usize = 5;
const UNSENT: &str = "before the request was sent";

impl Exchange {
    pub(super) async fn attempt(&mut self) -> Result<Response, Failure> {
        self.lease = None;
        let (operation, deadline) = (self.request.operation, self.deadline);
        let mut is_sent = false;
        let sending = async {
            self.lease = self.wait_for_turn().await.map_err(Failure::local)?;
            is_sent = true;
            self.send().await
        };
        let response = match timeout_at(deadline, sending).await {
            Ok(sent) => sent?,
            Err(_) if is_sent => {
                return Err(Failure::lasting(self.timed_out("waiting for the reply")));
            }
            Err(_) => return Err(Failure::local(self.timed_out(UNSENT))),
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

    /// Gets the token, if one is needed, and waits until the client may send.
    async fn wait_for_turn(&self) -> Result<Option<Lease>> {
        let pace = &self.transport.0.pace;
        // Before the token too, so that a refusal names this call rather than the exchange.
        pace.sit_out_hold(self.deadline).await?;
        let lease = self.transport.lease(self.request.operation).await?;
        pace.admit(self.deadline).await?;
        if Instant::now() < self.deadline { Ok(lease) } else { Err(self.timed_out(UNSENT)) }
    }

    /// Sends the request, and follows a GET's redirects.
    async fn send(&mut self) -> Result<Response, Failure> {
        let pool = Pool {
            connect_timeout: self.request.connect_timeout,
            blocking: crate::runtime::sync::is_blocking(),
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
        let mut request = self
            .request
            .http
            .try_clone()
            .ok_or_else(|| Error::invalid_input("the request cannot be copied"))?;
        for (name, value) in &self.transport.0.headers {
            // A form has a content type of its own.
            if self.request.streamed.is_none() || name != header::CONTENT_TYPE {
                request.headers_mut().entry(name).or_insert_with(|| value.clone());
            }
        }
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
    ) -> Result<Option<Bytes>, Failure> {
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
    pub(super) async fn read(&self, mut response: Response) -> (Reply, Option<Failure>) {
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
        (reply_of(&mut response, body.into()), failure)
    }
}

/// Takes the response's headers.
pub(super) fn reply_of(response: &mut Response, body: Bytes) -> Reply {
    let mut headers = std::mem::take(response.headers_mut());
    if let Some(token) = headers.get_mut(header::AUTHORIZATION) {
        token.set_sensitive(true);
    }
    Reply { status: response.status().as_u16(), headers, body }
}
