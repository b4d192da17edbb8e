//! The rules that only the server checks. They generate nothing, but a new one can refuse a call.

use serde_json::Value;

use super::parts::Parts;
use crate::spec::{
    api::{Schema, Ty},
    grammar::UNCHECKED_KEYWORDS,
};

pub(super) fn collect(schema: &mut Schema, parts: &Parts<'_>) {
    let is_condition = |branch: &Value| {
        ["$ref", "type", "const", "enum"].iter().all(|key| branch.get(key).is_none())
    };
    let members = parts.nodes.iter().filter_map(|node| node.json().as_object()).flatten();
    for (keyword, value) in members {
        let is_unchecked = match keyword.as_str() {
            "anyOf" | "oneOf" => {
                value.as_array().is_some_and(|branches| branches.iter().all(is_condition))
                    && !matches!(schema.ty, Ty::Union(_))
            }
            "pattern" => !schema.rules.iter().any(|rule| rule.value == *value),
            keyword => UNCHECKED_KEYWORDS.split(' ').any(|known| known == keyword),
        };
        if is_unchecked {
            schema.unchecked.insert(format!("{keyword}: {}", canonical(value)));
        }
    }
}

/// Without the order of its lists and keys, or its prose.
fn canonical(json: &Value) -> String {
    let sorted = |mut parts: Vec<String>| {
        parts.sort();
        parts.join(", ")
    };
    match json {
        Value::Array(items) => format!("[{}]", sorted(items.iter().map(canonical).collect())),
        Value::Object(members) => {
            let is_prose = |key: &str, value: &Value| {
                matches!(key, "description" | "title") && value.is_string()
            };
            let kept = members.iter().filter(|(key, value)| !is_prose(key, value));
            format!(
                "{{{}}}",
                sorted(kept.map(|(key, value)| format!("{key}: {}", canonical(value))).collect())
            )
        }
        _ => json.to_string(),
    }
}
