//! Opening a socket: TCP, then any proxy's handshake, then any TLS.
//!
//! All of it runs in the future of the call that needs the socket, so the socket belongs to that
//! call's runtime. `tcp` is the bottom layer, `tunnel` gets through a proxy, and `tls` is the top.
//! `proxy` chooses the way, and `errors` tells which network errors are worth another try.

pub(crate) mod errors;
pub(crate) mod proxy;
mod tcp;
mod tls;
mod tunnel;

use std::{sync::OnceLock, time::Duration};

use reqwest::header::HeaderValue;
use tokio::io::{AsyncRead, AsyncWrite};

use self::proxy::{Protocol, Proxy};
pub(crate) use self::{tcp::Tcp, tls::Tls};
use super::{
    failure::Failure,
    origin::{Address, Origin},
    settings::Settings,
    stack::BoxError,
};
use crate::runtime::error::{Error, ErrorKind, Result};

/// TCP, perhaps through a proxy, perhaps with TLS.
pub(crate) trait Stream: AsyncRead + AsyncWrite + Send + Sync + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Stream for T {}

/// How a request finds its server.
pub(crate) enum Route {
    /// Directly, or through a tunnel.
    Direct,
    /// A proxy reads the request and forwards it.
    Forwarded { authorization: Option<HeaderValue> },
}

pub(crate) struct Socket {
    pub stream: Box<dyn Stream>,
    /// The bottom layer of `stream`.
    pub tcp: Tcp,
    pub route: Route,
}

/// Opens a client's sockets.
pub(crate) struct Connector {
    home: Origin,
    home_proxy: Option<Proxy>,
    /// Set up when first needed, as the system's certificates are slow to load and can be missing.
    home_tls: OnceLock<Result<Tls>>,
    /// For proxies and other origins, which are not shown the client's certificate.
    anonymous_tls: OnceLock<Result<Tls>>,
}

impl Connector {
    /// Fails if a setting for proxies or certificates is unusable.
    pub fn new(settings: &Settings, home: &Origin) -> Result<Self> {
        let mut connector = Self {
            home: home.clone(),
            home_proxy: None,
            home_tls: OnceLock::new(),
            anonymous_tls: OnceLock::new(),
        };
        if !settings.uses_pool() {
            return Ok(connector);
        }
        connector.home_proxy = Proxy::for_origin(home, settings.proxy.as_ref())?;
        let has_certificates =
            !settings.root_certificates.is_empty() || settings.client_certificate.is_some();
        if home.is_https() || has_certificates {
            connector.tls(settings, home.address())?;
        }
        Ok(connector)
    }

    fn tls(&self, settings: &Settings, peer: &Address) -> Result<&Tls> {
        let (tls, certificate) = match peer == self.home.address() {
            true => (&self.home_tls, settings.client_certificate.as_deref()),
            false => (&self.anonymous_tls, None),
        };
        let tls = tls.get_or_init(|| Tls::new(&settings.root_certificates, certificate));
        tls.as_ref().map_err(Error::clone)
    }

    pub(crate) async fn open(
        &self,
        settings: &Settings,
        origin: &Origin,
        timeout: Duration,
    ) -> Result<Socket, Failure> {
        let proxy = match *origin == self.home {
            true => self.home_proxy.clone(),
            false => {
                Proxy::for_origin(origin, settings.proxy.as_ref()).map_err(Failure::permanent)?
            }
        };
        let opening = self.open_layers(settings, origin, proxy.as_ref(), timeout);
        tokio::time::timeout(timeout, opening).await.unwrap_or_else(|_| {
            let what =
                proxy.as_ref().map_or("cannot connect".to_owned(), Proxy::cannot_connect_through);
            let cause = format!("{what}: timed out after {timeout:?}");
            Err(Failure::transient(Error::new(ErrorKind::Connection, cause)))
        })
    }

    async fn open_layers(
        &self,
        settings: &Settings,
        origin: &Origin,
        proxy: Option<&Proxy>,
        timeout: Duration,
    ) -> Result<Socket, Failure> {
        let failed = |error: BoxError| errors::cannot_connect(&*error);
        let mut socket = match proxy {
            Some(proxy) => self.through(proxy, settings, origin, timeout).await?,
            None => Socket::over(Tcp::connect(origin.address(), timeout).await.map_err(failed)?),
        };
        if origin.is_https() {
            let tls = self.tls(settings, origin.address()).map_err(Failure::permanent)?;
            socket.stream =
                tls.handshake(&origin.address().host, socket.stream).await.map_err(failed)?;
        }
        Ok(socket)
    }

    async fn through(
        &self,
        proxy: &Proxy,
        settings: &Settings,
        origin: &Origin,
        timeout: Duration,
    ) -> Result<Socket, Failure> {
        if let Protocol::Socks(socks) = proxy.protocol {
            return tunnel::socks(socks, proxy, origin.address(), timeout).await.map(Socket::over);
        }
        let failed = |error: BoxError| {
            errors::cannot_connect_as(
                &format!("cannot connect to the proxy {}", proxy.address),
                &*error,
            )
        };
        let mut socket = Socket::over(Tcp::connect(&proxy.address, timeout).await.map_err(failed)?);
        if proxy.protocol == Protocol::Https {
            let tls = self.tls(settings, &proxy.address).map_err(Failure::permanent)?;
            socket.stream =
                tls.handshake(&proxy.address.host, socket.stream).await.map_err(failed)?;
        }
        if origin.is_https() {
            tunnel::http(&mut *socket.stream, proxy, origin.address()).await?;
        } else {
            socket.route = Route::Forwarded { authorization: proxy.authorization() };
        }
        Ok(socket)
    }
}

impl Socket {
    fn over(tcp: Tcp) -> Self {
        Self { stream: Box::new(tcp.clone()), tcp, route: Route::Direct }
    }
}
