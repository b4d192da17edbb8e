//! The named schemas, and the bodies of webhooks.

use super::Lowerer;
use crate::spec::{
    api::Export,
    grammar::{METHODS, is_json},
    names::pascal,
};

impl Lowerer<'_, '_> {
    pub(super) fn components(&mut self) {
        let components = self.document.root().get("components").get("schemas").members();
        // Names given by hand go first, then ours, then locked ones, so that a vendor's new schema never takes one.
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
        unnamed
            .sort_by_cached_key(|(key, node)| (self.is_vendors(node), node.locked_key() == *key));
        for (_, node) in unnamed {
            let name = self.type_names.claim(pascal(&node.locked_key()));
            self.reserved.insert(node.pointer.clone(), name);
        }
        for (key, node) in components {
            let schema = self.schema(&node, key);
            if node.get("x-fraudkit-export").is_true() {
                self.api.exports.push(Export { key: node.locked_key(), schema });
            }
        }
    }

    pub(super) fn webhooks(&mut self) {
        for (name, hook) in self.document.root().get("webhooks").members() {
            for method in METHODS {
                let content =
                    hook.resolved().get(method).get("requestBody").resolved().get("content");
                for (_, media) in
                    content.members().into_iter().filter(|(media_type, _)| is_json(media_type))
                {
                    let schema = self.schema(&media.get("schema"), &format!("{name} webhook"));
                    self.api.exports.push(Export { key: format!("webhook {name}"), schema });
                }
            }
        }
    }
}
