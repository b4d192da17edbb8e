//! From a checked document to an [`Api`]. A part with a problem lowers to something looser, which
//! is what a vendor's file gets, and which lets the rest of ours be examined.

mod additions;
mod behaviour;
mod body;
mod bounds;
mod boxing;
mod chains;
mod client;
mod cycles;
mod examples;
mod graph;
mod inputs;
mod lists;
mod locking;
mod models;
mod once;
mod operation;
mod outputs;
mod parameters;
mod parts;
mod places;
mod refine;
mod schema;
mod security;
mod servers;
mod unions;

use std::collections::HashMap;

pub use self::locking::Replacements;
use self::schema::Lowering;
use super::{
    api::{Api, Export},
    check::{self, grammar::METHODS},
    lock::Lock,
    names::{Namespace, pascal},
    read::{
        document::{Document, Node},
        sources::Sources,
    },
    report::Report,
};

struct Lowerer<'d, 'r> {
    document: &'d Document,
    sources: &'r Sources<'r>,
    lock: &'r Lock,
    report: &'r mut Report,
    api: Api,
    type_names: Namespace,
    /// The Rust name set aside for each component, by pointer.
    reserved: HashMap<String, String>,
    /// By the pointers of the nodes that make up the schema.
    lowered: HashMap<Vec<String>, Lowering>,
    /// How many schemas, and how many named ones, are being lowered.
    depth: usize,
    open_models: usize,
    /// Why the operation that is being lowered cannot be sent: the pointer and the reason.
    refusal: Option<(String, String)>,
}

pub fn lower(
    document: &Document,
    sources: &Sources<'_>,
    lock: &Lock,
    replacements: Replacements,
    examples: &[check::Example<'_>],
    report: &mut Report,
) -> Api {
    let mut lowerer = Lowerer {
        document,
        sources,
        lock,
        report,
        api: Api::default(),
        type_names: Namespace::default(),
        reserved: HashMap::new(),
        lowered: HashMap::new(),
        depth: 0,
        open_models: 0,
        refusal: None,
    };
    lowerer.client();
    lowerer.server();
    lowerer.components();
    let routes = lowerer.operations();
    lowerer.webhooks();
    lowerer.families();
    lowerer.complete_operations(&routes);
    lowerer.examples(examples);
    lowerer.cycles();
    // Names and order are final after this, so later steps can refer to fields and inputs.
    lowerer.apply_lock(replacements);
    lowerer.behaviour();
    boxing::decide(&mut lowerer.api);
    lowerer.api
}

fn text_of(node: &Node<'_>) -> Option<String> {
    node.text().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}

impl<'d> Lowerer<'d, '_> {
    /// The operation cannot be sent: an error in our own files, and left out of a vendor's.
    fn refuse(&mut self, node: Node<'_>, reason: impl Into<String>, help: impl Into<String>) {
        if self.report.is_strict(&node) {
            self.report.add(node, reason, help);
        } else {
            self.refusal.get_or_insert((node.pointer, reason.into()));
        }
    }

    /// In lower case, as the HTTP library wants it.
    fn header_name(&mut self, node: &Node<'_>, name: &str) -> String {
        if name.is_empty()
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c))
        {
            self.refuse(
                node.clone(),
                format!("`{name}` cannot be a header's name"),
                "use letters, digits and hyphens",
            );
        }
        name.to_ascii_lowercase()
    }

    fn components(&mut self) {
        let components = self.document.root().get("components").get("schemas").members();
        // Names given by hand go first, and then ours, so that a vendor's new schema never takes one.
        let (named, mut unnamed): (Vec<_>, Vec<_>) =
            components.iter().partition(|(_, node)| node.get("x-fraudkit-name").exists());
        for (_, node) in named {
            let given = node.get("x-fraudkit-name");
            let mut name = pascal(given.text().unwrap_or_default());
            if !self.type_names.take(&name) {
                self.report.add(
                    given,
                    format!("two types would be called `{name}`"),
                    "give one another x-fraudkit-name",
                );
                name = self.type_names.claim(name);
            }
            self.reserved.insert(node.pointer.clone(), name);
        }
        unnamed.sort_by_cached_key(|(_, node)| self.is_vendors(node));
        for (key, node) in unnamed {
            self.reserved.insert(node.pointer.clone(), self.type_names.claim(pascal(key)));
        }
        for (key, node) in components {
            let schema = self.schema(&node, key);
            if node.get("x-fraudkit-export").is_true() {
                self.api.exports.push(Export { key: key.to_owned(), schema });
            }
        }
    }

    /// Whether the node is from a vendor's file.
    fn is_vendors(&self, node: &Node<'_>) -> bool {
        self.report.is_vendors(&node.place())
    }

    /// Whether the node is from a supplement or an overlay of the consumer's, whose names are theirs
    /// to change.
    fn is_users_own(&self, node: &Node<'_>) -> bool {
        self.sources.is_users_own(&node.place().file)
    }

    fn webhooks(&mut self) {
        for (name, hook) in self.document.root().get("webhooks").members() {
            for method in METHODS {
                let content =
                    hook.resolved().get(method).get("requestBody").resolved().get("content");
                for (_, media) in content
                    .members()
                    .into_iter()
                    .filter(|(media_type, _)| check::is_json(media_type))
                {
                    let schema = self.schema(&media.get("schema"), &format!("{name} webhook"));
                    self.api.exports.push(Export { key: format!("webhook {name}"), schema });
                }
            }
        }
    }
}
