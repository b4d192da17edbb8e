//! A reqwest client as the service that sends.

use reqwest::{Body, ClientBuilder, redirect, retry};

use super::{HttpService, ResponseBody};
use crate::runtime::error::{Error, Result};

pub(crate) fn over_reqwest(builder: ClientBuilder) -> Result<HttpService> {
    // A redirect would take a key to another origin, and a retry could pay twice. Decompressing is left
    // to us, as a signature may cover the bytes that were sent.
    let builder = builder.redirect(redirect::Policy::none()).retry(retry::never());
    let client = builder.no_gzip().no_deflate().no_brotli().no_zstd().build().map_err(|error| {
        Error::config("the reqwest client cannot be built").with_source(error.without_url().into())
    })?;
    Ok(HttpService::from_fn(move |request| {
        let client = client.clone();
        async move {
            let request = reqwest::Request::try_from(request.map(Body::wrap));
            let response = client.execute(request.map_err(reqwest::Error::without_url)?).await;
            let response = response.map_err(reqwest::Error::without_url)?;
            Ok(hyper::Response::<Body>::from(response).map(ResponseBody::new))
        }
    }))
}
