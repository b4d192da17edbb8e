//! The key under which a call is paid for once.

use std::fmt;

use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use crate::runtime::{
    auth::hmac::hex,
    call::Call,
    error::{Error, Result},
    transport::Deadline,
    upload::{FileForm, Payload},
};

/// The key of a call that is paid for once, however often it is made. Any text converts to one.
///
/// The call looks for a record with the key as a tag, and uploads with that tag only if there is
/// none. If the look-up fails, nothing is uploaded. If the reply to the upload is lost, the call
/// polls the history, and sends again only if the record has not shown within
/// [`once_history_lag`](crate::ClientBuilder::once_history_lag). Calls with one key on one client
/// share one upload.
///
/// ```no_run
/// # use fraudkit::{Once, Upload, deepxl::Model};
/// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
/// let call = deepxl.detect(Model::Document, Upload::path("statement.pdf"));
/// let detailed = call.once(Once::derived()).send_detailed().await?;
/// println!("paid now: {}", !detailed.is_reused);
/// # Ok(()) }
/// ```
///
/// Prefer [`derived`](Self::derived). **A key that you name stands for its first upload**, so a later
/// call with another file gets the first file's verdict. If the record shows another model or size,
/// that is logged and set in [`Detailed`](crate::Detailed), and with [`strict`](Self::strict) it is an
/// error. Two clients or processes that race can both upload, as the vendor does not refuse a
/// repeated tag.
#[derive(Clone)]
pub struct Once(Key);

#[derive(Clone)]
enum Key {
    Derived,
    Named(String),
    Strict(String),
}

/// What to do about a reused record that was made from other inputs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnMismatch {
    /// The key is made from the inputs.
    Impossible,
    Warn,
    Fail,
}

impl Once {
    /// A key made from the operation, the files' bytes and every other input, tags included, but
    /// not from the files' names. It is a hash, and the same in every release.
    pub fn derived() -> Self {
        Self(Key::Derived)
    }

    /// A key that you name, with which the call fails with
    /// [`KeyReused`](crate::ErrorKind::KeyReused) if its record shows another model or file size. A
    /// different file of the same size passes, which only a derived key rules out.
    ///
    /// ```no_run
    /// # use fraudkit::{Once, Upload, deepxl::Model};
    /// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
    /// let call = deepxl.detect(Model::Document, Upload::path("statement.pdf"));
    /// let detection = call.once(Once::strict("loan-4711/statement")).await?;
    /// # Ok(()) }
    /// ```
    pub fn strict(key: impl AsRef<str>) -> Self {
        Self(Key::Strict(key.as_ref().to_owned()))
    }

    pub(super) fn on_mismatch(&self) -> OnMismatch {
        match self.0 {
            Key::Derived => OnMismatch::Impossible,
            Key::Named(_) => OnMismatch::Warn,
            Key::Strict(_) => OnMismatch::Fail,
        }
    }

    pub(super) async fn resolve(self, call: &mut Call, deadline: Deadline) -> Result<String> {
        match self.0 {
            Key::Derived => derive(call, deadline).await,
            Key::Named(key) | Key::Strict(key) if key.trim().is_empty() => {
                Err(Error::invalid_input("the key of `once` is empty"))
            }
            Key::Named(key) | Key::Strict(key) => Ok(key),
        }
    }
}

/// A stored format: any change here makes users pay again for all that they have uploaded.
async fn derive(call: &mut Call, deadline: Deadline) -> Result<String> {
    call.open_files(deadline).await?;
    let operation = call.operation;
    let mut inputs = Map::new();
    for (index, input) in operation.inputs.iter().enumerate() {
        let mut hashes = Vec::new();
        for (_, file) in call.files.iter().filter(|(own, _)| *own == index) {
            let mut payload = Payload::default();
            let mut hash = Sha256::new();
            payload.add_file(file.clone(), FileForm::Raw);
            payload.feed(|part| hash.update(part)).await?;
            hashes.push(hex(&hash.finalize()));
        }
        let value = if hashes.is_empty() { call.get(index).cloned() } else { Some(hashes.into()) };
        inputs.extend(value.map(|value| (input.name.to_owned(), value)));
    }
    let mut described = json!([operation.method, operation.path, Value::Object(inputs)]);
    described.sort_all_objects();
    Ok(format!("fk1-{}", hex(&Sha256::digest(described.to_string())[..20])))
}

impl<T: AsRef<str>> From<T> for Once {
    fn from(key: T) -> Self {
        Self(Key::Named(key.as_ref().to_owned()))
    }
}

/// A key can name a person.
impl fmt::Debug for Once {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self.0, Key::Derived) {
            "Once(derived)"
        } else {
            "Once([redacted])"
        })
    }
}
