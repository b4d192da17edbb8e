//! Stand-ins for the names in progenitor's request code.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::runtime::error::Error;

/// Builds a request from one argument for each input, and the JSON body as the last.
pub(crate) type RequestFn =
    fn(&Target<'_>, &[Option<Argument>]) -> Result<reqwest::Request, RequestError>;

/// The fields that progenitor's code reads from its client.
pub(crate) struct Target<'t> {
    pub baseurl: &'t str,
    pub client: &'t reqwest::Client,
}

/// An input that has passed its checks.
#[derive(Serialize)]
pub(crate) struct Argument(pub Value);

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Value::Array(items) => {
                f.write_str(&items.iter().map(text_of).collect::<Vec<_>>().join(","))
            }
            value => f.write_str(&text_of(value)),
        }
    }
}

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

/// Escapes all but unreserved characters, so that a value stays within its path segment.
pub(crate) fn encode_path(segment: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(segment, ESCAPED).to_string()
}

/// No pair for an unset parameter, and one for each item of a list.
pub(crate) struct QueryParam<'q>(&'static str, &'q [Value]);

impl<'q> QueryParam<'q> {
    pub fn new(name: &'static str, argument: &Option<&'q Argument>) -> Self {
        match argument {
            None => Self(name, &[]),
            Some(Argument(Value::Array(items))) => Self(name, items),
            Some(Argument(value)) => Self(name, std::slice::from_ref(value)),
        }
    }
}

impl Serialize for QueryParam<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.iter().map(|value| (self.0, text_of(value))))
    }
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
