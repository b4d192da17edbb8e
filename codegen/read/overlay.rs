//! Applying an OpenAPI Overlay (1.0 or 1.1).

use serde_json::Value;
use serde_json_path::JsonPath;

use crate::codegen::{
    check,
    read::document::{Document, Node, child_pointer},
    report::Report,
};

pub fn apply(spec: &mut Document, overlay: &Document, report: &mut Report) {
    check::check_overlay(overlay, report);
    for action in overlay.root().get("actions").items() {
        let Some(targets) = select(spec, &action.get("target"), report) else { continue };
        let update = action.get("update");
        let copy = action.get("copy");
        if action.get("remove").is_true() {
            targets.iter().for_each(|target| spec.remove(target));
        } else if update.exists() {
            targets.iter().for_each(|target| merge(spec, target, &update));
        } else if copy.exists() {
            let before = spec.clone();
            match select(spec, &copy, report).as_deref() {
                Some([source]) => {
                    targets.iter().for_each(|target| merge(spec, target, &before.at(source)))
                }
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

/// The pointers that a JSONPath matches.
fn select(spec: &Document, query: &Node<'_>, report: &mut Report) -> Option<Vec<String>> {
    let text = query.text()?;
    let path = match JsonPath::parse(text) {
        Ok(path) => path,
        Err(error) => {
            report.add(
                query.clone(),
                format!("this is not a JSONPath: {error}"),
                "write it like $.paths['/v1/things'].get",
            );
            return None;
        }
    };
    let mut pointers: Vec<String> = path
        .query_located(&spec.value)
        .locations()
        .map(|location| location.to_json_pointer())
        .collect();
    // Later items first, so that a removal moves none that is still to go.
    pointers.sort_by_cached_key(|pointer| {
        std::cmp::Reverse(
            pointer.split('/').map(|step| (step.len(), step.to_owned())).collect::<Vec<_>>(),
        )
    });
    pointers.dedup();
    if pointers.is_empty() {
        report.add(
            query.clone(),
            format!("the overlay action `{text}` matches nothing in {}", spec.start.file),
            "fix or delete it; if it is one of fraudkit's and the vendor moved that part, \
             repeat it in an overlay of your own",
        );
        return None;
    }
    Some(pointers)
}

fn merge(spec: &mut Document, target: &str, update: &Node<'_>) {
    match (spec.at(target).json(), update.json()) {
        (Value::Object(_), Value::Object(_)) => {
            update
                .members()
                .iter()
                .for_each(|(key, member)| merge(spec, &child_pointer(target, key), member));
        }
        (Value::Array(existing), _) => {
            for (index, addition) in (existing.len()..).zip(&update.items_or_self()) {
                spec.set(&format!("{target}/{index}"), addition);
            }
        }
        _ => spec.set(target, update),
    }
}
