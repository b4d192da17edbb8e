//! OpenAPI's ways to write a list or an object outside JSON.

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use crate::runtime::{
    error::{Error, Result},
    spec::{Input, Style},
    wire::{escape, text_of},
};

/// Where text goes, which says how it is kept apart from a style's separators.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Medium {
    Path,
    /// A query, or a form that is encoded like one.
    Query,
    Cookie,
    /// A header or a form's part, where nothing can be escaped.
    Plain,
}

/// One name and its text, both escaped.
pub(super) struct Pair {
    pub name: String,
    pub text: String,
    pub is_json: bool,
}

/// Writes one input.
#[derive(Clone, Copy)]
pub(super) struct Writer<'w> {
    pub input: &'w Input,
    pub medium: Medium,
}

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

/// For `allowReserved`. What would end the value or change it is still escaped, as OpenAPI asks.
fn escape_unreserved(text: &str) -> String {
    const ESCAPED: &AsciiSet = &CONTROLS
        .add(b' ')
        .add(b'"')
        .add(b'#')
        .add(b'&')
        .add(b'+')
        .add(b'<')
        .add(b'>')
        .add(b'\\')
        .add(b'^')
        .add(b'`')
        .add(b'{')
        .add(b'|')
        .add(b'}');
    let mut escaped = String::new();
    for (index, piece) in text.split('%').enumerate() {
        let is_escape = piece.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        if index > 0 {
            escaped.push_str(if is_escape { "%" } else { "%25" });
        }
        escaped.extend(utf8_percent_encode(piece, ESCAPED));
    }
    escaped
}

impl Writer<'_> {
    fn escape_name(self, name: &str) -> String {
        match self.medium {
            Medium::Path => escape(name),
            Medium::Query => form_urlencoded::byte_serialize(name.as_bytes()).collect(),
            // A cookie's header escapes what would end it.
            Medium::Cookie | Medium::Plain => name.to_owned(),
        }
    }

    fn escape(self, text: &str) -> String {
        match self.medium {
            Medium::Query if self.input.allows_reserved => escape_unreserved(text),
            _ => self.escape_name(text),
        }
    }

    /// Escapes an item so that it cannot be taken for two.
    fn item(self, text: &str, separator: char) -> Result<String> {
        if !text.contains(separator) {
            return Ok(self.escape(text));
        }
        // A space or a bar is escaped as a separator too, so an item's own would look the same.
        if separator != ',' || self.medium == Medium::Plain {
            return Err(Error::invalid_input(format!(
                "an item of `{}` holds `{separator}`, which is what separates its items",
                self.input.name
            )));
        }
        Ok(self.escape(text).replace(',', "%2C"))
    }

    /// Keys and values alike, between separators.
    fn flat(self, value: &Value, separator: char) -> Result<String> {
        if !value.is_array() && !value.is_object() {
            return Ok(self.escape(&text_of(value)));
        }
        let mut items = Vec::new();
        for (key, member) in members(value) {
            items.extend(key.map(|key| self.item(key, separator)).transpose()?);
            items.push(self.item(&text_of(member), separator)?);
        }
        let separator = match (separator, self.medium) {
            (' ' | '|', Medium::Query) => {
                utf8_percent_encode(&separator.to_string(), NON_ALPHANUMERIC).to_string()
            }
            _ => separator.to_string(),
        };
        Ok(items.join(&separator))
    }

    /// For a path or a header.
    pub fn joined(self, value: &Value) -> Result<String> {
        let Input { name, style, explode, shape, .. } = self.input;
        let (start, separator, own_name) = match (style, value) {
            (Style::Json, _) => return Ok(self.escape(&shape.to_json(value))),
            (Style::Label, _) => (".", '.', None),
            (Style::Matrix, _) => (";", ';', Some(*name)),
            (_, Value::String(text)) => return Ok(self.escape(text)),
            _ => ("", ',', None),
        };
        let named = |name: Option<&str>, text: String| match name.map(|name| self.escape_name(name))
        {
            Some(name) if text.is_empty() && *style == Style::Matrix => name,
            Some(name) => format!("{name}={text}"),
            None => text,
        };
        if !explode {
            return Ok(format!("{start}{}", named(own_name, self.flat(value, ',')?)));
        }
        let mut items = Vec::new();
        for (key, member) in members(value) {
            items.push(named(key.or(own_name), self.item(&text_of(member), ',')?));
        }
        Ok(format!("{start}{}", items.join(&separator.to_string())))
    }

    fn pair(self, name: &str, value: &Value) -> Pair {
        let is_json = value.is_object() || value.is_array();
        Pair { name: self.escape_name(name), text: self.escape(&text_of(value)), is_json }
    }

    /// Once for each item of a list.
    fn repeated(self, name: &str, value: &Value) -> Vec<Pair> {
        match value {
            Value::Array(_) => {
                members(value).into_iter().map(|(_, item)| self.pair(name, item)).collect()
            }
            _ => vec![self.pair(name, value)],
        }
    }

    /// For a query, a cookie or a form.
    pub fn pairs(self, name: &str, value: &Value) -> Result<Vec<Pair>> {
        let one = |text| vec![Pair { name: self.escape_name(name), text, is_json: false }];
        Ok(match (self.input.style, value) {
            (Style::Json, _) => one(self.escape(&self.input.shape.to_json(value))),
            (_, Value::Null) => Vec::new(),
            (Style::DeepObject, _) => self.bracketed(name, value),
            (Style::Natural, _) => self.repeated(name, value),
            (_, Value::Object(_)) if self.input.explode => members(value)
                .into_iter()
                .flat_map(|(key, member)| self.repeated(key.unwrap_or(name), member))
                .collect(),
            _ if self.input.explode => self.repeated(name, value),
            (Style::SpaceDelimited, _) => one(self.flat(value, ' ')?),
            (Style::PipeDelimited, _) => one(self.flat(value, '|')?),
            _ => one(self.flat(value, ',')?),
        })
    }

    /// OpenAPI defines one level. Below it, and for lists, this is the form that Rails and Stripe read.
    fn bracketed(self, name: &str, value: &Value) -> Vec<Pair> {
        if !value.is_array() && !value.is_object() {
            return vec![self.pair(name, value)];
        }
        let mut pairs = Vec::new();
        for (index, (key, member)) in members(value).into_iter().enumerate() {
            let key = key.map_or_else(|| index.to_string(), str::to_owned);
            pairs.extend(self.bracketed(&format!("{name}[{key}]"), member));
        }
        pairs
    }
}

/// `a=1&b=2`
pub(super) fn query_of(pairs: &[Pair]) -> String {
    pairs.iter().map(|pair| format!("{}={}", pair.name, pair.text)).collect::<Vec<_>>().join("&")
}
