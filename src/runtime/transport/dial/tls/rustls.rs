//! TLS from rustls, with the platform's checks of a server's certificate.

use std::sync::Arc;

use rustls_platform_verifier::Verifier;
use tokio_rustls::{
    TlsConnector,
    rustls::{
        ClientConfig,
        crypto::{CryptoProvider, aws_lc_rs},
    },
};

use super::certificates::{self, Chain, Shared, unusable};
use crate::runtime::{
    error::Result,
    transport::{dial::Stream, stack::BoxError},
};

pub struct Tls(TlsConnector);

fn verifier(roots: Chain, provider: Arc<CryptoProvider>) -> Result<Verifier> {
    if roots.is_empty() {
        return Verifier::new(provider).map_err(unusable);
    }
    #[cfg(target_os = "android")]
    return Err(unusable("Android takes no extra root certificates"));
    #[cfg(not(target_os = "android"))]
    Verifier::new_with_extra_roots(roots, provider).map_err(unusable)
}

impl Tls {
    pub fn new(roots: &[Vec<u8>], client_certificate: Option<&[u8]>) -> Result<Self> {
        static VERIFIERS: Shared<Arc<Verifier>> = Shared::new();
        let installed = CryptoProvider::get_default().cloned();
        let provider = installed.unwrap_or_else(|| aws_lc_rs::default_provider().into());
        let verifier = VERIFIERS.get_or_load(certificates::extra_roots(roots)?, |roots| {
            verifier(roots, provider.clone()).map(Arc::new)
        })?;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(unusable)?
            // This is how rustls takes any verifier but its own. The platform's checks everything.
            .dangerous()
            .with_custom_certificate_verifier(verifier);
        let mut config = match client_certificate.map(certificates::identity).transpose()? {
            Some((chain, key)) => builder.with_client_auth_cert(chain, key).map_err(|cause| {
                // rustls has the reason only as an opaque error of webpki's.
                unusable(match format!("{cause:?}").contains("UnsupportedCertVersion") {
                    true => "the client certificate is X.509 v1, and rustls takes only v3; issue it again with an \
                        extension, as in `openssl x509 -req -extfile <(echo extendedKeyUsage=clientAuth)`".to_owned(),
                    false => format!("the client certificate and its key cannot be used ({cause})"),
                })
            })?,
            None => builder.with_no_client_auth(),
        };
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Ok(Self(Arc::new(config).into()))
    }

    /// PostgreSQL refuses a client that asks for HTTP.
    #[cfg(feature = "postgres")]
    pub fn for_other_protocol(self) -> Self {
        let mut config = ClientConfig::clone(self.0.config());
        config.alpn_protocols.clear();
        Self(Arc::new(config).into())
    }

    pub async fn handshake(
        &self,
        host: &str,
        stream: Box<dyn Stream>,
    ) -> Result<Box<dyn Stream>, BoxError> {
        Ok(Box::new(self.0.connect(host.to_owned().try_into()?, stream).await?))
    }
}
