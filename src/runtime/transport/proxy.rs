//! Proxies. reqwest passes over one that it cannot use and connects directly, so each is checked.

use base64::{Engine, prelude::BASE64_STANDARD};
use hyper_util::client::proxy::matcher::Matcher;
use percent_encoding::percent_decode_str;
use reqwest::{Proxy, Url, header::HeaderValue};

use crate::runtime::{
    auth::{Secret, api_key},
    error::{Error, Result},
};

/// Messages leave the address out, as it can hold a password.
fn parse(name: &str, address: &str) -> Result<Url> {
    let url = if address.contains("://") {
        Url::parse(address)
    } else {
        Url::parse(&format!("http://{address}"))
    };
    let is_used = |url: &Url| {
        let matcher = Matcher::builder().all(url.as_str()).build();
        matcher.intercept(&hyper::Uri::from_static("https://host.invalid")).is_some()
    };
    // `http:/host` and `http//host` would name a proxy called `http`.
    let is_mistyped = |url: &Url| !address.contains("://") && url.path() != "/";
    url.ok().filter(|url| is_used(url) && !is_mistyped(url)).ok_or_else(|| {
        Error::config(format!(
            "{name} must be an address like http://proxy.example.org:3128, with http, https, \
             socks4, socks4a, socks5 or socks5h as its scheme"
        ))
    })
}

pub(super) fn given(address: &Secret) -> Result<Proxy> {
    Proxy::all(parse("the proxy", address.expose())?)
        .map_err(|_| Error::config("the proxy's address is not usable"))
}

/// Checks the variable that reqwest will take the proxy for `server` from.
pub(super) fn check_environment(server: &Url) -> Result<()> {
    let first = |names: &[&'static str]| {
        names.iter().find_map(|name| Some((*name, api_key::optional_variable(name).ok()??)))
    };
    let Some((name, address)) = first(&["HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"])
    else {
        return Ok(());
    };
    let exempt = first(&["NO_PROXY", "no_proxy"]).map(|(_, hosts)| hosts.expose().to_owned());
    let matcher =
        Matcher::builder().all("http://proxy.invalid").no(exempt.unwrap_or_default()).build();
    match server.as_str().parse().ok().and_then(|uri| matcher.intercept(&uri)) {
        Some(_) => parse(name, address.expose()).map(drop),
        None => Ok(()),
    }
}

/// For a request that the proxy forwards, rather than tunnels.
pub(super) fn authorization(address: &Secret) -> Option<HeaderValue> {
    let url = parse("the proxy", address.expose()).ok().filter(|url| !url.username().is_empty())?;
    let pair = format!("{}:{}", url.username(), url.password().unwrap_or_default());
    let pair: Vec<u8> = percent_decode_str(&pair).collect();
    api_key::sensitive_header(&format!("Basic {}", BASE64_STANDARD.encode(pair))).ok()
}
