//! Adding operations that the vendor's own spec lacks.

use std::collections::BTreeSet;

use crate::codegen::{
    check::grammar::{EXTENSION_PREFIX, METHODS},
    names::route_of,
    read::document::{Document, Node, child_pointer},
    report::Report,
};

/// Where both have an operation or a component, `spec` wins but inherits our extensions, so that
/// names and personal marks outlast the vendor's publishing it.
pub fn join(spec: &mut Document, supplement: &Document, report: &mut Report) {
    for (key, section) in supplement.root().members() {
        match key {
            "paths" => section
                .members()
                .into_iter()
                .for_each(|(path, item)| join_path(spec, path, &item, report)),
            "components" => section
                .members()
                .iter()
                .flat_map(|(_, group)| group.members())
                .for_each(|(_, component)| add_or_inherit(spec, &component.pointer, &component)),
            "webhooks" => section
                .members()
                .into_iter()
                .for_each(|(_, hook)| add_or_inherit(spec, &hook.pointer, &hook)),
            "openapi" | "info" | "tags" => {}
            _ => report.add(
                section,
                format!("a supplement's `{key}` would be ignored"),
                "a supplement holds `paths`, `webhooks` and `components`; change anything else \
                 in the overlay",
            ),
        }
    }
}

fn join_path(spec: &mut Document, path: &str, item: &Node<'_>, report: &mut Report) {
    let same_route = spec
        .root()
        .get("paths")
        .members()
        .into_iter()
        .find(|(other, _)| route_of(other) == route_of(path));
    let Some((their_path, their_item)) =
        same_route.map(|(path, item)| (path.to_owned(), item.pointer))
    else {
        return spec.set(&item.pointer, item);
    };
    for (key, operation) in item.members() {
        let theirs = child_pointer(&their_item, key);
        if !METHODS.contains(&key) {
            if !matches!(key, "summary" | "description") {
                report.add(
                    operation,
                    format!("`{key}` would be ignored, as the spec has this path too"),
                    "move it into the operation",
                );
            }
        } else if spec.at(&theirs).exists() {
            inherit(spec, &theirs, &operation);
            inherit_parameters(spec, &theirs, &operation, (&their_path, path));
            let name = child_pointer(&theirs, "x-fraudkit-name");
            let id = operation.get("operationId");
            if id.exists() && !spec.at(&name).exists() {
                spec.set(&name, &id);
            }
        } else {
            spec.set(&operation.pointer, &operation);
        }
    }
}

fn add_or_inherit(spec: &mut Document, pointer: &str, ours: &Node<'_>) {
    if spec.at(pointer).exists() { inherit(spec, pointer, ours) } else { spec.set(pointer, ours) }
}

fn inherit(spec: &mut Document, pointer: &str, ours: &Node<'_>) {
    inherit_through_references(spec, pointer, ours, &mut BTreeSet::new());
}

/// Walks both sides in step, as the vendor may name or inline its schemas differently.
fn inherit_through_references(
    spec: &mut Document,
    pointer: &str,
    ours: &Node<'_>,
    visited: &mut BTreeSet<String>,
) {
    let their_target = spec.at(pointer).resolved();
    let our_target = ours.resolved();
    if !their_target.json().is_object() {
        return;
    }
    let their_target = their_target.pointer;
    let is_named = our_target.pointer != ours.pointer;
    if is_named && our_target.get("x-fraudkit-values").exists() {
        return spec.default_text(
            &child_pointer(pointer, "x-fraudkit-type"),
            our_target.key(),
            ours,
        );
    }
    if !visited.insert(our_target.pointer.clone()) {
        return;
    }
    let name = our_target.key();
    let is_given_away = spec
        .root()
        .get("components")
        .get("schemas")
        .members()
        .iter()
        .any(|(_, schema)| schema.get("x-fraudkit-name").text() == Some(&name));
    if is_named
        && their_target != pointer
        && our_target.get("properties").exists()
        && !is_given_away
    {
        spec.default_text(&child_pointer(&their_target, "x-fraudkit-name"), name, ours);
    }
    for (key, member) in our_target.members() {
        let theirs = child_pointer(&their_target, key);
        // Our evidence is out of date once the vendor's spec has the operation.
        if matches!(key, "example" | "examples" | "x-fraudkit-evidence") {
            continue;
        }
        if !key.starts_with(EXTENSION_PREFIX) {
            inherit_through_references(spec, &theirs, &member, visited);
        } else if !spec.at(&theirs).exists() {
            spec.set(&theirs, &member);
        }
    }
}

fn inherit_parameters(
    spec: &mut Document,
    operation: &str,
    ours: &Node<'_>,
    (their_path, our_path): (&str, &str),
) {
    for parameter in ours.get("parameters").items().iter().map(Node::resolved) {
        let name = parameter.get("name").text().unwrap_or_default();
        // A path parameter is matched by its position.
        let position = our_path.split('/').position(|segment| segment == format!("{{{name}}}"));
        let their_name = position
            .and_then(|position| their_path.split('/').nth(position))
            .map_or(name, |segment| segment.trim_matches(['{', '}']));
        let is_twin = |other: &Node<'_>| {
            other.get("name").text() == Some(their_name)
                && other.get("in").json() == parameter.get("in").json()
        };
        let twin = spec
            .at(operation)
            .get("parameters")
            .items()
            .iter()
            .map(Node::resolved)
            .find(is_twin)
            .map(|twin| twin.pointer);
        if let Some(twin) = twin {
            inherit(spec, &twin, &parameter);
        }
    }
}
