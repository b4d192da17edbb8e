//! Certificates from PEM text, and sharing the system's between clients.

use std::{
    env,
    ffi::OsString,
    sync::Mutex,
    time::{Duration, Instant},
};

use rustls_pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};

use crate::runtime::{
    error::{Error, Result},
    sync::lock,
};

pub type Chain = Vec<CertificateDer<'static>>;

pub fn unusable(cause: impl std::fmt::Display) -> Error {
    Error::config(format!("cannot set up TLS: {cause}"))
}

/// The text without the byte-order marks that editors add, which `cat` also leaves between files.
/// Blocks that `cat` has glued together get their line break back.
fn without_marks(pem: &[u8]) -> Vec<u8> {
    String::from_utf8_lossy(pem)
        .replace('\u{feff}', "")
        .replace("----------", "-----\n-----")
        .into_bytes()
}

fn chain_in(pem: &[u8]) -> Option<Chain> {
    let chain = CertificateDer::pem_slice_iter(pem).collect::<Result<Chain, _>>();
    chain.ok().filter(|chain| !chain.is_empty())
}

pub fn extra_roots(texts: &[Vec<u8>]) -> Result<Chain> {
    let chains = texts.iter().map(|pem| chain_in(&without_marks(pem))).collect::<Option<Vec<_>>>();
    let chains =
        chains.ok_or_else(|| Error::config("the root certificates are not in PEM form"))?;
    Ok(chains.concat())
}

pub fn identity(pem: &[u8]) -> Result<(Chain, PrivateKeyDer<'static>)> {
    let refuse = |problem| Error::config(format!("the client certificate {problem}"));
    let pem = without_marks(pem);
    if memchr::memmem::find(&pem, b"ENCRYPTED").is_some() {
        return Err(refuse("has an encrypted key; decrypt it with `openssl pkey`"));
    }
    let chain = chain_in(&pem).ok_or_else(|| refuse("has no certificate in PEM form"))?;
    let key = PrivateKeyDer::from_pem_slice(&pem);
    Ok((chain, key.map_err(|_| refuse("has no private key; put both in the one PEM text"))?))
}

/// What the trusted certificates depend on.
#[derive(PartialEq)]
struct Trust {
    extra_roots: Chain,
    variables: [Option<OsString>; 2],
}

/// Values that hold the system's certificates, which take longer to load than all else in a client.
pub struct Shared<T>(Mutex<Vec<(Trust, Instant, T)>>);

impl<T: Clone> Shared<T> {
    /// After this a new client loads them again, and so sees any update.
    const LIFETIME: Duration = Duration::from_secs(300);
    const MOST: usize = 16;

    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get_or_load(
        &self,
        extra_roots: Chain,
        load: impl FnOnce(Chain) -> Result<T>,
    ) -> Result<T> {
        let trust =
            Trust { extra_roots, variables: ["SSL_CERT_FILE", "SSL_CERT_DIR"].map(env::var_os) };
        let mut loaded = lock(&self.0);
        loaded.retain(|(_, since, _)| since.elapsed() < Self::LIFETIME);
        if let Some((.., value)) = loaded.iter().find(|(known, ..)| *known == trust) {
            return Ok(value.clone());
        }
        let value = load(trust.extra_roots.clone())?;
        loaded.truncate(Self::MOST - 1);
        loaded.insert(0, (trust, Instant::now(), value.clone()));
        Ok(value)
    }
}
