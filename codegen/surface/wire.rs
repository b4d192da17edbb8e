//! What an item that keeps its name in Rust now sends or reads differently.

mod describe;

use std::collections::BTreeSet;

use super::{
    Item, Origin,
    change::{Change, Effect},
    rules,
};
use crate::codegen::{
    api::{Api, Body, Credential, Field, Input, Operation, Place, Schema, Ty},
    names::{route_of, variables},
};

/// Collects the changes to one subject, such as `Client::transfer.memo`.
struct Comparison<'c> {
    subject: String,
    changes: &'c mut Vec<Change>,
}

pub fn of_client(old: &Api, new: &Api) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut client = Comparison { subject: new.client.name.clone(), changes: &mut changes };
    client.compare(old, new, describe::server, Effect::ChangesMeaning);
    client.compare(old, new, describe::server_choices, Effect::StopsCall);
    client.compare(old, new, describe::headers, Effect::ChangesMeaning);
    client.compare(old, new, describe::variables, Effect::StopsCall);
    client.compare(old, new, describe::constructors, Effect::StopsCompiling);
    changes
}

/// With `names_schemes`, the name of a key's scheme is part of the credential.
pub fn of_item(old: &Item<'_>, new: &Item<'_>, names_schemes: bool) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut item = Comparison { subject: new.id.to_string(), changes: &mut changes };
    let compiles = old.signature.is_same(&new.signature);
    match (old.origin, new.origin) {
        (Origin::Operation(old), Origin::Operation(new)) => {
            item.operation(old, new);
            item.credentials(old, new, names_schemes);
            item.required_inputs(old, new, compiles);
        }
        (Origin::InputSetter(old_owner, old), Origin::InputSetter(new_owner, new)) => {
            item.input((old_owner, old), (new_owner, new));
        }
        (Origin::Field { field: old, is_sent }, Origin::Field { field: new, .. }) => {
            item.compare(old, new, |field| format!("is `{}`", field.wire), Effect::ChangesMeaning);
            // Otherwise its type in Rust shows the change.
            if compiles {
                item.presence(old, new, is_sent);
            }
            item.schema(&old.schema, &new.schema, is_sent);
        }
        (Origin::FieldSetter(old), Origin::FieldSetter(new)) if old.name != new.name => {
            item.compare(
                old,
                new,
                |field| format!("sets `{}`", field.wire),
                Effect::ChangesMeaning,
            );
        }
        (Origin::Constructor(old), Origin::Constructor(new)) if compiles => {
            item.constructor(old, new)
        }
        (Origin::Value(old), Origin::Value(new)) => {
            item.compare(old, new, |value| format!("= {:?}", value.wire), Effect::ChangesMeaning);
        }
        (
            Origin::Alternative { alternative: old, is_sent },
            Origin::Alternative { alternative: new, .. },
        ) => {
            let is_kept = old.tags.iter().all(|tag| new.tags.contains(tag))
                && old.tags.is_empty() == new.tags.is_empty()
                && (!is_sent || old.tags.first() == new.tags.first());
            item.compare(old, new, describe::tags, effect_unless(is_kept, Effect::ChangesMeaning));
            item.schema(&old.schema, &new.schema, is_sent);
        }
        (Origin::Model(old), Origin::Model(new)) => {
            if let (
                Body::Union { discriminator: old, .. },
                Body::Union { discriminator: new, .. },
            ) = (&old.body, &new.body)
            {
                item.compare(old, new, describe::discriminator, Effect::ChangesMeaning);
            }
        }
        (Origin::Helper, Origin::InputSetter(_, input))
        | (Origin::InputSetter(_, input), Origin::Helper) => {
            let describe = |origin: &Origin<'_>| match origin {
                Origin::Helper => "is the builder's own method".to_owned(),
                _ => format!("sets `{}`", input.wire),
            };
            item.compare(&old.origin, &new.origin, describe, Effect::ChangesMeaning);
        }
        _ => {}
    }
    changes
}

fn arguments(operation: &Operation) -> impl Iterator<Item = &Input> {
    operation.inputs.iter().filter(|input| operation.takes_as_argument(input))
}

fn effect_unless(is_harmless: bool, effect: Effect) -> Effect {
    if is_harmless { Effect::Harmless } else { effect }
}

impl Comparison<'_> {
    fn add(&mut self, old: String, new: String, effect: Effect) {
        let [old, new] = [old, new].map(|fact| Some(format!("{} {fact}", self.subject)));
        self.changes.push(Change { old, new, effect, note: None });
    }

    /// For a fact that its description states in full.
    fn compare<T>(&mut self, old: &T, new: &T, describe: impl Fn(&T) -> String, effect: Effect) {
        let old = describe(old);
        let new = describe(new);
        if old != new {
            self.add(old, new, effect);
        }
    }

    fn part(&mut self, name: &str) -> Comparison<'_> {
        Comparison { subject: format!("{}{name}", self.subject), changes: self.changes }
    }

    fn operation(&mut self, old: &Operation, new: &Operation) {
        if old.method != new.method || route_of(&old.path) != route_of(&new.path) {
            self.add(describe::route(old), describe::route(new), Effect::ChangesMeaning);
        }
        for describe in [describe::own_server, describe::body, describe::signed, describe::reply] {
            self.compare(old, new, describe, Effect::ChangesMeaning);
        }
        if old.accept().is_some() && new.accept().is_some() {
            self.compare(old, new, describe::accept, Effect::ChangesMeaning);
        }
        self.compare(old, new, describe::echoes, Effect::Harmless);
        // Repeating a call that used to be sent once could pay for it twice.
        self.compare(
            old,
            new,
            describe::retries,
            effect_unless(!new.repeatable, Effect::ChangesMeaning),
        );
        self.compare(old, new, describe::statuses, Effect::Harmless);
        // A walk or a batch that comes or goes shows in Rust.
        for describe in [describe::paging, describe::batch, describe::once] {
            if let (Some(old), Some(new)) = (describe(old), describe(new)) {
                self.compare(&old, &new, String::clone, Effect::ChangesMeaning);
            }
        }
        if let (Some(old), Some(new)) = (old.returned(), new.returned()) {
            self.part("'s reply").schema(old, new, false);
        }
    }

    fn credentials(&mut self, old: &Operation, new: &Operation, names_schemes: bool) {
        let before = describe::alternatives(old, names_schemes);
        let after = describe::alternatives(new, names_schemes);
        let is_kept = before.is_subset(&after);
        self.compare(
            &before,
            &after,
            describe::credentials,
            effect_unless(is_kept, Effect::StopsCall),
        );
    }

    fn required_inputs(&mut self, old: &Operation, new: &Operation, compiles: bool) {
        for (position, (before, after)) in (1..).zip(arguments(old).zip(arguments(new))) {
            // Where the call no longer compiles, its arguments are compared by name instead.
            let after = match compiles {
                true => Some(after),
                false => arguments(new).find(|after| after.name == before.name),
            };
            if let Some(after) = after {
                self.part(&format!("'s argument {position}")).input((old, before), (new, after));
            }
        }
        self.compare(old, new, describe::constants, Effect::ChangesMeaning);
    }

    fn input(
        &mut self,
        (old_owner, old): (&Operation, &Input),
        (new_owner, new): (&Operation, &Input),
    ) {
        let place_in_path = |owner: &Operation, input: &Input| {
            let is_in_path = matches!(input.place, Place::Path | Place::Link);
            variables(&owner.path).iter().position(|name| is_in_path && *name == input.wire)
        };
        let is_same = match (place_in_path(old_owner, old), place_in_path(new_owner, new)) {
            // The name is not sent. But a name that is in both paths should keep its value.
            (Some(before), Some(now)) => {
                let names = |owner| variables(owner).into_iter().collect::<BTreeSet<_>>();
                before == now
                    && (old.wire == new.wire || names(&old_owner.path) != names(&new_owner.path))
            }
            _ => old.wire == new.wire && old_owner.location(old) == new_owner.location(new),
        };
        if !is_same {
            let before = describe::destination(old_owner, old);
            self.add(before, describe::destination(new_owner, new), Effect::ChangesMeaning);
        } else {
            self.compare(old, new, describe::style, Effect::ChangesMeaning);
        }
        self.schema(&old.schema, &new.schema, true);
    }

    fn constructor(&mut self, old: &[Field], new: &[Field]) {
        let old = old.iter().filter(|field| field.is_always_present());
        let new = new.iter().filter(|field| field.is_always_present());
        for (position, (old, new)) in (1..).zip(old.zip(new)) {
            if old.name != new.name {
                let describe = |field: &Field| format!("is `{}`", field.wire);
                self.part(&format!("'s argument {position}")).compare(
                    old,
                    new,
                    describe,
                    Effect::ChangesMeaning,
                );
            }
        }
    }

    fn presence(&mut self, old: &Field, new: &Field, is_sent: bool) {
        let effect = if is_sent && old.read_only != new.read_only {
            Effect::ChangesMeaning
        } else {
            effect_unless(old.required || !new.required, Effect::StopsCall)
        };
        self.compare(old, new, describe::presence, effect);
    }

    fn schema(&mut self, old: &Schema, new: &Schema, is_sent: bool) {
        // Another type shows in Rust.
        if std::mem::discriminant(&old.ty) == std::mem::discriminant(&new.ty) {
            self.compare(old, new, describe::encoding, Effect::ChangesMeaning);
        }
        if old.is_loose != new.is_loose {
            self.compare(
                old,
                new,
                describe::looseness,
                effect_unless(new.is_loose, Effect::StopsCall),
            );
        }
        if old.personal != new.personal {
            self.compare(
                old,
                new,
                describe::masking,
                effect_unless(new.personal, Effect::ChangesMeaning),
            );
        }
        if is_sent {
            self.bounds(old, new);
        } else if old.constant().is_some() && new.constant().is_some() {
            self.compare(old, new, rules::describe, Effect::ChangesMeaning);
        }
        let is_map = matches!(new.ty, Ty::Map(_));
        for (old, new) in old.elements().into_iter().zip(new.elements()) {
            self.part(if is_map { ".*" } else { "[]" }).schema(old, new, is_sent);
        }
    }

    fn bounds(&mut self, old: &Schema, new: &Schema) {
        let is_tighter = !rules::beyond(new, old).is_empty();
        if is_tighter || rules::is_looser(old, new) {
            let describe = |schema: &Schema| format!("has {}", rules::describe(schema));
            self.compare(old, new, describe, effect_unless(!is_tighter, Effect::StopsCall));
        }
        if old.keys.is_some() || new.keys.is_some() {
            let [old, new] = [old, new].map(|map| map.keys.as_deref().cloned().unwrap_or_default());
            self.part("'s key").bounds(&old, &new);
        }
        if let (Some(old), Some(new)) = (&old.file, &new.file) {
            let effect = effect_unless(!rules::is_file_tighter(old, new), Effect::StopsCall);
            self.compare(old, new, |file| format!("has {}", rules::describe_file(file)), effect);
        }
        // A default is the server's, and applies to a call that leaves the input out.
        let is_only_documented = old.default.is_none() || new.default.is_none();
        self.compare(
            old,
            new,
            describe::default,
            effect_unless(is_only_documented, Effect::ChangesMeaning),
        );
    }
}

/// Whether the client has several keys, which a caller tells apart by their schemes' names.
pub fn has_several_keys(api: &Api) -> bool {
    let mut schemes = BTreeSet::new();
    for credential in api.operations.iter().flat_map(Operation::credentials) {
        if let Credential::Key { scheme, .. } = credential {
            schemes.insert(scheme);
        }
    }
    schemes.len() > 1
}
