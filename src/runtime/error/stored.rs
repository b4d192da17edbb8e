//! The form in which an error is serialized.

use reqwest::header::{HeaderName, HeaderValue};
use serde::{Deserialize, Serialize};

use super::{Error, ErrorKind, REQUEST_ID_HEADERS, Reason, Reply};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct StoredError {
    kind: ErrorKind,
    status: Option<u16>,
    code: Option<String>,
    /// The error, as it displays.
    message: String,
    may_have_been_processed: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_permanent: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    request_id: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
}

impl From<&Error> for StoredError {
    fn from(error: &Error) -> Self {
        Self {
            kind: error.kind(),
            status: error.status(),
            code: error.code().map(str::to_owned),
            message: error.to_string(),
            may_have_been_processed: error.may_have_been_processed(),
            reason: error.reason(),
            is_permanent: error.0.is_permanent,
            request_id: error.request_id().map(str::to_owned),
        }
    }
}

impl From<StoredError> for Error {
    fn from(stored: StoredError) -> Self {
        let id = stored.request_id.and_then(|id| HeaderValue::try_from(id).ok());
        let headers =
            id.map(|id| (HeaderName::from_static(REQUEST_ID_HEADERS[0]), id)).into_iter().collect();
        let reply = |status| Reply { status, headers, body: Default::default() };
        Self::new(stored.kind, "")
            .with_vendor_words(stored.code, None)
            .with_reason(stored.reason)
            .maybe_processed(stored.may_have_been_processed)
            .edit(|details| {
                details.cause = stored.message.replace(char::is_control, " ");
                details.reply = stored.status.map(reply);
                details.is_permanent = stored.is_permanent;
                details.is_restored = true;
            })
    }
}
