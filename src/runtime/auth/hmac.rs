//! Request signatures.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::Secret;
use crate::runtime::error::{Error, Result};

/// What a request's signature covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signing {
    /// The path, a line feed and the body; the path alone when there is no body.
    #[default]
    PathAndBody,
    /// The path alone, whatever the body.
    PathOnly,
}

/// The lower-case hex HMAC-SHA256 of a request.
pub(crate) fn sign(secret: &Secret, signing: Signing, path: &str, body: &[u8]) -> Result<String> {
    let mut mac = Hmac::<Sha256>::new_from_slice(secret.expose().as_bytes())
        .map_err(|_| Error::config("the shared secret cannot be used as an HMAC key"))?;
    mac.update(path.as_bytes());
    if signing == Signing::PathAndBody && !body.is_empty() {
        mac.update(b"\n");
        mac.update(body);
    }
    Ok(hex(&mac.finalize().into_bytes()))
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
        sign(&secret, signing, path, body.as_bytes()).unwrap()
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
