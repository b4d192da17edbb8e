//! One attempt: wait for a turn, send, and classify what comes back.

use std::{
    error::Error as _,
    future::poll_fn,
    pin::pin,
    sync::Arc,
    task::Poll,
    time::{Duration, SystemTime},
};

use bytes::Bytes;
use hyper::http::response::Parts;
use percent_encoding::{CONTROLS, percent_encode};
use reqwest::{
    Method, Url,
    header::{CONTENT_LENGTH, LOCATION, PROXY_AUTHENTICATE},
};
use tokio::time::{Instant, timeout_at};

use super::{authorize, early::EarlyConnection, token};
use crate::runtime::{
    auth::TransientError,
    error::{Error, Reason, Result, is_transient},
    spec::ReplyKind,
    sync::{after, reply_by},
    transport::{
        client::{Transport, credentials::Credentials, per_runtime::PerRuntime, throttle},
        deadline::Deadline,
        dial::{errors, proxy},
        failure::{Failure, Outlook},
        headers,
        origin::{self, Origin},
        pool::{Delivery, Reuse},
        progress::{Progress, Verdict},
        reply::{incoming::Incoming, refusal},
        request::{Request, Trace},
        stack::{AttemptInfo, Body, Handover, HttpRequest, Terms},
    },
    upload::Payload,
};

const MAX_REDIRECTS: usize = 5;
/// For the text of a refusal that came early, as the server may still be waiting for the upload.
const EARLY_REFUSAL_TIME: Duration = Duration::from_secs(2);

pub(crate) struct Attempt<'e> {
    pub transport: &'e Transport,
    pub request: &'e Request,
    /// From 1.
    pub number: u32,
    /// The call's at first. Once the attempt has its turn, its own if that is sooner.
    pub deadline: Deadline,
    pub early_connection: Option<EarlyConnection>,
    /// Whether the last attempt failed in a way that its connection may have caused.
    pub needs_new_connection: bool,
    pub trace: Trace,
}

impl Attempt<'_> {
    /// A successful reply whose body is still to come.
    pub async fn run(&mut self) -> Result<Incoming, Failure> {
        let local = self.transport.shared.runtimes.current().map_err(Failure::permanent)?;
        match timeout_at(self.deadline.at, self.wait_for_turn(&local)).await {
            Ok(Err(error))
                if error.source().is_some_and(|source| source.is::<TransientError>()) =>
            {
                return Err(Failure::transient(error));
            }
            Ok(Err(error)) => return Err(Failure::permanent(error)),
            Ok(Ok(())) if !self.deadline.has_passed() => {}
            _ => {
                return Err(Failure::permanent(self.deadline.error("before the request was sent")));
            }
        }
        self.deadline = self
            .deadline
            .for_attempt(self.request.attempt_timeout(&self.transport.shared.settings));

        let Some(sent) = self.send_in_time(&local).await else {
            let is_sent = self.trace.progress.stage().may_be_processed();
            let when =
                if is_sent { "waiting for the reply" } else { "while connecting or sending" };
            return Err(self.deadline.failure(when));
        };
        let (head, body) = sent?;
        if Verdict::of(head.status.as_u16(), self.request.wants_redirect()) == Verdict::Accepted {
            self.accepted(head, body)
        } else {
            Err(Box::pin(self.refused(head, body)).await)
        }
    }

    /// Gets the token, if one is needed, and waits until the client may send.
    async fn wait_for_turn(&mut self, local: &PerRuntime) -> Result<()> {
        let shared = &*self.transport.shared;
        // A patient client sits out a hold between attempts, where its clock stops.
        let hold_deadline =
            if shared.settings.patience.is_some() { Instant::now() } else { self.deadline.at };
        // Before the token too, so that a refusal names this call rather than the token's.
        shared.throttle.sit_out_hold(hold_deadline).await?;
        self.take_keys(local, shared.keyring.refreshed()).await?;
        shared.throttle.admit(&local.rate_queue, hold_deadline).await?;
        if let Some(newer) = self.trace.newer_keys(shared.keyring.current()) {
            self.take_keys(local, newer).await?;
        }
        if let Some(gate) = &self.request.gate {
            gate.open(self.deadline.at.saturating_duration_since(Instant::now())).await?;
        }
        Ok(())
    }

    /// Settles on one set of credentials, and its token. A token that is fetched during a rotation is dropped.
    async fn take_keys(&mut self, local: &PerRuntime, mut keys: Arc<Credentials>) -> Result<()> {
        loop {
            self.trace.keys = Some(keys.clone());
            let lease = token::lease(self.transport, &keys, self.request.credentials, local).await;
            match self.trace.newer_keys(self.transport.shared.keyring.current()) {
                Some(newer) => keys = newer,
                None => return lease.map(|lease| self.trace.lease = lease),
            }
        }
    }

    fn keys(&self) -> Arc<Credentials> {
        self.trace.keys.clone().unwrap_or_else(|| self.transport.shared.keyring.current())
    }

    /// `None` if the time runs out. After that a reply is still read, but nothing more is sent.
    async fn send_in_time(&mut self, local: &PerRuntime) -> Option<Result<(Parts, Body), Failure>> {
        let deadline = self.deadline;
        let (request, first) = (self.request, self.trace.progress.clone());
        let mut sending = pin!(self.send_and_follow(local));
        let unless_late = poll_fn(|context| {
            if deadline.has_passed() && !first.stage().may_be_processed() && !request.is_in_doubt()
            {
                return Poll::Ready(None);
            }
            sending.as_mut().poll(context).map(Some)
        });
        reply_by(deadline.at, unless_late).await.ok()?
    }

    /// Sends the request, and follows a GET's redirects.
    async fn send_and_follow(&mut self, local: &PerRuntime) -> Result<(Parts, Body), Failure> {
        if !self.request.operation.repeatable {
            self.trace.sent_at = Some(SystemTime::now());
        }
        let mut redirected: Option<Url> = None;
        let mut redirects = 0;
        loop {
            let url = redirected.as_ref().unwrap_or(&self.request.url);
            let (head, mut body) = match self.trace.was_redirected_cross_origin {
                true => Box::pin(self.send_away(local, url)).await?,
                false => self.send_home(local, url).await?,
            };
            let next = self.redirect_target(url, &head).filter(|_| redirects < MAX_REDIRECTS);
            let Some(next) = next else { return Ok((head, body)) };

            let home = &self.transport.shared.server.base_url;
            if self.trace.was_redirected_cross_origin || next.origin() != home.origin() {
                let is_download = self.request.operation.reply == ReplyKind::File;
                if !is_download || !origin::may_leave_for(home, &next) {
                    return Ok((head, body));
                }
                self.trace.was_redirected_cross_origin = true;
                // What another origin answers says nothing about our token.
                self.trace.lease = None;
            }
            body.abandon();
            self.trace.progress = Progress::default();
            redirected = Some(next);
            redirects += 1;
        }
    }

    fn redirect_target(&self, from: &Url, reply: &Parts) -> Option<Url> {
        let operation = self.request.operation;
        let is_redirect = matches!(reply.status.as_u16(), 301..=303 | 307 | 308);
        if !is_redirect || operation.method != "GET" || operation.reply == ReplyKind::Redirect {
            return None;
        }
        // Servers write a file's name there unescaped.
        from.join(&percent_encode(reply.headers.get(LOCATION)?.as_bytes(), CONTROLS).to_string())
            .ok()
    }

    async fn send_home(&mut self, local: &PerRuntime, url: &Url) -> Result<(Parts, Body), Failure> {
        let shared = &*self.transport.shared;
        let request = self.request;
        let method = request.operation.method.parse().unwrap_or_default();
        let mut head = reqwest::Request::new(method, url.clone());
        *head.headers_mut() = shared.headers.clone();
        for (name, value) in &request.headers {
            head.headers_mut().insert(name, value.clone());
        }
        let signable = authorize::Signable {
            operation: request.operation,
            body: &request.body,
            input: &request.signed_input,
        };
        authorize::add_credentials(
            &mut head,
            shared,
            &self.keys(),
            request.credentials,
            signable,
            self.trace.lease.as_ref(),
        )
        .await
        .map_err(Failure::permanent)?;
        self.send(local, &shared.home, head, &request.body).await
    }

    /// To a download's other origin, with nothing of the client's or the call's.
    async fn send_away(&mut self, local: &PerRuntime, url: &Url) -> Result<(Parts, Body), Failure> {
        let mut head = reqwest::Request::new(Method::GET, url.clone());
        *head.headers_mut() = headers::for_any_origin();
        self.send(local, &Origin::of(url), head, &Payload::default()).await
    }

    async fn send(
        &mut self,
        local: &PerRuntime,
        origin: &Origin,
        mut head: reqwest::Request,
        payload: &Payload,
    ) -> Result<(Parts, Body), Failure> {
        let shared = &*self.transport.shared;
        let request = self.request;
        let uri = origin.uri_of(head.url()).try_into().map_err(|_| {
            Failure::permanent(Error::invalid_input("the inputs do not make a valid request"))
        })?;
        let uses_pool = shared.settings.stack.uses_pool(self.trace.was_redirected_cross_origin);
        let delivery = uses_pool.then(|| Box::new(self.delivery(local, origin)) as _);
        if delivery.is_none() && payload.length > 0 {
            head.headers_mut().insert(CONTENT_LENGTH, payload.length.into());
        }
        let progress = self.trace.progress.clone();
        if let Some(log) = &request.log {
            log.add(&progress);
        }
        let secrets = headers::Secrets::of(request.credentials, head.headers());
        let terms = Terms { progress, wants_redirect: request.wants_redirect(), secrets, delivery };
        let (handover, body) = Handover::new(payload, terms);
        let mut outgoing = HttpRequest::new(body);
        *outgoing.method_mut() = head.method().clone();
        *outgoing.uri_mut() = uri;
        *outgoing.headers_mut() = std::mem::take(head.headers_mut());
        outgoing.extensions_mut().insert(AttemptInfo {
            vendor: shared.api.vendor,
            operation: request.operation.name,
            attempt: self.number,
            is_cross_origin: self.trace.was_redirected_cross_origin,
        });
        match shared.service.send(outgoing).await {
            Ok(response) => {
                let (head, frames) = response.into_parts();
                Ok((head, Body::new(frames, Some(handover))))
            }
            Err(source) => Err(errors::from_stack(source, handover.fail(), &self.to_mask())),
        }
    }

    fn delivery(&mut self, local: &PerRuntime, origin: &Origin) -> Delivery {
        let transport = self.transport.clone();
        let limits = self.request.limits;
        let max_age = transport.shared.settings.max_connection_age;
        Delivery {
            origin: origin.clone(),
            pool: local.pool.clone(),
            reuse: self.reuse(),
            early: self.early_connection.take().map(|early| Box::pin(early.take(max_age)) as _),
            connect: Box::new(move |origin| {
                Box::pin(async move { transport.connect(&origin, limits).await })
            }),
        }
    }

    fn to_mask(&self) -> Vec<String> {
        let token = self.trace.lease.as_ref().map(|lease| &lease.token);
        self.transport.shared.keyring.current().to_mask(token, &self.request.asked.private)
    }

    fn reuse(&self) -> Reuse {
        let window = self.transport.shared.settings.connection_reuse_window;
        let is_repeatable = self.request.operation.repeatable;
        if self.request.body.has_file() || (!is_repeatable && window.is_zero()) {
            Reuse::Never
        } else if self.needs_new_connection {
            Reuse::New
        } else if is_repeatable {
            Reuse::Any
        } else {
            Reuse::IdleUnder(window)
        }
    }

    fn accepted(&self, head: Parts, body: Body) -> Result<Incoming, Failure> {
        let shared = &*self.transport.shared;
        let request = self.request;
        shared.throttle.succeeded();
        if let Some(lease) = &self.trace.lease {
            token::adopt_renewal(&self.keys(), request.credentials, lease, &head.headers);
        }
        match shared.keyring.current().verifier(request.credentials, &head.headers) {
            Ok(verifier) => Ok(Incoming::new(head, body, verifier)),
            Err(error) => {
                let reply = Incoming::new(head, body, None).take_reply(Bytes::new());
                Err(Failure::permanent(error).with_reply(reply))
            }
        }
    }

    async fn refused(&self, head: Parts, body: Body) -> Failure {
        body.stop_upload();
        let shared = &*self.transport.shared;
        let status = head.status.as_u16();
        let outlook = if is_transient(status) { Outlook::Transient } else { Outlook::Permanent };
        let wait = throttle::retry_after(&head.headers).filter(|_| outlook == Outlook::Transient);

        let mut deadline = self.deadline;
        if !self.trace.progress.stage().is_written() {
            deadline.at = deadline.at.min(after(EARLY_REFUSAL_TIME));
        }
        let advice = self.advice_for(&head);
        let mut incoming = Incoming::new(head, body, None);
        let (reply, _) = incoming.read_whole(shared.settings.max_reply_bytes, deadline).await;

        let mut error = refusal::error_for(reply, &self.to_mask());
        if let Some(advice) = advice {
            error = error.with_advice(advice);
        }
        let is_from_vendor = !self.trace.was_redirected_cross_origin;
        let reason =
            self.request.operation.reason_for(status, error.code()).filter(|_| is_from_vendor);
        match reason {
            Some(Reason::QuotaExhausted) => Failure::permanent(error.with_reason(reason)),
            _ => Failure { error: error.with_reason(reason).with_retry_after(wait), outlook },
        }
    }

    /// The slip in the client's settings that could explain a refusal.
    fn advice_for(&self, head: &Parts) -> Option<String> {
        let shared = &*self.transport.shared;
        let doubled_path = || shared.server.doubled_path_advice(self.request.operation);
        let quotes = || self.keys().quotes_advice();
        match head.status.as_u16() {
            407 => {
                let challenges = head.headers.get_all(PROXY_AUTHENTICATE).iter();
                Some(proxy::login_advice(challenges.filter_map(|value| value.to_str().ok())))
            }
            _ if self.trace.was_redirected_cross_origin => None,
            400 => quotes(),
            401 => quotes()
                .or_else(doubled_path)
                .or_else(|| authorize::signing_advice(shared, self.request)),
            403 => quotes().or_else(doubled_path),
            404 | 405 => doubled_path(),
            _ => None,
        }
    }
}
