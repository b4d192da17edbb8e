//! A build with no TLS.

use crate::runtime::{
    error::{Error, Result},
    transport::{dial::Stream, stack::BoxError},
};

pub enum Tls {}

impl Tls {
    pub fn new(_: &[Vec<u8>], _: Option<&[u8]>) -> Result<Self> {
        Err(Error::config("HTTPS needs fraudkit's `rustls` or `native-tls` feature"))
    }

    /// No protocol is asked for in any case.
    #[cfg(feature = "postgres")]
    pub fn for_other_protocol(self) -> Self {
        self
    }

    pub async fn handshake(
        &self,
        _: &str,
        _: Box<dyn Stream>,
    ) -> Result<Box<dyn Stream>, BoxError> {
        match *self {}
    }
}
