//! A spec as the rest of the generator needs it: resolved, named and checked.
//!
//! `lower` makes an [`Api`], and every later step reads only that. `operation` and `schema` say what
//! is on the wire, `rust_type` what that is in Rust, and `usage` which models callers see.

mod operation;
mod rust_type;
mod schema;
mod usage;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

pub use self::{operation::*, rust_type::*, schema::*, usage::Usage};

#[derive(Default)]
pub struct Api {
    pub client: Client,
    pub server: Server,
    pub headers: Vec<(String, String)>,
    pub models: BTreeMap<String, Model>,
    pub operations: Vec<Operation>,
    pub left_out: Vec<LeftOut>,
    /// Public although no operation uses them: webhooks and `x-fraudkit-export`.
    pub exports: Vec<Export>,
    /// Operations that the lock left out. Their types stay public, so that a program which names
    /// them gets as far as the reason.
    pub withheld: Vec<Operation>,
    pub examples: Vec<Example>,
}

#[derive(Default)]
pub struct Client {
    pub module: String,
    /// The type's name.
    pub name: String,
    /// The vendor's name, as errors give it.
    pub title: String,
    pub summary: Option<String>,
    /// Whether it lies at the crate's root rather than under `apis`.
    pub has_wrapper: bool,
    /// What its environment variables begin with.
    pub prefix: String,
    pub base_url_variable: String,
    /// The arguments of its `builder`.
    pub requires: Vec<String>,
    pub exchange: Option<Exchange>,
    pub reasons: Vec<ReasonRule>,
    /// The properties that hold an official id number.
    pub official_ids: BTreeSet<String>,
    /// Each with what to use now.
    pub retired_hosts: Vec<(String, String)>,
}

/// A row of `x-fraudkit-reasons`.
pub struct ReasonRule {
    pub reason: String,
    pub status: Option<u16>,
    pub codes: Vec<String>,
    pub operations: Option<Vec<String>>,
    pub except: Vec<String>,
}

/// How the client gets its own tokens. The numbers are indexes of the operation's inputs.
pub struct Exchange {
    pub operation: String,
    pub key: usize,
    pub secret: usize,
    pub token: String,
}

#[derive(Default)]
pub struct Server {
    /// With its `{variables}`. It can be relative, or empty.
    pub url: String,
    pub variables: Vec<ServerVariable>,
}

pub struct ServerVariable {
    pub name: String,
    pub default: Option<String>,
    pub allowed: Vec<String>,
}

pub struct Export {
    /// The webhook or the component that it is.
    pub key: String,
    pub schema: Schema,
}

/// An operation that cannot be sent, or a constructor whose meaning would change.
pub struct LeftOut {
    pub name: String,
    /// The struct, if this is its `new`.
    pub model: Option<String>,
    /// An operation's method and path.
    pub route: Option<String>,
    pub place: String,
    pub pointer: String,
    pub reason: String,
}

pub struct Example {
    pub pointer: String,
    pub place: String,
    pub schema: Schema,
    pub value: Value,
}

impl Server {
    /// The URL with each variable's default in its place.
    pub fn usual_url(&self) -> String {
        self.variables.iter().fold(self.url.clone(), |url, variable| match &variable.default {
            Some(default) => url.replace(&format!("{{{}}}", variable.name), default),
            None => url,
        })
    }
}

impl LeftOut {
    /// The item's path and route, for a message.
    pub fn title(&self) -> String {
        match &self.route {
            Some(route) => format!("`{}` ({route})", self.path()),
            None => format!("`{}`", self.path()),
        }
    }

    /// As a caller writes it.
    pub fn path(&self) -> String {
        match &self.model {
            Some(model) => format!("{model}::{}", self.name),
            None => self.name.clone(),
        }
    }
}

impl Api {
    /// Whether the struct's `new` is a compile error.
    pub fn lacks_constructor(&self, model: &str) -> bool {
        self.left_out.iter().any(|left_out| left_out.model.as_deref() == Some(model))
    }

    pub fn fields(&self, schema: &Schema) -> Option<&[Field]> {
        match &self.models.get(schema.model_name()?)?.body {
            Body::Struct(fields) => Some(fields),
            _ => None,
        }
    }

    /// The schema of every success that has one.
    pub fn replies(&self) -> impl Iterator<Item = &Schema> {
        let successes = self.operations.iter().flat_map(|operation| &operation.successes);
        successes.filter_map(|success| success.schema.as_ref())
    }

    /// The models that these schemas use, however indirectly, and the children of each.
    pub fn reachable<'a>(
        &'a self,
        roots: impl IntoIterator<Item = &'a Schema>,
    ) -> BTreeSet<&'a str> {
        self.reached(roots, |model| model.schemas().into_iter().chain(&model.children).collect())
    }

    /// The models that these schemas hold, however indirectly.
    pub fn held<'a>(&'a self, roots: impl IntoIterator<Item = &'a Schema>) -> BTreeSet<&'a str> {
        self.reached(roots, Model::schemas)
    }

    fn reached<'a>(
        &'a self,
        roots: impl IntoIterator<Item = &'a Schema>,
        next: fn(&Model) -> Vec<&Schema>,
    ) -> BTreeSet<&'a str> {
        let mut found = BTreeSet::new();
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(schema) = pending.pop() {
            pending.extend(schema.elements());
            if let Some((name, model)) =
                schema.model_name().and_then(|name| self.models.get_key_value(name))
                && found.insert(name.as_str())
            {
                pending.extend(next(model));
            }
        }
        found
    }

    /// The models that are as `is_wanted` asks, and those that hold one, however indirectly.
    pub fn holders_of(&self, is_wanted: impl Fn(&Model) -> bool) -> BTreeSet<&str> {
        let mut holders: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        let mut pending = Vec::new();
        for (name, model) in &self.models {
            pending.extend(is_wanted(model).then_some(name.as_str()));
            for held in model.schemas().into_iter().flat_map(Schema::model_names) {
                holders.entry(held).or_default().push(name);
            }
        }
        let mut found = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if found.insert(name) {
                pending.extend(holders.get(name).into_iter().flatten());
            }
        }
        found
    }

    /// How many of the spec's operations have a method.
    #[cfg_attr(test, allow(dead_code, reason = "only the command uses it"))]
    pub fn generated(&self) -> usize {
        self.operations.iter().filter(|operation| operation.form.is_none()).count()
    }
}
