//! The form in which an error is serialized.

use serde::{Deserialize, Serialize};

use super::{Error, ErrorKind, Reply};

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
}

impl From<&Error> for StoredError {
    fn from(error: &Error) -> Self {
        Self {
            kind: error.kind(),
            status: error.status(),
            code: error.code().map(str::to_owned),
            message: error.to_string(),
            may_have_been_processed: error.may_have_been_processed(),
            is_permanent: error.0.is_permanent,
        }
    }
}

impl From<StoredError> for Error {
    fn from(stored: StoredError) -> Self {
        let reply =
            |status| Reply { status, headers: Default::default(), body: Default::default() };
        Self::new(stored.kind, "")
            .with_vendor_words(stored.code, None)
            .maybe_processed(stored.may_have_been_processed)
            .edit(|details| {
                details.cause = stored.message.replace(char::is_control, " ");
                details.reply = stored.status.map(reply);
                details.is_permanent = stored.is_permanent;
                details.is_restored = true;
            })
    }
}
