//! A reqwest client as the service that sends.

use futures_util::FutureExt;
use http_body_util::BodyExt;
use reqwest::{Body, Client, ClientBuilder, Proxy, redirect, retry};
use tokio::sync::oneshot;

use super::{
    BoxError, HttpRequest, HttpResponse, HttpService, ResponseBody, response::answered_early,
};
use crate::runtime::{
    error::{Error, Result},
    transport::{headers::MOST_HEADERS, origin::Origin},
};

pub(super) fn over_reqwest(mut builder: ClientBuilder, home: &Origin) -> Result<HttpService> {
    if !home.may_take_environments_proxy() {
        // Any proxy on the builder turns the environment's off. Unlike `no_proxy`, this keeps the user's own.
        builder = builder.proxy(Proxy::custom(|_| None::<reqwest::Url>));
    }
    // A redirect would take a key to another origin, and a retry could pay twice. Decompressing is left
    // to us, as a signature may cover the bytes that were sent.
    let builder = builder.redirect(redirect::Policy::none()).retry(retry::never());
    let builder = builder.no_gzip().no_deflate().no_brotli().no_zstd();
    let builder = builder
        .http1_max_headers(MOST_HEADERS)
        .http1_allow_obsolete_multiline_headers_in_responses(true);
    let client = builder.build().map_err(|error| {
        Error::config("the reqwest client cannot be built").with_source(error.without_url().into())
    })?;
    Ok(HttpService::from_fn(move |request| send(client.clone(), request)))
}

/// As with our pool, a success ends only once the request is whole too.
async fn send(client: Client, request: HttpRequest) -> Result<HttpResponse, BoxError> {
    let claim = request.body().claim();
    // The channel closes when reqwest drops the body: after its last chunk, or with its connection.
    let (held, is_dropped) = oneshot::channel::<()>();
    let request = request.map(|body| {
        Body::wrap(body.map_err(move |error| {
            let _held = &held;
            error
        }))
    });
    let request = reqwest::Request::try_from(request).map_err(reqwest::Error::without_url)?;
    let response = client.execute(request).await.map_err(reqwest::Error::without_url)?;
    let response = hyper::Response::<Body>::from(response);
    if claim.left() == 0 || !response.status().is_success() {
        return Ok(response.map(ResponseBody::new));
    }
    let ending = is_dropped
        .map(move |_| (claim.left() > 0).then(|| Err(claim.fail(answered_early()).into())));
    Ok(response.map(|body| ResponseBody::new(body.map_err(BoxError::from).with_trailers(ending))))
}
