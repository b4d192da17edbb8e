//! Paths and their operations.

use super::{Lowerer, text_of};
use crate::codegen::{
    api::{Evidence, LeftOut, Operation},
    check::grammar::METHODS,
    names::{Namespace, pascal, snake},
    read::document::Node,
};

const CLIENT_METHODS: [&str; 4] = ["builder", "builder_from_env", "from_env", "clone"];
const TOKEN_CONSTRUCTORS: [&str; 2] = ["builder_with_token", "builder_with_token_provider"];

struct Route<'d> {
    path: &'d str,
    method: &'static str,
    item: Node<'d>,
    node: Node<'d>,
    name: String,
}

impl<'d> Lowerer<'d, '_> {
    pub(super) fn operations(&mut self) {
        let mut routes = Vec::new();
        for (path, item) in self.document.root().get("paths").members() {
            for method in METHODS.into_iter().chain(["trace"]).filter(|_| !path.starts_with("x-")) {
                let node = item.resolved().get(method);
                routes.extend(node.json().is_object().then(|| Route {
                    path,
                    method,
                    item: item.clone(),
                    node,
                    name: String::new(),
                }));
            }
        }
        self.name_routes(&mut routes);
        let mut calls = Namespace::default();
        for route in routes {
            self.refusal = None;
            let operation = self.operation(&route, calls.claim(pascal(&route.name)));
            match self.refusal.take() {
                None => self.api.operations.push(operation),
                Some((pointer, reason)) => self.api.left_out.push(LeftOut {
                    name: route.name,
                    route: format!("{} {}", operation.method, route.path),
                    place: self.document.at(&pointer).place().to_string(),
                    pointer,
                    reason,
                }),
            }
        }
        self.api.operations.sort_by(|first, second| first.name.cmp(&second.name));
    }

    fn name_routes(&mut self, routes: &mut [Route<'d>]) {
        let mut names = Namespace::reserving(&CLIENT_METHODS);
        let by_hand = self.sources.wrapper.iter().flat_map(|wrapper| &wrapper.methods);
        by_hand
            .filter(|(owner, _)| *owner == self.api.client.name)
            .for_each(|(_, method)| _ = names.take(method));
        if self.document.root().get("x-fraudkit-client").get("exchange").exists() {
            TOKEN_CONSTRUCTORS.iter().for_each(|name| _ = names.take(name));
        }
        let given = |node: &Node<'d>| {
            [node.get("x-fraudkit-name"), node.get("operationId")]
                .into_iter()
                .find(|id| text_of(id).is_some())
        };
        // Names given by hand go first, and then ours, so that a vendor's new route never takes one.
        let mut in_order: Vec<_> = routes.iter_mut().collect();
        in_order.sort_by_cached_key(|route| {
            (
                !route.node.get("x-fraudkit-name").exists(),
                self.is_vendors(&route.node),
                given(&route.node).is_none(),
            )
        });
        let mut renamed = Vec::new();
        for route in in_order {
            let id = given(&route.node).as_ref().and_then(text_of);
            route.name =
                snake(&id.unwrap_or_else(|| {
                    format!("{} {}", route.method, route.path.replace('{', "by "))
                }));
            if !names.take(&route.name) {
                renamed.push(route);
            }
        }
        for route in renamed {
            let name = names.claim(snake(&format!("{} {}", route.name, route.method)));
            self.report.add(
                given(&route.node).unwrap_or(route.node.clone()),
                format!(
                    "the client already has a method `{}`, so this one would be `{name}`",
                    route.name
                ),
                "give this operation another x-fraudkit-name",
            );
            route.name = name;
        }
    }

    fn operation(&mut self, route: &Route<'d>, call: String) -> Operation {
        let (node, item) = (&route.node, route.item.resolved());
        let evidence = node.get("x-fraudkit-evidence");
        let kind = match evidence.get("kind").text() {
            Some("spec") => "spec",
            Some("sdk") => "SDK",
            _ => "prose",
        };
        // PUT and DELETE should be safe to repeat too, but that is the vendor's to say.
        let is_safe = matches!(route.method, "get" | "head" | "options");
        let mut operation = Operation {
            name: route.name.clone(),
            call,
            pointer: node.pointer.clone(),
            method: route.method.to_uppercase(),
            server: self.own_server(node, &item),
            summary: text_of(&node.get("summary")),
            description: text_of(&node.get("description")),
            deprecated: node.get("deprecated").is_true(),
            evidence: text_of(&evidence.get("source")).map(|source| Evidence {
                kind,
                source,
                doubt: text_of(&evidence.get("doubt")),
            }),
            repeatable: node.get("x-fraudkit-repeatable").json().as_bool().unwrap_or(is_safe),
            security: self.security(node),
            ..Operation::default()
        };
        if route.method == "trace" {
            self.refuse(node.clone(), "TRACE would echo the credentials", "remove the operation");
            operation.method = "GET".to_owned();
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
        self.inputs(&mut operation, node, &item);
        self.outputs(&mut operation, node);
        self.signed(&mut operation, node);
        operation.method =
            if self.refusal.is_some() { route.method.to_uppercase() } else { operation.method };
        operation
    }

    /// The path to send, unless it is malformed.
    fn path(&mut self, written: &str, item: &Node<'d>) -> Option<String> {
        // Vendors tell two operations on one path apart with a fragment or a fixed query.
        if written.contains(['?', '#']) {
            let mend = "declare query parameters under `parameters`";
            self.report.add(
                item.clone(),
                "a path cannot hold `?` or `#`; a query would be sent as it is, and a fragment \
                 not at all",
                mend,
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
        let (problem, mend) =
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
        self.refuse(item.clone(), problem, mend);
        None
    }
}

/// The names in braces.
pub(super) fn variables(path: &str) -> Vec<&str> {
    path.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0)).collect()
}
