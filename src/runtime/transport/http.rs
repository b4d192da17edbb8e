//! The reqwest client: no retries or redirects of its own.

use std::time::Duration;

use reqwest::{Client, ClientBuilder, Proxy, Url};

use super::{origin, settings::Settings};
use crate::runtime::error::{Error, ErrorKind, Result};

pub(super) fn client(
    settings: &Settings,
    base_url: &Url,
    connect_timeout: Duration,
) -> Result<Client> {
    let mut builder = Client::builder()
        .user_agent(concat!("fraudkit/", env!("CARGO_PKG_VERSION")))
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .connect_timeout(connect_timeout.min(Duration::from_secs(24 * 3600)))
        // An upload on a connection that the server is just closing cannot be repeated, so let
        // go before the usual 60 s.
        .pool_idle_timeout(Duration::from_secs(30))
        // Without a limit, each burst of calls leaves all of its sockets open.
        .pool_max_idle_per_host(64);
    if let Some(url) = &settings.proxy {
        let proxy = Proxy::all(url.expose()).map_err(|_| {
            Error::config("the proxy must be an address like http://proxy.example.org:3128")
        })?;
        builder = builder.proxy(proxy);
    } else if origin::is_loopback(base_url) {
        builder = builder.no_proxy();
    }
    with_tls(builder, settings, base_url)?
        .build()
        .map_err(|error| described(ErrorKind::Config, "cannot set up HTTP", error))
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
fn with_tls(builder: ClientBuilder, settings: &Settings, base_url: &Url) -> Result<ClientBuilder> {
    let mut roots = Vec::new();
    for pem in &settings.root_certificates {
        match reqwest::Certificate::from_pem_bundle(pem) {
            Ok(found) if !found.is_empty() => roots.extend(found),
            _ => return Err(Error::config("the root certificates are not in PEM form")),
        }
    }
    // Loading the system's roots is slow, and fails where there are none.
    let needs_system_roots = base_url.scheme() == "https" || settings.proxy.is_some();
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
fn with_tls(builder: ClientBuilder, settings: &Settings, base_url: &Url) -> Result<ClientBuilder> {
    if base_url.scheme() == "https" || !settings.root_certificates.is_empty() {
        return Err(Error::config("HTTPS needs fraudkit's `rustls` or `native-tls` feature"));
    }
    Ok(builder)
}

/// Gives the innermost cause, and drops the URL, whose query can be personal.
pub(super) fn described(kind: ErrorKind, what: &str, error: reqwest::Error) -> Error {
    let error = error.without_url();
    let mut cause: &dyn std::error::Error = &error;
    while let Some(inner) = cause.source() {
        cause = inner;
    }
    Error::new(kind, format!("{what}: {cause}")).with_source(error.into())
}
