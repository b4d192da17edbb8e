//! An operation's parameters and body, as one list of named inputs.

use super::Lowerer;
use crate::codegen::{
    api::{Body, BodyKind, Field, Input, Model, Operation},
    names::{Namespace, pascal, snake},
    read::document::Node,
};

/// Builder methods that keep their name: an input of the same name gets a trailing underscore.
/// With any other method it is the input that keeps the name, so that adding one breaks nobody.
const CALL_METHODS: [&str; 9] = [
    "send",
    "send_blocking",
    "stream",
    "resume",
    "timeout",
    "connect_timeout",
    "max_attempts",
    "concurrency",
    "clone",
];

impl<'d> Lowerer<'d, '_> {
    pub(super) fn inputs(&mut self, operation: &mut Operation, node: &Node<'d>, item: &Node<'d>) {
        self.parameters(operation, node, item);
        self.body(operation, node);
        let mut names = Namespace::reserving(&CALL_METHODS);
        for input in &mut operation.inputs {
            let entry = input.schema.entry.as_deref().filter(|_| !input.required);
            input.name = names.claim(entry.map_or(input.name.clone(), snake));
        }
        self.group(operation, &node.get("x-fraudkit-group"));
    }

    /// Many required strings in a row are easily swapped, so a spec can ask for a struct.
    fn group(&mut self, operation: &mut Operation, given: &Node<'d>) {
        let Some(name) = given.text().map(pascal) else { return };
        let field = |input: &Input| Field {
            wire: input.wire.clone(),
            name: input.name.clone(),
            pointer: input.pointer.clone(),
            required: true,
            read_only: false,
            write_only: false,
            schema: input.schema.clone(),
        };
        let fields: Vec<_> =
            operation.inputs.iter().filter(|input| input.is_grouped()).map(field).collect();
        if fields.is_empty()
            || operation.body == BodyKind::Multipart
            || !self.type_names.take(&name)
        {
            return self.report.add(
                given.clone(),
                "a group needs a name of its own, and a JSON body with required properties",
                "rename or remove it",
            );
        }
        let doc = Some(format!("What `{}` requires.", operation.name));
        self.api.models.insert(
            name.clone(),
            Model { pointer: given.pointer.clone(), doc, body: Body::Group(fields) },
        );
        operation.group = Some(name);
    }
}
