//! One attempt: wait for a turn, send, and classify what comes back.

use std::time::{Duration, SystemTime};

use bytes::Bytes;
use reqwest::{Method, Response, header};
use tokio::time::{Instant, timeout_at};

use super::{
    Exchange, direct,
    exchange::Failure,
    headers,
    http::{self, Pool},
    incoming::Incoming,
    lane::Lane,
    origin, pace, proxy, refusal,
};
use crate::runtime::{
    error::{Error, ErrorKind, Reply, Result, is_passing},
    spec::ReplyKind,
    sync::after,
};

const MAX_REDIRECTS: usize = 5;
const UNSENT: &str = "before the request was sent";
/// For the text of a refusal that came early, as the server may still be waiting for the upload.
const EARLY_REFUSAL_TIME: Duration = Duration::from_secs(2);

impl Exchange {
    pub(super) async fn attempt(&mut self) -> Result<Incoming, Failure> {
        (self.lease, self.has_left_home) = (None, false);
        let lane = self.transport.0.lanes.current().map_err(Failure::local)?;
        let (deadline, mut has_turn) = (self.deadline, false);
        let sending = async {
            self.wait_for_turn(&lane).await.map_err(Failure::local)?;
            has_turn = true;
            self.send(&lane).await
        };
        let response = match timeout_at(deadline, sending).await {
            Ok(sent) => sent?,
            Err(_) if !has_turn => return Err(Failure::local(self.timed_out(UNSENT))),
            Err(_) if self.is_sent_whole() => {
                return Err(Failure::lasting(self.timed_out("waiting for the reply")));
            }
            Err(_) => return Err(Failure::local(self.timed_out("while connecting or sending"))),
        };
        let status = response.status();
        if !(status.is_success()
            || (status.is_redirection() && self.request.operation.reply == ReplyKind::Redirect))
        {
            return Err(Box::pin(self.refused(response)).await);
        }
        let shared = &*self.transport.0;
        shared.pace.succeeded();
        self.adopt_renewal(response.headers());
        match shared.credentials.verifier(self.request.credentials, response.headers()) {
            Ok(verifier) => Ok(Incoming::new(response, verifier)),
            Err(error) => Err(Failure::lasting(error)
                .with_reply(Incoming::new(response, None).reply(Bytes::new()))),
        }
    }

    /// Only a request that is sent directly is known not to be.
    fn is_sent_whole(&self) -> bool {
        self.request.exposure.as_ref().is_none_or(|exposure| exposure.is_whole())
    }

    async fn refused(&self, response: Response) -> Failure {
        let (status, is_whole) = (response.status().as_u16(), self.is_sent_whole());
        // A 4xx says that the request was turned down; a 408 can also come from a gateway.
        let reached_vendor = is_whole && (status == 408 || !(400..500).contains(&status));
        let wait = pace::retry_after(response.headers()).filter(|_| is_passing(status));
        let deadline =
            if is_whole { self.deadline } else { self.deadline.min(after(EARLY_REFUSAL_TIME)) };
        let (reply, _) = self.read(Incoming::new(response, None), deadline).await;
        let private = self
            .transport
            .0
            .credentials
            .to_mask(self.lease.as_ref().map(|lease| &lease.token), &self.request.private);
        let mut error = refusal::error_for(reply, &private).with_retry_after(wait);
        if let Some(advice) = self.signing_advice().filter(|_| status == 401) {
            error = error.with_advice(advice);
        }
        Failure { error, passing: is_passing(status), reached_vendor }
    }

    /// Gets the token, if one is needed, and waits until the client may send.
    async fn wait_for_turn(&mut self, lane: &Lane) -> Result<()> {
        let shared = &*self.transport.0;
        // A patient client sits out a hold between attempts, where its clock stops.
        let hold_deadline =
            if shared.settings.patience.is_some() { Instant::now() } else { self.deadline };
        // Before the token too, so that a refusal names this call rather than the exchange.
        shared.pace.sit_out_hold(hold_deadline).await?;
        let lease = self.lease(lane).await?;
        shared.pace.admit(&lane.rate_queue, hold_deadline).await?;
        self.lease = lease;
        if Instant::now() < self.deadline { Ok(()) } else { Err(self.timed_out(UNSENT)) }
    }

    /// Sends the request, and follows a GET's redirects.
    async fn send(&mut self, lane: &Lane) -> Result<Response, Failure> {
        let operation = self.request.operation;
        let follows = operation.method == "GET" && operation.reply != ReplyKind::Redirect;
        if !operation.repeatable {
            self.sent_at = Some(SystemTime::now());
        }
        let mut redirected: Option<reqwest::Url> = None;
        let mut redirects = 0;
        loop {
            let url = redirected.as_ref().unwrap_or(self.request.http.url());
            let response = match self.has_left_home {
                true => Box::pin(self.send_away(lane, url)).await?,
                false => self.send_home(lane, url).await?,
            };
            let is_redirect = matches!(response.status().as_u16(), 301..=303 | 307 | 308);
            let location = (is_redirect && follows && redirects < MAX_REDIRECTS)
                .then(|| url.join(response.headers().get(header::LOCATION)?.to_str().ok()?).ok());
            let home = &self.transport.0.server.base_url;
            match location.flatten() {
                Some(url) if !self.has_left_home && url.origin() == home.origin() => {
                    redirected = Some(url)
                }
                Some(url)
                    if operation.reply == ReplyKind::File && origin::may_leave_for(home, &url) =>
                {
                    // What another origin answers says nothing about our token.
                    (redirected, self.has_left_home, self.lease) = (Some(url), true, None);
                }
                _ => return Ok(response),
            }
            redirects += 1;
        }
    }

    async fn send_home(&self, lane: &Lane, url: &reqwest::Url) -> Result<Response, Failure> {
        let (shared, own) = (&*self.transport.0, &self.request);
        let mut request = reqwest::Request::new(own.http.method().clone(), url.clone());
        let headers = request.headers_mut();
        headers.reserve(
            shared.standard_headers.len() + own.http.headers().len() + own.credentials.len() + 1,
        );
        for (name, value) in
            shared.standard_headers.iter().chain(&shared.extra_headers).chain(own.http.headers())
        {
            headers.insert(name, value.clone());
        }
        self.authorize(&mut request).await.map_err(Failure::local)?;

        let mut pool = shared.home;
        pool.connect_timeout = own.limits.connect_timeout.unwrap_or(pool.connect_timeout);
        pool.hands_over = own.exposure.is_some();
        let client = lane.client(shared, pool).map_err(Failure::local)?;
        if let Some(exposure) = &own.exposure {
            let proxy = shared.settings.proxy.as_ref().and_then(proxy::authorization);
            return Box::pin(direct::send(&client, request, &own.body, proxy, exposure)).await;
        }
        *request.body_mut() = own.body.whole().filter(|body| !body.is_empty()).map(Into::into);
        client.execute(request).await.map_err(broken)
    }

    /// To a download's other origin, with nothing of ours.
    async fn send_away(&self, lane: &Lane, url: &reqwest::Url) -> Result<Response, Failure> {
        let shared = &*self.transport.0;
        let pool = Pool::to(
            url,
            self.request.limits.connect_timeout.unwrap_or(shared.settings.connect_timeout),
        );
        let client = lane.client(shared, pool).map_err(Failure::local)?;
        let mut request = reqwest::Request::new(Method::GET, url.clone());
        request.headers_mut().insert(header::USER_AGENT, headers::AGENT);
        client.execute(request).await.map_err(broken)
    }

    pub(super) fn timed_out(&self, when: &str) -> Error {
        Error::new(ErrorKind::Timeout, format!("timed out after {:?} {when}", self.timeout))
    }

    /// As much of the reply as arrives within the limits, and why the rest did not.
    pub(super) async fn read(
        &self,
        mut incoming: Incoming,
        deadline: Instant,
    ) -> (Reply, Option<Failure>) {
        let limit = self.transport.0.settings.max_reply_bytes;
        let announced =
            incoming.length().map_or(0, |length| usize::try_from(length).unwrap_or(usize::MAX));
        let (mut first, mut body) = (Bytes::new(), Vec::new());
        let reading = async {
            while announced.max(body.len()).max(first.len()) <= limit {
                match incoming.next().await? {
                    None => return Ok(()),
                    // Most replies come in one piece, which needs no copy.
                    Some(chunk) if first.is_empty() && body.is_empty() => first = chunk,
                    Some(chunk) => {
                        body.reserve(announced.min(1 << 20).saturating_sub(body.len()));
                        body.extend_from_slice(&std::mem::take(&mut first));
                        body.extend_from_slice(&chunk);
                    }
                }
            }
            let cause = format!(
                "the reply is over the limit of {limit} bytes; `max_reply_bytes` raises it"
            );
            Err(Failure::lasting(Error::new(ErrorKind::ReplyTooLarge, cause)))
        };
        let read = timeout_at(deadline, reading).await;
        let failure = read
            .unwrap_or_else(|_| Err(Failure::lasting(self.timed_out("reading the reply"))))
            .err();
        let is_forged =
            failure.as_ref().is_some_and(|failure| failure.error.kind() == ErrorKind::BadSignature);
        let body = if is_forged {
            Bytes::new()
        } else if body.is_empty() {
            first
        } else {
            body.into()
        };
        (incoming.reply(body), failure)
    }
}

fn broken(error: reqwest::Error) -> Failure {
    let connected = !error.is_connect();
    let what = if connected { "the connection broke" } else { "cannot connect" };
    Failure::passing(http::described(ErrorKind::Connection, what, error), connected)
}
