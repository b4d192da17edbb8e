//! Schemas at run time. The types are `pub` for the command alone.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{
    Pattern,
    choice::{Choice, choose},
};

/// A schema, reduced to what is needed at run time.
pub struct Shape {
    pub kind: Kind,
    pub nullable: bool,
    /// Personal or secret.
    pub private: bool,
    pub rules: &'static [Rule],
}

pub enum Kind {
    Any,
    Boolean,
    Integer,
    Number,
    /// A number, which is text inside the client.
    Decimal,
    Text,
    Date,
    DateTime,
    UnixTime {
        per_second: i64,
    },
    /// Text, with the values that are known so far.
    Word(&'static [&'static str]),
    List(&'static Shape),
    Map(&'static Shape),
    Tuple(&'static [&'static Shape]),
    Object(&'static [Field]),
    AnyOf(&'static [&'static Shape]),
    Named(&'static Shape),
}

pub struct Field {
    pub name: &'static str,
    pub presence: Presence,
    pub shape: &'static Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Always,
    Optional,
    ReadOnly,
    /// Required and write-only.
    InRequests,
    /// Required, and described nowhere. A reply may lack it, as the name may be a typo.
    Undeclared,
}

impl Presence {
    pub fn is_required(self) -> bool {
        matches!(self, Self::Always | Self::Undeclared)
    }
}

pub enum Rule {
    Minimum(f64),
    Above(f64),
    Maximum(f64),
    Below(f64),
    MultipleOf(f64),
    MinLength(usize),
    MaxLength(usize),
    MinItems(usize),
    MaxItems(usize),
    MinProperties(usize),
    MaxProperties(usize),
    UniqueItems,
    NoOtherProperties,
    /// Keys that a map must have.
    Requires(&'static [&'static str]),
    /// What a map's keys must fit.
    Keys(&'static Shape),
    Pattern(&'static Pattern),
    Uuid,
    /// The allowed values, each as JSON text.
    OneOf(&'static [&'static str]),
    /// On a union's alternative: the values of the discriminator that choose it.
    Tagged {
        property: &'static str,
        tags: &'static [&'static str],
    },
}

impl Shape {
    pub const fn of(kind: Kind) -> Self {
        Self { kind, nullable: false, private: false, rules: &[] }
    }

    /// The kind behind any names.
    pub fn resolved(&self) -> &Kind {
        match &self.kind {
            Kind::Named(shape) => shape.resolved(),
            kind => kind,
        }
    }

    /// The shape that says what is inside `value`: the one behind any names and unions.
    pub(super) fn concrete(&self, value: &Value) -> &Kind {
        match self.resolved() {
            kind @ Kind::AnyOf(choices) => {
                // A reply can break a rule and still plainly be the one form that is an object.
                let mut objects =
                    choices.iter().filter(|choice| matches!(choice.resolved(), Kind::Object(_)));
                let only = objects.next().filter(|_| objects.next().is_none());
                choose(choices, value)
                    .index()
                    .map(|index| &choices[index])
                    .or(only)
                    .map_or(kind, |choice| choice.concrete(value))
            }
            kind => kind,
        }
    }

    /// Calls `visit` with each member of `value`: its key, its value, and its shape if known.
    fn members<'v>(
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

    /// Empty unless this is a union.
    pub(crate) fn alternatives(&self) -> &[&Shape] {
        match self.resolved() {
            Kind::AnyOf(choices) => choices,
            _ => &[],
        }
    }

    /// Empty unless this is an object.
    pub(crate) fn fields(&self) -> &[Field] {
        match self.resolved() {
            Kind::Object(fields) => fields,
            _ => &[],
        }
    }

    /// The one value that it allows, if so.
    pub(crate) fn only_value(&self) -> Option<Value> {
        self.rules.iter().find_map(|rule| match rule {
            Rule::OneOf([only]) => serde_json::from_str(only).ok(),
            _ => None,
        })
    }

    /// For an alternative of a discriminated union: the property, and the values that choose it.
    pub(super) fn discriminator(&self) -> Option<(&'static str, &'static [&'static str])> {
        self.rules.iter().find_map(|rule| match rule {
            Rule::Tagged { property, tags } => Some((*property, *tags)),
            _ => None,
        })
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
