//! Carrying decimals past `serde_json::Value`, which would round them.
//!
//! Inside the client a decimal is text. A reply has its decimals quoted before it is parsed, and a
//! request has them unquoted as it is written.

use std::collections::BTreeMap;

use serde_json::{Value, value::RawValue};

use super::formats::is_number;
use super::{Kind, Shape};

static ANY: Shape = Shape::of(Kind::Any);

impl Kind {
    /// The shape of a member, by its key or its index.
    fn member(&self, key: &str, index: usize) -> &Shape {
        let found = match self {
            Self::List(member) | Self::Map(member) => Some(*member),
            Self::Tuple(shapes) => shapes.get(index).copied(),
            Self::Object(fields) => {
                fields.iter().find(|field| field.name == key).map(|field| field.shape)
            }
            _ => None,
        };
        found.unwrap_or(&ANY)
    }
}

impl Shape {
    /// The JSON with each decimal as text. `None` if it is no JSON.
    pub(crate) fn quote_decimals(&self, json: &str) -> Option<String> {
        self.quoted(serde_json::from_str(json).ok()?, &serde_json::from_str(json).ok()?)
    }

    fn quoted(&self, raw: &RawValue, value: &Value) -> Option<String> {
        let kind = self.concrete(value);
        Some(match value {
            Value::Number(_) if matches!(kind, Kind::Decimal) => format!("\"{raw}\""),
            _ if matches!(kind, Kind::Any) => raw.get().to_owned(),
            Value::Array(values) => {
                let items: Vec<&RawValue> = serde_json::from_str(raw.get()).ok()?;
                let items = (0..).zip(items).zip(values);
                let items =
                    items.map(|((index, raw), item)| kind.member("", index).quoted(raw, item));
                format!("[{}]", items.collect::<Option<Vec<_>>>()?.join(","))
            }
            Value::Object(_) => {
                let members: BTreeMap<String, &RawValue> = serde_json::from_str(raw.get()).ok()?;
                let members = members.iter().map(|(key, raw)| {
                    let member = kind.member(key, 0).quoted(raw, &value[key])?;
                    Some(format!("{}:{member}", Value::from(key.as_str())))
                });
                format!("{{{}}}", members.collect::<Option<Vec<_>>>()?.join(","))
            }
            _ => raw.get().to_owned(),
        })
    }

    /// One entry of this map as JSON text.
    pub(crate) fn entry_to_json(&self, entry: &Value) -> String {
        self.resolved().member("", 0).to_json(entry)
    }

    /// The value as JSON text, with each decimal as a number.
    pub(crate) fn to_json(&self, value: &Value) -> String {
        let kind = self.concrete(value);
        match value {
            Value::String(text) if is_number(text) && matches!(kind, Kind::Decimal) => text.clone(),
            Value::Array(items) => {
                let items =
                    (0..).zip(items).map(|(index, item)| kind.member("", index).to_json(item));
                format!("[{}]", items.collect::<Vec<_>>().join(","))
            }
            Value::Object(members) => {
                let members = members.iter().map(|(key, member)| {
                    format!("{}:{}", Value::from(key.as_str()), kind.member(key, 0).to_json(member))
                });
                format!("{{{}}}", members.collect::<Vec<_>>().join(","))
            }
            _ => value.to_string(),
        }
    }
}
