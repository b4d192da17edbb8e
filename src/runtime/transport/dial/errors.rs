//! What a network error means for a call.
//!
//! hyper-util and the TLS libraries keep these errors' types private, or differ by platform, so they are
//! told apart by their words. `tests/api/handshakes.rs` provokes them.

use std::error::Error as StdError;

use crate::runtime::{
    error::{Error, ErrorKind},
    transport::failure::{Effect, Failure, Outlook},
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
    let error = described(ErrorKind::Connection, "cannot connect", cause);
    let letters = letters_of(cause);
    if is_refused_handshake(&letters) || WRONG_SETTINGS.iter().any(|words| letters.contains(words))
    {
        return Failure::unsent(error.permanent());
    }
    Failure::transient(error, Effect::NotProcessed)
}

/// For an error before the head of the reply. `effect` is by how much was written.
pub(crate) fn broken(cause: &hyper::Error, effect: Effect) -> Failure {
    // Reading the file to upload failed.
    if let Some(ours) = causes(cause).find_map(|cause| cause.downcast_ref::<Error>()) {
        return Failure::unsent(ours.clone());
    }
    // In TLS 1.3 the client's side of the handshake ends first, so the request is written before the
    // server's refusal is read.
    if is_refused_handshake(&letters_of(cause)) {
        return cannot_connect(cause);
    }
    Failure::transient(described(ErrorKind::Connection, "the connection broke", cause), effect)
}

pub(crate) fn cut_off(cause: &hyper::Error) -> Failure {
    let error = described(ErrorKind::Connection, "the reply was cut off", cause);
    Failure::transient(error, Effect::MaybeProcessed)
}

/// For the error of a layer, or of the user's service. `effect` is by how much was handed over, whatever
/// the error says. Nobody has checked its words, so they are left out if they could hold a URL or a secret.
pub(crate) fn from_stack(
    source: Box<dyn StdError + Send + Sync>,
    effect: Effect,
    private: &[String],
) -> Failure {
    let words = innermost_cause(&*source);
    let is_safe = !words.contains(['/', '?']) && !private.iter().any(|text| words.contains(text));
    let cause = match is_safe {
        true => format!("the HTTP service failed: {words}"),
        false => "the HTTP service failed; the error's source says why".to_owned(),
    };
    let outlook = cannot_connect(&*source).outlook;
    let error = Error::new(ErrorKind::Connection, cause).with_source(source);
    let error = if outlook == Outlook::Permanent { error.permanent() } else { error };
    Failure { error, outlook, effect }
}
