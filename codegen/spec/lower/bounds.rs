//! A schema's rules and default, and whether they make sense together.

use serde_json::Value;

use super::parts::{Parts, type_of};
use crate::spec::{
    api::{Clock, Keyword, Rule, Schema, Ty},
    read::document::Node,
    report::Report,
};

/// Each keyword that is kept as it is, and the JSON type that it bounds.
const BOUNDS: [(Keyword, &str); 13] = [
    (Keyword::Minimum, "number"),
    (Keyword::Maximum, "number"),
    (Keyword::ExclusiveMinimum, "number"),
    (Keyword::ExclusiveMaximum, "number"),
    (Keyword::MultipleOf, "number"),
    (Keyword::MinLength, "string"),
    (Keyword::MaxLength, "string"),
    (Keyword::Pattern, "string"),
    (Keyword::MinItems, "array"),
    (Keyword::MaxItems, "array"),
    (Keyword::UniqueItems, "array"),
    (Keyword::MinProperties, "object"),
    (Keyword::MaxProperties, "object"),
];

/// The JSON type of a schema's values, where there is just one.
fn json_type(schema: &Schema) -> Option<&'static str> {
    match schema.ty {
        Ty::Any | Ty::Union(_) | Ty::KeyedList(..) => None,
        _ if schema.is_embedded || schema.is_loose => None,
        Ty::Boolean => Some("boolean"),
        Ty::Integer | Ty::Unsigned => Some("integer"),
        Ty::Text | Ty::Secret | Ty::Date | Ty::Enum(_) | Ty::Time(Clock::Rfc3339) => Some("string"),
        Ty::Number | Ty::Decimal | Ty::Time(_) => Some("number"),
        Ty::List(_) | Ty::Tuple(_) => Some("array"),
        Ty::Map(_) | Ty::Struct(_) => Some("object"),
    }
}

fn has_type(value: &Value, schema: &Schema) -> bool {
    let found = type_of(value);
    let items_fit = || {
        value
            .as_array()
            .zip(schema.inner())
            .is_none_or(|(items, inner)| items.iter().all(|item| has_type(item, inner)))
    };
    value.is_null()
        || json_type(schema).is_none_or(|wanted| {
            (found == wanted || (found, wanted) == ("integer", "number")) && items_fit()
        })
}

pub(super) fn collect(schema: &mut Schema, parts: &Parts<'_>, report: &mut Report) {
    for node in &parts.nodes {
        for (keyword, bounded) in BOUNDS {
            add_bound(schema, node, keyword, bounded, report);
        }
        if node.get("format").json() == "uuid" {
            schema.rules.push(Rule { keyword: Keyword::Format, value: "uuid".into() });
        }
        for (keyword, wanted) in
            [("properties", "object"), ("required", "object"), ("items", "array")]
        {
            let member = node.get(keyword);
            if let Some(actual) =
                json_type(schema).filter(|actual| member.exists() && *actual != wanted)
            {
                report.add(
                    member,
                    format!("`{keyword}` has no effect on a schema of type {actual}"),
                    format!("make the type `{wanted}`, or remove this"),
                );
            }
        }
    }
    if let [only] = parts.nodes.as_slice()
        && only.get("additionalProperties").json() == false
        && !only.get("patternProperties").exists()
    {
        schema.rules.push(Rule { keyword: Keyword::AdditionalProperties, value: false.into() });
    }
    if let Some(required) = parts.find("required").filter(|_| matches!(schema.ty, Ty::Map(_))) {
        schema.rules.push(Rule { keyword: Keyword::Required, value: required.json().clone() });
    }
    add_allowed_values(schema, parts, report);
    drop_crossed_bounds(schema, parts, report);
    add_default(schema, parts, report);
}

/// `enum` and `const`. A list with a mistake in it is not checked, as it could refuse a right value.
fn add_allowed_values(schema: &mut Schema, parts: &Parts<'_>, report: &mut Report) {
    if let Some(values) = parts.allowed() {
        let mut is_sound = !values.is_empty();
        for value in values.iter().filter(|value| !has_type(value.json(), schema)) {
            is_sound = false;
            report.add(
                value.clone(),
                format!("{} is not of the schema's type", value.json()),
                "fix the value or the type; text that looks like a number needs quotes",
            );
        }
        let value = values
            .iter()
            .filter(|value| parts.all_allow(value.json()))
            .map(|value| value.json().clone())
            .collect::<Vec<_>>();
        if is_sound && !value.is_empty() {
            schema.rules.push(Rule { keyword: Keyword::Enum, value: value.into() });
        }
    }
}

fn drop_crossed_bounds(schema: &mut Schema, parts: &Parts<'_>, report: &mut Report) {
    for (low, high) in [
        (Keyword::Minimum, Keyword::Maximum),
        (Keyword::MinLength, Keyword::MaxLength),
        (Keyword::MinItems, Keyword::MaxItems),
    ] {
        if let (Some(least), Some(most)) =
            (parts.find(&low.to_string()), parts.find(&high.to_string()))
            && least
                .json()
                .as_f64()
                .zip(most.json().as_f64())
                .is_some_and(|(least, most)| least > most)
        {
            report.add(
                least,
                format!("`{low}` is above `{high}`, so no value fits"),
                "swap or fix them",
            );
            schema.rules.retain(|rule| rule.keyword != low && rule.keyword != high);
        }
    }
}

fn add_default(schema: &mut Schema, parts: &Parts<'_>, report: &mut Report) {
    if let Some(default) = parts.find("default").filter(Node::is_set) {
        if let Some(problem) = misfit(default.json(), schema) {
            report.add(
                default.clone(),
                format!("the default {} {problem}", default.json()),
                "fix the default or the schema, minding the quotes",
            );
        } else {
            schema.default = Some(default.json().clone());
        }
    }
}

fn add_bound(
    schema: &mut Schema,
    node: &Node<'_>,
    keyword: Keyword,
    bounded: &str,
    report: &mut Report,
) {
    let key = keyword.to_string();
    if node.json().get(&key).is_none() {
        return;
    }
    let bound = node.get(&key);
    let keyword = match (keyword, bound.json()) {
        (_, Value::Null | Value::Bool(false))
        | (Keyword::ExclusiveMinimum | Keyword::ExclusiveMaximum, Value::Bool(true)) => return,
        // OpenAPI 3.0 spells an exclusive bound as a flag beside the inclusive keyword.
        (Keyword::Minimum, _) if node.get("exclusiveMinimum").is_true() => {
            Keyword::ExclusiveMinimum
        }
        (Keyword::Maximum, _) if node.get("exclusiveMaximum").is_true() => {
            Keyword::ExclusiveMaximum
        }
        _ => keyword,
    };
    // One of the wrong kind has been reported.
    let is_sound = match (keyword, bound.json()) {
        (Keyword::Pattern, value) => value.is_string(),
        (Keyword::UniqueItems, value) => value.is_boolean(),
        (_, value) => value.as_f64().is_some_and(|number| bounded == "number" || number >= 0.0),
    };
    if !is_sound {
        return;
    }
    if let Some(actual) =
        json_type(schema).filter(|actual| actual.replace("integer", "number") != bounded)
    {
        return report.add(
            bound,
            format!("`{keyword}` has no effect on a schema of type {actual}"),
            format!("it bounds the type {bounded}; use this type's own keyword, or remove it"),
        );
    }
    let pattern = bound.text().filter(|_| keyword == Keyword::Pattern).map(without_slashes);
    if let Some(Err(error)) = pattern.as_deref().map(regex_lite::Regex::new) {
        return report.add(
            bound,
            format!("this pattern cannot be checked: {error}"),
            "the server checks it; in a file of your own, fix or remove it, as look-around \
             and Unicode classes are not supported",
        );
    }
    if keyword == Keyword::MultipleOf && bound.json().as_f64().is_some_and(|step| step <= 0.0) {
        return report.add(bound, "`multipleOf` must be above 0", "fix or remove it");
    }
    schema.rules.push(Rule { keyword, value: pattern.map_or(bound.json().clone(), Value::from) });
}

/// Vendors copy JavaScript's `/.../flags`. If the slashes were meant, this only lets more values pass.
fn without_slashes(pattern: &str) -> String {
    let literal = pattern.strip_prefix('/').and_then(|rest| rest.rsplit_once('/'));
    match literal.filter(|(inner, flags)| {
        !inner.is_empty()
            && !inner.ends_with('\\')
            && flags.chars().all(|flag| "gimsuy".contains(flag))
    }) {
        Some((inner, flags)) => {
            flags.matches(['i', 'm', 's']).map(|flag| format!("(?{flag})")).collect::<String>()
                + inner
        }
        None => pattern.to_owned(),
    }
}

pub(super) fn misfit(value: &Value, schema: &Schema) -> Option<String> {
    if !has_type(value, schema) {
        return Some(format!("is not of type {}", json_type(schema)?));
    }
    let breaks = |rule: &&Rule| match (rule.keyword, value.as_f64().zip(rule.value.as_f64())) {
        (Keyword::Minimum, Some((value, bound))) => value < bound,
        (Keyword::Maximum, Some((value, bound))) => value > bound,
        (Keyword::Enum, _) => rule.value.as_array().is_some_and(|allowed| !allowed.contains(value)),
        _ => false,
    };
    schema
        .rules
        .iter()
        .find(breaks)
        .map(|rule| format!("breaks `{}: {}`", rule.keyword, rule.value))
}
