//! Reading a session's result by either of Veriff's two routes.

use serde_json::Value;

use super::generated::public::{Decision, FullAutoResult, SessionStatus};
use crate::{Detailed, Error, ErrorKind, Result};

/// The key under which a Full Auto result names its attempt, where that is known.
pub(super) const ATTEMPT_KEY: &str = "attemptId";

pub(super) fn is_undecided(status: &SessionStatus) -> bool {
    matches!(status, SessionStatus::Created | SessionStatus::Started | SessionStatus::Submitted)
}

fn is_pending(status: &SessionStatus) -> bool {
    is_undecided(status) || status.as_str().eq_ignore_ascii_case("pending")
}

/// Nobody documents the reply before there is a result, so each form that says nothing counts.
fn says_nothing(error: &Error) -> bool {
    const RESULTS: [&str; 6] = [
        "/decision",
        "/verification",
        "/verification/decision",
        "/data",
        "/data/verification",
        "/data/verification/decision",
    ];
    let body = error.body().unwrap_or_default().trim_ascii();
    let json: Value = serde_json::from_slice(body).unwrap_or_default();
    let is_null = |place| json.pointer(place).is_some_and(Value::is_null);
    let is_empty = matches!(body, b"" | b"{}" | b"null");
    error.kind() == ErrorKind::Decode
        && (error.status() == Some(202) || is_empty || RESULTS.into_iter().any(is_null))
}

/// The result in a reply of the Full Auto route, or `None` while there is none.
pub(crate) fn full_auto(reply: Result<Detailed<FullAutoResult>>) -> Result<Option<FullAutoResult>> {
    match reply {
        Ok(reply) if reply.status == 202 || is_pending(&reply.value.decision) => Ok(None),
        Ok(reply) => Ok(Some(reply.value)),
        Err(error) if says_nothing(&error) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The same for the ordinary route. Its reply for "not yet" is known, so only an empty one is added.
pub(super) fn ordinary(reply: Result<Option<Decision>>) -> Result<Option<Decision>> {
    match reply {
        Ok(decision) => Ok(decision.filter(|decision| !is_pending(&decision.status))),
        Err(error)
            if error.kind() == ErrorKind::Decode && error.body().is_some_and(<[u8]>::is_empty) =>
        {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// Whether a 404 is a page, such as a gateway's, and so says nothing of the session.
pub(super) fn is_page(not_found: &Error) -> bool {
    let body = not_found.body().unwrap_or_default().trim_ascii();
    !body.is_empty() && !body.starts_with(b"{")
}

/// An ordinary decision in the Full Auto form. It has no score.
pub(super) fn as_full_auto(decision: &Decision) -> FullAutoResult {
    let mut result = FullAutoResult::placeholder();
    result.decision = decision.status.clone();
    result
}
