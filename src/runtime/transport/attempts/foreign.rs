//! A client's credentials and settings, for requests that reqwest sends without us.

use reqwest::{redirect, retry};

use super::{
    authorize::{self, Signable},
    token,
};
use crate::runtime::{
    error::{Error, Result},
    spec::Operation,
    transport::{client::Transport, dial::proxy::Proxy},
    upload::Payload,
};

pub(crate) fn reqwest_client(transport: &Transport) -> Result<reqwest::Client> {
    let shared = &*transport.shared;
    let settings = &shared.settings;
    let unusable = |error: reqwest::Error| {
        Error::config("the reqwest client cannot be built").with_source(error.without_url().into())
    };
    let mut builder = reqwest::Client::builder()
        .redirect(redirect::Policy::none())
        .retry(retry::never())
        .connect_timeout(settings.connect_timeout)
        .timeout(settings.usual_timeout())
        .no_proxy();
    if let Some(proxy) = Proxy::for_origin(&shared.home, settings.proxy.as_ref())? {
        builder = builder.proxy(reqwest::Proxy::all(proxy.url.expose()).map_err(unusable)?);
    }
    #[cfg(any(feature = "rustls", feature = "native-tls"))]
    for pem in &settings.root_certificates {
        builder =
            builder.tls_certs_merge(reqwest::Certificate::from_pem_bundle(pem).map_err(unusable)?);
    }
    builder.build().map_err(unusable)
}

/// Adds the client's headers and credentials to a request for its own server.
pub(crate) async fn authorize(
    transport: &Transport,
    operation: &'static Operation,
    request: &mut reqwest::Request,
    signed_input: String,
) -> Result<()> {
    let shared = &*transport.shared;
    for (name, value) in &shared.headers {
        request.headers_mut().entry(name).or_insert_with(|| value.clone());
    }
    let mut body = Payload::default();
    if let Some(given) = request.body() {
        let bytes =
            given.as_bytes().ok_or_else(|| Error::invalid_input("the body must be in memory"))?;
        body.add(bytes.to_vec());
    }
    let keys = shared.keyring.refreshed();
    let credentials = keys.choose(operation)?;
    let lease = token::lease(transport, &keys, credentials, &*shared.runtimes.current()?).await?;
    let signable = Signable { operation, body: &body, input: &signed_input };
    authorize::add_credentials(request, shared, &keys, credentials, signable, lease.as_ref()).await
}

/// After a 401, so that the next request gets a new token.
pub(crate) fn forget_token(transport: &Transport) {
    transport.shared.keyring.current().cache.reject_current();
}
