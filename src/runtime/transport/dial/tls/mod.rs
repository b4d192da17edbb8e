//! TLS, from whichever library is switched on. With both, native-tls is used.

#[cfg_attr(feature = "native-tls", path = "native.rs")]
#[cfg_attr(all(feature = "rustls", not(feature = "native-tls")), path = "rustls.rs")]
#[cfg_attr(not(any(feature = "rustls", feature = "native-tls")), path = "none.rs")]
mod backend;
#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod certificates;

pub(crate) use backend::Tls;
