//! An operation's parameters and body, as one list of named inputs.

use super::Lowerer;
use crate::spec::{
    api::{BodyKind, Input, Operation},
    names::{CALL_METHODS, Namespace, pascal, snake},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    pub(super) fn inputs(&mut self, operation: &mut Operation, node: &Node<'d>, item: &Node<'d>) {
        self.parameters(operation, node, item);
        self.body(operation, node);
        let mut names = Namespace::reserving(&CALL_METHODS);
        for input in &mut operation.inputs {
            if let Some(entry) = input.schema.entry.as_deref().filter(|_| !input.required) {
                input.name = snake(entry);
                input.given_name = Some(input.name.clone());
            }
            input.name = names.claim(input.name.clone());
        }
        self.group(operation, &node.get("x-fraudkit-group"));
    }

    /// Many required strings in a row are easily swapped, so a spec can ask for a struct.
    fn group(&mut self, operation: &mut Operation, given: &Node<'d>) {
        let Some(name) = given.text().filter(|_| operation.form.is_none()).map(pascal) else {
            return;
        };
        if !operation.inputs.iter().any(Input::is_grouped)
            || operation.body == BodyKind::Multipart
            || !self.type_names.take(&name)
        {
            return self.report.add(
                given.clone(),
                "a group needs a name of its own, and a JSON body with required properties",
                "rename or remove it",
            );
        }
        operation.group = Some(name);
    }
}
