//! The kinds of text that a shape can ask for.

use chrono::{DateTime, NaiveDate, Utc};
use serde_json::{Value, value::RawValue};

/// Whether the text is one JSON number and nothing else.
pub(crate) fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| c == '-' || c.is_ascii_digit())
        && text.ends_with(|c: char| c.is_ascii_digit())
        && serde_json::from_str::<&RawValue>(text).is_ok()
}

pub(crate) fn date(json: &Value) -> Option<NaiveDate> {
    json.as_str()?.parse().ok()
}

/// RFC 3339, or as databases write it, with a zone such as `+00` or `+0000`.
pub(crate) fn date_time(json: &Value) -> Option<DateTime<Utc>> {
    let text = json.as_str()?;
    let loosely =
        |_| DateTime::parse_from_str(&text.replacen(' ', "T", 1), "%Y-%m-%dT%H:%M:%S%.f%#z");
    DateTime::parse_from_rfc3339(text).or_else(loosely).ok().map(|time| time.to_utc())
}
