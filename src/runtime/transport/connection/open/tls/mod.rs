//! TLS, from whichever library is switched on. With both, native-tls is used.

use super::Stream;
use crate::runtime::{
    error::{Error, Result},
    transport::settings::Settings,
};

type AnyError = Box<dyn std::error::Error + Send + Sync>;

pub(super) use backend::Tls;

#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod certificates {
    use rustls_pki_types::{CertificateDer, pem::PemObject};

    use super::*;

    pub type Chain = Vec<CertificateDer<'static>>;

    pub fn extra_roots(settings: &Settings) -> Result<Chain> {
        let mut roots = Vec::new();
        for pem in &settings.root_certificates {
            match CertificateDer::pem_slice_iter(pem).collect::<Result<Chain, _>>() {
                Ok(found) if !found.is_empty() => roots.extend(found),
                _ => return Err(Error::config("the root certificates are not in PEM form")),
            }
        }
        Ok(roots)
    }

    pub fn unusable(cause: impl std::fmt::Display) -> Error {
        Error::config(format!("cannot set up TLS: {cause}"))
    }
}

#[cfg(feature = "native-tls")]
mod backend {
    use tokio_native_tls::{TlsConnector, native_tls};

    use super::{certificates::*, *};

    pub struct Tls(TlsConnector);

    impl Tls {
        pub fn new(settings: &Settings) -> Result<Self> {
            let mut builder = native_tls::TlsConnector::builder();
            for root in extra_roots(settings)? {
                builder.add_root_certificate(
                    native_tls::Certificate::from_der(&root).map_err(unusable)?,
                );
            }
            Ok(Self(builder.build().map_err(unusable)?.into()))
        }

        pub async fn handshake(
            &self,
            host: &str,
            stream: Box<dyn Stream>,
        ) -> Result<Box<dyn Stream>, AnyError> {
            Ok(Box::new(self.0.connect(host, stream).await?))
        }
    }
}

#[cfg(all(feature = "rustls", not(feature = "native-tls")))]
mod backend {
    use std::sync::Arc;

    use rustls_platform_verifier::Verifier;
    use tokio_rustls::{
        TlsConnector,
        rustls::{
            ClientConfig,
            crypto::{CryptoProvider, aws_lc_rs},
        },
    };

    use super::{certificates::*, *};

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
        pub fn new(settings: &Settings) -> Result<Self> {
            let installed = CryptoProvider::get_default().cloned();
            let provider = installed.unwrap_or_else(|| aws_lc_rs::default_provider().into());
            let verifier = verifier(extra_roots(settings)?, provider.clone())?;
            let mut config = ClientConfig::builder_with_provider(provider)
                .with_safe_default_protocol_versions()
                .map_err(unusable)?
                // This is how rustls takes any verifier but its own. The platform's checks everything.
                .dangerous()
                .with_custom_certificate_verifier(Arc::new(verifier))
                .with_no_client_auth();
            config.alpn_protocols = vec![b"http/1.1".to_vec()];
            Ok(Self(Arc::new(config).into()))
        }

        pub async fn handshake(
            &self,
            host: &str,
            stream: Box<dyn Stream>,
        ) -> Result<Box<dyn Stream>, AnyError> {
            Ok(Box::new(self.0.connect(host.to_owned().try_into()?, stream).await?))
        }
    }
}

#[cfg(not(any(feature = "rustls", feature = "native-tls")))]
mod backend {
    use super::*;

    pub enum Tls {}

    impl Tls {
        pub fn new(_: &Settings) -> Result<Self> {
            Err(Error::config("HTTPS needs fraudkit's `rustls` or `native-tls` feature"))
        }

        pub async fn handshake(
            &self,
            _: &str,
            _: Box<dyn Stream>,
        ) -> Result<Box<dyn Stream>, AnyError> {
            match *self {}
        }
    }
}
