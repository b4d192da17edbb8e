use std::collections::BTreeSet;

use serde_json::Value;

/// A schema, reduced to what is needed at run time.
pub(crate) struct Shape {
    pub kind: Kind,
    pub nullable: bool,
    /// Personal or secret.
    pub private: bool,
    pub rules: &'static [Rule],
}

pub(crate) enum Kind {
    Any,
    Boolean,
    Integer,
    Number,
    Text,
    List(&'static Shape),
    Map(&'static Shape),
    Object(&'static [Field]),
    AnyOf(&'static [&'static Shape]),
    Named(&'static Shape),
}

pub(crate) struct Field {
    pub name: &'static str,
    pub required: bool,
    pub shape: &'static Shape,
}

pub(crate) enum Rule {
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
    Pattern(&'static str),
    Uuid,
    Date,
    DateTime,
    /// The allowed values, each as JSON text.
    OneOf(&'static [&'static str]),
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

    /// Calls `visit` with each member of `value`: its key, its value, and its shape if known.
    fn members<'v>(
        &self,
        value: &'v Value,
        visit: &mut dyn FnMut(&str, &'v Value, Option<&Shape>),
    ) {
        match (self.resolved(), value) {
            (Kind::List(item), Value::Array(items)) => {
                items.iter().for_each(|value| visit("[]", value, Some(item)));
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
            (Kind::AnyOf(choices), _) => {
                if let Some(choice) = best_fit(choices, value).and_then(|index| choices.get(index))
                {
                    choice.members(value, visit);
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
    pub fn alternative(&self, value: &Value) -> Option<usize> {
        match self.resolved() {
            Kind::AnyOf(choices) => best_fit(choices, value),
            _ => None,
        }
    }
}

/// Of the shapes that `value` fits, the one that explains most of it.
fn best_fit(choices: &[&Shape], value: &Value) -> Option<usize> {
    let fitting = choices.iter().enumerate().filter(|(_, shape)| shape.check(value).is_ok());
    fitting.min_by_key(|(_, shape)| shape.unknown_fields(value).len()).map(|(index, _)| index)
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
