//! The lock: which Rust name and which position each thing on the wire has been given.
//!
//! `text` reads and writes the file, and `record` makes a lock of an API. The other files give a
//! newer API the lock's names: `matching` pairs its items with the lock's, for `operations`, and for
//! `types` with its `members`. `marks` tells the alternatives of a union apart, `routes` tells a route
//! that moved from another one, and `choices` keeps the server, the credential and the body's form.

pub mod choices;
mod marks;
mod matching;
mod members;
mod operations;
mod record;
mod routes;
mod text;
mod types;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub use self::{
    operations::{Replacement, apply, name_operations},
    record::record,
    text::is_lock,
};

#[derive(Clone, Default)]
pub struct Lock {
    /// Operations and types, by their names in Rust.
    pub items: BTreeMap<String, Entry>,
    /// `None` in format 1, which did not record choices.
    pub client: Option<ClientChoices>,
    /// The parts of the spec that overlays can name, by group and key, such as `schemas/Pet`.
    pub components: BTreeMap<String, Component>,
    /// Only our own locks have one.
    pub wrapper: Option<Wrapper>,
}

/// What was chosen among the things that the spec offers, unless an operation has its own choice.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ClientChoices {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub server: Option<String>,
    /// The sets of credentials, in the order that they are tried.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub security: Vec<String>,
}

/// How to know a component under another key.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Component {
    /// Places that refer to it: a route, a webhook or another component, and then the steps from there.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub at: Vec<Vec<String>>,
    /// What it says of the wire, such as its properties.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub has: BTreeSet<String>,
}

#[derive(Clone)]
pub struct Entry {
    pub kind: Kind,
    pub name: String,
    pub details: Details,
    pub members: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Operation,
    Input,
    Struct,
    Field,
    Enum,
    Value,
    Union,
    Alternative,
}

/// What identifies an item on the wire, and what was chosen for it beside its name.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Details {
    /// Where an input goes.
    #[serde(rename = "in", skip_serializing_if = "Option::is_none")]
    pub location: Option<String>,
    /// An operation's method and path, or the name or value as it is sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire: Option<String>,
    /// For an operation's second method, which form of the body it sends. For a part with no type, `file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub form: Option<String>,
    /// An operation's own server.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub server: Option<String>,
    /// An operation's sets of credentials, if they are not the client's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub security: Option<Vec<String>>,
    /// The media type of an operation's body, or `bytes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<String>,
    /// The discriminator's values that choose an alternative.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<String>,
    /// What sets an alternative apart from the others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<String>,
    /// What the spec calls an operation or an alternative.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The webhooks and components that make a type public.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exports: Vec<String>,
    /// A name that the user gave it, and that another item had already.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub given: Option<String>,
    /// Among the arguments, or among a union's alternatives, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<usize>,
    /// The types that it holds or returns. For a struct, the union of its children.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub boxed: bool,
    /// A field's setter, if that has not the usual name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setter: Option<String>,
    /// The method that sets a field to null.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub null: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub builder: Option<String>,
    /// The builder's methods that set no input and have their usual names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub methods: Vec<String>,
    /// Those that gave way to an input, by their usual names.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub renamed: BTreeMap<String, String>,
}

/// The hand-written code of a client that fraudkit ships.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wrapper {
    /// What it adds to the client.
    pub methods: BTreeSet<String>,
    /// By the item that is needed.
    #[serde(skip)]
    pub needs: BTreeMap<String, Need>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Need {
    /// The item's signature.
    pub rust: String,
    /// The Cargo feature whose code needs it, unless it is always needed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub feature: Option<Feature>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Feature {
    Sandbox,
    Cli,
}

impl Feature {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sandbox => "sandbox",
            Self::Cli => "cli",
        }
    }
}

impl Entry {
    /// The name of the builder's method that is usually called `usual`.
    pub fn method(&self, usual: &str) -> Option<&String> {
        let Details { methods, renamed, .. } = &self.details;
        renamed.get(usual).or_else(|| methods.iter().find(|name| *name == usual))
    }

    /// Every name that the builder had, for an input or a method.
    pub fn builder_names(&self) -> impl Iterator<Item = &String> {
        let inputs = self.members.iter().map(|input| &input.name);
        inputs.chain(&self.details.methods).chain(self.details.renamed.values())
    }
}

impl Lock {
    /// A consumer's lock, with the items that only ours has. Theirs wins, as their program rests on it.
    pub fn completed_by(mut self, ours: &Self) -> Self {
        let routes: BTreeSet<_> =
            self.items.values().filter_map(|entry| entry.details.wire.clone()).collect();
        for (name, entry) in &ours.items {
            match self.items.get_mut(name) {
                Some(theirs) if theirs.kind == entry.kind => add_members(theirs, entry),
                Some(_) => {}
                None if entry.details.wire.as_ref().is_some_and(|wire| routes.contains(wire)) => {}
                None => _ = self.items.insert(name.clone(), entry.clone()),
            }
        }
        Self { wrapper: ours.wrapper.clone(), ..self }
    }
}

fn add_members(theirs: &mut Entry, ours: &Entry) {
    for member in &ours.members {
        let is_same = |other: &Entry| {
            other.name == member.name
                || (other.details.wire.is_some()
                    && other.details.wire == member.details.wire
                    && other.details.location == member.details.location)
        };
        if !theirs.members.iter().any(is_same) {
            let mut member = member.clone();
            member.details.position = None;
            theirs.members.push(member);
        }
    }
}
