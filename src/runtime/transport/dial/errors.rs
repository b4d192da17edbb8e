//! What a network error means for a call.
//!
//! hyper-util and the TLS libraries keep these errors' types private, or differ by platform, so they are
//! told apart by their words. `tests/api/handshakes.rs` provokes them.

use std::error::Error as StdError;

use crate::runtime::{
    error::{Error, ErrorKind},
    transport::{
        failure::{Failure, Outlook},
        progress::{Progress, Verdict},
        stack::{BoxError, Report, outside_error},
    },
};

/// The TLS alerts with which a server turns a client away.
const REFUSING_ALERTS: [&str; 8] = [
    "certificate",
    "unknownca",
    "handshakefailure",
    "accessdenied",
    "protocolversion",
    "insufficientsecurity",
    "unrecognizedname",
    "unrecognisedname",
];

/// Other causes of a failure to connect that only a change of settings can fix.
const WRONG_SETTINGS: [&str; 7] = [
    "certificate",
    // The port does not speak TLS.
    "wrongversionnumber",
    "invalidcontenttype",
    // A SOCKS proxy forbids the server, or wants another password.
    "connectionnotallowed",
    "credentialsnotaccepted",
    "userpassauthentication",
    "authenticationincorrectly",
];

/// The error, and then each of its sources.
fn causes<'e>(
    error: &'e (dyn StdError + 'static),
) -> impl Iterator<Item = &'e (dyn StdError + 'static)> {
    std::iter::successors(Some(error), |&error| error.source())
}

fn innermost_cause(error: &(dyn StdError + 'static)) -> String {
    causes(error).last().map(ToString::to_string).unwrap_or_default()
}

/// Names the innermost cause in the text, and so has no `source`.
pub(crate) fn described(kind: ErrorKind, what: &str, error: &(dyn StdError + 'static)) -> Error {
    Error::new(kind, format!("{what}: {}", innermost_cause(error)))
}

/// Only the letters, so that rustls's `UnknownCA` equals OpenSSL's `unknown ca`.
fn letters_of(error: &(dyn StdError + 'static)) -> String {
    innermost_cause(error).to_ascii_lowercase().replace(|c: char| !c.is_ascii_lowercase(), "")
}

fn is_refused_handshake(letters: &str) -> bool {
    letters.contains("alert") && REFUSING_ALERTS.iter().any(|alert| letters.contains(alert))
}

pub(crate) fn cannot_connect(cause: &(dyn StdError + 'static)) -> Failure {
    cannot_connect_as("cannot connect", cause)
}

/// `what` begins the error's line.
pub(crate) fn cannot_connect_as(what: &str, cause: &(dyn StdError + 'static)) -> Failure {
    let error = described(ErrorKind::Connection, what, cause);
    let letters = letters_of(cause);
    if is_refused_handshake(&letters) || WRONG_SETTINGS.iter().any(|words| letters.contains(words))
    {
        return Failure::permanent(error.permanent());
    }
    Failure::transient(error)
}

/// For an error before the head of the reply.
pub(crate) fn broken(cause: &hyper::Error, progress: &Progress) -> Failure {
    // Reading the file to upload failed.
    if let Some(ours) = causes(cause).find_map(|cause| cause.downcast_ref::<Error>()) {
        return Failure::permanent(ours.clone());
    }
    // In TLS 1.3 the client's side of the handshake ends first, so the request is written before the
    // server's refusal is read.
    if is_refused_handshake(&letters_of(cause)) {
        progress.answered(Verdict::Declined);
        return cannot_connect(cause);
    }
    Failure::transient(described(ErrorKind::Connection, "the connection broke", cause))
}

pub(crate) fn cut_off(cause: &hyper::Error) -> Failure {
    let error = described(ErrorKind::Connection, "the reply was cut off", cause);
    Failure::transient(error)
}

/// For the error that came out of the layers. Nobody has checked its words, so they are left out if they
/// could hold a URL or a secret.
pub(crate) fn from_stack(source: BoxError, report: Option<Report>, private: &[String]) -> Failure {
    let (subject, is_permanent) = match report {
        Some(Report::Failed(failure)) => return failure,
        Some(Report::ServiceFailed) => {
            ("the HTTP service failed", cannot_connect(&*source).outlook == Outlook::Permanent)
        }
        Some(Report::DoubtfulEnd) | None => ("a layer ended the request", true),
    };
    let words = innermost_cause(&*source);
    let is_safe = !words.contains(['/', '?']) && !private.iter().any(|text| words.contains(text));
    let cause = match is_safe {
        true => format!("{subject}: {words}"),
        false => format!("{subject}; the error's source says why"),
    };
    let error = outside_error(&cause, source);
    match error.kind() {
        ErrorKind::Connection if is_permanent => Failure::permanent(error.permanent()),
        _ => Failure::transient(error),
    }
}

/// A SOCKS5 proxy that wants no login refuses a client that offers only that method.
pub(crate) fn refuses_any_login(cause: &(dyn StdError + 'static)) -> bool {
    let letters = letters_of(cause);
    letters.contains("userpassauthentication") || letters.contains("authenticationincorrectly")
}
