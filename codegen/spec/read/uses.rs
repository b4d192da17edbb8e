//! Where each component of a spec is used, and what it says of the wire.
//!
//! A component's key is not sent, so a vendor's tool changes it freely. These facts outlast the key. A
//! place is a route, a webhook or another component, followed by steps that no reordering changes.

use std::collections::{BTreeMap, BTreeSet};

use super::document::{Document, Node, child_pointer};
use crate::spec::{
    grammar::{METHODS, is_json},
    lock::Component,
    names::route_of,
};

pub const GROUPS: [&str; 5] =
    ["schemas", "parameters", "requestBodies", "responses", "securitySchemes"];
/// The step into any branch of a choice, or any part of an `allOf`.
pub const ANY_BRANCH: &str = "*";
/// Enough to outlast the removal of a few routes, and few enough for one line.
const MOST_PLACES: usize = 6;
const COMBINATIONS: [&str; 3] = ["allOf", "anyOf", "oneOf"];
const PLAIN_STEPS: [&str; 4] = ["requestBody", "schema", "items", "additionalProperties"];
const LONGEST_CHAIN: usize = 32;

/// The pointer of a component such as `schemas/Pet`.
pub fn pointer_of(component: &str) -> String {
    let (group, key) = component.split_once('/').unwrap_or((component, ""));
    child_pointer(&child_pointer("/components", group), key)
}

/// The reverse of [`pointer_of`], for a node that is a component.
pub fn component_of(node: &Node<'_>) -> Option<String> {
    let (group, key) = node.pointer.strip_prefix("/components/")?.split_once('/')?;
    (GROUPS.contains(&group) && !key.contains('/')).then(|| format!("{group}/{}", node.key()))
}

pub fn components(document: &Document) -> impl Iterator<Item = (String, Node<'_>)> {
    let groups = GROUPS.map(|group| document.root().get("components").get(group));
    let all = groups.into_iter().flat_map(|group| group.members());
    all.filter_map(|(_, node)| Some((component_of(&node)?, node)))
}

/// The operations and webhooks, each under the name that a place begins with.
pub fn entrances(document: &Document) -> BTreeMap<String, Node<'_>> {
    let mut found = BTreeMap::new();
    for (section, kind) in [("paths", ""), ("webhooks", "webhook ")] {
        for (path, item) in document.root().get(section).members() {
            for method in METHODS {
                let operation = item.resolved().get(method);
                if operation.exists() {
                    found.insert(
                        format!("{kind}{} {}", method.to_uppercase(), route_of(path)),
                        operation,
                    );
                }
            }
        }
    }
    found
}

fn branches<'d>(node: &Node<'d>) -> Vec<Node<'d>> {
    let all = COMBINATIONS.into_iter().flat_map(|keyword| node.get(keyword).items());
    all.filter(|branch| branch.get("type").json() != "null").collect()
}

/// The schema inside any wrappers that only add null or a description.
fn unwrapped<'d>(node: &Node<'d>) -> Node<'d> {
    match branches(node).as_slice() {
        [only] if !node.get("properties").exists() => unwrapped(only),
        _ => node.clone(),
    }
}

/// What the node refers to, or else the node itself.
pub fn referent<'d>(node: &Node<'d>) -> Node<'d> {
    let inner = unwrapped(node);
    inner.get("$ref").target().unwrap_or(inner)
}

/// The node behind all wrappers and references.
pub fn opened<'d>(node: &Node<'d>) -> Node<'d> {
    let mut node = node.clone();
    for _ in 0..LONGEST_CHAIN {
        let next = referent(&node);
        if next.pointer == node.pointer {
            break;
        }
        node = next;
    }
    node
}

/// The steps that lead on from a node, each with its target.
pub fn steps<'d>(node: &Node<'d>) -> Vec<(String, Node<'d>)> {
    let mut found = Vec::new();
    if !node.json().is_object() {
        return found;
    }
    for key in PLAIN_STEPS.into_iter().filter(|key| node.json().get(key).is_some()) {
        found.push((key.to_owned(), node.get(key)));
    }
    found.extend(
        node.get("properties").members().into_iter().map(|(key, each)| (format!(".{key}"), each)),
    );
    found.extend(
        node.get("responses").members().into_iter().map(|(status, each)| (status.to_owned(), each)),
    );
    for (media_type, media) in node.get("content").members() {
        let step = if is_json(media_type) { "json" } else { media_type };
        found.push((step.to_owned(), media.get("schema")));
    }
    let path_item = node.pointer.rsplit_once('/').filter(|(_, key)| METHODS.contains(key));
    let shared = path_item.map(|(item, _)| node.document.at(item).get("parameters").items());
    for parameter in node.get("parameters").items().into_iter().chain(shared.unwrap_or_default()) {
        let word = |key| parameter.resolved().get(key).text().unwrap_or_default();
        found.push((format!("{} {}", word("in"), word("name")), parameter));
    }
    found.extend(branches(node).into_iter().map(|branch| (ANY_BRANCH.to_owned(), branch)));
    found
}

/// What a component says of the wire. `!` marks a required property, and `=` a value.
pub fn facts(node: &Node<'_>) -> BTreeSet<String> {
    let node = opened(node);
    let mut found = BTreeSet::new();
    if node.pointer.starts_with("/components/securitySchemes/") {
        let words = ["type", "scheme", "in", "name"].map(|key| node.get(key).text());
        found.insert(words.into_iter().flatten().collect::<Vec<_>>().join(" ").to_lowercase());
    }
    let parts = node.get("allOf").items().into_iter().map(|part| opened(&part));
    for part in parts.chain([node.clone()]) {
        for (name, property) in part.get("properties").members() {
            found.insert(name.to_owned());
            let property = opened(&property);
            if let [only] = values(&property).as_slice() {
                found.insert(format!("{name}={only}"));
            }
        }
        let required = part.get("required").items();
        found.extend(required.iter().filter_map(Node::text).map(|name| format!("{name}!")));
    }
    found.extend(values(&node).into_iter().map(|value| format!("={value}")));
    found
}

fn values(schema: &Node<'_>) -> Vec<String> {
    let listed = schema.get("enum").items().into_iter().chain([schema.get("const")]);
    let listed = listed
        .filter(Node::is_set)
        .map(|value| value.text().map_or(value.json().to_string(), str::to_owned));
    let described =
        schema.get("x-fraudkit-values").members().into_iter().map(|(key, _)| key.to_owned());
    Vec::from_iter(BTreeSet::from_iter(listed.chain(described)))
}

/// How to know each of the document's components again.
pub fn record(document: &Document) -> BTreeMap<String, Component> {
    let mut found: BTreeMap<String, Component> = components(document)
        .map(|(name, node)| (name, Component { at: Vec::new(), has: facts(&node) }))
        .collect();
    let owners = entrances(document).into_iter().chain(components(document));
    for (owner, node) in owners {
        let mut pending = vec![(vec![owner], node)];
        while let Some((place, node)) = pending.pop() {
            let inner = unwrapped(&node);
            let used = inner.get("$ref").target().and_then(|target| component_of(&target));
            match used.and_then(|name| found.get_mut(&name)) {
                Some(component) if component.at.len() < MOST_PLACES => component.at.push(place),
                Some(_) => {}
                None => {
                    let onward = steps(&inner).into_iter().rev();
                    pending.extend(
                        onward.map(|(step, next)| ([place.as_slice(), &[step]].concat(), next)),
                    );
                }
            }
        }
    }
    for component in found.values_mut() {
        component.at.dedup();
    }
    found
}
