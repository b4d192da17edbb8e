//! The state that every step of lowering shares.

use std::collections::HashMap;

use crate::spec::{
    api::{Api, Schema},
    lock::Lock,
    names::Namespace,
    read::{
        document::{Document, Node},
        sources::Sources,
    },
    report::Report,
};

pub(super) struct Lowerer<'d, 'r> {
    pub document: &'d Document,
    pub sources: &'r Sources<'r>,
    pub lock: &'r Lock,
    pub report: &'r mut Report,
    pub api: Api,
    pub type_names: Namespace,
    /// The Rust name set aside for each component, by pointer.
    pub reserved: HashMap<String, String>,
    /// By the pointers of the nodes that make up the schema.
    pub lowered: HashMap<Vec<String>, Lowering>,
    /// How many schemas, and how many named ones, are being lowered.
    pub depth: usize,
    pub open_models: usize,
    /// Why the operation that is being lowered cannot be sent: the pointer and the reason.
    pub refusal: Option<(String, String)>,
}

pub(super) enum Lowering {
    /// Begun when this many named types were open.
    Begun(usize),
    Done(Box<Schema>),
}

pub(super) fn text_of(node: &Node<'_>) -> Option<String> {
    node.text().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}

impl Lowerer<'_, '_> {
    /// The operation cannot be sent: an error in our own files, and left out of a vendor's.
    pub fn refuse(&mut self, node: Node<'_>, reason: impl Into<String>, help: impl Into<String>) {
        if self.report.is_strict(&node) {
            self.report.add(node, reason, help);
        } else {
            self.refusal.get_or_insert((node.pointer, reason.into()));
        }
    }

    /// In lower case, as the HTTP library wants it.
    pub fn header_name(&mut self, node: &Node<'_>, name: &str) -> String {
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

    /// Whether the node is from a vendor's file.
    pub fn is_vendors(&self, node: &Node<'_>) -> bool {
        self.report.is_vendors(&node.place())
    }

    /// Whether the node is from a supplement or an overlay of the consumer's, whose names are theirs
    /// to change.
    pub fn is_users_own(&self, node: &Node<'_>) -> bool {
        self.sources.is_users_own(&node.place().file)
    }
}
