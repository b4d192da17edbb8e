//! Finding the components that a vendor has renamed, so that supplements and overlays still name them.
//!
//! The vendor's file stays as it is. A key that the lock has becomes an alias for whatever now stands in
//! the places where that component was used.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{
    document::{Document, Node, child_pointer, unescaped},
    reference::each_reference,
    uses::{self, ANY_BRANCH, component_of, pointer_of},
};
use crate::spec::{
    lock::{Component, Lock},
    names::route_of,
};

const SCHEMAS: &str = "/components/schemas";
/// What a path's name in the lock begins with. Only those that have been respelt are there.
const PATHS: &str = "paths/";
const SCHEMES: &str = "/components/securitySchemes";

/// For each pointer that has moved, the pointers that it means now. One component can have become
/// several, as FastAPI's `-Input` and `-Output` do. The first is the one that a reference gets.
#[derive(Clone, Default)]
pub struct Aliases(pub BTreeMap<String, Vec<String>>);

struct Search<'s> {
    document: &'s Document,
    locked: &'s BTreeMap<String, Component>,
    /// By the owner that each place begins with: the component, and the steps to it.
    places: BTreeMap<&'s str, Vec<(&'s str, &'s [String])>>,
    /// The pointers of what each locked component is now.
    found: BTreeMap<&'s str, Vec<String>>,
}

/// A required property or a constant, which is what tells the branches of a choice apart.
fn is_essential(fact: &&String) -> bool {
    fact.ends_with('!') || fact.contains('=')
}

/// A key is not enough to go by, and nor is a place: the vendor may have put something else there.
fn resembles(locked: &Component, node: &Node<'_>) -> bool {
    let now = uses::facts(node);
    let names = locked.has.iter().filter(|fact| !fact.ends_with('!'));
    node.json().is_object()
        && names.clone().filter(|fact| now.contains(*fact)).count() * 2 >= names.count()
}

impl<'s> Search<'s> {
    /// Finds the components that are used by `owner`, and then those that they use.
    fn spread(&mut self, owner: &'s str, node: Node<'s>) {
        let mut pending = vec![(owner, node)];
        while let Some((owner, node)) = pending.pop() {
            for (name, steps) in self.places.get(owner).cloned().unwrap_or_default() {
                let Some(now) = self.follow(name, &node, steps) else { continue };
                let known = self.found.entry(name).or_default();
                if !known.contains(&now.pointer) {
                    known.push(now.pointer.clone());
                    pending.push((name, now));
                }
            }
        }
    }

    /// What stands at the end of `steps` in place of the locked component `name`.
    fn follow(&self, name: &str, start: &Node<'s>, steps: &[String]) -> Option<Node<'s>> {
        let mut nodes = vec![start.clone()];
        for step in steps {
            let onward = nodes.iter().flat_map(|node| uses::steps(&uses::opened(node)));
            nodes = onward.filter(|(taken, _)| taken == step).map(|(_, next)| next).collect();
        }
        let locked = &self.locked[name];
        let candidates: Vec<_> = nodes.iter().map(uses::referent).collect();
        let own = candidates.iter().find(|node| node.pointer == pointer_of(name));
        if steps.iter().all(|step| step != ANY_BRANCH) {
            return own.or(candidates.first().filter(|node| resembles(locked, node))).cloned();
        }
        let is_same_branch = |node: &&Node<'s>| {
            let now = uses::facts(node);
            resembles(locked, node)
                && locked.has.iter().filter(is_essential).eq(now.iter().filter(is_essential))
        };
        let mut same: Vec<_> = candidates.iter().filter(is_same_branch).collect();
        if same.len() > 1 {
            same.retain(|node| uses::facts(node) == locked.has);
        }
        // A branch that is still there under its own key, unchanged, cannot be this one too.
        let is_itself = |node: &Node<'s>| {
            let own = component_of(node).and_then(|name| self.locked.get(&name));
            own.is_some_and(|own| own.has == uses::facts(node))
        };
        match same.as_slice() {
            [only] if !is_itself(only) && !own.is_some_and(|own| is_same_branch(&own)) => {
                Some((*only).clone())
            }
            _ => own.cloned(),
        }
    }

    /// For a component that no route leads to: its own key, or else the one new component that says the same.
    fn unplaced(
        &self,
        name: &str,
        by_facts: &BTreeMap<BTreeSet<String>, Vec<Node<'s>>>,
    ) -> Option<Node<'s>> {
        let locked = &self.locked[name].has;
        let own = self.document.at(&pointer_of(name));
        let is_scheme = own.pointer.starts_with(SCHEMES);
        if own.exists() && (!is_scheme || uses::facts(&own) == *locked) {
            return Some(own);
        }
        let group = |name: &str| name.split('/').next().map(str::to_owned);
        let is_free = |node: &&Node<'s>| {
            let Some(other) = component_of(node) else { return false };
            let is_itself = self.locked.get(&other).is_some_and(|other| other.has == *locked);
            group(&other) == group(name) && !is_itself && !self.is_taken(&node.pointer)
        };
        let free: Vec<_> = by_facts.get(locked).into_iter().flatten().filter(is_free).collect();
        match free.as_slice() {
            [only] if !locked.is_empty() => Some((*only).clone()),
            _ => Some(own).filter(Node::exists),
        }
    }

    fn is_taken(&self, pointer: &String) -> bool {
        self.found.values().any(|pointers| pointers.contains(pointer))
    }
}

impl Aliases {
    pub fn find(document: &Document, lock: &Lock) -> Self {
        if lock.components.is_empty() {
            return Self::default();
        }
        let mut search = Search {
            document,
            locked: &lock.components,
            places: BTreeMap::new(),
            found: BTreeMap::new(),
        };
        for (name, component) in &lock.components {
            for (owner, steps) in component.at.iter().filter_map(|place| place.split_first()) {
                search.places.entry(owner).or_default().push((name, steps));
            }
        }
        for (entrance, node) in uses::entrances(document) {
            if let Some((owner, _)) = search.places.get_key_value(entrance.as_str()) {
                search.spread(owner, node);
            }
        }
        let mut by_facts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (_, node) in uses::components(document) {
            by_facts.entry(uses::facts(&node)).or_default().push(node);
        }
        // Those that nothing uses go first, as they may lead to the others.
        let mut names: Vec<_> = lock.components.iter().collect();
        names.sort_by_key(|(_, component)| !component.at.is_empty());
        for (name, _) in names {
            if !search.found.contains_key(name.as_str())
                && let Some(node) = search.unplaced(name, &by_facts)
            {
                search.found.insert(name, vec![node.pointer.clone()]);
                search.spread(name, node);
            }
        }

        let taken: BTreeSet<&String> = search.found.values().flatten().collect();
        let mut aliases = Self::default();
        for (name, pointers) in &search.found {
            let own = pointer_of(name);
            let mut pointers = pointers.clone();
            pointers.sort_by_key(|pointer| *pointer != own);
            // A component that has only lost its places is still what its key means.
            if document.at(&own).exists()
                && !taken.contains(&own)
                && resembles(&lock.components[*name], &document.at(&own))
            {
                pointers.push(own.clone());
            }
            if pointers != [own.clone()] {
                aliases.0.insert(own, pointers);
            }
        }
        aliases.add_paths(document, lock);
        aliases
    }

    /// A path parameter's name is not sent either.
    fn add_paths(&mut self, document: &Document, lock: &Lock) {
        let paths = document.root().get("paths");
        let by_route: BTreeMap<_, _> = paths
            .members()
            .into_iter()
            .map(|(path, item)| (route_of(path), item.pointer))
            .collect();
        let routes = lock.items.values().filter_map(|entry| entry.details.wire.as_deref());
        let earlier = lock.components.keys().filter_map(|name| name.strip_prefix(PATHS));
        for path in routes.filter_map(|route| route.split(' ').nth(1)).chain(earlier) {
            if let Some(now) = by_route.get(&route_of(path)).filter(|_| !paths.get(path).exists()) {
                self.0.insert(paths.get(path).pointer, vec![now.clone()]);
            }
        }
    }

    /// Only those whose own key names nothing in the document, and so cannot be meant for something else.
    pub fn of_missing(&self, document: &Document) -> Self {
        let missing = self.0.iter().filter(|(own, _)| !document.at(own).exists());
        Self(missing.map(|(own, now)| (own.clone(), now.clone())).collect())
    }

    /// Whether `pointer` is only a second or later meaning of an alias.
    pub fn is_later_copy(&self, pointer: &str) -> bool {
        let position = |all: &Vec<String>| all.iter().position(|each| each == pointer);
        self.0.values().filter_map(position).min().is_some_and(|first| first > 0)
    }

    /// The alias that `pointer` is or lies in, and the rest of the pointer.
    fn split<'p>(&self, pointer: &'p str) -> Option<(&Vec<String>, &'p str)> {
        let ends = pointer.match_indices('/').map(|(end, _)| end).chain([pointer.len()]);
        ends.take(4).find_map(|end| Some((self.0.get(&pointer[..end])?, &pointer[end..])))
    }

    /// What `pointer` means now, taking the meaning with this index of an alias that has several.
    pub fn resolve(&self, pointer: &str, meaning: usize) -> String {
        let found = self
            .split(pointer)
            .and_then(|(all, rest)| Some((all.get(meaning).or(all.first())?, rest)));
        found.map_or(pointer.to_owned(), |(now, rest)| format!("{now}{rest}"))
    }

    /// The key that the component `key` in the group at `group` has now, if it is another component.
    fn new_key(&self, group: &str, key: &str) -> Option<String> {
        let now = self
            .0
            .get(&child_pointer(group, key))?
            .first()?
            .strip_prefix(group)?
            .strip_prefix('/')?;
        (!now.contains('/')).then(|| unescaped(now))
    }

    /// Makes each reference in a file that was written for the lock name what it meant then.
    pub fn retarget(&self, document: &mut Document) {
        if self.0.is_empty() {
            return;
        }
        each_reference(&mut document.value, &mut |reference| {
            let Some(pointer) = reference.strip_prefix('#') else { return };
            let pointer = percent_encoding::percent_decode_str(pointer).decode_utf8_lossy();
            if let Some(([first, ..], rest)) =
                self.split(&pointer).map(|(all, rest)| (all.as_slice(), rest))
            {
                *reference = format!("#{}", format!("{first}{rest}").replace('%', "%25"));
            }
        });
        self.rename_keys(&mut document.value);
    }

    /// The two places where a component is named by its bare key.
    fn rename_keys(&self, value: &mut Value) {
        let Value::Object(members) = value else {
            return value
                .as_array_mut()
                .into_iter()
                .flatten()
                .for_each(|item| self.rename_keys(item));
        };
        for (key, member) in members {
            match (key.as_str(), member) {
                ("x-fraudkit-type", Value::String(name)) => {
                    if let Some(now) = self.new_key(SCHEMAS, name) {
                        *name = now;
                    }
                }
                ("security", Value::Array(sets)) => {
                    for set in sets.iter_mut().filter_map(Value::as_object_mut) {
                        let renamed = std::mem::take(set).into_iter();
                        set.extend(renamed.map(|(name, scopes)| {
                            (self.new_key(SCHEMES, &name).unwrap_or(name), scopes)
                        }));
                    }
                }
                (_, member) => self.rename_keys(member),
            }
        }
    }

    /// The key that the lock has for each renamed component, by its pointer.
    pub fn locked_keys(&self) -> BTreeMap<String, String> {
        let renamed = self.0.iter().filter(|(own, _)| own.starts_with("/components/"));
        let key = |own: &str| unescaped(own.rsplit('/').next().unwrap_or_default());
        renamed.filter_map(|(own, now)| Some((now.first()?.clone(), key(own)))).collect()
    }

    /// Today's components for a new lock. Each alias stays in it, as an overlay may still use that key.
    pub fn record(
        &self,
        document: &Document,
        today: BTreeMap<String, Component>,
        lock: &Lock,
    ) -> BTreeMap<String, Component> {
        let mut recorded = today.clone();
        for (name, old) in &lock.components {
            let Some(pointers) = self.0.get(&pointer_of(name)) else { continue };
            let names: Vec<_> =
                pointers.iter().filter_map(|now| component_of(&document.at(now))).collect();
            let now: Vec<_> = names.iter().filter_map(|name| today.get(name)).collect();
            let kept = match now.first() {
                Some(first) => Component {
                    at: now.iter().flat_map(|each| each.at.clone()).collect(),
                    has: first.has.clone(),
                },
                None => old.clone(),
            };
            // A scheme's key is part of the client's interface, so it has only the one.
            if name.starts_with("securitySchemes/") {
                recorded.retain(|other, _| {
                    !names.contains(other) || lock.components.contains_key(other)
                });
            }
            recorded.insert(name.clone(), kept);
        }
        for path in self.0.keys().filter(|own| own.starts_with("/paths/")) {
            recorded.insert(format!("{PATHS}{}", document.at(path).key()), Component::default());
        }
        recorded
    }
}
