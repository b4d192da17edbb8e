//! Which credentials an operation sends, and what it signs.

use super::{Lowerer, text_of};
use crate::spec::{
    api::{BodyKind, Credential, Operation, Place, Signed},
    names::did_you_mean,
    read::document::Node,
};

/// For a bearer scheme that states none. A 401 replaces the token in any case.
const DEFAULT_LIFETIME_SECONDS: u64 = 3600;
const LONGEST_LIFETIME_SECONDS: u64 = 365 * 24 * 3600;

fn header_of(credential: &Credential) -> Option<&str> {
    match credential {
        Credential::Key { place: Place::Header, name, .. }
        | Credential::Signature { header: name, .. } => Some(name),
        Credential::Key { .. } => None,
        Credential::Bearer { .. } | Credential::Basic => Some("authorization"),
    }
}

impl<'d> Lowerer<'d, '_> {
    /// The operation's alternatives that a client could satisfy.
    pub(super) fn security(
        &mut self,
        operation: &Operation,
        node: &Node<'d>,
    ) -> Vec<Vec<Credential>> {
        let own = node.get("security");
        let security = if own.exists() { own } else { self.document.root().get("security") };
        let mut usable = Vec::new();
        let mut obstacle = None;
        for alternative in security.items() {
            match self.requirement(&alternative) {
                Ok(credentials) => usable.push(credentials),
                Err(problem) => obstacle = obstacle.or(Some(problem)),
            }
        }
        // `{}` makes credentials optional, and then they are still sent.
        usable.sort_by_key(Vec::is_empty);
        if !security.items().first().is_some_and(|first| self.is_users_own(first)) {
            self.lock.order_security(operation, &mut usable);
        }
        if let Some(obstacle) = obstacle.filter(|_| usable.is_empty()) {
            let help = "accept a key, basic authentication or a bearer token, or remove the operation \
                 in an overlay";
            self.refuse(security, format!("its credentials cannot be sent: {obstacle}"), help);
        }
        usable
    }

    /// A client has one token, so some scheme for it must suit every operation that takes one.
    pub(super) fn warn_of_several_tokens(&mut self) {
        let root = self.document.root();
        let schemes = root.get("components").get("securitySchemes");
        let is_bearer = |name: &&str| {
            let scheme = schemes.get(name).resolved();
            let is_http =
                scheme.get("scheme").text().is_some_and(|kind| kind.eq_ignore_ascii_case("bearer"));
            is_http || matches!(scheme.get("type").text(), Some("oauth2" | "openIdConnect"))
        };
        let mut suit_all: Option<Vec<&str>> = None;
        for operation in &self.api.operations {
            let own = self.document.at(&operation.pointer).get("security");
            let alternatives =
                if own.exists() { own.items() } else { root.get("security").items() };
            let names: Vec<_> = alternatives
                .iter()
                .flat_map(Node::members)
                .map(|(name, _)| name)
                .filter(is_bearer)
                .collect();
            let Some(name) = names.first() else { continue };
            let earlier = suit_all.get_or_insert(names.clone());
            if !earlier.iter().any(|other| names.contains(other)) {
                let reason = format!(
                    "`{name}` and `{}` are both bearer schemes, and a client sends its one token to both",
                    earlier.join("`, `")
                );
                return self.report.warn(
                    schemes.get(name),
                    reason,
                    "if their tokens differ, build a client for each",
                );
            }
            earlier.retain(|other| names.contains(other));
        }
    }

    fn requirement(&mut self, alternative: &Node<'d>) -> Result<Vec<Credential>, String> {
        if !alternative.json().is_object() {
            let problem = "a security requirement must be a mapping";
            self.report.add(alternative.clone(), problem, "write it like `- schemeName: []`");
            return Err(problem.to_owned());
        }
        let found: Vec<_> =
            alternative.members().iter().map(|(name, node)| self.credential(name, node)).collect();
        let mut credentials: Vec<Credential> = Vec::new();
        for credential in found {
            let credential = credential?;
            match header_of(&credential)
                .filter(|header| credentials.iter().any(|other| header_of(other) == Some(header)))
            {
                // One token serves several OAuth schemes.
                _ if credentials.contains(&credential) => {}
                Some(header) => return Err(format!("two of them need the header `{header}`")),
                None => credentials.push(credential),
            }
        }
        Ok(credentials)
    }

    fn credential(&mut self, name: &str, node: &Node<'d>) -> Result<Credential, String> {
        let schemes = self.document.root().get("components").get("securitySchemes");
        let scheme = schemes.get(name).resolved();
        if !scheme.exists() {
            let help = did_you_mean(
                name,
                schemes.members().into_iter().map(|(key, _)| key),
                "define it in `components.securitySchemes`",
            );
            let problem = format!("there is no security scheme `{name}`");
            self.report.add(node.clone(), &problem, help);
            return Err(problem);
        }
        let word = |key: &str| text_of(&scheme.get(key)).unwrap_or_default();
        let wire = word("name");
        let replies = scheme.get("x-fraudkit-reply-headers");
        let is_signature = scheme.get("x-fraudkit-signature").exists();
        if replies.exists() && !is_signature {
            self.report.add(
                replies.clone(),
                "only a signature has reply headers",
                "add x-fraudkit-signature, or remove this",
            );
        }
        let key = |place, wire| Credential::Key {
            scheme: schemes.get(name).locked_key(),
            place,
            name: wire,
        };
        Ok(
            match (
                word("type").as_str(),
                word("in").as_str(),
                word("scheme").to_lowercase().as_str(),
            ) {
                ("apiKey", "header", _) if is_signature => Credential::Signature {
                    header: self.header_name(&scheme.get("name"), &wire),
                    reply_headers: replies
                        .items()
                        .iter()
                        .map(|item| self.header_name(item, item.text().unwrap_or_default()))
                        .collect(),
                },
                ("apiKey", "header", _) => {
                    key(Place::Header, self.header_name(&scheme.get("name"), &wire))
                }
                ("apiKey", "query", _) if !wire.is_empty() && !is_signature => {
                    key(Place::Query, wire)
                }
                ("apiKey", "cookie", _) if !wire.is_empty() && !is_signature => {
                    key(Place::Cookie, wire)
                }
                ("http", _, "basic") => Credential::Basic,
                ("http", _, "bearer") | ("oauth2" | "openIdConnect", ..) => {
                    let token = scheme.get("x-fraudkit-token");
                    let lifetime = token.get("lifetimeSeconds").json().as_u64();
                    let renewal = token.get("renewalHeader");
                    Credential::Bearer {
                        lifetime_seconds: lifetime
                            .unwrap_or(DEFAULT_LIFETIME_SECONDS)
                            .min(LONGEST_LIFETIME_SECONDS),
                        renewal_header: text_of(&renewal)
                            .map(|name| self.header_name(&renewal, &name)),
                    }
                }
                ("http", _, kind) | (kind, ..) => {
                    return Err(format!("the scheme `{name}` is of the unsupported kind `{kind}`"));
                }
            },
        )
    }

    /// `x-fraudkit-signs`: `body`, `route`, or a path parameter in braces.
    pub(super) fn signed(&mut self, operation: &mut Operation, node: &Node<'d>) {
        let given = node.get("x-fraudkit-signs");
        let signs = operation
            .credentials()
            .any(|credential| matches!(credential, Credential::Signature { .. }));
        if let Some(text) = given.text() {
            let given = given.clone();
            let input = operation.inputs.iter().position(|input| {
                input.place == Place::Path && text == format!("{{{}}}", input.wire)
            });
            match input {
                _ if !signs => self.report.add(
                    given,
                    "this operation sends no signature",
                    "add the scheme to its `security`, or remove this",
                ),
                Some(input) => operation.signed = Signed::Input(input),
                None if text == "body" => operation.signed = Signed::Body,
                None if text == "route" => {}
                None => self.report.add(
                    given,
                    format!("`{text}` cannot be signed"),
                    "write `body`, `route`, or a path parameter like '{id}'",
                ),
            }
        }
        let id = operation.inputs.iter().find(|input| input.place == Place::Path);
        if let Some(id) = id.filter(|_| signs && !given.exists()) {
            let reason = format!(
                "`{}` has an id in its path and does not say what it signs, so its route is signed, which the vendor may refuse",
                operation.name
            );
            let help = format!(
                "add `x-fraudkit-signs: '{{{}}}'`, or `body`, or `route` if that is right",
                id.wire
            );
            self.report.warn(given, reason, help);
        }
        if signs
            && operation.body == BodyKind::Multipart
            && !matches!(operation.signed, Signed::Input(_))
        {
            self.refuse(
                node.get("requestBody"),
                "a multipart form cannot be signed",
                "describe the body as JSON, or remove the operation in an overlay",
            );
        }
    }
}
