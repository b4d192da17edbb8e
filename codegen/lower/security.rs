//! Which credentials an operation sends.

use super::{Lowerer, text_of};
use crate::codegen::{api::Credential, names::did_you_mean, read::document::Node, vendors::Holds};

/// For a bearer scheme that states none. A 401 replaces the token in any case.
const DEFAULT_LIFETIME_SECONDS: u64 = 3600;
const LONGEST_LIFETIME_SECONDS: u64 = 365 * 24 * 3600;

impl<'d> Lowerer<'d, '_> {
    /// The first of the operation's alternatives that the wrapper can satisfy.
    pub(super) fn credentials(&mut self, operation: &Node<'d>) -> Vec<Credential> {
        let own = operation.get("security");
        let security = if own.exists() { own } else { self.document.root().get("security") };
        let alternatives = security.items();
        let mut usable = Vec::new();
        for alternative in &alternatives {
            if !alternative.json().is_object() {
                self.report.add(
                    alternative.clone(),
                    "a security requirement must be a mapping",
                    "write it like `- schemeName: []`",
                );
            }
            let credentials: Vec<_> = alternative
                .members()
                .iter()
                .map(|(name, node)| self.credential(name, node))
                .collect();
            let credentials: Option<Vec<_>> = credentials.into_iter().collect();
            let one_key = |credentials: &Vec<Credential>| {
                credentials
                    .iter()
                    .filter(|credential| matches!(credential, Credential::ApiKey { .. }))
                    .count()
                    <= 1
            };
            usable.extend(credentials.filter(one_key));
        }
        // `{}` makes credentials optional, and then they are still sent.
        usable.sort_by_key(Vec::is_empty);
        if usable.is_empty() && !alternatives.is_empty() {
            let held = self.vendor.holds.iter().map(|held| match held {
                Holds::ApiKey => "one API key in a header",
                Holds::SigningSecret => "a signature (x-fraudkit-signature)",
                Holds::BearerToken => "a bearer token",
            });
            let problem =
                format!("the {} wrapper cannot supply any of these credentials", self.vendor.title);
            self.report.add(
                security,
                problem,
                format!(
                    "it has {}; accept that, or remove the operation in the overlay",
                    held.collect::<Vec<_>>().join(" and ")
                ),
            );
        }
        usable.into_iter().next().unwrap_or_default()
    }

    fn credential(&mut self, name: &str, node: &Node<'d>) -> Option<Credential> {
        let schemes = self.document.root().get("components").get("securitySchemes");
        let scheme = schemes.get(name).resolved();
        if !scheme.exists() {
            let mend = did_you_mean(
                name,
                schemes.members().into_iter().map(|(key, _)| key),
                "define it in `components.securitySchemes`",
            );
            self.report.add(node.clone(), format!("there is no security scheme `{name}`"), mend);
            return None;
        }
        let (credential, needed) = match scheme.get("type").text()? {
            "apiKey" if scheme.get("in").json() == "header" => {
                let header = self.header_name(
                    &scheme.get("name"),
                    scheme.get("name").text().unwrap_or_default(),
                );
                match scheme.get("x-fraudkit-signature").exists() {
                    true => (Credential::Signature { header }, Holds::SigningSecret),
                    false => (Credential::ApiKey { header }, Holds::ApiKey),
                }
            }
            "http" if scheme.get("scheme").text()?.eq_ignore_ascii_case("bearer") => {
                let token = scheme.get("x-fraudkit-token");
                let renewal = token.get("renewalHeader");
                let lifetime = token
                    .get("lifetimeSeconds")
                    .json()
                    .as_u64()
                    .unwrap_or(DEFAULT_LIFETIME_SECONDS);
                let renewal_header =
                    text_of(&renewal).map(|name| self.header_name(&renewal, &name));
                (
                    Credential::Bearer {
                        lifetime_seconds: lifetime.min(LONGEST_LIFETIME_SECONDS),
                        renewal_header,
                    },
                    Holds::BearerToken,
                )
            }
            _ => return None,
        };
        self.vendor.holds.contains(&needed).then_some(credential)
    }
}
