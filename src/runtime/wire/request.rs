//! Stand-ins for the names in progenitor's request code.

use std::sync::OnceLock;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use crate::runtime::error::Error;

/// Builds a request from one argument for each input. The call adds the query and the body.
pub(crate) type RequestFn =
    fn(&Target<'_>, &[Option<Argument>]) -> Result<reqwest::Request, RequestError>;

/// The fields that progenitor's code reads from its client.
pub(crate) struct Target<'t> {
    pub baseurl: &'t str,
    pub client: &'t reqwest::Client,
}

/// The client with which progenitor's code builds requests. It never sends one, so it trusts nobody.
pub(crate) fn request_builder() -> Result<&'static reqwest::Client, Error> {
    static CLIENT: OnceLock<Result<reqwest::Client, Error>> = OnceLock::new();
    let build = || {
        let builder = reqwest::Client::builder().no_proxy().no_hickory_dns();
        #[cfg(feature = "rustls")]
        let builder = builder.tls_backend_rustls();
        #[cfg(any(feature = "rustls", feature = "native-tls"))]
        let builder = builder.tls_certs_only([]);
        builder.build().map_err(|error| Error::config(format!("cannot set up HTTP: {error}")))
    };
    CLIENT.get_or_init(build).as_ref().map_err(Error::clone)
}

/// An input in its parameter's style: for a header, or escaped for a path.
pub(crate) type Argument = String;

/// A value as it is written outside JSON.
pub(crate) fn text_of(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::String(text), _) => text.clone(),
        (_, Some(number)) if value.is_f64() => number.to_string(),
        _ => value.to_string(),
    }
}

pub(crate) fn required(argument: Option<&Argument>) -> Result<&Argument, RequestError> {
    argument.ok_or_else(|| RequestError(Error::invalid_input("a required input is missing")))
}

/// Escapes all but unreserved characters, so that a value stays within its place in a URL.
pub(crate) fn escape(text: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// An argument is escaped already, all but its style's separators.
pub(crate) fn encode_path(segment: &str) -> &str {
    segment
}

/// Keeps reqwest's errors out of the public `From` impls of [`Error`].
pub(crate) struct RequestError(pub Error);

impl From<reqwest::Error> for RequestError {
    fn from(error: reqwest::Error) -> Self {
        Self(
            Error::invalid_input("the inputs do not make a valid request")
                .with_source(error.without_url().into()),
        )
    }
}

impl From<reqwest::header::InvalidHeaderValue> for RequestError {
    fn from(_: reqwest::header::InvalidHeaderValue) -> Self {
        Self(Error::invalid_input("a header parameter has a control character in it"))
    }
}
