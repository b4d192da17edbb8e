//! Paths and their operations.

use super::{Lowerer, text_of};
use crate::codegen::{
    api::{BodyKind, Credential, Evidence, Operation, Output},
    check::grammar::METHODS,
    names::{Namespace, pascal, snake},
    read::document::Node,
};

const CLIENT_METHODS: [&str; 4] = ["builder", "builder_from_env", "from_env", "clone"];

impl<'d> Lowerer<'d, '_> {
    pub(super) fn operations(&mut self) {
        let mut names = Namespace::reserving(&[&CLIENT_METHODS, self.vendor.methods].concat());
        let mut calls = Namespace::default();
        for (path, item) in self
            .document
            .root()
            .get("paths")
            .members()
            .into_iter()
            .filter(|(path, _)| !path.starts_with("x-"))
        {
            let variables = self.path_variables(path, &item);
            let item = item.resolved();
            for method in METHODS.into_iter().filter(|method| item.get(method).json().is_object()) {
                let node = item.get(method);
                let given = [node.get("x-fraudkit-name"), node.get("operationId")]
                    .into_iter()
                    .find(Node::exists);
                let name = snake(
                    &given
                        .as_ref()
                        .and_then(text_of)
                        .unwrap_or_else(|| format!("{method} {}", path.replace('{', "by "))),
                );
                if !names.take(&name) {
                    self.report.add(
                        given.unwrap_or(node),
                        format!("the client already has a method `{name}`"),
                        "give this operation another x-fraudkit-name",
                    );
                    continue;
                }
                let mut operation = self.described(&node, method, path, name, &mut calls);
                // A malformed path is reported already; a stand-in lets the rest be examined.
                let variables = variables.clone().unwrap_or_else(|| {
                    let parameters =
                        [&item, &node].map(|owner| owner.get("parameters").items()).concat();
                    let in_path = parameters
                        .iter()
                        .map(Node::resolved)
                        .filter(|parameter| parameter.get("in").json() == "path");
                    let names: Vec<_> =
                        in_path.filter_map(|parameter| parameter.get("name").text()).collect();
                    operation.path = names.iter().map(|name| format!("/{{{name}}}")).collect();
                    names
                });
                self.inputs(&mut operation, &node, &item, &variables);
                self.outputs(&mut operation, &node);
                if operation.body == BodyKind::Form
                    && operation
                        .credentials
                        .iter()
                        .any(|credential| matches!(credential, Credential::Signature { .. }))
                {
                    self.report.add(
                        node.get("requestBody"),
                        "a streamed form cannot be signed",
                        "describe the body as JSON, or remove the operation in the overlay",
                    );
                }
                self.api.operations.push(operation);
            }
        }
        self.api.operations.sort_by(|first, second| first.name.cmp(&second.name));
    }

    /// The names in braces, unless the path is malformed.
    fn path_variables(&mut self, path: &'d str, item: &Node<'d>) -> Option<Vec<&'d str>> {
        let mut pieces = path.split('{');
        let mut literals = vec![pieces.next().unwrap_or_default()];
        let variables: Option<Vec<_>> = pieces
            .map(|piece| {
                piece.split_once('}').inspect(|(_, rest)| literals.push(rest)).map(|(name, _)| name)
            })
            .collect();
        let (problem, mend) = if let Some(segment) =
            path.split('/').find_map(|segment| segment.strip_prefix(':'))
        {
            (
                format!("`:{segment}` would be sent as it is"),
                format!("write `{{{segment}}}`, and declare it under `parameters`"),
            )
        } else if !path.starts_with('/') {
            ("a path must begin with `/`".to_owned(), format!("write `/{path}`"))
        } else if variables
            .as_ref()
            .is_none_or(|names| names.iter().any(|name| name.is_empty() || name.contains('/')))
            || literals.concat().contains('}')
        {
            (
                "the braces in this path do not pair up".to_owned(),
                "write each parameter as `{name}`".to_owned(),
            )
        } else if literals.concat().contains(['?', '#', '\\', ' ', '<', '>'])
            || path.split('/').any(|segment| matches!(segment, "." | ".."))
        {
            ("a path cannot hold `?`, `#`, `\\`, `<`, `>`, a space or a dot segment".to_owned(), "write a path parameter as `{name}`, and declare query parameters under `parameters`".to_owned())
        } else if variables
            .iter()
            .flatten()
            .any(|name| path.matches(&format!("{{{name}}}")).count() > 1)
        {
            (
                "a parameter appears twice in this path".to_owned(),
                "give each its own name".to_owned(),
            )
        } else {
            return variables;
        };
        self.report.add(item.clone(), problem, mend);
        None
    }

    /// An operation with its inputs and outputs still to be filled in.
    fn described(
        &mut self,
        node: &Node<'d>,
        method: &str,
        path: &str,
        name: String,
        calls: &mut Namespace,
    ) -> Operation {
        let evidence = node.get("x-fraudkit-evidence");
        let kind = match evidence.get("kind").text() {
            Some("spec") => "spec",
            Some("sdk") => "SDK",
            _ => "prose",
        };
        Operation {
            call: calls.claim(pascal(&name)),
            name,
            pointer: node.pointer.clone(),
            method: method.to_uppercase(),
            path: path.to_owned(),
            summary: text_of(&node.get("summary")),
            description: text_of(&node.get("description")),
            deprecated: node.get("deprecated").is_true(),
            evidence: text_of(&evidence.get("source")).map(|source| Evidence {
                kind,
                source,
                doubt: text_of(&evidence.get("doubt")),
            }),
            // PUT and DELETE should be safe to repeat too, but that is the vendor's to say.
            repeatable: node
                .get("x-fraudkit-repeatable")
                .json()
                .as_bool()
                .unwrap_or(matches!(method, "get" | "head" | "options")),
            credentials: self.credentials(node),
            inputs: Vec::new(),
            body: BodyKind::None,
            group: None,
            successes: Vec::new(),
            output: Output::Nothing,
            paging: None,
            batch: None,
        }
    }
}
