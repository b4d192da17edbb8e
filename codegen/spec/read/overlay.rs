//! Applying an OpenAPI Overlay (1.0 or 1.1).

use serde_json::Value;

use super::{aliases::Aliases, target};
use crate::spec::{
    read::document::{Document, Node, child_pointer},
    report::Report,
};

/// `aliases` say what the overlay's names for components mean in `spec`.
pub fn apply(spec: &mut Document, overlay: &Document, aliases: &Aliases, report: &mut Report) {
    for action in overlay.root().get("actions").items() {
        let Some(targets) = target::select(spec, &action.get("target"), aliases, report) else {
            continue;
        };
        let update = action.get("update");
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
