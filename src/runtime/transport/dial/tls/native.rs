//! TLS from the platform's library.

use base64::{Engine, prelude::BASE64_STANDARD};
use rustls_pki_types::PrivateKeyDer;
use tokio_native_tls::{
    TlsConnector,
    native_tls::{self, Certificate, Identity},
};

use super::certificates::{self, Chain, Shared, unusable};
use crate::runtime::{
    error::{Error, Result},
    transport::{dial::Stream, stack::BoxError},
};

pub struct Tls(TlsConnector);

fn to_pem(label: &str, der: &[u8]) -> String {
    let lines: Vec<_> = der.chunks(48).map(|line| BASE64_STANDARD.encode(line)).collect();
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", lines.join("\n"))
}

fn identity(pem: &[u8]) -> Result<Identity> {
    let (chain, PrivateKeyDer::Pkcs8(key)) = certificates::identity(pem)? else {
        return Err(Error::config(
            "with native-tls the client certificate's key must be in PKCS #8; convert it with \
             `openssl pkcs8 -topk8 -nocrypt`",
        ));
    };
    let chain: String = chain.iter().map(|each| to_pem("CERTIFICATE", each)).collect();
    let key = to_pem("PRIVATE KEY", key.secret_pkcs8_der());
    Identity::from_pkcs8(chain.as_bytes(), key.as_bytes()).map_err(unusable)
}

fn connector(roots: Chain, identity: Option<Identity>) -> Result<TlsConnector> {
    let mut builder = native_tls::TlsConnector::builder();
    for root in roots {
        builder.add_root_certificate(Certificate::from_der(&root).map_err(unusable)?);
    }
    if let Some(identity) = identity {
        builder.identity(identity);
    }
    Ok(builder.build().map_err(unusable)?.into())
}

impl Tls {
    pub fn new(roots: &[Vec<u8>], client_certificate: Option<&[u8]>) -> Result<Self> {
        static ANONYMOUS: Shared<TlsConnector> = Shared::new();
        let roots = certificates::extra_roots(roots)?;
        Ok(Self(match client_certificate {
            Some(pem) => connector(roots, Some(identity(pem)?))?,
            None => ANONYMOUS.get_or_load(roots, |roots| connector(roots, None))?,
        }))
    }

    /// No protocol is asked for in any case.
    #[cfg(feature = "postgres")]
    pub fn for_other_protocol(self) -> Self {
        self
    }

    pub async fn handshake(
        &self,
        host: &str,
        stream: Box<dyn Stream>,
    ) -> Result<Box<dyn Stream>, BoxError> {
        Ok(Box::new(self.0.connect(host, stream).await?))
    }
}
