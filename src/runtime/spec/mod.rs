//! What the specs say, as tables that the generator fills in.
// Which parts are used depends on the specs in the build.
#![allow(dead_code)]

mod check;
mod shape;

use std::time::Duration;

pub(crate) use shape::{Field, Kind, Rule, Shape};

use crate::runtime::error::Error;

/// One vendor's API.
pub(crate) struct Api {
    pub vendor: &'static str,
    pub server: &'static str,
    /// Sent unless a request has its own.
    pub headers: &'static [(&'static str, &'static str)],
}

pub(crate) struct Operation {
    pub api: &'static Api,
    /// The client's method.
    pub name: &'static str,
    pub method: &'static str,
    /// The path template, with `{name}` for each path input.
    pub path: &'static str,
    pub repeatable: bool,
    pub credentials: &'static [Credential],
    pub inputs: &'static [Input],
    pub body: BodyKind,
    /// Each documented success.
    pub successes: &'static [Success],
    /// Whether a success is a file rather than JSON.
    pub downloads: bool,
    /// The request code that progenitor wrote.
    pub request: crate::runtime::wire::RequestFn,
}

impl Operation {
    /// Names this operation in an error.
    pub fn blame(&self, error: Error) -> Error {
        error.during(self.api.vendor, self.name)
    }

    pub fn is_transfer(&self) -> bool {
        self.downloads || self.body == BodyKind::Form
    }

    /// The documented success for this status, or else the first with a body.
    pub fn success(&self, status: u16) -> Option<&Success> {
        let exact = self.successes.iter().find(|success| success.status == status);
        exact.or_else(|| self.successes.iter().find(|success| success.shape.is_some()))
    }
}

pub(crate) struct Success {
    pub status: u16,
    /// `None` if the body is empty or no JSON.
    pub shape: Option<&'static Shape>,
    /// JSON text for the sandbox to answer with.
    pub example: Option<&'static str>,
}

/// Header names are in lower case.
pub(crate) enum Credential {
    ApiKey { header: &'static str },
    Signature { header: &'static str },
    Bearer { lifetime: Duration, renewal_header: Option<&'static str> },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BodyKind {
    None,
    Json,
    Form,
}

/// A parameter, or one field of the body.
pub(crate) struct Input {
    pub name: &'static str,
    pub place: Place,
    pub required: bool,
    pub shape: &'static Shape,
    /// JSON text of what the vendor assumes without it.
    pub default: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Path,
    /// In the path, and given as a name or as a whole URL that ends in it.
    Link,
    Query,
    /// In the query, a list as one comma-separated value.
    JoinedQuery,
    Header,
    BodyField,
    WholeBody,
    FormText,
    FormFile {
        max_bytes: Option<u64>,
    },
}
