//! Paths and their operations.

use std::collections::{BTreeMap, BTreeSet};

use super::{Lowerer, text_of};
use crate::spec::{
    api::{Evidence, LeftOut, Operation},
    grammar::METHODS,
    lock,
    names::{Namespace, snake, variables},
    read::document::Node,
};

const CLIENT_METHODS: [&str; 4] = ["builder", "builder_from_env", "from_env", "clone"];
const TOKEN_CONSTRUCTORS: [&str; 2] = ["builder_with_token", "builder_with_token_provider"];

pub(super) struct Route<'d> {
    path: &'d str,
    method: &'d str,
    item: Node<'d>,
    node: Node<'d>,
}

impl<'d> Route<'d> {
    fn text(&self) -> String {
        format!("{} {}", self.method.to_uppercase(), self.path)
    }

    /// The keyword that names the operation, if any does.
    fn id(&self) -> Option<Node<'d>> {
        let keywords = ["x-fraudkit-name", "operationId"].map(|keyword| self.node.get(keyword));
        keywords.into_iter().find(|id| text_of(id).is_some())
    }
}

impl<'d> Lowerer<'d, '_> {
    pub(super) fn operations(&mut self) -> Vec<Route<'d>> {
        let mut routes = Vec::new();
        for (path, item) in self.document.root().get("paths").members() {
            let usual = METHODS
                .into_iter()
                .chain(["trace"])
                .map(|method| (method, item.resolved().get(method)));
            let others = item.resolved().get("additionalOperations").members();
            for (method, node) in usual.chain(others).filter(|_| !path.starts_with("x-")) {
                routes.extend(node.json().is_object().then(|| Route {
                    path,
                    method,
                    item: item.clone(),
                    node,
                }));
            }
        }
        for (route, operation) in routes.iter().zip(self.name_routes(&routes)) {
            self.add_operation(route, operation);
        }
        routes
    }

    fn add_operation(&mut self, route: &Route<'d>, mut operation: Operation) {
        self.refusal = None;
        self.operation(route, &mut operation);
        match self.refusal.take() {
            None => self.api.operations.push(operation),
            Some((pointer, reason)) => {
                let left_out = self.left_out(&operation.name, &pointer, reason);
                self.api.left_out.push(LeftOut { route: Some(operation.route), ..left_out });
            }
        }
    }

    /// Adds a method for each other form of a body, and the inputs for keys that have no name.
    pub(super) fn complete_operations(&mut self, routes: &[Route<'d>]) {
        let by_route: BTreeMap<_, _> = routes.iter().map(|route| (route.text(), route)).collect();
        let mut names = self.client_methods();
        let mut builders = Namespace::default();
        for left_out in &self.api.left_out {
            names.take(&left_out.name);
        }
        let mut second_methods = Vec::new();
        let mut their_routes = Vec::new();
        for operation in &self.api.operations {
            names.take(&operation.name);
            builders.take(&operation.call);
            for form in self.other_forms(operation) {
                let name = format!("{}_{}", operation.name.trim_end_matches('_'), form.suffix());
                their_routes.extend(by_route.get(&operation.route));
                second_methods.push(Operation {
                    spec_name: name.clone(),
                    name,
                    route: format!("{} ({})", operation.route, form.suffix()),
                    form: Some(form),
                    ..Operation::default()
                });
            }
        }
        lock::name_operations(&mut second_methods, self.lock, names, builders);
        for (route, operation) in their_routes.into_iter().zip(second_methods) {
            self.add_operation(route, operation);
        }

        let mut operations = std::mem::take(&mut self.api.operations);
        for operation in &mut operations {
            self.extra_fields(operation);
        }
        operations.sort_by(|first, second| first.name.cmp(&second.name));
        self.api.operations = operations;
    }

    /// The names that the client has for methods of its own.
    fn client_methods(&self) -> Namespace {
        let mut names = CLIENT_METHODS.to_vec();
        let by_hand = self.sources.wrapper.iter().flat_map(|wrapper| &wrapper.methods);
        names.extend(by_hand.map(String::as_str));
        if self.document.root().get("x-fraudkit-client").get("exchange").exists() {
            names.extend(TOKEN_CONSTRUCTORS);
        }
        Namespace::reserving(&names)
    }

    /// An operation for each route, with nothing but its names.
    fn name_routes(&mut self, routes: &[Route<'d>]) -> Vec<Operation> {
        let mut operations: Vec<_> = routes.iter().map(|route| self.named(route)).collect();
        // Names given by hand go first, and then ours, so that a vendor's new route never takes one.
        let mut in_order: Vec<_> = (0..routes.len()).collect();
        in_order.sort_by_cached_key(|index| {
            let route = &routes[*index];
            let is_named_by_hand = route.node.get("x-fraudkit-name").exists();
            (!is_named_by_hand, self.is_vendors(&route.node), route.id().is_none())
        });
        let mut names = self.client_methods();
        let mut duplicates = Vec::new();
        for index in in_order {
            if !names.take(&operations[index].name) {
                duplicates.push(index);
            }
        }
        let contested: BTreeSet<_> =
            duplicates.iter().map(|index| operations[*index].spec_name.clone()).collect();
        for index in duplicates {
            let with_method = format!("{} {}", operations[index].name, routes[index].method);
            operations[index].name = names.claim(snake(&with_method));
        }
        lock::name_operations(
            &mut operations,
            self.lock,
            self.client_methods(),
            Namespace::default(),
        );

        for (route, Operation { name, spec_name, .. }) in routes.iter().zip(&operations) {
            if name != spec_name && contested.contains(spec_name) {
                self.report.add(
                    route.id().unwrap_or(route.node.clone()),
                    format!("the client already has a method `{spec_name}`, so this one would be `{name}`"),
                    "give this operation another x-fraudkit-name",
                );
            }
        }
        operations
    }

    fn named(&self, route: &Route<'d>) -> Operation {
        let id = route.id();
        let by_route = || format!("{} {}", route.method, route.path.replace('{', "by "));
        let name = snake(&id.as_ref().and_then(text_of).unwrap_or_else(by_route));
        let is_given = id.is_some_and(|id| id.key() == "x-fraudkit-name" || self.is_users_own(&id));
        Operation {
            spec_name: name.clone(),
            given_name: is_given.then(|| name.clone()),
            name,
            route: route.text(),
            ..Operation::default()
        }
    }

    fn operation(&mut self, route: &Route<'d>, operation: &mut Operation) {
        let node = &route.node;
        let item = route.item.resolved();
        let evidence = node.get("x-fraudkit-evidence");
        let kind = match evidence.get("kind").text() {
            Some("spec") => "spec",
            Some("sdk") => "SDK",
            Some("clients") => "third-party clients",
            _ => "prose",
        };
        // PUT and DELETE should be safe to repeat too, but that is the vendor's to say.
        let is_safe = matches!(route.method, "get" | "head" | "options" | "query");
        *operation = Operation {
            pointer: node.pointer.clone(),
            method: route.method.to_uppercase(),
            server: self.own_server(operation, [node, &item]),
            summary: text_of(&node.get("summary")),
            description: text_of(&node.get("description")),
            deprecated: node.get("deprecated").is_true(),
            evidence: text_of(&evidence.get("source")).map(|source| Evidence {
                kind,
                source,
                doubt: text_of(&evidence.get("doubt")),
            }),
            repeatable: node.get("x-fraudkit-repeatable").json().as_bool().unwrap_or(is_safe),
            security: self.security(operation, node),
            ..std::mem::take(operation)
        };
        let is_additional = node.pointer.rsplit('/').nth(1) == Some("additionalOperations");
        let is_word = !route.method.is_empty()
            && route.method.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'-');
        if operation.method == "TRACE" {
            self.refuse(node.clone(), "TRACE would echo the credentials", "remove the operation");
        } else if is_additional
            && (!is_word
                || route.method == "CONNECT"
                || METHODS.contains(&&*route.method.to_lowercase()))
        {
            let reason = format!("`{}` cannot be sent as an additional method", route.method);
            self.refuse(
                node.clone(),
                reason,
                "write a method in capitals that has no keyword of its own",
            );
        }
        // A malformed path is reported already; a stand-in lets the rest be examined.
        operation.path = self.path(route.path, &route.item).unwrap_or_else(|| {
            let parameters = [&item, node].map(|owner| owner.get("parameters").items()).concat();
            let in_path = parameters
                .iter()
                .map(Node::resolved)
                .filter(|parameter| parameter.get("in").json() == "path");
            in_path
                .filter_map(|parameter| Some(format!("/{{{}}}", parameter.get("name").text()?)))
                .collect()
        });
        self.inputs(operation, node, &item);
        self.outputs(operation, node);
        self.signed(operation, node);
    }

    /// The path to send, unless it is malformed.
    fn path(&mut self, written: &str, item: &Node<'d>) -> Option<String> {
        // Vendors tell two operations on one path apart with a fragment or a fixed query.
        if written.contains(['?', '#']) {
            let help = "declare query parameters under `parameters`";
            self.report.add(
                item.clone(),
                "a path cannot hold `?` or `#`; a query would be sent as it is, and a fragment \
                 not at all",
                help,
            );
        }
        let mut path = written.split('#').next().unwrap_or_default().to_owned();
        if !path.starts_with('/') {
            self.report.add(item.clone(), "a path must begin with `/`", format!("write `/{path}`"));
            path.insert(0, '/');
        }
        let names = variables(&path);
        let literals =
            names.iter().fold(path.clone(), |rest, name| rest.replace(&format!("{{{name}}}"), "x"));
        let (problem, help) =
            if let Some(segment) = path.split('/').find_map(|segment| segment.strip_prefix(':')) {
                (
                    format!("`:{segment}` would be sent as it is"),
                    format!("write `{{{segment}}}`, and declare it under `parameters`"),
                )
            } else if literals.contains(['{', '}'])
                || names.iter().any(|name| name.is_empty() || name.contains('/'))
            {
                (
                    "the braces in this path do not pair up".to_owned(),
                    "write each parameter as `{name}`".to_owned(),
                )
            } else if literals.contains(|c: char| c.is_control() || "\\ <>".contains(c))
                || path
                    .to_lowercase()
                    .replace("%2e", ".")
                    .split('/')
                    .any(|segment| matches!(segment, "." | ".."))
            {
                (
                    "a path cannot hold `\\`, `<`, `>`, a space or a dot segment".to_owned(),
                    "write a path parameter as `{name}`".to_owned(),
                )
            } else if names.iter().any(|name| path.matches(&format!("{{{name}}}")).count() > 1) {
                (
                    "a parameter appears twice in this path".to_owned(),
                    "give each its own name".to_owned(),
                )
            } else {
                return Some(path);
            };
        self.refuse(item.clone(), problem, help);
        None
    }
}
