//! The choices that a spec leaves to its client: the server, the credential and the body's form.
//!
//! The order in which a spec lists them means nothing, so each stays as locked while it is offered.

use std::collections::BTreeMap;

use super::{ClientChoices, Details, Lock};
use crate::spec::api::{Api, BodyKind, Credential, Operation, Place};

/// Stands for a body that is a file, of whichever media types the spec lists.
pub const BYTES: &str = "bytes";

/// A set of credentials, by where each goes on the wire.
fn credentials(set: &[Credential]) -> String {
    let each = set.iter().map(|credential| match credential {
        Credential::Key { place: Place::Query, name, .. } => format!("query {name}"),
        Credential::Key { place: Place::Cookie, name, .. } => format!("cookie {name}"),
        Credential::Key { name, .. } | Credential::Signature { header: name, .. } => {
            format!("header {name}")
        }
        Credential::Bearer { .. } => "bearer".to_owned(),
        Credential::Basic => "basic".to_owned(),
    });
    let mut each: Vec<_> = each.collect();
    each.sort();
    each.join(" + ")
}

fn security(operation: &Operation) -> Vec<String> {
    operation.security.iter().map(|set| credentials(set)).collect()
}

pub(super) fn of_client(api: &Api) -> ClientChoices {
    let mut uses: BTreeMap<Vec<String>, usize> = BTreeMap::new();
    for operation in &api.operations {
        *uses.entry(security(operation)).or_default() += 1;
    }
    let usual = uses.into_iter().max_by_key(|(_, count)| *count).map(|(sets, _)| sets);
    ClientChoices {
        server: Some(api.server.url.clone()).filter(|url| !url.is_empty()),
        security: usual.unwrap_or_default(),
    }
}

pub(super) fn of_operation(operation: &Operation, client: &ClientChoices) -> Details {
    Details {
        server: operation.server.clone(),
        security: Some(security(operation)).filter(|own| *own != client.security),
        body: match &operation.body {
            BodyKind::None => None,
            BodyKind::Bytes(_) => Some(BYTES.to_owned()),
            body => body.media_types().first().map(|media_type| (*media_type).to_owned()),
        },
        ..Details::default()
    }
}

impl Lock {
    pub fn server(&self) -> Option<&str> {
        self.client.as_ref()?.server.as_deref()
    }

    /// The operation's choices, unless the lock is too old to have any.
    pub fn choices_of(&self, operation: &Operation) -> Option<&Details> {
        self.client.as_ref().and(self.entry_of(operation)).map(|entry| &entry.details)
    }

    /// Puts the locked sets of credentials first, in their order. No credentials at all stay last.
    pub fn order_security(&self, operation: &Operation, sets: &mut [Vec<Credential>]) {
        let Some(client) = &self.client else { return };
        let own = self.choices_of(operation).and_then(|details| details.security.as_ref());
        let locked = own.unwrap_or(&client.security);
        sets.sort_by_cached_key(|set| {
            let name = credentials(set);
            (set.is_empty(), locked.iter().position(|known| *known == name).unwrap_or(usize::MAX))
        });
    }
}
