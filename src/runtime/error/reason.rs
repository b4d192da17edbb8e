//! Why a vendor refused a call, where its spec's table says.

use serde::{Deserialize, Serialize};

/// What a refusal means. It comes from the spec's table of operations, statuses and codes, and never from the
/// words of a message.
///
/// ```no_run
/// # use fraudkit::{Reason, Upload, deepxl::Model};
/// # async fn run(deepxl: fraudkit::DeepXl) {
/// let result = deepxl.detect(Model::Document, Upload::path("statement.pdf")).await;
/// if result.is_err_and(|error| error.reason() == Some(Reason::QuotaExhausted)) {
///     eprintln!("pause the queue");
/// }
/// # }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Reason {
    /// The account has used up what it may. This is never retried.
    QuotaExhausted,
    /// The account, or its key, lacks this feature.
    NotEnabled,
    /// The key was right, and has been switched off.
    KeyRevoked,
    /// The key is known, but the request's signature was not accepted.
    SignatureRefused,
    /// The thing is not in a state that allows this, such as a session that has been submitted.
    WrongState,
}
