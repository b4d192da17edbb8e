//! Walking a value beside its shape, to find its unknown fields and its private values.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{
    choice::{Choice, choose},
    shape::{Kind, Shape},
};

impl Shape {
    /// The shape that says what is inside `value`: the one behind any names and unions.
    pub fn concrete_shape(&self, value: &Value) -> &Shape {
        match self.kind {
            Kind::Named(shape) => shape.concrete_shape(value),
            Kind::AnyOf(choices) => {
                // A reply can break a rule and still plainly be the one form that is an object.
                let mut objects =
                    choices.iter().filter(|choice| matches!(choice.resolved(), Kind::Object(_)));
                let only = objects.next().filter(|_| objects.next().is_none());
                let chosen = choose(choices, value).index().map(|index| &choices[index]);
                chosen.or(only).map_or(self, |choice| choice.concrete_shape(value))
            }
            _ => self,
        }
    }

    pub(super) fn concrete(&self, value: &Value) -> &Kind {
        &self.concrete_shape(value).kind
    }

    /// Calls `visit` with each member of `value`: its key, its value, and its shape if known.
    pub fn members<'v>(
        &self,
        value: &'v Value,
        visit: &mut dyn FnMut(&str, &'v Value, Option<&Shape>),
    ) {
        match (self.concrete(value), value) {
            (Kind::List(item), Value::Array(items)) => {
                items.iter().for_each(|value| visit("[]", value, Some(item)));
            }
            (Kind::Tuple(shapes), Value::Array(items)) => {
                items
                    .iter()
                    .zip(*shapes)
                    .for_each(|(value, shape)| visit("[]", value, Some(shape)));
            }
            (Kind::Map(entry), Value::Object(entries)) => {
                entries.values().for_each(|value| visit("*", value, Some(entry)));
            }
            (Kind::Object(fields), Value::Object(entries)) => {
                for (key, value) in entries {
                    let field = fields.iter().find(|field| field.name == key);
                    visit(key, value, field.map(|field| field.shape));
                }
            }
            _ => {}
        }
    }

    /// The paths of the fields in `value` that the spec lacks.
    pub fn unknown_fields(&self, value: &Value) -> BTreeSet<String> {
        let mut found = BTreeSet::new();
        self.members(value, &mut |key, member, shape| match shape {
            None => drop(found.insert(key.to_owned())),
            Some(shape) => found.extend(shape.unknown_fields(member).iter().map(|rest| {
                let dot = if rest.starts_with('[') { "" } else { "." };
                format!("{key}{dot}{rest}")
            })),
        });
        found
    }

    /// Collects the personal and secret values in `value`, as text.
    pub fn private_values(&self, value: &Value, found: &mut Vec<String>) {
        if self.private {
            return leaves(value, found);
        }
        self.members(value, &mut |_, member, shape| {
            if let Some(shape) = shape {
                shape.private_values(member, found);
            }
        });
    }

    /// Which of a union's alternatives `value` is.
    pub(crate) fn alternative(&self, value: &Value) -> Choice {
        choose(self.alternatives(), value)
    }
}

fn leaves(value: &Value, found: &mut Vec<String>) {
    match value {
        Value::String(text) => found.push(text.clone()),
        Value::Number(number) => found.push(number.to_string()),
        Value::Array(items) => items.iter().for_each(|item| leaves(item, found)),
        Value::Object(entries) => entries.values().for_each(|entry| leaves(entry, found)),
        Value::Null | Value::Bool(_) => {}
    }
}
