//! Decoding with errors that give the JSON path and never a value.

use std::collections::HashMap;

use serde::de::DeserializeOwned;
use serde_json::{Value, value::RawValue};
use serde_path_to_error::Segment;

use crate::runtime::error::{Error, ErrorKind};

/// Where and why JSON does not fit a type.
#[derive(Debug)]
pub(crate) struct Mismatch {
    pub path: String,
    pub problem: String,
}

impl Mismatch {
    pub fn expected(what: &str, found: &Value) -> Self {
        let found = match found {
            Value::Null => "null",
            Value::Bool(_) => "a boolean",
            Value::Number(_) => "a number",
            Value::String(_) => "text",
            Value::Array(_) => "a list",
            Value::Object(_) => "an object",
        };
        Self::new(format!("expected {what}, found {found}"))
    }

    pub fn new(problem: impl Into<String>) -> Self {
        Self { path: String::new(), problem: problem.into() }
    }

    /// The same mismatch, seen from the value that holds it under `step`.
    pub fn inside(mut self, step: &str) -> Self {
        let joins = !(step.is_empty() || self.path.is_empty() || self.path.starts_with('['));
        self.path = format!("{step}{}{}", if joins { "." } else { "" }, self.path);
        self
    }

    /// Serde's errors are text, so a nested path travels inside the text.
    pub fn into_serde<E: serde::de::Error>(self) -> E {
        match self.path.is_empty() {
            true => E::custom(self.problem),
            false => E::custom(format_args!("at `{}`: {}", self.path, self.problem)),
        }
    }

    fn from_serde(text: &str) -> Self {
        if let Some((path, problem)) =
            text.strip_prefix("at `").and_then(|rest| rest.split_once("`: "))
        {
            return Self::new(problem).inside(path);
        }
        if let Some(field) =
            text.strip_prefix("missing field `").and_then(|rest| rest.strip_suffix('`'))
        {
            return Self::new("it is missing").inside(field);
        }
        // Serde quotes the offending value, which can be personal.
        match text.strip_prefix("invalid type: ").and_then(|rest| rest.rsplit_once(", expected ")) {
            Some((found, expected)) => {
                let found = found.split(['"', '`']).next().unwrap_or_default().trim_end();
                Self::new(format!("expected {expected}, found {found}"))
            }
            None => Self::new(text),
        }
    }
}

impl From<Mismatch> for Error {
    fn from(Mismatch { path, problem }: Mismatch) -> Self {
        if path.is_empty() {
            return Error::new(
                ErrorKind::Decode,
                format!("the reply does not fit the spec: {problem}"),
            );
        }
        Error::new(
            ErrorKind::Decode,
            format!("the reply does not fit the spec at `{path}`: {problem}"),
        )
        .with_json_path(&path)
    }
}

pub(crate) fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, Mismatch> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let path = error.path().to_string();
        let mut text = error.inner().to_string();
        // With serde_json's `arbitrary_precision`, serde no longer says which kind of number.
        if let Some(rest) = text.strip_prefix("invalid type: number,") {
            let found = error.path().iter().fold(value, |value, step| match step {
                Segment::Seq { index } => &value[index],
                Segment::Map { key } => &value[key],
                _ => value,
            });
            let kind = if found.is_f64() { "floating point" } else { "integer" };
            text = format!("invalid type: {kind},{rest}");
        }
        Mismatch::from_serde(&text).inside(if path == "." { "" } else { &path })
    })
}

/// The JSON that `keys` lead to, as it was written. `None` if it, or a step to it, is absent or null.
pub(crate) fn raw_at<'j>(json: &'j str, keys: &[&str]) -> Result<Option<&'j RawValue>, Mismatch> {
    let unreadable = |error| Mismatch::new(format!("it cannot be read as JSON ({error})"));
    let mut found: Option<&RawValue> = serde_json::from_str(json).map_err(unreadable)?;
    for (depth, key) in keys.iter().enumerate() {
        let Some(holder) = found else { break };
        let not_an_object =
            |_| Mismatch::new("expected an object").inside(&keys[..depth].join("."));
        let members: HashMap<String, Option<&RawValue>> =
            serde_json::from_str(holder.get()).map_err(not_an_object)?;
        found = members.get(*key).copied().flatten();
    }
    Ok(found)
}
