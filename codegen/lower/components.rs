//! The named schemas, and the bodies of webhooks.

use super::Lowerer;
use crate::codegen::{
    api::Export,
    check::{self, grammar::METHODS},
    names::pascal,
};

impl Lowerer<'_, '_> {
    pub(super) fn components(&mut self) {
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
                self.api.exports.push(Export { key: node.locked_key(), schema });
            }
        }
    }

    pub(super) fn webhooks(&mut self) {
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
