//! What tells an alternative from the others in its union, when it may have no name.
//!
//! A fact is one thing that is true of an alternative's JSON, such as `requires .passed` or
//! `.status = "approved"`. The lock keeps the few that set it apart, which it calls marks. An
//! update that only adds to the alternative leaves them true.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::matching::spelling;
use crate::spec::api::{Alternative, Body, Keyword, Model, Schema, Ty};

/// How many objects deep the facts go.
const LEVELS: usize = 2;

/// The kind that is least likely to change comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    /// The alternative's JSON type, status and constants. With others it is another alternative.
    Essential,
    Required,
    Other,
}

#[derive(Default)]
pub struct Facts(BTreeMap<String, Weight>);

impl Facts {
    pub fn include(&self, marks: &[String]) -> bool {
        marks.iter().all(|mark| self.0.contains_key(mark))
    }

    /// Whether a place that the marks give a value now has only other values.
    pub fn contradict(&self, marks: &[String]) -> bool {
        let lost = marks.iter().filter(|mark| !self.0.contains_key(*mark));
        lost.filter_map(|mark| constant(mark)).any(|(place, value)| {
            let now =
                self.0.keys().filter_map(|fact| constant(fact)).filter(|(own, _)| *own == place);
            let values: Vec<_> = now.map(|(_, value)| spelling(value)).collect();
            !values.is_empty() && !values.contains(&spelling(value))
        })
    }

    fn add(&mut self, models: &BTreeMap<String, Model>, path: &str, schema: &Schema, level: usize) {
        let weight = if level == 0 { Weight::Essential } else { Weight::Other };
        self.0.insert(format!("{path} is {}", json_type(schema)).trim_start().to_owned(), weight);
        for value in allowed(schema) {
            self.0.insert(format!("{path} = {value}").trim_start().to_owned(), Weight::Other);
        }
        for element in schema.elements() {
            self.add(models, &format!("{path}[]"), element, level + 1);
        }
        let body = schema.model_name().and_then(|name| models.get(name)).map(|model| &model.body);
        let Some(Body::Struct(fields)) = body.filter(|_| level < LEVELS) else { return };
        for field in fields {
            let path = format!("{path}.{}", field.wire);
            self.add(models, &path, &field.schema, level + 1);
            if field.required {
                self.0.insert(format!("requires {path}"), Weight::Required);
            }
            if let ([only], true, 0) = (allowed(&field.schema), field.required, level) {
                self.0.insert(format!("{path} = {only}"), Weight::Essential);
            }
        }
    }
}

/// The place and the value of a stored fact such as `.status = "approved"`.
fn constant(fact: &str) -> Option<(&str, &str)> {
    fact.split_once(" = ").filter(|(place, _)| place.starts_with('.'))
}

pub fn have_constant(marks: &[String]) -> bool {
    marks.iter().any(|mark| constant(mark).is_some())
}

fn allowed(schema: &Schema) -> &[Value] {
    schema.rule(Keyword::Enum).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

fn json_type(schema: &Schema) -> &'static str {
    match schema.ty {
        Ty::Any => "anything",
        Ty::Boolean => "a boolean",
        Ty::Integer | Ty::Unsigned => "an integer",
        Ty::Number | Ty::Decimal => "a number",
        Ty::Text | Ty::Secret | Ty::Enum(_) => "text",
        Ty::Date => "a date",
        Ty::Time(_) => "a time",
        Ty::List(_) | Ty::KeyedList(..) | Ty::Tuple(_) => "a list",
        Ty::Map(_) => "a map",
        Ty::Struct(_) => "an object",
        Ty::Union(_) => "a union",
    }
}

pub fn facts(models: &BTreeMap<String, Model>, alternative: &Alternative) -> Facts {
    let mut facts = Facts::default();
    facts.add(models, "", &alternative.schema, 0);
    for rule in alternative.schema.rules.iter().filter(|rule| rule.keyword != Keyword::Enum) {
        facts.0.insert(format!("{} {}", rule.keyword, rule.value), Weight::Other);
    }
    if let Some(status) = alternative.status {
        facts.0.insert(format!("has status {status}"), Weight::Essential);
    }
    facts
}

/// The essential facts of one alternative, and as few others as rule out its siblings.
pub fn distinguishing(all: &[Facts], index: usize) -> Vec<String> {
    let mut rivals: BTreeSet<usize> = (0..all.len()).filter(|other| *other != index).collect();
    let mut facts: Vec<_> = all[index].0.iter().map(|(fact, weight)| (*weight, fact)).collect();
    facts.sort();
    let mut marks = Vec::new();
    for (weight, fact) in facts {
        let before = rivals.len();
        rivals.retain(|rival| all[*rival].0.contains_key(fact));
        if weight == Weight::Essential || rivals.len() < before {
            marks.push(fact.clone());
        }
    }
    marks
}
