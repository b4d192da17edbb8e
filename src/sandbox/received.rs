//! The log of requests.

use std::fmt;

use bytes::Bytes;
use reqwest::header::HeaderMap;

/// A request as the sandbox received it.
#[derive(Clone)]
#[non_exhaustive]
pub struct ReceivedRequest {
    /// The client method that makes such requests, such as `detect`, if there is one.
    pub operation: Option<&'static str>,
    /// The HTTP method.
    pub method: String,
    /// The path, still escaped.
    pub path: String,
    /// What follows the `?`, still escaped.
    pub query: String,
    /// The headers, credentials included.
    pub headers: HeaderMap,
    /// The body.
    pub body: Bytes,
}

impl ReceivedRequest {
    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }
}

impl fmt::Debug for ReceivedRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReceivedRequest")
            .field("operation", &self.operation)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}
