//! A record's nested fields as flat ones, named like `details.status`.

use fraudkit::dynamic::{Kind, Shape};
use serde_json::Value;

/// A model can hold itself, or very many others.
const DEEPEST: usize = 5;
const MOST: usize = 500;

pub fn joined(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

/// The fields that the spec gives a record, in its order. A list's items are records each.
pub fn described(shape: Option<&'static Shape>) -> Vec<(String, &'static Shape)> {
    fn add(
        path: String,
        shape: &'static Shape,
        depth: usize,
        found: &mut Vec<(String, &'static Shape)>,
    ) {
        match shape.resolved() {
            _ if found.len() >= MOST => {}
            Kind::List(item) if depth == 0 => add(path, item, 1, found),
            Kind::Object(fields) if depth < DEEPEST && !fields.is_empty() => {
                fields.iter().for_each(|field| {
                    add(joined(&path, field.name), field.shape, depth + 1, found)
                });
            }
            Kind::AnyOf(choices) if depth < DEEPEST => {
                choices.iter().for_each(|choice| add(path.clone(), choice, depth + 1, found))
            }
            _ if path.is_empty() || found.iter().any(|(known, _)| *known == path) => {}
            _ => found.push((path, shape)),
        }
    }
    let mut found = Vec::new();
    shape.into_iter().for_each(|shape| add(String::new(), shape, 0, &mut found));
    found
}

/// Each value that `opens` does not look into, with its path.
pub fn flatten<'v>(
    path: &str,
    value: &'v Value,
    opens: &dyn Fn(&str) -> bool,
    found: &mut Vec<(String, &'v Value)>,
) {
    match value {
        Value::Object(fields) if path.is_empty() || opens(path) => {
            fields.iter().for_each(|(key, field)| flatten(&joined(path, key), field, opens, found));
        }
        _ => found.push((path.to_owned(), value)),
    }
}

pub fn text_of(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
