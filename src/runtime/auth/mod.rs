//! Credentials: keys, bearer tokens and signatures.

pub(crate) mod api_key;
pub(crate) mod bearer;
pub(crate) mod hmac;
mod secret;

pub use secret::Secret;

/// What stands in for a secret or a personal value.
pub(crate) const MASK: &str = "[redacted]";
