//! An input's value from the text that was typed for it.

use std::io::Read;

use fraudkit::{
    chrono::SecondsFormat,
    dynamic::{Kind, Parameter, Role, Rule, Shape},
};
use serde_json::Value;

use crate::{output::Stop, values};

const MAX_TEXT_BYTES: u64 = 32 << 20;

fn is_nested(shape: &Shape, depth: usize) -> bool {
    match shape.resolved() {
        Kind::List(_) | Kind::Map(_) | Kind::Tuple(_) | Kind::Object(_) => true,
        Kind::AnyOf(choices) => {
            depth < 8 && choices.iter().all(|choice| is_nested(choice, depth + 1))
        }
        _ => false,
    }
}

/// The item of a list of plain values, which are given one by one.
pub fn item_of(shape: &'static Shape) -> Option<&'static Shape> {
    match shape.resolved() {
        Kind::List(item) if !is_nested(item, 0) => Some(item),
        _ => None,
    }
}

/// Whether it is given as JSON.
pub fn is_structured(parameter: &Parameter) -> bool {
    let is_any_body = parameter.wire() == "body"
        && !parameter.is_body_field()
        && matches!(parameter.shape().resolved(), Kind::Any);
    parameter.role == Role::Plain
        && item_of(parameter.shape()).is_none()
        && (is_any_body || is_nested(parameter.shape(), 0))
}

pub fn is_time(shape: &Shape) -> bool {
    matches!(shape.resolved(), Kind::Date | Kind::DateTime | Kind::UnixTime { .. })
}

pub fn known_values(shape: &Shape) -> Vec<String> {
    let closed = shape
        .rules
        .iter()
        .find_map(|rule| if let Rule::OneOf(values) = rule { Some(values) } else { None });
    match (closed, shape.resolved()) {
        (Some(values), _) => values
            .iter()
            .map(|json| serde_json::from_str(json).unwrap_or_else(|_| (*json).to_owned()))
            .collect(),
        (_, Kind::Word(words)) => words.iter().map(|word| (*word).to_owned()).collect(),
        _ => Vec::new(),
    }
}

/// With `is_end`, a bare date stands for the end of its day.
pub fn plain(shape: &Shape, text: &str, is_end: bool) -> Result<Value, &'static str> {
    let time = || if is_end { values::latest(text) } else { values::earliest(text) };
    Ok(match shape.resolved() {
        Kind::Text => text.into(),
        Kind::Word(words) => {
            let known = words
                .iter()
                .find(|word| **word == text)
                .or(words.iter().find(|word| word.eq_ignore_ascii_case(text.trim())));
            known.copied().unwrap_or(text).into()
        }
        Kind::Boolean => match text.trim().to_lowercase().as_str() {
            "true" | "yes" => true.into(),
            "false" | "no" => false.into(),
            _ => return Err("give true or false"),
        },
        Kind::Integer => {
            let whole = text.trim().parse().ok().and_then(serde_json::Number::from_i128);
            whole.ok_or("give a whole number")?.into()
        }
        Kind::Decimal => text.trim().into(),
        Kind::Number => text
            .trim()
            .parse()
            .ok()
            .and_then(serde_json::Number::from_f64)
            .ok_or("give a number, with a point for decimals")?
            .into(),
        Kind::Date => values::day(text)?.to_string().into(),
        Kind::DateTime => time()?.to_rfc3339_opts(SecondsFormat::AutoSi, true).into(),
        Kind::UnixTime { per_second: 1 } => time()?.timestamp().into(),
        Kind::UnixTime { .. } => time()?.timestamp_millis().into(),
        _ => serde_json::from_str(text)
            .ok()
            .filter(|json| shape.check(json).is_ok())
            .unwrap_or(text.into()),
    })
}

/// Standard input, which only one argument can have.
#[derive(Default)]
pub struct StandardInput {
    is_taken: bool,
}

impl StandardInput {
    pub fn take(&mut self) -> Result<std::io::Stdin, Stop> {
        match std::mem::replace(&mut self.is_taken, true) {
            true => Err(Stop::Usage(
                "- is given twice, and standard input can be read only once".to_owned(),
            )),
            false => Ok(std::io::stdin()),
        }
    }

    /// The text of a file, or of standard input for `-`, in UTF-8 or with a byte-order mark.
    pub fn text(&mut self, path: &str) -> Result<String, Stop> {
        let name = if path == "-" { "standard input" } else { path };
        let mut bytes = Vec::new();
        let source: std::io::Result<Box<dyn Read>> = match path {
            "-" => Ok(Box::new(self.take()?)),
            _ => std::fs::File::open(path).map(|file| Box::new(file) as _),
        };
        let refuse = |problem: String| Stop::Usage(format!("cannot read {name}: {problem}"));
        source
            .and_then(|source| source.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| refuse(error.to_string()))?;
        match encoding_rs::UTF_8.decode(&bytes) {
            _ if bytes.len() as u64 > MAX_TEXT_BYTES => {
                Err(refuse(format!("it is over the limit of {} MiB", MAX_TEXT_BYTES >> 20)))
            }
            (text, _, false) if !text.contains('\0') => Ok(text.into_owned()),
            _ => Err(refuse("it is not text in UTF-8; save it as that".to_owned())),
        }
    }

    /// JSON as it is, or from a file or standard input.
    pub fn json<T: serde::de::DeserializeOwned>(
        &mut self,
        name: &str,
        given: &str,
    ) -> Result<T, Stop> {
        let path = (!given.trim_start().starts_with(['{', '[']))
            .then(|| given.strip_prefix('@').unwrap_or(given));
        let text = path.map_or_else(|| Ok(given.to_owned()), |path| self.text(path))?;
        let name = path.map_or(name, |path| if path == "-" { "standard input" } else { path });
        serde_json::from_str(&text)
            .map_err(|error| Stop::Usage(format!("{name} is not JSON: {error}")))
    }
}
