//! The hashes that stand for a call. Each is a stored format: a change makes users pay again, or fails their keys.

use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use crate::runtime::{
    auth::hmac::hex,
    call::{Call, KeyName},
    error::{Error, Result},
    ledger::record::RecordId,
    spec::Input,
    transport::Deadline,
    upload::{FileForm, Payload},
};

fn hash_of(mut json: Value) -> String {
    json.sort_all_objects();
    hex(&Sha256::digest(json.to_string())[..20])
}

/// The call's inputs by their names on the wire, with a hash for each file.
pub(super) async fn inputs_of(call: &mut Call, deadline: Deadline) -> Result<Map<String, Value>> {
    call.open_files(deadline).await?;
    let mut inputs = Map::new();
    for (index, input) in call.operation.inputs.iter().enumerate() {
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
    Ok(inputs)
}

/// Refuses a key that cannot tell this call from another. A spec that tags a call allows it a derived key.
pub(super) fn check(name: &KeyName, call: &Call, is_tagged: bool) -> Result<()> {
    let has_file = call.operation.inputs.iter().any(Input::is_file) && call.has_files();
    match name {
        KeyName::Derived if !has_file && !is_tagged => Err(Error::invalid_input(
            "a derived key needs a file, as two of these calls can have the same inputs; give `once` a name, such as \"loan-4711/fraud\"",
        )),
        KeyName::Plain(key) | KeyName::Strict(key) if key.trim().is_empty() => {
            Err(Error::invalid_input("the key of `once` is empty"))
        }
        _ => Ok(()),
    }
}

pub(super) fn derived(call: &Call, inputs: &Map<String, Value>) -> String {
    format!("fk1-{}", hash_of(json!([call.operation.method, call.operation.path, inputs])))
}

/// What a ledger compares. A raw request's method and route are among its inputs.
pub(super) fn fingerprint(call: &Call, inputs: &Map<String, Value>) -> String {
    let route = call.url.as_ref().map(|url| (call.operation.method, url.as_str()));
    hash_of(json!([inputs, route]))
}

/// Two scopes can share one vendor's account, so their tags must differ.
pub(super) fn tag(id: &RecordId) -> String {
    match &id.scope {
        Some(scope) => format!("fs1-{}", hash_of(json!([scope, id.key]))),
        None => id.key.clone(),
    }
}
