//! Telling which alternative of a union a value is, without ever guessing.
//!
//! A discriminator, or a property whose allowed values tell the alternatives apart, decides alone.
//! Otherwise the required properties and the types do. Bounds, unknown fields, unknown enum values
//! and nulls never move a value to another alternative.

use std::collections::BTreeSet;

use serde_json::{Map, Value};

use super::{Field, Kind, Rule, Shape, check::is_spelt};

/// Looking all the way down would take exponential time in a union that holds itself.
const LEVELS: u32 = 4;

/// The numbers are indexes of alternatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    /// The value itself says which it is, so a fault in the rest of it is an error.
    Tagged(usize),
    /// Only this one has its properties and types.
    Fitted(usize),
    /// None fits, or several fit equally.
    Unrecognized,
    /// The value lacks this discriminator, which every alternative has.
    Untagged(&'static str),
}

impl Choice {
    pub fn index(self) -> Option<usize> {
        match self {
            Self::Tagged(index) | Self::Fitted(index) => Some(index),
            Self::Unrecognized | Self::Untagged(_) => None,
        }
    }
}

/// An alternative, or one form of an alternative that is a union itself.
#[derive(Clone)]
struct Candidate<'s> {
    index: usize,
    shape: &'s Shape,
    tags: Vec<Tag<'s>>,
}

/// A property of which an alternative allows only some values.
#[derive(Clone, Copy)]
struct Tag<'s> {
    property: &'s str,
    allowed: Allowed<'s>,
    strength: Strength,
}

#[derive(Clone, Copy)]
enum Allowed<'s> {
    Words(&'s [&'s str]),
    /// Each as JSON text.
    Values(&'s [&'s str]),
}

/// How surely a property is meant to name the alternative, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Discriminator,
    RequiredConstant,
    RequiredEnum,
    OptionalConstant,
    OptionalEnum,
}

pub(super) fn choose(alternatives: &[&Shape], value: &Value) -> Choice {
    let tags: Option<Vec<_>> = alternatives.iter().map(|shape| shape.discriminator()).collect();
    if let Some(tags @ [(property, _), ..]) = tags.as_deref() {
        let Some(tag) = value[property].as_str() else { return Choice::Untagged(property) };
        let named = tags.iter().position(|(_, tags)| tags.contains(&tag));
        return named.map_or(Choice::Unrecognized, Choice::Tagged);
    }
    let mut candidates = Vec::new();
    for (index, shape) in alternatives.iter().enumerate() {
        add_forms(Candidate { index, shape, tags: Vec::new() }, &mut candidates);
    }
    let Some(object) = value.as_object() else { return choose_plain(candidates, value) };
    match narrow_by_tags(&mut candidates, object) {
        Some(index) => Choice::Tagged(index),
        None => choose_object(candidates, value),
    }
}

fn add_forms<'s>(mut candidate: Candidate<'s>, candidates: &mut Vec<Candidate<'s>>) {
    if let Some((property, tags)) = candidate.shape.discriminator() {
        let allowed = Allowed::Words(tags);
        candidate.tags.push(Tag { property, allowed, strength: Strength::Discriminator });
    }
    match candidate.shape.resolved() {
        Kind::AnyOf(forms) => {
            for shape in *forms {
                add_forms(Candidate { shape, ..candidate.clone() }, candidates);
            }
        }
        Kind::Object(fields) => {
            candidate.tags.extend(fields.iter().filter_map(tag_of));
            candidates.push(candidate);
        }
        _ => candidates.push(candidate),
    }
}

fn allowed_by(shape: &Shape) -> Option<Allowed<'_>> {
    let listed = shape.rules.iter().find_map(|rule| match rule {
        Rule::OneOf(values) => Some(Allowed::Values(values)),
        _ => None,
    });
    match shape.resolved() {
        Kind::Word(known) => listed.or(Some(Allowed::Words(known))),
        _ => listed,
    }
}

fn tag_of(field: &Field) -> Option<Tag<'_>> {
    let allowed = allowed_by(field.shape)?;
    let (Allowed::Words(listed) | Allowed::Values(listed)) = allowed;
    let strength = match (field.presence.is_required(), listed) {
        (true, [_]) => Strength::RequiredConstant,
        (true, _) => Strength::RequiredEnum,
        (_, [_]) => Strength::OptionalConstant,
        _ => Strength::OptionalEnum,
    };
    Some(Tag { property: field.name, allowed, strength })
}

impl Allowed<'_> {
    fn contains(self, value: &Value) -> bool {
        match self {
            Self::Words(words) => value.as_str().is_some_and(|word| words.contains(&word)),
            Self::Values(values) => values.iter().any(|json| is_spelt(value, json)),
        }
    }

    fn overlaps(self, other: Self) -> bool {
        match self {
            Self::Words(words) => words.iter().any(|word| other.contains(&(*word).into())),
            Self::Values(values) => values
                .iter()
                .filter_map(|json| serde_json::from_str(json).ok())
                .any(|value: Value| !value.is_null() && other.contains(&value)),
        }
    }
}

impl Candidate<'_> {
    fn tag(&self, property: &str) -> Option<Tag<'_>> {
        self.tags.iter().copied().find(|tag| tag.property == property)
    }

    fn lists(&self, property: &str, value: &Value) -> bool {
        self.tag(property).is_some_and(|tag| tag.allowed.contains(value))
    }
}

/// Drops the candidates that a tag rules out. Returns the alternative, if the tags leave just one.
fn narrow_by_tags(
    candidates: &mut Vec<Candidate<'_>>,
    object: &Map<String, Value>,
) -> Option<usize> {
    let mut unused: BTreeSet<&str> = object.keys().map(String::as_str).collect();
    unused.retain(|property| !object[*property].is_null());
    while let Some(property) = most_telling(candidates, object, &unused) {
        unused.remove(property);
        let value = &object[property];
        candidates.retain(|each| each.tag(property).is_none() || each.lists(property, value));
        let mut named = candidates.iter().filter(|each| each.lists(property, value));
        if let Some(first) = named.next()
            && named.all(|other| other.index == first.index)
        {
            // An alternative that leaves this property open can still be the one that is meant.
            let whole = Value::Object(object.clone());
            let fits = |each: &Candidate<'_>| likeness(each.shape, &whole, LEVELS).is_some();
            if fits(first) || !candidates.iter().any(|each| each.index != first.index && fits(each))
            {
                return Some(first.index);
            }
        }
    }
    None
}

/// Of the properties that tell these candidates apart, the one to go by first.
fn most_telling<'o>(
    candidates: &[Candidate<'_>],
    object: &Map<String, Value>,
    properties: &BTreeSet<&'o str>,
) -> Option<&'o str> {
    let rank = |property: &'o str| {
        let tags: Vec<_> = candidates.iter().filter_map(|each| each.tag(property)).collect();
        let is_apart =
            |tag: &Tag<'_>| tags.iter().any(|other| !other.allowed.overlaps(tag.allowed));
        let strength = tags.iter().map(|tag| tag.strength).max()?;
        let is_shared = tags.len() > 1 && tags.iter().any(is_apart);
        let is_lone_constant = tags.len() == 1 && strength <= Strength::RequiredConstant;
        let is_new_value = !tags.iter().any(|tag| tag.allowed.contains(&object[property]));
        // A new constant names a new alternative, while a new value of an enum need not.
        let goes_late = is_new_value == (strength > Strength::RequiredConstant);
        (is_shared || is_lone_constant).then_some((!is_shared, strength, goes_late, property))
    };
    properties.iter().copied().filter_map(rank).min().map(|(.., property)| property)
}

/// For anything but an object: the type decides, and the narrowest type wins.
fn choose_plain(mut candidates: Vec<Candidate<'_>>, value: &Value) -> Choice {
    candidates.retain(|each| match each.shape.resolved() {
        Kind::Date | Kind::DateTime | Kind::Decimal => each.shape.check_kind(value).is_ok(),
        _ => true,
    });
    keep_most_alike(&mut candidates, value);
    if candidates.len() > 1 {
        // They are of one type, so only their bounds can say which is meant.
        candidates.retain(|each| each.shape.check(value).is_ok());
    }
    let is_list_of_objects =
        value.as_array().is_some_and(|items| items.iter().any(Value::is_object));
    match candidates.first() {
        Some(first) if !is_list_of_objects => Choice::Fitted(first.index),
        _ => the_only(&candidates),
    }
}

fn choose_object(mut candidates: Vec<Candidate<'_>>, value: &Value) -> Choice {
    candidates.retain(|each| likeness(each.shape, value, LEVELS).is_some());
    let is_required = |field: &Field| field.presence.is_required();
    keep_widest(&mut candidates, value, is_required);
    let explained = keep_widest(&mut candidates, value, |_| true);
    // Where each explains a field that another does not, counting them would be a guess.
    if explained.len() == 1 {
        keep_most_alike(&mut candidates, value);
    }
    the_only(&candidates)
}

fn the_only(candidates: &[Candidate<'_>]) -> Choice {
    match candidates {
        [first, rest @ ..] if rest.iter().all(|other| other.index == first.index) => {
            Choice::Fitted(first.index)
        }
        _ => Choice::Unrecognized,
    }
}

/// Drops each candidate whose fields in `value` are only some of another's. Returns the distinct
/// sets of fields that the others have.
fn keep_widest(
    candidates: &mut Vec<Candidate<'_>>,
    value: &Value,
    counts: fn(&Field) -> bool,
) -> BTreeSet<BTreeSet<&'static str>> {
    let found = |candidate: &Candidate<'_>| -> BTreeSet<&'static str> {
        let Kind::Object(fields) = candidate.shape.resolved() else { return BTreeSet::new() };
        let present = fields.iter().filter(|field| counts(field) && !value[field.name].is_null());
        present.map(|field| field.name).collect()
    };
    let all: BTreeSet<_> = candidates.iter().map(found).collect();
    let mut widest = all.clone();
    widest.retain(|own| !all.iter().any(|other| other != own && other.is_superset(own)));
    candidates.retain(|each| widest.contains(&found(each)));
    widest
}

fn keep_most_alike(candidates: &mut Vec<Candidate<'_>>, value: &Value) {
    let score = |each: &Candidate<'_>| likeness(each.shape, value, LEVELS);
    let best = candidates.iter().filter_map(score).max();
    candidates.retain(|each| best.is_some() && score(each) == best);
}

/// `None` if `value` lacks a required property or has the wrong type. Otherwise how much of it the
/// shape foresees, which only settles a tie.
fn likeness(shape: &Shape, value: &Value, levels: u32) -> Option<i64> {
    let Some(below) = levels.checked_sub(1) else { return Some(0) };
    let point = |is_foreseen: bool| if is_foreseen { 1 } else { -1 };
    if value.is_null() {
        return (levels < LEVELS || shape.nullable || matches!(shape.resolved(), Kind::Any))
            .then_some(0);
    }
    let of_type = match (shape.resolved(), value) {
        (Kind::Any, _) => -2,
        (Kind::AnyOf(forms), _) => {
            // A nested union can hold a form that the spec does not list yet.
            let best = forms.iter().filter_map(|form| likeness(form, value, levels)).max();
            best.unwrap_or(-2)
        }
        (Kind::Integer, _) => shape.check_kind(value).ok().map(|()| 1)?,
        (Kind::Date | Kind::DateTime, Value::String(_)) => point(shape.check_kind(value).is_ok()),
        (Kind::List(item), Value::Array(items)) => {
            items.iter().map(|each| likeness(item, each, below)).sum::<Option<i64>>()?
        }
        (Kind::Tuple(shapes), Value::Array(items)) if items.len() >= shapes.len() => {
            let places = shapes.iter().zip(items);
            places.map(|(shape, item)| likeness(shape, item, below)).sum::<Option<i64>>()?
        }
        (Kind::Map(entry), Value::Object(entries)) => {
            entries.values().try_for_each(|each| likeness(entry, each, below).map(drop))?;
            point(!entries.is_empty())
        }
        (Kind::Object(fields), Value::Object(entries)) => {
            let of_field = |field: &Field| match entries.get(field.name) {
                None => (!field.presence.is_required()).then_some(0),
                Some(Value::Null) if field.presence.is_required() => {
                    Some(point(field.shape.nullable))
                }
                Some(entry) => Some(1 + likeness(field.shape, entry, below)?.max(-1)),
            };
            fields.iter().map(of_field).sum::<Option<i64>>()?
        }
        (Kind::List(_) | Kind::Tuple(_) | Kind::Map(_) | Kind::Object(_), _) => return None,
        _ => shape.check_kind(value).ok().map(|()| 0)?,
    };
    Some(of_type + allowed_by(shape).map_or(0, |allowed| 2 * point(allowed.contains(value))))
}

#[cfg(test)]
mod tests;
