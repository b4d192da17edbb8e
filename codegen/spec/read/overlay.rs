//! Applying an OpenAPI Overlay (1.0 or 1.1).

use serde_json::Value;

use super::{aliases::Aliases, target};
use crate::spec::{
    read::document::{Document, Node, child_pointer},
    report::Report,
};

/// `aliases` say what the overlay's names for components mean in `spec`. Only a consumer's own overlay is
/// warned of actions that seldom do what is meant.
pub fn apply(
    spec: &mut Document,
    overlay: &Document,
    aliases: &Aliases,
    is_users: bool,
    report: &mut Report,
) {
    for action in overlay.root().get("actions").items() {
        let Some(targets) = target::select(spec, &action.get("target"), aliases, report) else {
            continue;
        };
        let update = action.get("update");
        for pointer in targets.iter().filter(|_| is_users) {
            warn_of_surprises(&spec.at(pointer), &update, report);
        }
        let copy = action.get("copy");
        if action.get("remove").is_true() {
            targets.iter().for_each(|target| spec.remove(target));
        } else if update.exists() {
            targets.iter().for_each(|target| merge(spec, target, &update, aliases));
        } else if copy.exists() {
            let before = spec.clone();
            match target::select(spec, &copy, aliases, report).as_deref() {
                Some([source]) => targets
                    .iter()
                    .for_each(|target| merge(spec, target, &before.at(source), aliases)),
                _ => report.add(copy, "`copy` must match exactly one node", "narrow it"),
            }
        } else {
            report.add(
                action,
                "this action does nothing",
                "give it `update`, `copy` or `remove: true`",
            );
        }
    }
}

/// Follows [`merge`], and changes nothing.
fn warn_of_surprises(target: &Node<'_>, update: &Node<'_>, report: &mut Report) {
    let is_nested = |key| update.get(key).exists() && !target.get(key).exists();
    if let Some(component) = target
        .get("$ref")
        .target()
        .filter(|_| ["properties", "required", "enum", "items"].into_iter().any(is_nested))
    {
        let reason = format!(
            "`{}` is a `$ref`, so this gives that one place a new type, and leaves `{}` as it was",
            target::path_of(target),
            component.key()
        );
        report.warn(
            update.clone(),
            reason,
            format!("to change it everywhere, target `{}`", target::path_of(&component)),
        );
    }
    let adds_type =
        update.items_or_self().iter().any(|name| name.text().is_some_and(|name| name != "null"));
    if target.key() == "type" && target.json().is_array() && adds_type {
        let reason = format!(
            "an update adds to a list, so `type` keeps {} and becomes a union",
            target.json()
        );
        let help = format!(
            "to replace it, put an action before this one with the target `{}` and `remove: true`",
            target::path_of(target)
        );
        report.warn(update.clone(), reason, help);
    }
    for (key, member) in update.members().into_iter().filter(|(key, _)| target.get(key).exists()) {
        warn_of_surprises(&target.get(key), &member, report);
    }
}

fn merge(spec: &mut Document, target: &str, update: &Node<'_>, aliases: &Aliases) {
    match (spec.at(target).json(), update.json()) {
        (Value::Object(_), Value::Object(_)) => {
            for (key, member) in update.members() {
                let pointer = child_pointer(target, key);
                // The copies of a component that was split cannot all have its name.
                if key == "x-fraudkit-name" && aliases.is_later_copy(target) {
                    continue;
                }
                for pointer in aliases.0.get(&pointer).unwrap_or(&vec![pointer.clone()]) {
                    merge(spec, pointer, &member, aliases);
                }
            }
        }
        (Value::Array(existing), _) => {
            for (index, addition) in (existing.len()..).zip(&update.items_or_self()) {
                spec.set(&format!("{target}/{index}"), addition);
            }
        }
        _ => spec.set(target, update),
    }
}
