//! The API's server, and an operation's own.

use super::{Lowerer, text_of};
use crate::codegen::{
    api::{Server, ServerVariable},
    check::grammar::METHODS,
    read::document::Node,
};

fn server_of(node: &Node<'_>) -> Server {
    let scalar = |value: &Node<'_>| {
        value.is_set().then(|| value.text().map_or_else(|| value.json().to_string(), str::to_owned))
    };
    let url = text_of(&node.get("url")).unwrap_or_default();
    let variable = |name: &str| {
        let described = node.get("variables").get(name);
        let allowed = described.get("enum").items().iter().filter_map(scalar).collect();
        ServerVariable {
            name: name.to_owned(),
            default: scalar(&described.get("default")),
            allowed,
        }
    };
    let variables = url
        .split('{')
        .skip(1)
        .filter_map(|piece| Some(variable(piece.split_once('}')?.0)))
        .collect();
    Server { url: url.trim_end_matches('/').to_owned(), variables }
}

/// The URL with each variable's default in its place.
fn usual(server: &Server) -> String {
    server.variables.iter().fold(server.url.clone(), |url, variable| match &variable.default {
        Some(default) => url.replace(&format!("{{{}}}", variable.name), default),
        None => url,
    })
}

fn origin(url: &str) -> Option<Vec<&str>> {
    url.contains("://").then(|| url.split('/').take(3).collect())
}

fn first<'d>(owner: &Node<'d>) -> Option<Node<'d>> {
    owner.get("servers").items().into_iter().next()
}

impl<'d> Lowerer<'d, '_> {
    pub(super) fn server(&mut self) {
        let root = self.document.root();
        // Some vendors name their one server on every path instead.
        let shared = || {
            let items: Vec<_> =
                root.get("paths").members().iter().map(|(_, item)| item.resolved()).collect();
            let operations =
                items.iter().flat_map(|item| METHODS.map(|method| (item, item.get(method))));
            let servers = operations
                .filter(|(_, node)| node.exists())
                .map(|(item, node)| first(&node).or(first(item)));
            let servers: Vec<_> = servers.collect::<Option<_>>()?;
            servers
                .first()
                .filter(|first| {
                    servers.iter().all(|other| other.get("url").json() == first.get("url").json())
                })
                .cloned()
        };
        self.api.server =
            first(&root).or_else(shared).map(|node| server_of(&node)).unwrap_or_default();
    }

    /// The operation's own server, if it differs from the API's.
    pub(super) fn own_server(&mut self, operation: &Node<'d>, item: &Node<'d>) -> Option<String> {
        let node = first(operation).or(first(item))?;
        let own = server_of(&node);
        let home = usual(&self.api.server);
        let url = usual(&own);
        if own.url == self.api.server.url || url == home {
            return None;
        }
        if origin(&url).is_some_and(|own| Some(own) != origin(&home)) {
            self.report.add(
                node.get("url"),
                "this is another server than the API's, and a client talks to one server only",
                "call the operation through a client whose base URL is this server; in a file \
                 of your own, remove `servers` here",
            );
        }
        Some(url)
    }
}
