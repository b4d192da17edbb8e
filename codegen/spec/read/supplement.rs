//! Adding operations that the vendor's own spec lacks.

use std::collections::BTreeSet;

use super::{aliases::Aliases, uses};
use crate::spec::{
    grammar::{EXTENSION_PREFIX, METHODS, is_json},
    names::route_of,
    read::document::{Document, Node, child_pointer},
    report::Report,
};

/// Where both have an operation or a component, `spec` wins but inherits our extensions, so that
/// names and personal marks outlast the vendor's publishing it.
///
/// Returns the supplement's components that the spec turns out to have under other keys.
pub fn join(
    spec: &mut Document,
    mut supplement: Document,
    renamed: &Aliases,
    report: &mut Report,
) -> Aliases {
    let mut heir = Heir { spec, published: Aliases::default() };
    let mut aliases = renamed.clone();
    // A reference to the supplement's own component must reach it until it has been inherited from.
    aliases.0.retain(|own, _| !supplement.at(own).exists());
    aliases.retarget(&mut supplement);
    for (path, item) in supplement.root().get("paths").members() {
        heir.inherit_path(path, &item);
    }
    for (_, component) in uses::components(&supplement) {
        if let Some(now) = renamed.0.get(&component.pointer) {
            heir.published.0.entry(component.pointer.clone()).or_insert(now.clone());
        }
    }
    let named = supplement.root().get("components").members().into_iter().map(|(_, group)| group);
    let named: Vec<_> = named
        .chain([supplement.root().get("webhooks")])
        .flat_map(|group| group.members())
        .collect();
    for (_, ours) in &named {
        let theirs = heir.published.resolve(&ours.pointer, 0);
        heir.inherit(&theirs, ours);
    }

    let Heir { spec, published } = heir;
    let missing: Vec<_> = named.into_iter().map(|(_, ours)| ours.pointer).collect();
    published.retarget(&mut supplement);
    for pointer in missing {
        if !published.0.contains_key(&pointer) && !spec.at(&pointer).exists() {
            spec.set(&pointer, &supplement.at(&pointer));
        }
    }
    for (key, section) in supplement.root().members() {
        match key {
            "paths" => section
                .members()
                .into_iter()
                .for_each(|(path, item)| add_path(spec, path, &item, report)),
            "components" | "webhooks" | "openapi" | "info" | "tags" => {}
            _ => report.add(
                section,
                format!("a supplement's `{key}` would be ignored"),
                "a supplement holds `paths`, `webhooks` and `components`; change anything else \
                 in the overlay",
            ),
        }
    }
    published
}

/// The spec's path that is the same on the wire, and its pointer.
fn same_route(spec: &Document, path: &str) -> Option<(String, String)> {
    let paths = spec.root().get("paths").members();
    let same = paths.into_iter().find(|(other, _)| route_of(other) == route_of(path));
    same.map(|(path, item)| (path.to_owned(), item.pointer))
}

/// Takes out each path that `spec` has, or that one of the `overlays` will add.
pub fn give_way<'d>(
    supplement: &mut Document,
    spec: &Document,
    overlays: impl Iterator<Item = &'d Document>,
) {
    let actions = overlays.flat_map(|overlay| overlay.root().get("actions").items());
    let updates =
        actions.flat_map(|action| [action.get("update"), action.get("update").get("paths")]);
    let added: BTreeSet<_> =
        updates.flat_map(|update| update.members()).map(|(path, _)| route_of(path)).collect();
    let is_taken = |path: &str| same_route(spec, path).is_some() || added.contains(&route_of(path));
    let paths = supplement.root().get("paths").members().into_iter();
    let taken: Vec<_> =
        paths.filter(|(path, _)| is_taken(path)).map(|(_, item)| item.pointer).collect();
    taken.iter().for_each(|pointer| supplement.remove(pointer));
}

fn add_path(spec: &mut Document, path: &str, item: &Node<'_>, report: &mut Report) {
    let Some((_, their_item)) = same_route(spec, path) else {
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
            describe_replies(spec, &theirs, &operation);
        } else {
            spec.set(&operation.pointer, &operation);
        }
    }
}

/// Keeps our description of a success that the spec lists and says nothing of. FastAPI writes
/// `schema: {}` for any handler with no return type, even one that sends a file.
fn describe_replies(spec: &mut Document, operation: &str, ours: &Node<'_>) {
    for (status, reply) in ours.get("responses").members() {
        let theirs = spec.at(operation).get("responses").get(status);
        let content = theirs.resolved().get("content").members();
        let is_blank = |(media_type, media): &(&str, Node<'_>)| {
            is_json(media_type)
                && media.get("schema").members().iter().all(|(key, _)| *key == "title")
        };
        if status.starts_with('2') && theirs.exists() && content.iter().all(is_blank) {
            spec.set(&theirs.pointer.clone(), &reply);
        }
    }
}

/// The spec, while it takes over our extensions.
struct Heir<'h> {
    spec: &'h mut Document,
    /// Our components that the spec has under other keys. Keeping both would make two types of one.
    published: Aliases,
}

impl Heir<'_> {
    fn inherit_path(&mut self, path: &str, item: &Node<'_>) {
        let Some((their_path, their_item)) = same_route(self.spec, path) else { return };
        for method in METHODS {
            let (theirs, ours) = (child_pointer(&their_item, method), item.get(method));
            if !ours.exists() || !self.spec.at(&theirs).exists() {
                continue;
            }
            self.inherit(&theirs, &ours);
            for (twin, parameter) in twin_parameters(self.spec, &theirs, &ours, (&their_path, path))
            {
                self.inherit(&twin, &parameter);
            }
            let name = child_pointer(&theirs, "x-fraudkit-name");
            let id = ours.get("operationId");
            if id.exists() && !self.spec.at(&name).exists() {
                self.spec.set(&name, &id);
            }
        }
    }

    fn inherit(&mut self, pointer: &str, ours: &Node<'_>) {
        self.inherit_through_references(pointer, ours, &mut BTreeSet::new());
    }

    /// Walks both sides in step, as the vendor may name or inline its schemas differently.
    fn inherit_through_references(
        &mut self,
        pointer: &str,
        ours: &Node<'_>,
        visited: &mut BTreeSet<String>,
    ) {
        let our_target = ours.resolved();
        let has_inside =
            |node: &Node<'_>| node.get("properties").exists() || node.get("items").exists();
        let their_target = match has_inside(&our_target) {
            true => uses::opened(&self.spec.at(pointer)),
            false => self.spec.at(pointer).resolved(),
        };
        if !their_target.json().is_object() {
            return;
        }
        let is_their_struct =
            uses::component_of(&their_target).is_some() && their_target.get("properties").exists();
        let their_target = their_target.pointer;
        let is_named = our_target.pointer != ours.pointer;
        if is_named && our_target.get("x-fraudkit-values").exists() {
            let extension = child_pointer(pointer, "x-fraudkit-type");
            return self.spec.default_text(&extension, our_target.key(), ours);
        }
        if !visited.insert(our_target.pointer.clone()) {
            return;
        }
        if is_named && their_target != pointer && our_target.get("properties").exists() {
            self.give_name(&their_target, our_target.key(), ours);
            if is_their_struct && their_target != our_target.pointer {
                self.published
                    .0
                    .entry(our_target.pointer.clone())
                    .or_insert(vec![their_target.clone()]);
            }
        }
        for (key, member) in our_target.members() {
            let theirs = child_pointer(&their_target, key);
            // Our evidence is out of date once the vendor's spec has the operation.
            if matches!(key, "example" | "examples" | "x-fraudkit-evidence") {
                continue;
            }
            if !key.starts_with(EXTENSION_PREFIX) {
                self.inherit_through_references(&theirs, &member, visited);
            } else if !self.spec.at(&theirs).exists() {
                self.spec.set(&theirs, &member);
            }
        }
    }

    /// Unless another of the spec's schemas has been given it.
    fn give_name(&mut self, schema: &str, name: String, origin: &Node<'_>) {
        let schemas = self.spec.root().get("components").get("schemas").members();
        if schemas.iter().all(|(_, other)| other.get("x-fraudkit-name").text() != Some(&name)) {
            self.spec.default_text(&child_pointer(schema, "x-fraudkit-name"), name, origin);
        }
    }
}

/// Our parameters that the spec's operation has too, each with the pointer of the spec's.
fn twin_parameters<'o>(
    spec: &Document,
    operation: &str,
    ours: &Node<'o>,
    (their_path, our_path): (&str, &str),
) -> Vec<(String, Node<'o>)> {
    let mut twins = Vec::new();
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
        twins.extend(twin.map(|twin| (twin, parameter)));
    }
    twins
}
