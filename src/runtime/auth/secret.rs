//! Text that must not be logged.

use std::{fmt, sync::Arc};

use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A key or token: masked in `Debug` and wiped when dropped.
///
/// Make one from a string or a [`secrecy::SecretString`]. Whitespace around it, as pasting
/// leaves, is trimmed. **Serializing writes it out in full.**
///
/// ```
/// let key = fraudkit::Secret::from(" dxl_123\n");
/// assert_eq!(key.expose(), "dxl_123");
/// assert_eq!(format!("{key:?}"), "[redacted]");
/// ```
#[derive(Clone)]
pub struct Secret(Arc<SecretString>);

impl Secret {
    /// The text itself.
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        let is_padding = |c: char| c.is_whitespace() || c == '\u{feff}';
        Self(Arc::new(text.trim_matches(is_padding).into()))
    }
}

impl From<&String> for Secret {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        SecretString::from(text).into()
    }
}

impl From<SecretString> for Secret {
    fn from(text: SecretString) -> Self {
        text.expose_secret().into()
    }
}

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        let ours = self.expose().as_bytes();
        let theirs = other.expose().as_bytes();
        // No early exit, so that timing does not tell where they differ.
        let difference =
            ours.iter().zip(theirs).fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
        ours.len() == theirs.len() && difference == 0
    }
}

impl Eq for Secret {}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(super::MASK)
    }
}

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.expose())
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}
