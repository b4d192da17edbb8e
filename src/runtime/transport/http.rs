//! The reqwest clients: no retries, redirects or decoding of their own, whichever of reqwest's
//! features another crate turns on.

use std::time::Duration;

use reqwest::{Client, ClientBuilder, Url};

use super::{direct::HandOver, origin, proxy, settings::Settings};
use crate::runtime::error::{Error, ErrorKind, Result};

/// All that reqwest fixes for a client and that can differ between requests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pool {
    pub connect_timeout: Duration,
    /// Whether it only opens connections, for `direct`.
    pub hands_over: bool,
    is_https: bool,
    is_loopback: bool,
}

impl Pool {
    pub fn to(url: &Url, connect_timeout: Duration) -> Self {
        Self {
            connect_timeout,
            hands_over: false,
            is_https: url.scheme() == "https",
            is_loopback: origin::is_loopback(url),
        }
    }
}

pub(super) fn client(settings: &Settings, pool: Pool) -> Result<Client> {
    let mut builder = Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .http1_only()
        .no_gzip()
        .no_deflate()
        .no_brotli()
        .no_zstd()
        .connect_timeout(pool.connect_timeout.min(Duration::from_secs(24 * 3600)))
        .pool_idle_timeout(Duration::from_secs(30))
        // Without a limit, each burst of calls leaves all of its sockets open.
        .pool_max_idle_per_host(64);
    // The call's own timeout decides how long an upload may stall.
    #[cfg(any(target_os = "android", target_os = "fuchsia", target_os = "linux"))]
    {
        builder = builder.tcp_user_timeout(None);
    }
    if pool.hands_over {
        builder = builder.connector_layer(tower_layer::layer_fn(HandOver));
    }
    if let Some(url) = &settings.proxy {
        builder = builder.proxy(proxy::given(url)?);
    } else if pool.is_loopback {
        builder = builder.no_proxy();
    }
    with_tls(builder, settings, pool.is_https)?
        .build()
        .map_err(|error| described(ErrorKind::Config, "cannot set up HTTP", error))
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn with_tls(builder: ClientBuilder, settings: &Settings, is_https: bool) -> Result<ClientBuilder> {
    let mut roots = Vec::new();
    for pem in &settings.root_certificates {
        match reqwest::Certificate::from_pem_bundle(pem) {
            Ok(found) if !found.is_empty() => roots.extend(found),
            _ => return Err(Error::config("the root certificates are not in PEM form")),
        }
    }
    // Loading the system's roots is slow, and fails where there are none.
    let needs_system_roots = is_https || settings.proxy.is_some();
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
fn with_tls(builder: ClientBuilder, settings: &Settings, is_https: bool) -> Result<ClientBuilder> {
    if is_https || !settings.root_certificates.is_empty() {
        return Err(Error::config("HTTPS needs fraudkit's `rustls` or `native-tls` feature"));
    }
    Ok(builder)
}

/// Gives the innermost cause, and drops the URL, whose query can be personal.
pub(super) fn described(kind: ErrorKind, what: &str, error: reqwest::Error) -> Error {
    with_cause(kind, what, error.without_url())
}

/// With no `source`, which would name the cause a second time.
pub(super) fn with_cause(
    kind: ErrorKind,
    what: &str,
    error: impl std::error::Error + 'static,
) -> Error {
    let cause = causes(&error).last().map(ToString::to_string).unwrap_or_default();
    Error::new(kind, format!("{what}: {cause}"))
}

pub(super) fn causes<'e>(
    error: &'e (dyn std::error::Error + 'static),
) -> impl Iterator<Item = &'e (dyn std::error::Error + 'static)> {
    std::iter::successors(Some(error), |error| error.source())
}
