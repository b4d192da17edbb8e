//! One HTTP/1.1 connection. It has no task of its own, and works only while a call polls it.

use std::{
    future::poll_fn,
    pin::{Pin, pin},
    task::{Context, Poll, Waker},
    time::Duration,
};

use hyper::{body::Incoming, client::conn::http1};
use hyper_util::rt::TokioIo;
use reqwest::header::{HOST, HeaderMap, HeaderValue, PROXY_AUTHORIZATION};
use tokio::time::Instant;

use super::socket::{MeteredBody, MeteredSocket, SharedWriting};
use crate::runtime::{
    error::ErrorKind,
    sync::lock,
    transport::{
        dial::{Connector, Route, Socket, Tcp, errors},
        failure::Failure,
        headers::MOST_HEADERS,
        origin::Origin,
        progress::{Progress, Stage},
        settings::Settings,
        stack::HttpRequest,
    },
};

/// Taken off the idle time that a server announces, for the way there and back.
const KEEP_ALIVE_MARGIN: Duration = Duration::from_secs(1);

pub(crate) struct Connection {
    pub(crate) origin: Origin,
    route: Route,
    tcp: Tcp,
    sender: http1::SendRequest<MeteredBody>,
    driver: Driver,
    writing: SharedWriting,
    pub(crate) opened_at: Instant,
    /// The earliest moment at which the server's idle time can have begun: when the last request left.
    /// The reply may have lain unread for any time since.
    pub(crate) idle_since: Instant,
    /// How long the server said that it would keep the connection open, less a margin.
    announced_idle_time: Option<Duration>,
}

enum Driver {
    Running(Box<http1::Connection<TokioIo<MeteredSocket>, MeteredBody>>),
    /// hyper's half is dropped, which fails any request that is still queued in it.
    Ended(Option<MeteredSocket>),
}

impl Driver {
    fn take_socket(&mut self) -> Option<MeteredSocket> {
        match std::mem::replace(self, Self::Ended(None)) {
            Self::Running(driver) => Some(driver.into_parts().io.into_inner()),
            Self::Ended(socket) => socket,
        }
    }
}

impl Connection {
    pub async fn open(
        connector: &Connector,
        settings: &Settings,
        origin: &Origin,
        timeout: Duration,
    ) -> Result<Self, Failure> {
        let opened_at = Instant::now();
        let Socket { stream, tcp, route } = connector.open(settings, origin, timeout).await?;
        let writing = SharedWriting::default();
        let socket = MeteredSocket::new(stream, tcp.clone(), writing.clone());
        let (sender, driver) = http1::Builder::new()
            .max_headers(MOST_HEADERS)
            .allow_obsolete_multiline_headers_in_responses(true)
            .handshake(TokioIo::new(socket))
            .await
            .map_err(|error| errors::broken(&error, &Progress::default()))?;
        Ok(Self {
            origin: origin.clone(),
            route,
            tcp,
            sender,
            driver: Driver::Running(Box::new(driver)),
            writing,
            opened_at,
            idle_since: opened_at,
            announced_idle_time: None,
        })
    }

    /// Reads and writes what it can. Its errors reach the reply, or the reply's body.
    pub(crate) fn drive(&mut self, context: &mut Context<'_>) {
        let Driver::Running(driver) = &mut self.driver else { return };
        if Pin::new(&mut **driver).poll(context).is_ready() {
            self.driver = Driver::Ended(self.driver.take_socket());
        }
    }

    fn is_closed(&self) -> bool {
        matches!(self.driver, Driver::Ended(_))
    }

    /// Whether the last request is over, and the server is not known to have hung up.
    pub(crate) fn is_free(&mut self) -> bool {
        self.drive(&mut Context::from_waker(Waker::noop()));
        !self.is_closed() && self.sender.is_ready()
    }

    /// Like [`is_free`](Self::is_free), but asks the operating system whether the server has hung up.
    pub fn is_ready(&mut self) -> bool {
        self.tcp.clone().directly(|| self.is_free())
    }

    /// Whether it has been idle for less than `window`, and less than the server allows.
    pub(crate) fn is_fresh(&self, window: Duration) -> bool {
        self.idle_since.elapsed() < window.min(self.announced_idle_time.unwrap_or(window))
    }

    /// Sends a request, and waits for the head of its reply.
    pub async fn send(
        &mut self,
        request: HttpRequest,
    ) -> Result<hyper::Response<Incoming>, Failure> {
        let progress = request.body().progress();
        let request = request.map(|body| MeteredBody::begin(body, &self.writing));
        let request = self.addressed(request).map_err(|error| {
            let what = "the inputs do not make a valid request";
            Failure::permanent(errors::described(ErrorKind::InvalidInput, what, &error))
        })?;
        self.idle_since = Instant::now();
        let mut reply = pin!(self.sender.send_request(request));
        let reply = poll_fn(|context| {
            self.drive(context);
            reply.as_mut().poll(context)
        });
        let response = reply.await.map_err(|error| errors::broken(&error, &progress))?;
        lock(&self.writing).head_bytes_left = None;
        self.announced_idle_time = announced_idle_time(response.headers());
        Ok(response)
    }

    fn addressed(
        &self,
        mut request: hyper::Request<MeteredBody>,
    ) -> hyper::http::Result<hyper::Request<MeteredBody>> {
        // A layer may have set one, as a service mesh can ask. The connection still leads to our origin.
        request
            .headers_mut()
            .entry(HOST)
            .or_insert(HeaderValue::try_from(self.origin.authority())?);
        match &self.route {
            Route::Forwarded { authorization } => {
                let authorization = authorization.clone().map(|value| (PROXY_AUTHORIZATION, value));
                request.headers_mut().extend(authorization);
            }
            Route::Direct => {
                let target = request.uri().path_and_query().cloned();
                *request.uri_mut() = target.map(Into::into).unwrap_or_default();
            }
        }
        Ok(request)
    }

    pub(crate) fn stage(&self) -> Stage {
        lock(&self.writing).progress.stage()
    }

    pub(crate) fn stop_writing(&self) {
        lock(&self.writing).is_stopped = true;
    }

    /// Writes the rest of the request, and says whether all of it was sent.
    pub(crate) fn poll_finish_writing(&mut self, context: &mut Context<'_>) -> Poll<bool> {
        self.drive(context);
        if self.stage().is_written() {
            Poll::Ready(true)
        } else if self.is_closed() || lock(&self.writing).is_stopped {
            Poll::Ready(false)
        } else {
            Poll::Pending
        }
    }

    /// Whether the server's end of the stream is known to be no cut connection.
    ///
    /// rustls reports a cut as an error. native-tls reports it as the end, but OpenSSL's second
    /// shutdown succeeds only if the server sent `close_notify`. Its other backends cannot tell.
    pub(crate) fn has_ended_cleanly(mut self) -> bool {
        if !(cfg!(feature = "native-tls") && self.origin.is_https()) {
            return true;
        }
        let is_openssl = cfg!(not(any(target_os = "windows", target_vendor = "apple")));
        let Some(mut socket) = self.driver.take_socket() else { return false };
        is_openssl && socket.shut_down() && socket.shut_down()
    }
}

/// From a header such as `Keep-Alive: timeout=5, max=100`.
fn announced_idle_time(headers: &HeaderMap) -> Option<Duration> {
    let announced = headers.get("keep-alive")?.to_str().ok()?;
    let number = |wanted: &str| {
        let mut pairs = announced.split(',').filter_map(|pair| pair.split_once('='));
        let (_, value) = pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted))?;
        value.trim().parse::<u64>().ok()
    };
    if number("max") == Some(0) {
        return Some(Duration::ZERO);
    }
    Some(Duration::from_secs(number("timeout")?).saturating_sub(KEEP_ALIVE_MARGIN))
}
