//! A call to a route that no spec has.

use std::{fmt, sync::Mutex};

use percent_encoding::percent_decode_str;
use reqwest::Url;
use serde::Serialize;
use serde_json::Value;

use crate::runtime::{
    call::{Call, Detailed, Once, call_methods},
    error::{Error, Result},
    once,
    spec::{Api, BodyKind, Credential, Input, Operation, Place, Shape, Signed},
    sync::lock,
    transport::{Answer, Transport},
    wire::{codec::Plain, escape, scan},
};

const METHODS: [&str; 7] = ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"];

const BODY: usize = 0;
const SIGNED_ID: usize = 1;
/// No spec says which fields are personal, so errors mask them all.
static INPUTS: [Input; 2] = [
    Input::new("body", Place::WholeBody, &Shape::ANY.masked()),
    Input::new("signs", Place::Path, &Shape::TEXT.masked()),
];

/// A call to a route that no spec has, from a client's `raw_request`.
///
/// The call has the client's credentials, signature, retries, limits and errors. The reply is JSON, or
/// `Null` if it is empty. **Nothing in it is checked**, so read the vendor's own status from it. A `Value` rounds a
/// number beyond 64 bits, which [`Detailed::body`] has as it was sent.
///
/// ```no_run
/// # async fn run(veriff: fraudkit::Veriff) -> fraudkit::Result<()> {
/// let reply = veriff
///     .raw_request("POST", "/v1/thing")
///     .query("dryRun", "true")
///     .json(&serde_json::json!({ "name": "sample" }))
///     .await?;
/// println!("{}", reply["status"]);
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct RawRequest(Call, Route);

#[derive(Clone)]
struct Route {
    method: String,
    path: String,
    /// Escaped pairs.
    query: Vec<String>,
    is_repeatable: Option<bool>,
}

impl RawRequest {
    pub(crate) fn new(transport: &Transport, method: &str, path: &str) -> Self {
        let route = Route {
            method: method.to_ascii_uppercase(),
            path: path.to_owned(),
            query: Vec::new(),
            is_repeatable: None,
        };
        // `send` puts the right operation in its place. All of them have the same inputs.
        Self(
            Call::new(transport, operation(transport.shared.api, "GET", true, Signed::Route)),
            route,
        )
    }

    /// Adds a query parameter.
    pub fn query(mut self, name: impl AsRef<str>, value: impl fmt::Display) -> Self {
        let value = value.to_string();
        self.1.query.push(format!("{}={}", escape(name.as_ref()), escape(&value)));
        self.0.private.push(value);
        self
    }

    /// Sends this as the body.
    pub fn json(mut self, body: &(impl Serialize + ?Sized)) -> Self {
        let text = serde_json::to_string(body).unwrap_or_default();
        let quoted = scan::with_long_numbers_quoted(&text);
        match serde_json::from_str(quoted.as_ref().unwrap_or(&text)) {
            Ok(json) => self.0.set(BODY, json),
            Err(_) => self.0.refusal = Some("the body cannot be written as JSON".to_owned()),
        }
        self.0.exact_body = quoted.map(|_| scan::compact(&text));
        self
    }

    /// Whether it is safe to send twice. By default only GET, HEAD and OPTIONS are, and any other is
    /// repeated only when it surely was not processed.
    pub fn repeatable(mut self, is_repeatable: bool) -> Self {
        self.1.is_repeatable = Some(is_repeatable);
        self
    }

    /// Signs this id, in place of the body or the path. Veriff's sessions ask for that where a route
    /// has no body.
    pub fn signs(mut self, id: impl AsRef<str>) -> Self {
        self.0.set(SIGNED_ID, id.as_ref().into());
        self
    }

    /// Pays for this call once, however often it is made with this key. It needs a [`Ledger`](crate::Ledger), and
    /// all raw requests of an API share their keys.
    pub fn once(mut self, key: impl Into<Once>) -> Self {
        self.0.once = Some(key.into());
        self
    }

    /// Sends the call.
    pub async fn send(self) -> Result<Value> {
        self.send_detailed().await.map(|detailed| detailed.value)
    }

    /// Like [`send`](Self::send), with the reply's status and headers.
    pub async fn send_detailed(mut self) -> Result<Detailed<Value>> {
        self.settle()?;
        once::send(self.0, None, read).await
    }

    /// For the command: refuses what cannot be sent, and watches a call that creates something.
    #[cfg(feature = "cli")]
    pub(crate) fn check_and_watch(&mut self) -> Result<Option<crate::runtime::transport::SendLog>> {
        self.settle()?;
        self.0.check()?;
        self.0.log = (!self.0.operation.repeatable).then(Default::default);
        Ok(self.0.log.clone())
    }

    /// Gives the call its operation and its URL.
    fn settle(&mut self) -> Result<()> {
        let Self(call, route) = self;
        let api = call.operation.api;
        let refuse = |cause: &str| Error::invalid_input(cause).during(api.vendor, "raw_request");
        let method = METHODS.into_iter().find(|method| *method == route.method);
        let method = method
            .ok_or_else(|| refuse(&format!("the method must be one of {}", METHODS.join(", "))))?;
        let is_signature = |each: &Credential| matches!(each, Credential::Signature { .. });
        let signed = match call.get(SIGNED_ID) {
            Some(_) if !api.credentials().any(is_signature) => {
                return Err(refuse("`signs` is given, but this API signs nothing"));
            }
            Some(_) => Signed::Input(SIGNED_ID),
            None if api.operations.iter().all(|each| each.signed == Signed::Route) => Signed::Route,
            None => Signed::Body,
        };
        let is_repeatable =
            route.is_repeatable.unwrap_or(matches!(method, "GET" | "HEAD" | "OPTIONS"));
        if is_repeatable && call.once.is_some() {
            return Err(refuse(
                "`once` is for a call that creates something; if this one does, say `repeatable(false)`",
            ));
        }
        call.operation = operation(api, method, is_repeatable, signed);
        let url = route.url(&call.transport.shared.server.base_url).ok_or_else(|| {
            refuse(
                "the path must begin with one `/` and stay under the base URL, with no `..` or `#`",
            )
        })?;
        call.private.extend(route.ids(api));
        call.url = Some(url);
        Ok(())
    }
}

call_methods!(RawRequest -> Value, header);

/// The path and the query can hold ids.
impl fmt::Debug for RawRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RawRequest").field("method", &self.1.method).finish_non_exhaustive()
    }
}

impl Route {
    /// What in the path could be an id: all of it, and each part that none of the API's own paths has.
    fn ids(&self, api: &Api) -> Vec<String> {
        let is_known = |part: &&str| {
            api.operations.iter().any(|each| each.path.split('/').any(|own| own == *part))
        };
        let (path, query) = self.path.split_once('?').unwrap_or((&self.path, ""));
        let parts = path.split('/').filter(|part| !is_known(part)).chain([path]);
        let parts = parts.map(|part| percent_decode_str(part).decode_utf8_lossy().into_owned());
        let values = form_urlencoded::parse(query.as_bytes()).map(|(_, value)| value.into_owned());
        parts.chain(values).chain([path.to_owned()]).filter(|text| text != "/").collect()
    }

    /// `None` for a path that could lead anywhere else. A gateway may unescape it before it routes.
    fn url(&self, base: &Url) -> Option<Url> {
        let path = self.path.split('?').next()?;
        let unescaped = percent_decode_str(path).decode_utf8_lossy();
        let could_leave = !path.starts_with('/')
            || unescaped.starts_with("//")
            || unescaped.contains('\\')
            || unescaped.split(['/', ';']).any(|part| matches!(part.trim(), "." | ".."))
            || self.path.contains(|each: char| each == '#' || each.is_control());
        let mut url =
            Url::parse(&format!("{}{}", base.as_str().trim_end_matches('/'), self.path)).ok()?;
        if !self.query.is_empty() {
            let pairs = url.query().into_iter().chain(self.query.iter().map(String::as_str));
            url.set_query(Some(&pairs.collect::<Vec<_>>().join("&")));
        }
        (!could_leave && url.origin() == base.origin()).then_some(url)
    }
}

fn read(answer: &Answer) -> Result<Value> {
    if answer.reply.body.is_empty() { Ok(Value::Null) } else { answer.decode::<Value, Plain>() }
}

/// The table for one kind of raw request. There are few kinds, so each is made once and kept.
fn operation(
    api: &'static Api,
    method: &'static str,
    repeatable: bool,
    signed: Signed,
) -> &'static Operation {
    static MADE: Mutex<Vec<&'static Operation>> = Mutex::new(Vec::new());
    let mut made = lock(&MADE);
    let is_wanted = |each: &&&Operation| {
        std::ptr::eq(each.api, api)
            && (each.method, each.repeatable, each.signed) == (method, repeatable, signed)
    };
    if let Some(found) = made.iter().find(is_wanted) {
        return found;
    }
    let new = Box::leak(Box::new(Operation {
        name: "raw_request",
        method,
        repeatable,
        security: usual_security(api),
        signed,
        inputs: &INPUTS,
        body: BodyKind::Json("application/json"),
        accept: Some("application/json"),
        ..Operation::of(api)
    }));
    made.push(new);
    new
}

/// The credentials that most of the API's operations take.
fn usual_security(api: &Api) -> &'static [&'static [Credential]] {
    let all = api.operations.iter().map(|operation| operation.security);
    let all = all.filter(|security| security.iter().any(|set| !set.is_empty()));
    let uses = |security: &&[&[Credential]]| all.clone().filter(|other| other == security).count();
    all.clone().rev().max_by_key(uses).unwrap_or_default()
}
