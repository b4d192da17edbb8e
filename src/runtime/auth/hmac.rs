//! Signatures: HMAC-SHA256, in hex.

use hmac::{Hmac, KeyInit, Mac};
use reqwest::header::HeaderMap;
use sha2::Sha256;

use super::{Secret, api_key::quotes_advice};
use crate::runtime::error::{Error, ErrorKind, Result};

/// What a request's signature covers, where the spec has it sign the route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signing {
    /// The path, a line feed and the body; the path alone when there is no body.
    #[default]
    PathAndBody,
    /// The path alone, whatever the body.
    PathOnly,
}

impl Signing {
    /// What is signed ahead of the body, and whether the body follows.
    pub(crate) fn start(self, path: &str, has_body: bool) -> (String, bool) {
        let signs_body = has_body && self == Self::PathAndBody;
        (if signs_body { format!("{path}\n") } else { path.to_owned() }, signs_body)
    }
}

/// Signs a message that comes in parts.
#[derive(Clone)]
pub(crate) struct Signer(Hmac<Sha256>);

impl Signer {
    pub fn new(secret: &Secret) -> Result<Self> {
        Hmac::new_from_slice(secret.expose().as_bytes())
            .map(Self)
            .map_err(|_| Error::config("the shared secret cannot be used as an HMAC key"))
    }

    pub fn add(&mut self, part: &[u8]) {
        self.0.update(part);
    }

    pub fn finish(self) -> String {
        hex(&self.0.finalize().into_bytes())
    }
}

pub(crate) fn sign(secret: &Secret, parts: &[&[u8]]) -> Result<String> {
    let mut signer = Signer::new(secret)?;
    parts.iter().for_each(|part| signer.add(part));
    Ok(signer.finish())
}

/// Checks the signatures that came with a message against every secret that is valid.
#[derive(Clone)]
pub(crate) struct Verifier {
    claimed: Vec<Secret>,
    signers: Vec<Signer>,
    /// For the advice in a refusal.
    secrets: Vec<Secret>,
}

impl Verifier {
    /// `None` if the message has none of the headers `names`.
    pub fn new<'s>(
        headers: &HeaderMap,
        names: &[&str],
        secrets: impl Iterator<Item = &'s Secret>,
    ) -> Result<Option<Self>> {
        let values = names.iter().flat_map(|name| headers.get_all(*name));
        let claimed: Vec<_> = values
            .map(|value| String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase().into())
            .collect();
        if claimed.is_empty() {
            return Ok(None);
        }
        let secrets: Vec<_> = secrets.cloned().collect();
        let signers = secrets.iter().map(Signer::new).collect::<Result<_>>()?;
        Ok(Some(Self { claimed, signers, secrets }))
    }

    pub fn add(&mut self, part: &[u8]) {
        self.signers.iter_mut().for_each(|signer| signer.add(part));
    }

    /// The error for a message whose signature is wrong. `first_try` comes before the usual advice.
    pub fn refusal(&self, of: &str, first_try: &str) -> Error {
        let quoted =
            self.secrets.iter().find_map(|secret| quotes_advice("the shared secret", secret));
        let advice = quoted.unwrap_or_else(|| {
            format!("{first_try}if the shared secret was rotated, add the other with `also_accept_secret`")
        });
        let cause = format!("{of} has a wrong signature, so it is not to be trusted; {advice}");
        Error::new(ErrorKind::BadSignature, cause)
    }

    /// Takes the same time whichever secret matches, and wherever a signature differs.
    pub fn matches(&self) -> bool {
        let valid: Vec<Secret> =
            self.signers.iter().cloned().map(|signer| signer.finish().into()).collect();
        let is_valid = |claimed| valid.iter().fold(false, |any, valid| any | (valid == claimed));
        self.claimed.iter().fold(true, |all, claimed| all & is_valid(claimed))
    }
}

pub(crate) fn missing_signature(of: &str) -> Error {
    Error::new(ErrorKind::BadSignature, format!("{of} has no signature, and one is required"))
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    nibbles.filter_map(|nibble| char::from_digit(nibble.into(), 16)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signed(signing: Signing, path: &str, body: &str) -> String {
        let secret = Secret::from("abcdef12-abcd-abcd-abcd-abcdef012345");
        let (start, signs_body) = signing.start(path, !body.is_empty());
        sign(&secret, &[start.as_bytes(), if signs_body { body.as_bytes() } else { b"" }]).unwrap()
    }

    /// Vectors credited to Veriff's documentation by brokeyourbike/veriff-api-client-go and
    /// GENERALBYTESCOM/batm_public. They sign one message, as a request with no body does.
    #[test]
    fn published_vectors() {
        let first = r#"{"verification":{"callback":"https://veriff.com","person":{"firstName":"John","lastName":"Smith"},"document":{"type":"PASSPORT","country":"EE"},"vendorData":"unique id of the end-user","timestamp":"2016-05-19T08:30:25.597Z"}}"#;
        let second = first.replace("the end-user", "a user");
        for (message, expected) in [
            (first, "0dcab73ddd20062616d104231c7439657546a5c24e4691977da93bb854c31e25"),
            (&second, "6af6d95822e19e9cc707aec55395d8d363ba2c7bc4625bc04ebeca0c7bf8cd67"),
            (
                "aea9ba6d-1b47-47fc-a4fc-f72b6d3584a7",
                "895cb3fd31139d89aeb7b263682e15479ab57651e70591256ad2c14fde4950dd",
            ),
        ] {
            assert_eq!(signed(Signing::PathAndBody, message, ""), expected);
        }
    }

    #[test]
    fn a_body_follows_a_line_feed_unless_only_the_path_is_signed() {
        let path = "/v1/feedback/fraud-reports/retrieve";
        let body = r#"{"sessionIds":["00000000-0000-4000-8000-000000000001"]}"#;
        assert_eq!(
            signed(Signing::PathAndBody, path, body),
            "7a272336027e02055cfda15c897775c80d7bfa0cdaa45a8e20847b03c473211d"
        );
        assert_eq!(signed(Signing::PathOnly, path, body), signed(Signing::PathAndBody, path, ""));
    }
}
