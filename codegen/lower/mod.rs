//! From a checked document to an [`Api`]. A part with a problem lowers to something harmless, so
//! that the rest is still examined.

mod bounds;
mod inputs;
mod models;
mod operation;
mod outputs;
mod parts;
mod refine;
mod schema;
mod security;

use std::collections::HashMap;

use crate::codegen::{
    Vendor,
    api::{Api, Example, Schema},
    check,
    check::grammar::METHODS,
    names::{Namespace, pascal},
    read::document::{Document, Node},
    report::Report,
};

struct Lowerer<'d, 'r> {
    document: &'d Document,
    vendor: &'r Vendor,
    report: &'r mut Report,
    api: Api,
    type_names: Namespace,
    /// The Rust name set aside for each component, by pointer.
    reserved: HashMap<String, String>,
    /// By the pointers of the nodes that make up the schema. `None` while it is being lowered.
    lowered: HashMap<Vec<String>, Option<Schema>>,
}

pub fn lower(
    document: &Document,
    vendor: &Vendor,
    examples: &[check::Example<'_>],
    report: &mut Report,
) -> Api {
    let mut lowerer = Lowerer {
        document,
        vendor,
        report,
        api: Api::default(),
        type_names: Namespace::reserving(&[vendor.client]),
        reserved: HashMap::new(),
        lowered: HashMap::new(),
    };
    lowerer.server_and_headers();
    lowerer.components();
    lowerer.operations();
    lowerer.webhooks();
    for example in examples {
        let schema = lowerer.schema(&document.at(&example.schema.pointer), "Example");
        let (pointer, place) = (example.value.pointer.clone(), example.value.place().to_string());
        lowerer.api.examples.push(Example {
            pointer,
            place,
            schema,
            value: example.value.json().clone(),
        });
    }
    lowerer.api
}

fn text_of(node: &Node<'_>) -> Option<String> {
    node.text().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}

impl<'d> Lowerer<'d, '_> {
    fn server_and_headers(&mut self) {
        let root = self.document.root();
        let server = root.get("servers").items().into_iter().next();
        let mut url =
            server.as_ref().and_then(|server| text_of(&server.get("url"))).unwrap_or_default();
        for (name, variable) in server.iter().flat_map(|server| server.get("variables").members()) {
            url =
                url.replace(&format!("{{{name}}}"), variable.get("default").text().unwrap_or("{}"));
        }
        if !(url.starts_with("https://") || url.starts_with("http://")) || url.contains('{') {
            let node = server.map_or(root.get("servers"), |server| server.get("url"));
            self.report.add(node, "the spec needs a server with a whole address", "write `servers: [{url: https://api.example.org}]`, here or in the overlay, and give each variable a default");
        }
        self.api.server = url;
        for (name, value) in root.get("x-fraudkit-headers").members() {
            let name = self.header_name(&value, name);
            self.api.headers.push((name, text_of(&value).unwrap_or_default()));
        }
    }

    /// In lower case, as the HTTP library wants it.
    fn header_name(&mut self, node: &Node<'_>, name: &str) -> String {
        if name.is_empty()
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c))
        {
            self.report.add(
                node.clone(),
                format!("`{name}` cannot be a header's name"),
                "use letters, digits and hyphens",
            );
        }
        name.to_ascii_lowercase()
    }

    fn components(&mut self) {
        let components = self.document.root().get("components").get("schemas").members();
        // Names given by hand go first, so that a vendor's new schema never takes one.
        let (named, unnamed): (Vec<_>, Vec<_>) =
            components.iter().partition(|(_, node)| node.get("x-fraudkit-name").exists());
        for (_, node) in named {
            let given = node.get("x-fraudkit-name");
            let name = pascal(given.text().unwrap_or_default());
            if !self.type_names.take(&name) {
                self.report.add(
                    given,
                    format!("two types would be called `{name}`"),
                    "give one another x-fraudkit-name",
                );
            }
            self.reserved.insert(node.pointer.clone(), name);
        }
        for (key, node) in unnamed {
            self.reserved.insert(node.pointer.clone(), self.type_names.claim(pascal(key)));
        }
        for (key, node) in components {
            let schema = self.schema(&node, key);
            if node.get("x-fraudkit-export").is_true() {
                self.api.exports.push(schema);
            }
        }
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
                    self.api.exports.push(schema);
                }
            }
        }
    }
}
