//! OpenAPI's ways to write a list or an object outside JSON.

use serde_json::Value;

use crate::runtime::{
    spec::{Input, Style},
    wire::text_of,
};

/// A list's items, an object's members with their keys, or the one value. Nulls are left out.
fn members(value: &Value) -> Vec<(Option<&str>, &Value)> {
    let mut members: Vec<_> = match value {
        Value::Array(items) => items.iter().map(|item| (None, item)).collect(),
        Value::Object(entries) => {
            entries.iter().map(|(key, entry)| (Some(key.as_str()), entry)).collect()
        }
        _ => vec![(None, value)],
    };
    members.retain(|(_, member)| !member.is_null());
    members
}

/// Keys and values alike, between separators.
fn flat(value: &Value, separator: &str, escape: fn(&str) -> String) -> String {
    let texts = members(value)
        .into_iter()
        .flat_map(|(key, member)| key.map(escape).into_iter().chain([escape(&text_of(member))]));
    texts.collect::<Vec<_>>().join(separator)
}

/// For a path or a header. `escape` is applied to all but the style's own marks.
pub(super) fn joined(input: &Input, value: &Value, escape: fn(&str) -> String) -> String {
    let (start, separator, own_name) = match (input.style, value) {
        (Style::Json, _) => return escape(&value.to_string()),
        (Style::Label, _) => (".", ".", None),
        (Style::Matrix, _) => (";", ";", Some(input.name)),
        (_, Value::String(text)) => return escape(text),
        _ => ("", ",", None),
    };
    let named = |name: Option<&str>, text: String| match name.map(escape) {
        Some(name) if text.is_empty() && input.style == Style::Matrix => name,
        Some(name) => format!("{name}={text}"),
        None => text,
    };
    let texts = match input.explode {
        true => members(value)
            .into_iter()
            .map(|(key, member)| named(key.or(own_name), escape(&text_of(member))))
            .collect(),
        false => vec![named(own_name, flat(value, ",", escape))],
    };
    format!("{start}{}", texts.join(separator))
}

/// For a query, a cookie or a form. Nothing is escaped yet.
pub(super) fn pairs(input: &Input, name: &str, value: &Value) -> Vec<(String, String)> {
    let one = |text| vec![(name.to_owned(), text)];
    let repeated = |name: &str, value: &Value| match value {
        Value::Array(_) => {
            members(value).into_iter().map(|(_, item)| (name.to_owned(), text_of(item))).collect()
        }
        _ => vec![(name.to_owned(), text_of(value))],
    };
    match (input.style, value) {
        (Style::Json, _) => one(value.to_string()),
        (_, Value::Null) => Vec::new(),
        (Style::DeepObject, _) => bracketed(name.to_owned(), value),
        (Style::Natural, _) => repeated(name, value),
        (_, Value::Object(_)) if input.explode => members(value)
            .into_iter()
            .flat_map(|(key, member)| repeated(key.unwrap_or(name), member))
            .collect(),
        _ if input.explode => repeated(name, value),
        (Style::SpaceDelimited, _) => one(flat(value, " ", str::to_owned)),
        (Style::PipeDelimited, _) => one(flat(value, "|", str::to_owned)),
        _ => one(flat(value, ",", str::to_owned)),
    }
}

/// OpenAPI defines one level. Below it, and for lists, this is the form that Rails and Stripe read.
fn bracketed(name: String, value: &Value) -> Vec<(String, String)> {
    if !value.is_array() && !value.is_object() {
        return vec![(name, text_of(value))];
    }
    let inner = |(index, (key, member)): (usize, (Option<&str>, _))| {
        bracketed(
            format!("{name}[{}]", key.map_or_else(|| index.to_string(), str::to_owned)),
            member,
        )
    };
    members(value).into_iter().enumerate().flat_map(inner).collect()
}
