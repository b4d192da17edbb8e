//! The part of reqwest's interface with which progenitor's client builds a request.
//!
//! reqwest's own has no `options`, would escape a query's separators, and needs a whole HTTP client
//! for the purpose.

use std::time::Duration;

use reqwest::{Method, StatusCode, header::HeaderMap};

use super::QueryParam;

#[derive(Clone, Debug)]
pub struct Client;

macro_rules! methods {
    ($($function:ident $method:ident),*) => {
        #[allow(dead_code, reason = "which are used is up to the specs")]
        impl Client {
            $(pub fn $function(&self, url: String) -> Request {
                Request::new(Method::$method, url)
            })*
        }
    };
}

methods!(
    get GET, put PUT, post POST, delete DELETE, options OPTIONS, head HEAD, patch PATCH, trace TRACE
);

/// A request as progenitor built it. Parameters are under their names in its document.
pub struct Request {
    pub method: Method,
    pub url: String,
    pub query: Vec<(&'static str, String)>,
    pub headers: HeaderMap,
}

#[allow(dead_code, reason = "which are used is up to the specs")]
impl Request {
    pub fn new(method: Method, url: String) -> Self {
        Self { method, url, query: Vec::new(), headers: HeaderMap::new() }
    }

    pub fn query(mut self, parameter: &QueryParam<'_>) -> Self {
        self.query.extend(parameter.pairs.map(|pairs| (parameter.name, pairs.to_owned())));
        self
    }

    pub fn headers(self, headers: HeaderMap) -> Self {
        Self { headers, ..self }
    }

    pub fn build(self) -> Result<Self, Error> {
        Ok(self)
    }
}

pub struct Response(pub(super) StatusCode);

impl Response {
    #[allow(dead_code, reason = "unused if no API is switched on")]
    pub fn status(&self) -> StatusCode {
        self.0
    }
}

/// The call failed, and the runtime has the cause.
pub struct Error;

/// For progenitor's `Client::new`, which we do not call.
#[allow(dead_code)]
pub struct ClientBuilder;

#[allow(dead_code)]
impl ClientBuilder {
    pub fn new() -> Self {
        Self
    }

    pub fn connect_timeout(self, _: Duration) -> Self {
        self
    }

    pub fn timeout(self, _: Duration) -> Self {
        self
    }

    pub fn build(self) -> Result<Client, Error> {
        Ok(Client)
    }
}
