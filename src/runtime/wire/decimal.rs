//! A number that keeps all its digits.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::value::RawValue;

use super::Placeholder;
use crate::runtime::{error::Error, spec::formats::is_number};

/// A number with every digit that it was written with, where a spec says `x-fraudkit-exact: decimal`.
///
/// This type does no arithmetic: parse [`as_str`](Self::as_str) with the decimal crate that you use. Two are
/// equal if they are written alike. It is sent to the vendor as a JSON number. With serde it is
/// written as text, which no reader rounds, and is read from JSON as text or as a number.
///
/// ```
/// let amount: fraudkit::Decimal = "1234567890.123456789".parse()?;
/// assert_eq!(amount.as_str(), "1234567890.123456789");
/// # Ok::<(), fraudkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decimal(String);

impl Decimal {
    /// The number, as JSON writes it.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match is_number(text) {
            true => Ok(Self(text.to_owned())),
            false => Err(Error::invalid_input("a decimal must be written like 12.50")),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        json.get().trim_matches('"').parse().map_err(|_| de::Error::custom("expected a number"))
    }
}

impl Placeholder for Decimal {
    fn placeholder() -> Self {
        Self("0".to_owned())
    }
}
