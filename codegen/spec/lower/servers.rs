//! The API's server, and an operation's own.

use super::{Lowerer, text_of};
use crate::spec::{
    api::{Operation, Server, ServerVariable},
    grammar::METHODS,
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

fn origin(url: &str) -> Option<Vec<&str>> {
    url.contains("://").then(|| url.split('/').take(3).collect())
}

fn first<'d>(owner: &Node<'d>) -> Option<Node<'d>> {
    owner.get("servers").items().into_iter().next()
}

impl<'d> Lowerer<'d, '_> {
    /// The owner's server that is the locked one, or else its first. A list that the user wrote is theirs
    /// to order.
    fn chosen_server(&self, owner: &Node<'d>, locked: Option<&str>) -> Option<Node<'d>> {
        let first = first(owner)?;
        let is_locked = |node: &Node<'d>| {
            let server = server_of(node);
            locked.is_some_and(|locked| server.url == locked || server.usual_url() == locked)
        };
        let kept = owner.get("servers").items().into_iter().find(is_locked);
        Some(kept.filter(|_| !self.is_users_own(&first)).unwrap_or(first))
    }

    pub(super) fn server(&mut self) {
        let root = self.document.root();
        let chosen = |owner: &Node<'d>| self.chosen_server(owner, self.lock.server());
        // Some vendors name their one server on every path instead.
        let shared = || {
            let items: Vec<_> =
                root.get("paths").members().iter().map(|(_, item)| item.resolved()).collect();
            let operations =
                items.iter().flat_map(|item| METHODS.map(|method| (item, item.get(method))));
            let servers = operations
                .filter(|(_, node)| node.exists())
                .map(|(item, node)| chosen(&node).or(chosen(item)));
            let servers: Vec<_> = servers.collect::<Option<_>>()?;
            servers
                .first()
                .filter(|first| {
                    servers.iter().all(|other| other.get("url").json() == first.get("url").json())
                })
                .cloned()
        };
        let Some(node) = chosen(&root).or_else(shared) else { return };
        self.api.server = server_of(&node);
        // Someone who edits a copy of our spec may not know that our lock applies to it.
        if self.sources.lock.is_none()
            && first(&root).is_some_and(|first| first.pointer != node.pointer)
        {
            let reason = "this server is used, and not the first, as fraudkit's lock names it";
            self.report.warn(node, reason, "to use another, set the client's base URL");
        }
    }

    /// The operation's own server, if it differs from the API's.
    pub(super) fn own_server(
        &mut self,
        operation: &Operation,
        owners: [&Node<'d>; 2],
    ) -> Option<String> {
        let choices = self.lock.choices_of(operation);
        let locked = choices.map(|locked| locked.server.as_deref().unwrap_or(&self.api.server.url));
        let node = owners.into_iter().find_map(|owner| self.chosen_server(owner, locked))?;
        let own = server_of(&node);
        let home = self.api.server.usual_url();
        let url = own.usual_url();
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
