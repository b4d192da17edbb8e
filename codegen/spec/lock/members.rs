//! Giving a type's fields, values and alternatives the names and order that they have in the lock.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Entry, Kind, Lock, marks,
    matching::{Matching, Wish, assign, spelling},
};
use crate::spec::{
    api::{Alternative, Body, Boxing, Field, Model},
    names::{EXTRA_FIELD, Namespace, OTHER_VARIANT, null_setter_of, setter_of},
};

pub fn pair<'l>(
    model: &Model,
    entry: Option<&'l Entry>,
    models: &BTreeMap<String, Model>,
    lock: &Lock,
) -> Matching<'l> {
    let among = |count| Matching::new(count, entry.iter().flat_map(|entry| &entry.members));
    let mut matching;
    match &model.body {
        Body::Struct(fields) | Body::Group(fields) => {
            matching = among(fields.len());
            matching.by_wire(|index| &fields[index].wire);
        }
        Body::Enum(variants) => {
            matching = among(variants.len());
            matching.by_wire(|index| &variants[index].wire);
        }
        Body::Union { alternatives, .. } => {
            matching = among(alternatives.len());
            pair_alternatives(&mut matching, alternatives, models, lock);
        }
    }
    matching
}

fn pair_alternatives(
    matching: &mut Matching<'_>,
    alternatives: &[Alternative],
    models: &BTreeMap<String, Model>,
    lock: &Lock,
) {
    let by_tag: BTreeMap<&String, usize> = (alternatives.iter().enumerate())
        .flat_map(|(index, alternative)| alternative.tags.iter().map(move |tag| (tag, index)))
        .collect();
    matching.by(Some, |entry| entry.details.tags.iter().find_map(|tag| by_tag.get(tag).copied()));
    if matching.unpaired().is_empty() {
        return;
    }
    let facts: Vec<_> = alternatives.iter().map(|each| marks::facts(models, each)).collect();
    let by_name = |matching: &mut Matching<'_>, is_same: &dyn Fn(&Entry, usize) -> bool| {
        let key = |entry: &Entry| {
            let named =
                |each: &Alternative| each.source.is_some() && each.source == entry.details.source;
            alternatives.iter().position(named).filter(|index| is_same(entry, *index))
        };
        matching.by(Some, key);
    };
    // What tells an alternative apart outweighs its name, which a vendor's tool may renumber.
    let keeps_tags = |entry: &Entry, index: usize| {
        let spelt = |tags: &[String]| BTreeSet::from_iter(tags.iter().map(|tag| spelling(tag)));
        let (locked, now) = (spelt(&entry.details.tags), spelt(&alternatives[index].tags));
        locked.is_empty() || now.is_empty() || !locked.is_disjoint(&now)
    };
    by_name(matching, &|entry, index| {
        keeps_tags(entry, index) && facts[index].include(&entry.details.marks)
    });

    // One with new tags and a new name is a new alternative, whatever it holds.
    let mut unpaired = matching.unpaired();
    unpaired.retain(|entry| entry.details.tags.is_empty());
    let marked = |matching: &Matching<'_>, entry: &Entry| {
        let mut open = matching.open();
        open.retain(|index| {
            facts[*index].include(&entry.details.marks)
                && !is_newcomer(entry, &alternatives[*index], models, lock)
        });
        open
    };
    // The most particular go first, as a general one's marks are true of them too.
    unpaired.sort_by_cached_key(|entry| (marked(matching, entry).len(), entry.details.position));
    for entry in unpaired {
        let locked = locked_fields(entry, lock);
        let distance = |index: &usize| {
            let now = fields_of(&alternatives[*index], models).map(|field| &field.wire).collect();
            locked.symmetric_difference(&now).count()
        };
        if let Some(index) = marked(matching, entry).into_iter().min_by_key(distance) {
            matching.pair(index, entry);
        }
    }
    by_name(matching, &|entry, index| {
        keeps_tags(entry, index) && !facts[index].contradict(&entry.details.marks)
    });
}

fn locked_fields<'l>(entry: &Entry, lock: &'l Lock) -> BTreeSet<&'l String> {
    let held = entry.details.holds.iter().filter_map(|name| lock.items.get(name));
    let structs = held.filter(|held| held.kind == Kind::Struct);
    structs.flat_map(|held| &held.members).filter_map(|field| field.details.wire.as_ref()).collect()
}

fn fields_of<'m>(
    alternative: &Alternative,
    models: &'m BTreeMap<String, Model>,
) -> impl Iterator<Item = &'m Field> {
    let held: Vec<_> =
        alternative.schema.model_names().into_iter().filter_map(|name| models.get(name)).collect();
    held.into_iter().flat_map(|model| match &model.body {
        Body::Struct(fields) => fields.as_slice(),
        _ => &[],
    })
}

/// Whether an alternative that has the entry's marks is another all the same. With no constant to go by,
/// another name and other fields are too much for a renaming.
fn is_newcomer(
    entry: &Entry,
    alternative: &Alternative,
    models: &BTreeMap<String, Model>,
    lock: &Lock,
) -> bool {
    let names = entry.details.source.as_ref().zip(alternative.source.as_ref());
    if names.is_none_or(|(locked, now)| locked == now) || marks::have_constant(&entry.details.marks)
    {
        return false;
    }
    let locked = locked_fields(entry, lock);
    let now: Vec<_> = fields_of(alternative, models).collect();
    let requires_more = now.iter().any(|field| field.required && !locked.contains(&field.wire));
    requires_more || locked.iter().any(|wire| now.iter().all(|field| field.wire != **wire))
}

/// Returns what changed, if an argument of the struct's `new` was replaced.
pub fn adopt(body: &mut Body, matching: &Matching<'_>) -> Option<String> {
    let names = |current: Vec<(&String, Option<&String>)>, reserved: &str| {
        let wishes: Vec<_> = (current.into_iter().enumerate())
            .map(|(index, (name, given))| Wish::new(name, given, matching.entry(index)))
            .collect();
        let locked = matching.locked().iter().map(|entry| &entry.name);
        assign(&wishes, Namespace::reserving(&[reserved]), locked)
    };
    match body {
        Body::Struct(fields) | Body::Group(fields) => {
            let current = fields.iter().map(|field| (&field.name, field.given_name.as_ref()));
            for (index, name) in names(current.collect(), EXTRA_FIELD).into_iter().enumerate() {
                fields[index].name = name;
                fields[index].boxing = boxing(matching.entry(index));
            }
            name_setters(fields, matching);
            let mut arguments: Vec<_> = (0..fields.len()).collect();
            arguments.retain(|index| fields[*index].is_always_present());
            let order = matching.order(&arguments);
            let replacement = order.replacement(|index| &fields[index].wire);
            order.arrange(fields);
            return replacement;
        }
        Body::Enum(variants) => {
            let current = variants.iter().map(|variant| (&variant.name, None));
            for (index, name) in names(current.collect(), OTHER_VARIANT).into_iter().enumerate() {
                variants[index].name = name;
            }
        }
        Body::Union { alternatives, .. } => {
            let current = alternatives.iter().map(|alternative| (&alternative.name, None));
            for (index, name) in names(current.collect(), OTHER_VARIANT).into_iter().enumerate() {
                alternatives[index].name = name;
                alternatives[index].boxing = boxing(matching.entry(index));
            }
            matching.order(&Vec::from_iter(0..alternatives.len())).arrange(alternatives);
        }
    }
    None
}

fn boxing(entry: Option<&Entry>) -> Boxing {
    match entry {
        None => Boxing::Undecided,
        Some(entry) if entry.details.boxed => Boxing::Boxed,
        Some(_) => Boxing::Direct,
    }
}

fn name_setters(fields: &mut [Field], matching: &Matching<'_>) {
    let locked_setter =
        |entry: &Entry| entry.details.setter.clone().unwrap_or_else(|| setter_of(&entry.name));
    let mut wishes = Vec::new();
    let mut setters = Vec::new();
    for (index, field) in fields.iter_mut().enumerate() {
        let entry = matching.entry(index).filter(|entry| entry.name == field.name);
        if let Some(setter) = &mut field.setter {
            wishes.push(Wish {
                unlocked: setter_of(&field.name),
                locked: entry.map(locked_setter),
                given: None,
            });
            setters.push(setter);
        }
        if let Some(setter) = &mut field.null_setter {
            let locked = entry.and_then(|entry| entry.details.null.clone());
            wishes.push(Wish { unlocked: null_setter_of(&field.name), locked, given: None });
            setters.push(setter);
        }
    }
    let locked = matching.locked().iter();
    let locked: Vec<_> = locked
        .flat_map(|entry| [Some(locked_setter(entry)), entry.details.null.clone()])
        .flatten()
        .collect();
    for (setter, name) in setters.into_iter().zip(assign(&wishes, Namespace::default(), &locked)) {
        *setter = name;
    }
}
