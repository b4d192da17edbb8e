//! The two ends between which hyper writes a request: its body, and the socket.

use std::{
    io,
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll, Waker, ready},
};

use bytes::Bytes;
use hyper::body::{Body, Frame, SizeHint};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::runtime::{
    error::{Error, Result},
    sync::lock,
    transport::{
        dial::{Stream, Tcp},
        progress::{Progress, Stage},
        stack::RequestBody,
    },
};

/// For all that comes before a reply's body. hyper skips interim replies, such as `100 Continue`, without end.
const MOST_HEAD_BYTES: usize = 1 << 20;

/// What both ends know of the request that is being written.
#[derive(Default)]
pub(crate) struct Writing {
    pub progress: Progress,
    /// Bytes of the body that hyper has not taken yet.
    body_left: u64,
    /// Set when a write fails, or when the server refuses the request. Nothing is written after it.
    pub is_stopped: bool,
    /// `None` unless the head of a reply is awaited.
    pub head_bytes_left: Option<usize>,
}

pub(crate) type SharedWriting = Arc<Mutex<Writing>>;

/// A socket that records how much of a request has been sent.
///
/// A failed write is not reported, and waits for ever. A server that refuses an upload and hangs up
/// has often said why, so reading must decide how the call ends.
pub(crate) struct MeteredSocket {
    stream: Box<dyn Stream>,
    tcp: Tcp,
    writing: SharedWriting,
    /// Whether TLS may hold bytes of a request that have not reached the operating system.
    has_unflushed: bool,
}

impl MeteredSocket {
    pub fn new(stream: Box<dyn Stream>, tcp: Tcp, writing: SharedWriting) -> Self {
        Self { stream, tcp, writing, has_unflushed: false }
    }

    /// Sends TLS's `close_notify` if that can be done at once, and says whether it succeeded.
    pub fn shut_down(&mut self) -> bool {
        let context = &mut Context::from_waker(Waker::noop());
        let outcome = self.tcp.directly(|| Pin::new(&mut *self.stream).poll_shutdown(context));
        matches!(outcome, Poll::Ready(Ok(())))
    }

    fn unless_stopped<T>(
        &mut self,
        write: impl FnOnce(Pin<&mut dyn Stream>) -> Poll<io::Result<T>>,
    ) -> Poll<T> {
        if lock(&self.writing).is_stopped {
            return Poll::Pending;
        }
        self.has_unflushed = true;
        match ready!(write(Pin::new(&mut *self.stream))) {
            Ok(outcome) => Poll::Ready(outcome),
            Err(_) => {
                lock(&self.writing).is_stopped = true;
                Poll::Pending
            }
        }
    }

    fn record_write(&self) {
        lock(&self.writing).progress.wrote_part();
    }

    /// hyper flushes only once its own buffer is empty, and a flush empties that of TLS.
    fn record_flush(&mut self) {
        self.has_unflushed = false;
        let writing = lock(&self.writing);
        if writing.body_left == 0 && writing.progress.stage() != Stage::Unsent {
            writing.progress.wrote_all();
        }
    }
}

impl Drop for MeteredSocket {
    fn drop(&mut self) {
        // A shutdown flushes, which could complete a request that was reported as not sent.
        if !self.has_unflushed {
            self.shut_down();
        }
    }
}

impl AsyncRead for MeteredSocket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let filled_before = buffer.filled().len();
        ready!(Pin::new(&mut *self.stream).poll_read(context, buffer))?;
        if let Some(left) = &mut lock(&self.writing).head_bytes_left {
            let too_long =
                || io::Error::other("the server sent over 1 MiB of interim replies and headers");
            *left = left.checked_sub(buffer.filled().len() - filled_before).ok_or_else(too_long)?;
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for MeteredSocket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(self.unless_stopped(|socket| socket.poll_write(context, bytes)));
        self.record_write();
        Poll::Ready(Ok(written))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written =
            ready!(self.unless_stopped(|socket| socket.poll_write_vectored(context, parts)));
        self.record_write();
        Poll::Ready(Ok(written))
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.unless_stopped(|socket| socket.poll_flush(context)));
        self.record_flush();
        Poll::Ready(Ok(()))
    }

    /// Dropping the socket closes it.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

/// A request's body, as hyper takes it.
pub(crate) struct MeteredBody {
    body: RequestBody,
    writing: SharedWriting,
}

impl MeteredBody {
    /// Begins the record of a new request in `writing`.
    pub fn begin(body: RequestBody, writing: &SharedWriting) -> Self {
        *lock(writing) = Writing {
            progress: body.progress(),
            body_left: body.left(),
            is_stopped: false,
            head_bytes_left: Some(MOST_HEAD_BYTES),
        };
        Self { body, writing: writing.clone() }
    }
}

impl Body for MeteredBody {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>>>> {
        if lock(&self.writing).is_stopped {
            return Poll::Pending;
        }
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        lock(&self.writing).body_left = self.body.left();
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        lock(&self.writing).body_left == 0
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(lock(&self.writing).body_left)
    }
}
