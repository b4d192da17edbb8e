//! Credentials: keys, bearer tokens and signatures.
//!
//! Each is held as a `secret`. `api_key` reads them from the environment, `bearer` shares one token
//! among concurrent calls, and `hmac` signs and verifies. The transport decides which of them a
//! request gets.

pub(crate) mod api_key;
pub(crate) mod bearer;
pub(crate) mod hmac;
mod secret;

pub use secret::Secret;

/// What stands in for a secret or a personal value.
pub(crate) const MASK: &str = "[redacted]";
