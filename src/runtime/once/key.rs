//! The key under which a call is paid for once.

use std::fmt;

use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use crate::runtime::{
    auth::hmac::hex,
    call::Call,
    error::{Error, Result},
    upload::Payload,
};

/// The key of a call that is paid for once, however often it is made. Any text converts to one.
///
/// The call looks for a record with the key as a tag, and uploads with that tag only if there is
/// none. If the look-up fails, nothing is uploaded. If the reply to the upload is lost, the call
/// polls the history until its deadline and never sends again. Calls with one key on one client
/// share one upload.
///
/// ```no_run
/// # use fraudkit::{Once, Upload, deepxl::Model};
/// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
/// let call = deepxl.detect(Model::Document, Upload::path("statement.pdf"));
/// let detection = call.clone().once("loan-4711/statement").await?;
///
/// let detailed = call.once(Once::derived()).send_detailed().await?;
/// println!("paid now: {}", !detailed.is_reused);
/// # Ok(()) }
/// ```
///
/// **A key stands for its first upload**, even if a later call has another file. Two clients or
/// processes that race can both upload, as the vendor does not refuse a repeated tag.
#[derive(Clone)]
pub struct Once(Option<String>);

impl Once {
    /// A key made from the operation, the files' bytes and every other input, tags included, but
    /// not from the files' names. It is a hash, and the same in every release.
    pub fn derived() -> Self {
        Self(None)
    }

    pub(super) async fn resolve(self, call: &mut Call) -> Result<String> {
        match self.0 {
            Some(key) if key.trim().is_empty() => {
                Err(Error::invalid_input("the key of `once` is empty"))
            }
            Some(key) => Ok(key),
            None => derive(call).await,
        }
    }
}

/// A stored format: any change here makes users pay again for all that they have uploaded.
async fn derive(call: &mut Call) -> Result<String> {
    call.open_files().await?;
    let operation = call.operation;
    let mut inputs = Map::new();
    for (index, input) in operation.inputs.iter().enumerate() {
        let mut hashes = Vec::new();
        for (_, file) in call.files.iter().filter(|(own, _)| *own == index) {
            let (mut payload, mut hash) = (Payload::default(), Sha256::new());
            payload.add_file(file.clone(), false);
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
        Self(Some(key.as_ref().to_owned()))
    }
}

/// A key can name a person.
impl fmt::Debug for Once {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Once([redacted])" } else { "Once(derived)" })
    }
}
