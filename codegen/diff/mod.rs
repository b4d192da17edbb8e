//! What differs between two versions of an API, for a program that was written against the older.
//!
//! The versions are compared item by item, asking `wire` what each sends and `rules` what it accepts, and
//! `rivals` which replies could become another variant. Each difference is a `change`, and a `summary`
//! gathers those that have one cause. Only the command has this module.

pub mod change;
mod rivals;
mod rules;
pub mod summary;
mod wire;

use self::change::{Cause, Change, Effect};
use crate::spec::surface::{Item, ItemId, Origin, Surface};

pub fn changes(old: &Surface<'_>, new: &Surface<'_>) -> Vec<Change> {
    let mut changes = Vec::new();
    if !old.items.is_empty() && !new.items.is_empty() {
        changes.extend(wire::of_client(old.api, new.api));
    }
    let names_schemes = wire::has_several_keys(old.api);
    for before in &old.items {
        match new.get(&before.id) {
            Some(after) => {
                changes.extend(in_rust(before, after));
                changes.extend(wire::of_item(before, after, names_schemes));
            }
            None => changes.push(Change {
                old: Some(before.to_string()),
                new: None,
                effect: Effect::StopsCompiling,
                note: new
                    .left_out(&before.id)
                    .map(|left_out| format!("left out: {}", left_out.reason)),
                cause: cause(&[before], false),
            }),
        }
    }
    let added = new.items.iter().filter(|item| old.get(&item.id).is_none());
    changes.extend(added.map(|item| addition(old, item)));
    changes.extend(rivals::changes(old.api, new.api));
    changes
}

/// `versions` are one item's, the newest last.
fn cause(versions: &[&Item<'_>], is_newly_declared: bool) -> Cause {
    let item = versions[versions.len() - 1];
    let is_property = matches!(
        item.origin,
        Origin::Field { .. } | Origin::FieldSetter(_) | Origin::InputSetter(..)
    );
    Cause::Item {
        id: item.id.clone(),
        source: is_property.then(|| item.pointer.to_owned()),
        holds: versions.iter().flat_map(|item| item.signature.models()).collect(),
        is_newly_declared,
    }
}

fn in_rust(before: &Item<'_>, after: &Item<'_>) -> Option<Change> {
    let effect = match before.signature.is_same(&after.signature) {
        true => Effect::Harmless,
        false => Effect::StopsCompiling,
    };
    // In the rest of a line, only the arguments' names are not compared on the wire.
    let names_arguments = matches!(after.origin, Origin::Operation(_) | Origin::Constructor(_));
    let old = before.to_string();
    let new = after.to_string();
    (effect != Effect::Harmless || (names_arguments && old != new)).then_some(Change {
        old: Some(old),
        new: Some(new),
        effect,
        note: None,
        cause: cause(&[before, after], false),
    })
}

fn addition(old: &Surface<'_>, item: &Item<'_>) -> Change {
    let owner = item.id.owner().and_then(|owner| old.get(&owner));
    let (effect, note) = match (&item.id, item.origin, owner.map(|owner| owner.origin)) {
        (_, Origin::Field { field, .. }, Some(_)) if field.is_always_present() => {
            (Effect::Harmless, Some("a reply or a stored value must have it"))
        }
        (ItemId::Option { name, .. }, Origin::InputSetter(..), Some(Origin::Operation(before)))
            if before.helpers.iter().any(|(_, helper)| helper == name) =>
        {
            (Effect::ChangesMeaning, Some("it takes the name of one of the builder's own methods"))
        }
        _ => (Effect::Harmless, None),
    };
    let is_member =
        matches!(item.origin, Origin::Field { .. } | Origin::Value(_) | Origin::Alternative { .. });
    let cause = cause(&[item], is_member && owner.is_some());
    Change { old: None, new: Some(item.to_string()), effect, note: note.map(str::to_owned), cause }
}
