//! The one error type.
//!
//! `kind` and `reason` are what a program branches on, and `stored` is the form in which batch items and cases
//! serialize an error.

mod kind;
mod reason;
mod stored;

use std::{fmt, sync::Arc, time::Duration};

use bytes::Bytes;
use reqwest::header::HeaderMap;

pub use kind::ErrorKind;
pub use reason::Reason;
pub(crate) use stored::StoredError;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
///
/// `Display` is one line to act on. Neither it nor `Debug` holds a key, a token, a URL or an
/// input that the spec marks as personal; [`body`](Self::body) and [`headers`](Self::headers) can.
///
/// ```no_run
/// # use fraudkit::{DeepXl, Upload, deepxl::Model};
/// # async fn run(deepxl: DeepXl) {
/// match deepxl.detect(Model::Document, Upload::path("statement.pdf")).send().await {
///     Ok(detection) => println!("{}", detection.likelihood),
///     Err(error) if error.may_have_been_processed() => eprintln!("look it up first: {error}"),
///     Err(error) => eprintln!("safe to send again: {error}"),
/// }
/// # }
/// ```
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    reason: Option<Reason>,
    cause: String,
    /// For an error about a file: its name, and the cause for a reader who knows which file is meant.
    file: Option<(String, String)>,
    vendor: Option<&'static str>,
    operation: Option<&'static str>,
    reply: Option<Reply>,
    code: Option<String>,
    message: Option<String>,
    retry_after: Option<Duration>,
    json_path: Option<String>,
    record_id: Option<String>,
    /// Whether `cause` is the whole line, as after storing.
    is_restored: bool,
    advice: Option<String>,
    maybe_processed: bool,
    /// For a failure to connect that only other settings can end.
    is_permanent: bool,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// An HTTP reply, as far as it arrived.
#[derive(Clone)]
pub(crate) struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Why the vendor refused, if its status or code is known to say so.
    pub fn reason(&self) -> Option<Reason> {
        self.0.reason
    }

    /// The vendor's name, such as `DeepXL`.
    pub fn vendor(&self) -> Option<&str> {
        self.0.vendor
    }

    /// The name of the client's method, such as `detect`.
    pub fn operation(&self) -> Option<&str> {
        self.0.operation
    }

    /// The HTTP status, if a reply began to arrive.
    pub fn status(&self) -> Option<u16> {
        self.0.reply.as_ref().map(|reply| reply.status)
    }

    /// The vendor's own error code.
    pub fn code(&self) -> Option<&str> {
        self.0.code.as_deref()
    }

    /// The vendor's own message, with credentials and personal inputs masked.
    pub fn message(&self) -> Option<&str> {
        self.0.message.as_deref()
    }

    /// The id that the server gave the request, to quote to its support. See
    /// [`Detailed::request_id`](crate::Detailed::request_id) for the headers.
    pub fn request_id(&self) -> Option<&str> {
        request_id(self.headers()?)
    }

    /// How long the vendor asked you to wait.
    pub fn retry_after(&self) -> Option<Duration> {
        self.0.retry_after
    }

    /// Where in the reply decoding failed, such as `data[3].likelihood`.
    pub fn json_path(&self) -> Option<&str> {
        self.0.json_path.as_deref()
    }

    /// The record's id, if this error is about one record of a list. Its JSON is then the
    /// [`body`](Self::body), and the stream goes on after it. A record with no id has `?`.
    pub fn record_id(&self) -> Option<&str> {
        self.0.record_id.as_deref()
    }

    /// Whether the same call could go better later, and is safe to send again. The client has
    /// made its own retries already; wait at least [`retry_after`](Self::retry_after).
    ///
    /// ```no_run
    /// # async fn run(waldo: fraudkit::Waldo, queue: &mut Vec<String>, id: String) {
    /// if waldo.check_fraud(&id).await.is_err_and(|error| error.is_retryable()) {
    ///     queue.push(id);
    /// }
    /// # }
    /// ```
    pub fn is_retryable(&self) -> bool {
        let may_pass = match self.kind() {
            ErrorKind::Connection => !self.0.is_permanent,
            ErrorKind::Timeout | ErrorKind::RateLimited => true,
            ErrorKind::Server => self.status().is_some_and(is_transient),
            _ => false,
        };
        may_pass && self.reason() != Some(Reason::QuotaExhausted) && !self.may_have_been_processed()
    }

    /// Whether the vendor may have created, and billed, something despite this error.
    ///
    /// If so, look the record up before you send the call again; a call made with `once` does
    /// that itself. It is always false for a call that is safe to repeat.
    pub fn may_have_been_processed(&self) -> bool {
        self.0.maybe_processed
    }

    /// The reply's headers, unmasked.
    pub fn headers(&self) -> Option<&HeaderMap> {
        self.0.reply.as_ref().map(|reply| &reply.headers)
    }

    /// The reply's body as far as it arrived, unmasked. A paid result that did not decode is here.
    pub fn body(&self) -> Option<&[u8]> {
        self.0.reply.as_ref().map(|reply| &reply.body[..])
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl AsRef<str>) -> Self {
        Self(Arc::new(Details {
            kind,
            cause: one_line(cause.as_ref()),
            reason: None,
            file: None,
            vendor: None,
            operation: None,
            reply: None,
            code: None,
            message: None,
            retry_after: None,
            json_path: None,
            record_id: None,
            is_restored: false,
            advice: None,
            maybe_processed: false,
            is_permanent: false,
            source: None,
        }))
    }

    pub(crate) fn config(cause: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::Config, cause)
    }

    pub(crate) fn invalid_input(cause: impl AsRef<str>) -> Self {
        Self::new(ErrorKind::InvalidInput, cause)
    }

    pub(crate) fn io(action: impl fmt::Display, source: std::io::Error) -> Self {
        let error = Self::new(ErrorKind::Io, format!("cannot {action}: {source}"));
        // The line has the words already, so the source has only the kind to add.
        match source.kind() {
            std::io::ErrorKind::Other => error,
            kind => error.with_source(Box::new(std::io::Error::from(kind))),
        }
    }

    /// An error about a file. `describe` is given what to call it.
    pub(crate) fn of_file(name: &str, describe: impl Fn(&str) -> Self) -> Self {
        let unnamed = describe("it").0.cause.clone();
        describe(name).edit(|details| details.file = Some((name.to_owned(), unnamed)))
    }

    /// Says "it" in place of this file's name.
    #[cfg(feature = "cli")]
    pub(crate) fn knowing_file(self, name: &str) -> Self {
        self.edit(|details| {
            if let Some((_, unnamed)) = details.file.take_if(|(own, _)| own == name) {
                details.cause = unnamed;
            }
        })
    }

    fn edit(mut self, change: impl FnOnce(&mut Details)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }

    pub(crate) fn for_vendor(self, vendor: &'static str) -> Self {
        self.edit(|details| details.vendor = Some(vendor))
    }

    /// Keeps an earlier name, so that a failed token exchange still reads as one.
    pub(crate) fn during(self, vendor: &'static str, operation: &'static str) -> Self {
        self.for_vendor(vendor).edit(|details| {
            details.operation.get_or_insert(operation);
        })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn unnamed(self) -> Self {
        self.edit(|details| details.vendor = None)
    }

    pub(crate) fn with_reply(self, reply: Reply) -> Self {
        self.edit(|details| details.reply = Some(reply))
    }

    pub(crate) fn with_vendor_words(self, code: Option<String>, message: Option<String>) -> Self {
        self.edit(|details| {
            details.code = code.as_deref().map(one_line);
            details.message = message.as_deref().map(one_line);
        })
    }

    pub(crate) fn with_reason(self, reason: Option<Reason>) -> Self {
        self.edit(|details| details.reason = reason)
    }

    pub(crate) fn with_retry_after(self, wait: Option<Duration>) -> Self {
        self.edit(|details| details.retry_after = wait)
    }

    pub(crate) fn with_json_path(self, path: &str) -> Self {
        self.edit(|details| details.json_path = Some(one_line(path)))
    }

    pub(crate) fn with_record_id(self, id: &str) -> Self {
        self.edit(|details| details.record_id = Some(one_line(id)))
    }

    pub(crate) fn with_advice(self, advice: impl Into<String>) -> Self {
        self.edit(|details| details.advice = Some(advice.into()))
    }

    pub(crate) fn with_source(self, source: Box<dyn std::error::Error + Send + Sync>) -> Self {
        self.edit(|details| details.source = Some(source.into()))
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        self.edit(|details| details.kind = kind)
    }

    pub(crate) fn permanent(self) -> Self {
        self.edit(|details| details.is_permanent = true)
    }

    pub(crate) fn maybe_processed(self, maybe: bool) -> Self {
        self.edit(|details| details.maybe_processed = maybe)
    }
}

/// The server's own id comes before that of a gateway or a CDN in front of it.
pub(crate) const REQUEST_ID_HEADERS: [&str; 8] = [
    "x-request-id",
    "request-id",
    "x-correlation-id",
    "x-amzn-requestid",
    "x-amz-request-id",
    "x-ms-request-id",
    "apigw-requestid",
    "cf-ray",
];

/// Only what looks like an id counts, as it goes in an error's line.
pub(crate) fn request_id(headers: &HeaderMap) -> Option<&str> {
    let is_id =
        |id: &&str| (1..=200).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_graphic());
    REQUEST_ID_HEADERS.iter().find_map(|name| headers.get(*name)?.to_str().ok().filter(is_id))
}

/// Whether a failure with this status tends to pass. CDNs use 520 to 524 for an origin that is down.
pub(crate) fn is_transient(status: u16) -> bool {
    matches!(status, 408 | 429 | 500 | 502..=504 | 520..=524)
}

/// Text from outside must not forge log lines, steer a terminal or flood either.
fn one_line(text: &str) -> String {
    const MAX_CHARS: usize = 600;
    let mut chars = text.chars().map(|c| {
        let breaks_line =
            c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if breaks_line { ' ' } else { c }
    });
    let mut line: String = chars.by_ref().take(MAX_CHARS).collect();
    if chars.next().is_some() {
        line.push('…');
    }
    line
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        match (details.vendor, details.operation) {
            (Some(vendor), Some(operation)) => write!(f, "{vendor} {operation}: ")?,
            (Some(vendor), None) => write!(f, "{vendor}: ")?,
            _ => {}
        }
        if let Some(id) = self.record_id().filter(|_| !details.is_restored) {
            write!(f, "record {id}: ")?;
        }
        f.write_str(&details.cause)?;
        if details.is_restored {
            return Ok(());
        }
        if let Some(status) = self.status() {
            let code = self.code().map(|code| format!(", {code}")).unwrap_or_default();
            let id = self.request_id().map(|id| format!(", request id {id}")).unwrap_or_default();
            write!(f, " (HTTP {status}{code}{id})")?;
        }
        if let Some(message) = self.message() {
            write!(f, ": {}", message.trim_end_matches('.'))?;
        }
        if let Some(wait) = details.retry_after {
            write!(f, "; wait {:.0} s before trying again", wait.as_secs_f64().ceil())?;
        }
        if let Some(advice) = &details.advice {
            write!(f, "; {advice}")?;
        }
        if details.maybe_processed {
            f.write_str("; it may have been processed, so check before sending it again")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", &self.0.kind)
            .field("description", &self.to_string())
            .finish_non_exhaustive()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
