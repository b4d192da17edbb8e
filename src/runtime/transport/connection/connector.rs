//! Opening a connection, with reqwest's DNS, proxies and TLS.
//!
//! reqwest has no call that only connects. So it is sent a request, and a layer around its connector
//! puts the socket in a slot of ours and fails that request before any of it is written.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
    task::{Context, Poll},
    time::Duration,
};

use futures_util::future::BoxFuture;
use reqwest::{Client, ClientBuilder, header::HeaderValue};

use super::{
    errors,
    http1::{Connection, Route},
    socket::Socket,
};
use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::lock,
    transport::{
        failure::{Effect, Failure},
        origin::Origin,
        proxy::ProxyChoice,
        settings::Settings,
    },
};

type AnyError = Box<dyn std::error::Error + Send + Sync>;

/// The outcome of each try to connect. All are for one origin, so any caller can take any of them.
type Slot = Arc<Mutex<VecDeque<Result<Box<dyn Socket>, AnyError>>>>;

/// Downloads that are sent on to ever new hosts must not pile up connectors.
const MOST_OTHERS: usize = 8;
const LONGEST_TIMEOUT: Duration = Duration::from_secs(24 * 3600);

/// A client's connectors. They are kept because loading the system's certificates is slow.
pub(in crate::runtime::transport) struct Connectors {
    home: Arc<Connector>,
    others: Mutex<VecDeque<Arc<Connector>>>,
}

/// Opens connections to one origin.
struct Connector {
    origin: Origin,
    /// The longest connect timeout that it can serve.
    longest_timeout: Duration,
    client: Client,
    slot: Slot,
    proxy_authorization: Option<HeaderValue>,
}

impl Connectors {
    pub fn new(settings: &Settings, home: &Origin) -> Result<Self> {
        let home = Connector::new(settings, home, settings.connect_timeout)?;
        Ok(Self { home: Arc::new(home), others: Mutex::default() })
    }

    /// For generated code to build requests with. It cannot send one.
    pub fn request_builder(&self) -> &Client {
        &self.home.client
    }

    pub async fn connect(
        &self,
        settings: &Settings,
        origin: &Origin,
        timeout: Duration,
    ) -> Result<Connection, Failure> {
        let timeout = timeout.min(LONGEST_TIMEOUT);
        let connector = self.find(settings, origin, timeout).map_err(Failure::unsent)?;
        tokio::time::timeout(timeout, connector.connect()).await.unwrap_or_else(|_| {
            let cause = format!("cannot connect: timed out after {timeout:?}");
            Err(Failure::transient(Error::new(ErrorKind::Connection, cause), Effect::NotProcessed))
        })
    }

    fn find(
        &self,
        settings: &Settings,
        origin: &Origin,
        timeout: Duration,
    ) -> Result<Arc<Connector>> {
        let mut others = lock(&self.others);
        let suits =
            |known: &&Arc<Connector>| known.origin == *origin && timeout <= known.longest_timeout;
        if let Some(connector) = std::iter::once(&self.home).chain(&*others).find(suits) {
            return Ok(connector.clone());
        }
        let is_usual = timeout <= settings.connect_timeout;
        let longest_timeout = if is_usual { settings.connect_timeout } else { LONGEST_TIMEOUT };
        let connector = Arc::new(Connector::new(settings, origin, longest_timeout)?);
        others.push_front(connector.clone());
        others.truncate(MOST_OTHERS);
        Ok(connector)
    }
}

impl Connector {
    fn new(settings: &Settings, origin: &Origin, longest_timeout: Duration) -> Result<Self> {
        let slot = Slot::default();
        let for_layer = slot.clone();
        let layer = move |connector| HandOver { connector, slot: for_layer.clone() };
        let builder = Client::builder()
            .connector_layer(tower_layer::layer_fn(layer))
            .retry(reqwest::retry::never())
            // Another crate in the program can turn HTTP/2 on.
            .http1_only()
            // reqwest shares this time among a host's addresses, so that a dead one leaves time for the
            // next. The caller's own timeout ends first.
            .connect_timeout(longest_timeout.min(LONGEST_TIMEOUT) + Duration::from_millis(100));
        // The call's own timeout decides how long an upload may stall.
        #[cfg(any(target_os = "android", target_os = "fuchsia", target_os = "linux"))]
        let builder = builder.tcp_user_timeout(None);

        let proxy = ProxyChoice::for_origin(origin, settings.proxy.as_ref())?;
        let client =
            with_tls(proxy.apply(builder)?, settings, origin)?.build().map_err(|error| {
                errors::described(ErrorKind::Config, "cannot set up HTTP", &error.without_url())
            })?;
        let proxy_authorization = proxy.authorization();
        Ok(Self { origin: origin.clone(), longest_timeout, client, slot, proxy_authorization })
    }

    async fn connect(&self) -> Result<Connection, Failure> {
        let request = self.client.head(self.origin.as_str()).send().await;
        let outcome = lock(&self.slot).pop_front();
        let socket = match (outcome, request) {
            (Some(Ok(socket)), _) => socket,
            (Some(Err(error)), _) => return Err(errors::cannot_connect(&*error)),
            (None, Err(error)) => return Err(errors::cannot_connect(&error.without_url())),
            (None, Ok(_)) => {
                return Err(Failure::unsent(Error::config("reqwest did not use its connector")));
            }
        };
        let route = match socket.connected().is_proxied() {
            true => Route::Forwarded { authorization: self.proxy_authorization.clone() },
            false => Route::Direct,
        };
        Connection::over(socket, self.origin.clone(), route).await
    }
}

/// Wraps reqwest's connector, and keeps what it opens.
#[derive(Clone)]
struct HandOver<S> {
    connector: S,
    slot: Slot,
}

impl<S, Target> tower_service::Service<Target> for HandOver<S>
where
    S: tower_service::Service<Target, Error = AnyError>,
    S::Response: Socket + 'static,
    S::Future: Send + 'static,
{
    type Response = S::Response;
    type Error = AnyError;
    type Future = BoxFuture<'static, Result<S::Response, AnyError>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), AnyError>> {
        self.connector.poll_ready(context)
    }

    fn call(&mut self, target: Target) -> Self::Future {
        let connecting = self.connector.call(target);
        let slot = self.slot.clone();
        Box::pin(async move {
            let outcome = connecting.await.map(|socket| Box::new(socket) as Box<dyn Socket>);
            lock(&slot).push_back(outcome);
            Err("another call took the connection".into())
        })
    }
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn with_tls(builder: ClientBuilder, settings: &Settings, origin: &Origin) -> Result<ClientBuilder> {
    let mut roots = Vec::new();
    for pem in &settings.root_certificates {
        match reqwest::Certificate::from_pem_bundle(pem) {
            Ok(found) if !found.is_empty() => roots.extend(found),
            _ => return Err(Error::config("the root certificates are not in PEM form")),
        }
    }
    // Loading the system's roots is slow, and fails where there are none.
    let needs_system_roots = origin.is_https() || settings.proxy.is_some();
    // native-tls loads them regardless, so where both are on it is used only if they are needed.
    #[cfg(feature = "rustls")]
    let builder = builder.tls_backend_rustls();
    #[cfg(feature = "native-tls")]
    let builder = if needs_system_roots || cfg!(not(feature = "rustls")) {
        builder.tls_backend_native()
    } else {
        builder
    };
    Ok(if needs_system_roots {
        builder.tls_certs_merge(roots)
    } else {
        builder.tls_certs_only(roots)
    })
}

#[cfg(not(any(feature = "rustls", feature = "native-tls")))]
fn with_tls(builder: ClientBuilder, settings: &Settings, origin: &Origin) -> Result<ClientBuilder> {
    if origin.is_https() || !settings.root_certificates.is_empty() {
        return Err(Error::config("HTTPS needs fraudkit's `rustls` or `native-tls` feature"));
    }
    Ok(builder)
}
