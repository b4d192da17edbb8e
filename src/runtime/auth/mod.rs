//! Credentials: keys, bearer tokens and signatures.
//!
//! Each is held as a `secret`. `api_key` reads them from the environment and `key_file` from files. `bearer`
//! shares one token among concurrent calls, whose provider may fail in a `transient` way, and `hmac` signs and verifies. The transport decides which of them a
//! request gets.

pub(crate) mod api_key;
pub(crate) mod bearer;
pub(crate) mod hmac;
pub(crate) mod key_file;
mod secret;
mod transient;

pub use secret::Secret;
pub use transient::TransientError;

/// What stands in for a secret or a personal value.
pub(crate) const MASK: &str = "[redacted]";
