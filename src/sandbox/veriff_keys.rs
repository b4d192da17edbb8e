//! The key and the secret that both of Veriff's APIs take.

use super::ReceivedRequest;
use crate::runtime::{auth::hmac::sign, spec::Credential};

pub(super) const API_KEY: &str = "5a4db0c5-0000-4000-8000-00000000c0de";
pub(super) const SHARED_SECRET: &str = "sandbox-veriff-secret";

pub(super) fn signature(parts: &[&[u8]]) -> String {
    sign(&SHARED_SECRET.into(), parts).unwrap_or_default()
}

/// Veriff's code and a message, if the request lacks this credential. Its signature must cover
/// `start`, and then perhaps the body.
pub(super) fn refusal(
    credential: &Credential,
    request: &ReceivedRequest,
    start: &str,
    signs_body: bool,
) -> Option<(&'static str, String)> {
    Some(match credential {
        Credential::Key { name, .. } => match request.header(name) {
            Some(API_KEY) => return None,
            // Veriff repeats the key, so code that logs this body can be caught here.
            Some(key) => ("1803", format!("No integration has the key {key}.")),
            None => ("1801", "No key came with the request.".to_owned()),
        },
        Credential::Signature { header, .. } => {
            let given = request.header(header).unwrap_or_default();
            let code = match () {
                () if given
                    == signature(&[
                        start.as_bytes(),
                        if signs_body { &request.body } else { b"" },
                    ]) =>
                {
                    return None;
                }
                () if given.len() != 64 || !given.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                    "1812"
                }
                () if request.body.is_empty() => "1818",
                () => "1819",
            };
            (code, "The signature does not match.".to_owned())
        }
        _ => ("1815", "This API takes no such credential.".to_owned()),
    })
}
