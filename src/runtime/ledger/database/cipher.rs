//! Hashing a ledger's keys and encrypting its texts. All of this is part of the stored format.

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305, XNonce,
    aead::{Aead, Payload},
};
use hmac::{Hmac, Mac};
use sha2::Sha256;

use crate::runtime::{
    auth::Secret,
    error::{Error, ErrorKind, Result},
};

const NONCE_BYTES: usize = 24;

pub(super) struct Cipher {
    hasher: Hmac<Sha256>,
    aead: XChaCha20Poly1305,
}

pub(super) fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::new(ErrorKind::Io, format!("the system gave no random bytes: {error}"))
    })?;
    Ok(bytes)
}

/// Each part follows its length, so that no two lists have one hash.
fn hash_with(mut hasher: Hmac<Sha256>, parts: &[&str]) -> Vec<u8> {
    for part in parts {
        hasher.update(&(part.len() as u64).to_be_bytes());
        hasher.update(part.as_bytes());
    }
    hasher.finalize().into_bytes().to_vec()
}

impl Cipher {
    pub fn new(secret: &Secret) -> Result<Self> {
        let unusable = |_| Error::config("the ledger's secret cannot be used as a key");
        let hasher = Hmac::new_from_slice(secret.expose().as_bytes()).map_err(unusable)?;
        let key = hash_with(hasher.clone(), &["encryption"]);
        Ok(Self { hasher, aead: XChaCha20Poly1305::new_from_slice(&key).map_err(unusable)? })
    }

    /// The first part says what kind of thing is hashed.
    pub fn hash(&self, parts: &[&str]) -> Vec<u8> {
        hash_with(self.hasher.clone(), parts)
    }

    /// The result opens only with the same `binding`, so it cannot be moved to another record.
    pub fn seal(&self, text: &[u8], binding: &[u8]) -> Result<Vec<u8>> {
        let nonce = random::<NONCE_BYTES>()?;
        let sealed = self.aead.encrypt(&XNonce::from(nonce), Payload { msg: text, aad: binding });
        let sealed =
            sealed.map_err(|_| Error::new(ErrorKind::Io, "the reply is too long to encrypt"))?;
        Ok([&nonce[..], &sealed].concat())
    }

    pub fn open(&self, sealed: &[u8], binding: &[u8]) -> Option<Vec<u8>> {
        let (nonce, sealed) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        self.aead.decrypt(&XNonce::from(*nonce), Payload { msg: sealed, aad: binding }).ok()
    }
}
