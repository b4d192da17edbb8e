//! Sending one request over a connection of its own.
//!
//! A call that creates something must know whether it reached the vendor, and reqwest cannot say.
//! It may pick a pooled connection that the server is closing, it does not tell a handshake that
//! stalls from a reply that does, and it drops a refusal that arrives in the middle of an upload.
//! So reqwest only opens the connection, with its TLS and proxies, and hyper is driven from here.

use std::{
    fmt,
    future::poll_fn,
    io,
    pin::{Pin, pin},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    task::{Context, Poll, ready},
};

use bytes::Bytes;
use futures_util::{StreamExt, future::BoxFuture, stream::BoxStream};
use hyper::{
    body::{Body, Frame, Incoming, SizeHint},
    client::conn::http1,
    rt::{Read, ReadBufCursor, Write},
};
use hyper_util::client::legacy::connect::Connection;
use reqwest::header::{HOST, HeaderValue, PROXY_AUTHORIZATION};

use super::{exchange::Failure, http};
use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::lock,
    upload::Payload,
};

type AnyError = Box<dyn std::error::Error + Send + Sync>;

/// How far a call has gone, for those who may drop it.
#[derive(Clone, Default)]
pub(crate) struct Exposure(Arc<(AtomicBool, AtomicBool)>);

impl Exposure {
    /// Whether an attempt is under way, or one has gone out that the vendor did not turn down.
    pub fn has_begun(&self) -> bool {
        self.0.0.load(SeqCst)
    }

    /// Whether such an attempt's last byte may have left.
    pub fn is_whole(&self) -> bool {
        self.0.1.load(SeqCst)
    }

    pub(super) fn set(&self, has_begun: bool, is_whole: bool) {
        self.0.0.store(has_begun, SeqCst);
        self.0.1.store(is_whole, SeqCst);
    }
}

trait Socket: Read + Write + Connection + Send + Unpin {}

impl<T: Read + Write + Connection + Send + Unpin> Socket for T {}

/// A connector that fails with the connection that it made, the one way out of reqwest.
#[derive(Clone)]
pub(super) struct HandOver<S>(pub S);

struct Handed(Mutex<Option<Box<dyn Socket>>>);

impl fmt::Debug for Handed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an open connection")
    }
}

impl fmt::Display for Handed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl std::error::Error for Handed {}

impl<S, Target> tower_service::Service<Target> for HandOver<S>
where
    S: tower_service::Service<Target, Error = AnyError>,
    S::Response: Read + Write + Connection + Send + Unpin + 'static,
    S::Future: Send + 'static,
{
    type Response = S::Response;
    type Error = AnyError;
    type Future = BoxFuture<'static, Result<S::Response, AnyError>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), AnyError>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, target: Target) -> Self::Future {
        let connecting = self.0.call(target);
        Box::pin(async { Err(Handed(Mutex::new(Some(Box::new(connecting.await?)))).into()) })
    }
}

/// Once writing fails or is stopped it waits for ever, so that reading decides how the call ends.
struct Listening {
    socket: Box<dyn Socket>,
    is_stopped: Arc<AtomicBool>,
}

impl Listening {
    fn write<T>(
        &mut self,
        write: impl FnOnce(Pin<&mut dyn Socket>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        if !self.is_stopped.load(SeqCst) {
            match ready!(write(Pin::new(&mut *self.socket))) {
                Ok(written) => return Poll::Ready(Ok(written)),
                Err(_) => self.is_stopped.store(true, SeqCst),
            }
        }
        Poll::Pending
    }
}

impl Read for Listening {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: ReadBufCursor<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.socket).poll_read(context, buffer)
    }
}

impl Write for Listening {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.write(|socket| socket.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.write(|socket| socket.poll_write_vectored(context, parts))
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.write(|socket| socket.poll_flush(context))
    }

    /// Dropping it closes it.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

struct Outgoing {
    chunks: BoxStream<'static, Result<Bytes>>,
    left: u64,
    exposure: Exposure,
    is_stopped: Arc<AtomicBool>,
}

impl Body for Outgoing {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>>>> {
        if self.is_stopped.load(SeqCst) {
            return Poll::Pending;
        }
        let chunk = ready!(self.chunks.poll_next_unpin(context));
        if let Some(Ok(chunk)) = &chunk {
            self.left = self.left.saturating_sub(chunk.len() as u64);
            self.exposure.set(true, self.left == 0);
        }
        Poll::Ready(chunk.map(|chunk| chunk.map(Frame::data)))
    }

    fn is_end_stream(&self) -> bool {
        self.left == 0
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.left)
    }
}

/// The connection, which works only while it is polled. The mutex is there to make it `Sync`.
struct Driver(Mutex<Option<http1::Connection<Listening, Outgoing>>>);

impl Driver {
    /// Its errors reach the reply or its body as well.
    fn drive(&self, context: &mut Context<'_>) {
        lock(&self.0).take_if(|connection| Pin::new(connection).poll(context).is_ready());
    }
}

struct Arriving(Driver, Incoming);

impl Body for Arriving {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, hyper::Error>>> {
        self.0.drive(context);
        Pin::new(&mut self.1).poll_frame(context)
    }

    fn size_hint(&self) -> SizeHint {
        self.1.size_hint()
    }
}

async fn connect(
    connector: &reqwest::Client,
    url: &reqwest::Url,
) -> Result<Box<dyn Socket>, Failure> {
    let Err(error) = connector.head(url.origin().ascii_serialization()).send().await else {
        return Err(Failure::local(Error::config("the connection was not handed over")));
    };
    let socket =
        http::causes(&error).find_map(|cause| lock(&cause.downcast_ref::<Handed>()?.0).take());
    socket.ok_or_else(|| {
        Failure::passing(http::described(ErrorKind::Connection, "cannot connect", error), false)
    })
}

pub(super) async fn send(
    connector: &reqwest::Client,
    mut request: reqwest::Request,
    payload: &Payload,
    proxy_authorization: Option<HeaderValue>,
    exposure: &Exposure,
) -> Result<reqwest::Response, Failure> {
    exposure.set(true, false);
    let socket = connect(connector, request.url()).await?;
    let (is_stopped, is_proxied) = (Arc::<AtomicBool>::default(), socket.connected().is_proxied());
    let body = Outgoing {
        chunks: payload.chunks(true),
        left: payload.length,
        exposure: exposure.clone(),
        is_stopped: is_stopped.clone(),
    };

    let mut headers = std::mem::take(request.headers_mut());
    let url = request.url();
    let query = url.query().map(|query| format!("?{query}")).unwrap_or_default();
    let origin = if is_proxied { url.origin().ascii_serialization() } else { String::new() };
    headers.extend(
        proxy_authorization.filter(|_| is_proxied).map(|value| (PROXY_AUTHORIZATION, value)),
    );
    let head = hyper::Request::builder()
        .method(request.method())
        .uri(format!("{origin}{}{query}", url.path()))
        .header(HOST, url.authority());
    let unsendable = |error| {
        Failure::local(http::with_cause(
            ErrorKind::InvalidInput,
            "the inputs do not make a valid request",
            error,
        ))
    };
    let mut request = head.body(body).map_err(unsendable)?;
    request.headers_mut().extend(headers);

    let broken = |error: hyper::Error| {
        let ours = http::causes(&error).find_map(|cause| cause.downcast_ref::<Error>()).cloned();
        let theirs = || {
            Failure::passing(
                http::with_cause(ErrorKind::Connection, "the connection broke", error),
                exposure.is_whole(),
            )
        };
        ours.map_or_else(theirs, Failure::local)
    };
    let (mut sender, connection) =
        http1::handshake(Listening { socket, is_stopped: is_stopped.clone() })
            .await
            .map_err(broken)?;
    let driver = Driver(Mutex::new(Some(connection)));
    exposure.set(true, payload.length == 0);
    let mut reply = pin!(sender.send_request(request));
    let response = poll_fn(|context| {
        driver.drive(context);
        reply.as_mut().poll(context)
    });
    let response = response.await.map_err(broken)?;
    if !response.status().is_success() {
        is_stopped.store(true, SeqCst);
    }
    Ok(response.map(|body| reqwest::Body::wrap(Arriving(driver, body))).into())
}
