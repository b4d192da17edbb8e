//! What the specs say, as tables that the generator fills in.
//!
//! This file describes an API and its operations, and `shape` a schema. `build` has the short forms in
//! which generated code writes them. The other files apply a
//! shape to a value: `check` its bounds, make a union's `choice`, `walk` its fields, fit it for a
//! `request`, and keep its decimals `exact`.
#![allow(missing_docs, missing_debug_implementations, reason = "public for the command alone")]

mod build;
mod check;
mod choice;
mod exact;
pub(crate) mod formats;
mod request;
mod shape;
mod walk;

use std::time::Duration;

pub use self::shape::{Field, Kind, Pattern, Presence, Rule, Shape};
pub(crate) use self::{check::Violation, choice::Choice, request::Unions};
use crate::runtime::error::Error;

pub(crate) struct Api {
    /// The name of its module, by which a ledger knows it.
    pub name: &'static str,
    pub vendor: &'static str,
    /// With its `{variables}`. It can be relative, or empty.
    pub server: &'static str,
    pub server_variables: &'static [ServerVariable],
    /// Sent unless a request has its own.
    pub headers: &'static [(&'static str, &'static str)],
    /// What its environment variables begin with.
    pub prefix: &'static str,
    pub base_url_variable: &'static str,
    /// The arguments of its client's `builder`.
    pub requires: &'static [Held],
    pub exchange: Option<TokenExchange>,
    pub reasons: &'static [ReasonRule],
    /// Hosts that the vendor has given up, each with what to use now.
    pub retired_hosts: &'static [(&'static str, &'static str)],
    pub operations: &'static [&'static Operation],
}

impl Api {
    /// The variables for what `requires` lists.
    pub fn required_variables(&self) -> Vec<String> {
        let ending = |held: &Held| match held {
            Held::ApiKey => "API_KEY",
            Held::SharedSecret => "SHARED_SECRET",
            Held::ClientSecret => "CLIENT_SECRET",
        };
        self.requires.iter().map(|held| format!("{}_{}", self.prefix, ending(held))).collect()
    }

    pub fn credentials(&self) -> impl Iterator<Item = &'static Credential> {
        self.operations.iter().flat_map(|operation| operation.security).copied().flatten()
    }
}

/// A row of the spec's table of refusals. What it leaves out matches anything.
pub(crate) struct ReasonRule {
    pub reason: crate::Reason,
    pub status: Option<u16>,
    pub codes: &'static [&'static str],
    pub operations: Option<&'static [&'static str]>,
    pub except: &'static [&'static str],
}

pub(crate) struct ServerVariable {
    pub name: &'static str,
    pub default: Option<&'static str>,
    /// Empty if any value will do.
    pub allowed: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Held {
    ApiKey,
    SharedSecret,
    ClientSecret,
}

/// How a client gets its own tokens. The numbers are indexes of inputs.
pub(crate) struct TokenExchange {
    pub operation: &'static Operation,
    pub key: usize,
    pub secret: usize,
    /// The reply's field.
    pub token: &'static str,
}

pub(crate) struct Operation {
    pub api: &'static Api,
    /// The client's method.
    pub name: &'static str,
    pub method: &'static str,
    /// The path template, with `{name}` for each path input. A raw request has none.
    pub path: &'static str,
    /// The operation's own server, if that is not the API's.
    pub server: Option<&'static str>,
    pub repeatable: bool,
    /// Any one of these sets will do.
    pub security: &'static [&'static [Credential]],
    pub signed: Signed,
    pub inputs: &'static [Input],
    pub body: BodyKind,
    /// Whether no body is sent when none of its fields is set.
    pub omits_empty_body: bool,
    /// The property of the body that holds its fields.
    pub within: Option<&'static str>,
    /// The media types of its successes, if they are JSON.
    pub accept: Option<&'static str>,
    /// The documented successes.
    pub successes: &'static [Success],
    pub reply: ReplyKind,
    /// Whether an input or a reply holds a decimal.
    pub has_decimals: bool,
    /// The inputs that a reply must repeat.
    pub echoes: &'static [Echo],
    /// The places where a reply may hold its result, in place of its top.
    pub wrappers: &'static [&'static [&'static str]],
}

impl Error {
    pub(crate) fn with_operation(self, operation: &Operation) -> Self {
        self.during(operation.api.vendor, operation.name)
    }
}

impl Operation {
    /// A row that names a code wins over one that does not, and a later row over an earlier one.
    pub fn reason_for(&self, status: u16, code: Option<&str>) -> Option<crate::Reason> {
        let applies = |rule: &&ReasonRule| {
            rule.status.is_none_or(|own| own == status)
                && (rule.codes.is_empty() || code.is_some_and(|code| rule.codes.contains(&code)))
                && rule.operations.is_none_or(|names| names.contains(&self.name))
                && !rule.except.contains(&self.name)
        };
        let rule =
            self.api.reasons.iter().filter(applies).max_by_key(|rule| !rule.codes.is_empty());
        rule.map(|rule| rule.reason)
    }

    /// Whether it stands for a route that is in no spec.
    pub fn is_raw(&self) -> bool {
        self.path.is_empty()
    }

    /// The path parameters, if `path` is one of this operation's.
    #[cfg(any(feature = "sandbox", feature = "progenitor"))]
    pub fn match_path(&self, path: &str) -> Option<Vec<(&'static str, String)>> {
        let mut found = Vec::new();
        let mut pieces = self.path.split('{');
        let mut rest = path.strip_prefix(pieces.next()?)?;
        for piece in pieces {
            let (name, literal) = piece.split_once('}')?;
            let end = if literal.is_empty() { rest.len() } else { rest.find(literal)? };
            let value =
                rest.get(..end).filter(|value| !value.is_empty() && !value.contains('/'))?;
            found.push((
                name,
                percent_encoding::percent_decode_str(value).decode_utf8_lossy().into_owned(),
            ));
            rest = &rest[end + literal.len()..];
        }
        rest.is_empty().then_some(found)
    }

    pub fn is_transfer(&self) -> bool {
        self.reply == ReplyKind::File
            || self.body == BodyKind::Multipart
            || self.inputs.iter().any(Input::is_file)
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

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ReplyKind {
    Value,
    File,
    Redirect,
}

/// One entry of an operation's `x-fraudkit-echoes`.
pub(crate) struct Echo {
    pub input: usize,
    /// The keys that lead to it from the reply.
    pub place: &'static [&'static str],
}

/// Header names are in lower case.
#[derive(PartialEq)]
#[allow(dead_code, reason = "some variants are only in users' specs")]
pub(crate) enum Credential {
    Key { scheme: &'static str, place: KeyPlace, name: &'static str },
    Signature { header: &'static str, reply_headers: &'static [&'static str] },
    Bearer { lifetime: Duration, renewal_header: Option<&'static str> },
    Basic,
}

impl Credential {
    /// How the names of its variables end.
    pub fn variables(&self) -> &'static [&'static str] {
        match self {
            Self::Key { .. } => &["API_KEY"],
            Self::Signature { .. } => &["SHARED_SECRET"],
            Self::Bearer { .. } => &["TOKEN"],
            Self::Basic => &["USERNAME", "PASSWORD"],
        }
    }

    /// Where replies and webhooks carry their signature, if they have one.
    pub fn reply_headers(&self) -> Option<&'static [&'static str]> {
        match self {
            Self::Signature { reply_headers: names @ [_, ..], .. } => Some(names),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "some variants are only in users' specs")]
pub(crate) enum KeyPlace {
    Header,
    Query,
    Cookie,
}

/// What a signature covers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Signed {
    /// The path, and the body if the client's [`Signing`](crate::Signing) says so.
    Route,
    Body,
    Input(usize),
}

/// With the media types, where they can vary.
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "some variants are only in users' specs")]
pub(crate) enum BodyKind {
    None,
    Json(&'static str),
    Multipart,
    UrlEncoded,
    Text(&'static str),
    Bytes(&'static [&'static str]),
}

/// A parameter, or one field of the body.
pub(crate) struct Input {
    pub name: &'static str,
    pub place: Place,
    pub style: Style,
    pub explode: bool,
    /// Whether the characters that URLs reserve are sent unescaped.
    pub allows_reserved: bool,
    /// The media type of its part in a form. A file can have a list of them.
    pub media_type: Option<&'static str>,
    pub required: bool,
    pub shape: &'static Shape,
    /// JSON text of what the vendor assumes without it.
    pub default: Option<&'static str>,
}

impl Input {
    pub fn is_file(&self) -> bool {
        matches!(self.place, Place::File(_))
    }
}

#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "some variants are only in users' specs")]
pub(crate) enum Place {
    Path,
    /// In the path, and given as a name or as a whole URL that ends in it.
    Link,
    Query,
    Header,
    Cookie,
    BodyField,
    /// A map of the body's fields that the spec does not name.
    ExtraFields,
    WholeBody,
    /// A form's part, a data URI in JSON, or the whole body.
    File(FileLimits),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct FileLimits {
    pub max_bytes: Option<u64>,
    /// If any are listed, the only ones allowed, each with its own limit.
    pub media_types: &'static [(&'static str, u64)],
}

/// OpenAPI's styles, and two for what it describes by media type.
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "some variants are only in users' specs")]
pub(crate) enum Style {
    Simple,
    Label,
    Matrix,
    Form,
    SpaceDelimited,
    PipeDelimited,
    DeepObject,
    Json,
    /// A form's field with no style: once for each item of a list, and an object as JSON.
    Natural,
}
