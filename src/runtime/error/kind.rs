//! The kinds of error.

use serde::{Deserialize, Serialize};

/// What went wrong, in terms a program can act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A key, an address or another setting is missing or unusable.
    Config,
    /// An input breaks the spec's rules, so it was not sent.
    InvalidInput,
    /// A local file could not be read or written.
    Io,
    /// The connection could not be made, or broke.
    Connection,
    /// The call's time ran out.
    Timeout,
    /// The credentials were not accepted (401), or no token could be had.
    Unauthorized,
    /// The credentials do not allow this, or are revoked (403).
    Forbidden,
    /// The vendor has no such thing (404).
    NotFound,
    /// The vendor asked for fewer requests (429), or for a wait longer than the call has.
    RateLimited,
    /// The vendor refused the request (any other 4xx).
    Rejected,
    /// The vendor failed (5xx), or reported that its work failed.
    Server,
    /// The reply does not fit the spec.
    Decode,
    /// The reply or the download is longer than the client accepts.
    ReplyTooLarge,
    /// The reply is well formed but unusable: a redirect that is not followed, pages that do not
    /// advance, or no result for an id.
    UnexpectedReply,
    /// The vendor asks for payment (402). Its own words say why.
    PaymentRequired,
    /// A reply or a webhook has the wrong signature, or lacks one that is required.
    BadSignature,
    /// The key of [`once`](crate::Once) belongs to a call with other inputs, or to another server.
    KeyReused,
    /// A call with this key went out, and neither the [`Ledger`](crate::Ledger) nor the vendor says what became of it.
    InDoubt,
}

impl ErrorKind {
    pub(crate) fn of_status(status: u16) -> Self {
        match status {
            401 => Self::Unauthorized,
            402 => Self::PaymentRequired,
            403 => Self::Forbidden,
            404 => Self::NotFound,
            408 => Self::Timeout,
            429 => Self::RateLimited,
            400..500 => Self::Rejected,
            500.. => Self::Server,
            _ => Self::UnexpectedReply,
        }
    }
}
