//! Schemas at run time. The types are `pub` for the command alone.

use std::sync::OnceLock;

use regex_lite::Regex;
use serde_json::Value;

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
    ExclusiveMinimum(f64),
    Maximum(f64),
    ExclusiveMaximum(f64),
    MultipleOf(f64),
    MinLength(usize),
    MaxLength(usize),
    MinItems(usize),
    MaxItems(usize),
    MinProperties(usize),
    MaxProperties(usize),
    UniqueItems,
    NoOtherProperties,
    /// The object is said to take keys beside its fields. It bounds nothing.
    Open,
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

/// Compiled at its first use.
pub struct Pattern {
    pub text: &'static str,
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    pub const fn new(text: &'static str) -> Self {
        Self { text, compiled: OnceLock::new() }
    }

    pub(super) fn regex(&self) -> Option<&Regex> {
        self.compiled.get_or_init(|| Regex::new(self.text).ok()).as_ref()
    }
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
