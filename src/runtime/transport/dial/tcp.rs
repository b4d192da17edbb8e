//! A TCP stream that can be used without waiting for its runtime.

use std::{
    io::{self, Read, Write},
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll},
    time::Duration,
};

use hyper_util::client::legacy::connect::HttpConnector;
use socket2::SockRef;
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
};
use tower::Service;

use crate::runtime::{
    sync::lock,
    transport::{origin::Address, stack::BoxError},
};

const KEEPALIVE: Duration = Duration::from_secs(15);
/// Keeps the arithmetic on a timeout of `Duration::MAX` in range.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(24 * 3600);

/// Clones share the stream.
#[derive(Clone)]
pub(crate) struct Tcp(Arc<Mutex<Shared>>);

struct Shared {
    stream: TcpStream,
    mode: Mode,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    ThroughRuntime,
    Direct,
}

/// Has `connector` share `timeout` among a host's addresses, so that a dead one leaves time for the next.
pub(crate) fn configured<R>(
    mut connector: HttpConnector<R>,
    timeout: Duration,
) -> HttpConnector<R> {
    connector.set_connect_timeout(Some(timeout.min(LONGEST_TIMEOUT)));
    connector.set_nodelay(true);
    connector.set_keepalive(Some(KEEPALIVE));
    connector.set_keepalive_interval(Some(KEEPALIVE));
    connector.set_keepalive_retries(Some(3));
    connector
}

impl Tcp {
    pub(crate) fn new(stream: TcpStream) -> Self {
        Self(Arc::new(Mutex::new(Shared { stream, mode: Mode::ThroughRuntime })))
    }

    pub(crate) async fn connect(address: &Address, timeout: Duration) -> Result<Self, BoxError> {
        let stream = configured(HttpConnector::new(), timeout).call(address.to_uri()?).await?;
        Ok(Self::new(stream.into_inner()))
    }

    /// Runs `work` with reads and writes that go straight to the operating system, and wake nobody.
    ///
    /// A runtime knows a socket's state only as of its last turn. One that is parked, blocked or
    /// shutting down would not see that the server has hung up.
    pub fn directly<T>(&self, work: impl FnOnce() -> T) -> T {
        lock(&self.0).mode = Mode::Direct;
        let outcome = work();
        lock(&self.0).mode = Mode::ThroughRuntime;
        outcome
    }
}

fn unless_blocked<T>(outcome: io::Result<T>) -> Poll<io::Result<T>> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Poll::Pending,
        outcome => Poll::Ready(outcome),
    }
}

impl AsyncRead for Tcp {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        /// An idle connection has little to read, and the room for it has to be zeroed.
        const DIRECT_BYTES: usize = 512;
        let shared = &mut *lock(&self.0);
        if shared.mode == Mode::ThroughRuntime {
            return Pin::new(&mut shared.stream).poll_read(context, buffer);
        }
        let room = buffer.initialize_unfilled_to(buffer.remaining().min(DIRECT_BYTES));
        let read = (&*SockRef::from(&shared.stream)).read(room);
        unless_blocked(read.map(|length| buffer.advance(length)))
    }
}

impl AsyncWrite for Tcp {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let shared = &mut *lock(&self.0);
        match shared.mode {
            Mode::ThroughRuntime => Pin::new(&mut shared.stream).poll_write(context, bytes),
            Mode::Direct => unless_blocked((&*SockRef::from(&shared.stream)).write(bytes)),
        }
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let shared = &mut *lock(&self.0);
        match shared.mode {
            Mode::ThroughRuntime => {
                Pin::new(&mut shared.stream).poll_write_vectored(context, parts)
            }
            Mode::Direct => unless_blocked((&*SockRef::from(&shared.stream)).write_vectored(parts)),
        }
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    /// TCP has no buffer of ours to flush.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    /// Dropping the stream closes it.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::{future::Ready, net::SocketAddr, vec};

    use hyper_util::client::legacy::connect::dns::Name;
    use tokio::net::{TcpListener, TcpSocket};

    use super::*;

    #[derive(Clone)]
    struct Resolves(Vec<SocketAddr>);

    impl Service<Name> for Resolves {
        type Response = vec::IntoIter<SocketAddr>;
        type Error = io::Error;
        type Future = Ready<io::Result<Self::Response>>;

        fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<io::Result<()>> {
            Poll::Ready(Ok(()))
        }

        fn call(&mut self, _: Name) -> Self::Future {
            std::future::ready(Ok(self.0.clone().into_iter()))
        }
    }

    #[tokio::test]
    async fn a_dead_address_leaves_time_for_the_next() {
        // Linux leaves a connection unanswered while the listener's queue is full.
        let dead = TcpSocket::new_v4().unwrap();
        dead.bind("127.0.0.1:0".parse().unwrap()).unwrap();
        let dead = dead.listen(0).unwrap();
        let _queued = TcpStream::connect(dead.local_addr().unwrap()).await.unwrap();
        let live = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let addresses = Resolves(vec![dead.local_addr().unwrap(), live.local_addr().unwrap()]);

        let timeout = Duration::from_secs(1);
        let mut connector = configured(HttpConnector::new_with_resolver(addresses), timeout);
        let connecting = connector.call(hyper::Uri::from_static("http://two.invalid"));
        let stream = tokio::time::timeout(timeout, connecting).await.unwrap().unwrap();
        assert_eq!(stream.inner().peer_addr().unwrap(), live.local_addr().unwrap());
    }
}
