//! What an item that keeps its name in Rust now sends or reads differently.

mod facts;

use std::{collections::BTreeSet, fmt::Display};

use self::facts::Fact;
use super::{
    change::{Cause, Change, Effect},
    rules,
};
use crate::spec::{
    api::{Api, Body, Credential, Field, Input, Keyword, Operation, Place, Schema, Ty},
    names::{route_of, variables},
    surface::{Item, Origin},
};

/// Collects the changes to one subject, such as `Client::transfer.memo`.
struct Comparison<'c> {
    subject: String,
    /// The same, with an argument's name in place of its number.
    label: String,
    changes: &'c mut Vec<Change>,
}

pub fn of_client(old: &Api, new: &Api) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut client = Comparison::of(new.client.name.clone(), &mut changes);
    // With no server, every caller gave a base URL, which still wins over a whole one.
    let is_first_server = old.server.url.is_empty() && new.server.url.contains("://");
    client.compare(old, new, facts::server, effect_unless(is_first_server, Effect::ChangesMeaning));
    client.compare(
        old,
        new,
        facts::server_choices,
        effect_unless(is_first_server, Effect::StopsCall),
    );
    client.compare(old, new, facts::headers, Effect::ChangesMeaning);
    client.compare(old, new, facts::environment, Effect::StopsCall);
    client.compare(old, new, facts::constructors, Effect::StopsCompiling);
    changes
}

/// With `names_schemes`, the name of a key's scheme is part of the credential.
pub fn of_item(old: &Item<'_>, new: &Item<'_>, names_schemes: bool) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut item = Comparison::of(new.id.to_string(), &mut changes);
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
            item.compare(old, new, facts::wire_name, Effect::ChangesMeaning);
            // Otherwise its type in Rust shows the change.
            if compiles {
                item.presence(old, new, is_sent);
            }
            item.schema(&old.schema, &new.schema, is_sent);
        }
        (Origin::FieldSetter(old), Origin::FieldSetter(new)) if old.name != new.name => {
            let sets =
                |field: &Field| Fact::new(field.wire.clone(), |wire| format!("sets `{wire}`"));
            item.compare(old, new, sets, Effect::ChangesMeaning);
        }
        (Origin::Constructor(old), Origin::Constructor(new)) if compiles => {
            item.constructor(old, new)
        }
        (Origin::Value(old), Origin::Value(new)) if old.wire != new.wire => {
            item.add(
                format!("= {:?}", old.wire),
                format!("= {:?}", new.wire),
                Effect::ChangesMeaning,
            );
        }
        (
            Origin::Alternative { alternative: old, is_sent },
            Origin::Alternative { alternative: new, .. },
        ) => {
            let is_kept = old.tags.iter().all(|tag| new.tags.contains(tag))
                && old.tags.is_empty() == new.tags.is_empty()
                && (!is_sent || old.tags.first() == new.tags.first());
            item.compare(old, new, facts::tags, effect_unless(is_kept, Effect::ChangesMeaning));
            item.schema(&old.schema, &new.schema, is_sent);
        }
        (Origin::Model(old), Origin::Model(new)) => {
            if let (
                Body::Union { discriminator: old, .. },
                Body::Union { discriminator: new, .. },
            ) = (&old.body, &new.body)
            {
                item.compare(old, new, facts::discriminator, Effect::ChangesMeaning);
            }
        }
        (Origin::Helper, Origin::InputSetter(_, input)) => {
            item.add(OWN_METHOD, format!("sets `{}`", input.wire), Effect::ChangesMeaning);
        }
        (Origin::InputSetter(_, input), Origin::Helper) => {
            item.add(format!("sets `{}`", input.wire), OWN_METHOD, Effect::ChangesMeaning);
        }
        _ => {}
    }
    changes
}

const OWN_METHOD: &str = "is the builder's own method";

fn arguments(operation: &Operation) -> impl Iterator<Item = &Input> {
    operation.inputs.iter().filter(|input| operation.takes_as_argument(input))
}

fn effect_unless(is_harmless: bool, effect: Effect) -> Effect {
    if is_harmless { Effect::Harmless } else { effect }
}

impl<'c> Comparison<'c> {
    fn of(subject: String, changes: &'c mut Vec<Change>) -> Self {
        Self { label: subject.clone(), subject, changes }
    }

    fn add(&mut self, before: impl Display, after: impl Display, effect: Effect) -> &mut Change {
        let [before, after] = [before.to_string(), after.to_string()];
        let [old, new] = [&before, &after].map(|fact| Some(format!("{} {fact}", self.subject)));
        let cause = Cause::Fact { subject: self.label.clone(), before, after, values_of: None };
        let index = self.changes.len();
        self.changes.push(Change { old, new, effect, note: None, cause });
        &mut self.changes[index]
    }

    fn differ<V: PartialEq>(&mut self, old: Fact<V>, new: Fact<V>, effect: Effect) {
        if old != new {
            self.add(old, new, effect);
        }
    }

    fn compare<'t, T, V: PartialEq>(
        &mut self,
        old: &'t T,
        new: &'t T,
        fact: impl Fn(&'t T) -> Fact<V>,
        effect: Effect,
    ) {
        self.differ(fact(old), fact(new), effect);
    }

    /// For a fact that only some items have. Its coming or going is told in another way.
    fn compare_if_both<'t, T, V: PartialEq>(
        &mut self,
        old: &'t T,
        new: &'t T,
        fact: impl Fn(&'t T) -> Option<Fact<V>>,
    ) {
        if let Some((old, new)) = fact(old).zip(fact(new)) {
            self.differ(old, new, Effect::ChangesMeaning);
        }
    }

    fn part(&mut self, name: &str) -> Comparison<'_> {
        Comparison {
            subject: format!("{}{name}", self.subject),
            label: format!("{}{name}", self.label),
            changes: self.changes,
        }
    }

    fn argument(&mut self, position: usize, name: &str) -> Comparison<'_> {
        Comparison {
            subject: format!("{}'s argument {position}", self.subject),
            label: format!("{}({name})", self.label),
            changes: self.changes,
        }
    }

    fn operation(&mut self, old: &Operation, new: &Operation) {
        if old.method != new.method || route_of(&old.path) != route_of(&new.path) {
            self.add(facts::route(old), facts::route(new), Effect::ChangesMeaning);
        }
        self.compare(old, new, facts::own_server, Effect::ChangesMeaning);
        self.compare(old, new, facts::body, Effect::ChangesMeaning);
        self.compare(old, new, facts::signed, Effect::ChangesMeaning);
        self.compare(old, new, facts::reply, Effect::ChangesMeaning);
        if old.accept().is_some() && new.accept().is_some() {
            self.compare(old, new, facts::accept, Effect::ChangesMeaning);
        }
        self.compare(old, new, facts::echoes, Effect::Harmless);
        let keeps_wrappers = old.wrappers.iter().all(|place| new.wrappers.contains(place));
        self.compare(old, new, facts::wrappers, effect_unless(keeps_wrappers, Effect::StopsCall));
        // Repeating a call that used to be sent once could pay for it twice.
        self.compare(
            old,
            new,
            facts::retries,
            effect_unless(!new.repeatable, Effect::ChangesMeaning),
        );
        self.compare(old, new, facts::statuses, Effect::Harmless);
        self.compare_if_both(old, new, facts::paging);
        self.compare_if_both(old, new, facts::batch);
        self.compare_if_both(old, new, facts::once);
        self.part("'s body").unchecked(&old.unchecked, &new.unchecked);
        if let (Some(old), Some(new)) = (old.returned(), new.returned()) {
            self.part("'s reply").schema(old, new, false);
        }
    }

    fn credentials(&mut self, old: &Operation, new: &Operation, names_schemes: bool) {
        let before = facts::credentials(old, names_schemes);
        let after = facts::credentials(new, names_schemes);
        let is_kept = before.value.is_subset(&after.value);
        self.differ(before, after, effect_unless(is_kept, Effect::StopsCall));
    }

    fn unchecked(&mut self, old: &BTreeSet<String>, new: &BTreeSet<String>) {
        self.compare(
            old,
            new,
            facts::unchecked,
            effect_unless(new.is_subset(old), Effect::StopsCall),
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
                self.argument(position, &before.name).input((old, before), (new, after));
            }
        }
        self.compare(old, new, facts::constants, Effect::ChangesMeaning);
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
            let before = facts::destination(old_owner, old);
            self.add(before, facts::destination(new_owner, new), Effect::ChangesMeaning);
        } else {
            self.compare(old, new, facts::style, Effect::ChangesMeaning);
        }
        self.schema(&old.schema, &new.schema, true);
    }

    fn constructor(&mut self, old: &[Field], new: &[Field]) {
        let old = old.iter().filter(|field| field.is_always_present());
        let new = new.iter().filter(|field| field.is_always_present());
        for (position, (old, new)) in (1..).zip(old.zip(new)) {
            if old.name != new.name {
                self.argument(position, &old.name).compare(
                    old,
                    new,
                    facts::wire_name,
                    Effect::ChangesMeaning,
                );
            }
        }
    }

    fn presence(&mut self, old: &Field, new: &Field, is_sent: bool) {
        let effect = if is_sent && old.read_only != new.read_only {
            Effect::ChangesMeaning
        } else {
            // A vendor that promises more of its replies breaks nobody.
            effect_unless(!is_sent || old.required || !new.required, Effect::StopsCall)
        };
        self.compare(old, new, facts::presence, effect);
    }

    fn schema(&mut self, old: &Schema, new: &Schema, is_sent: bool) {
        // Another type shows in Rust.
        if std::mem::discriminant(&old.ty) == std::mem::discriminant(&new.ty) {
            self.compare(old, new, facts::encoding, Effect::ChangesMeaning);
        }
        self.compare(old, new, facts::looseness, effect_unless(new.is_loose, Effect::StopsCall));
        self.compare(old, new, facts::masking, effect_unless(new.personal, Effect::ChangesMeaning));
        if is_sent {
            self.bounds(old, new);
        } else if old.constant().is_some() && new.constant().is_some() {
            if !old.has_rules_of(new) {
                self.add(rules::describe(old), rules::describe(new), Effect::ChangesMeaning);
            }
        } else {
            self.scale(old, new);
        }
        let is_map = matches!(new.ty, Ty::Map(_));
        for (old, new) in old.elements().into_iter().zip(new.elements()) {
            self.part(if is_map { ".*" } else { "[]" }).schema(old, new, is_sent);
        }
    }

    /// A reply's bounds are not checked, but a program's thresholds rest on them.
    fn scale(&mut self, old: &Schema, new: &Schema) {
        let Some((old, new)) = facts::scale(old).zip(facts::scale(new)) else { return };
        let ((old_least, old_most), (least, most)) = (old.value, new.value);
        if old_most != most || old_least.zip(least).is_some_and(|(old, new)| old != new) {
            self.add(old, new, Effect::ChangesMeaning);
        }
    }

    fn bounds(&mut self, old: &Schema, new: &Schema) {
        let tighter = rules::beyond(new, old);
        if !tighter.is_empty() || rules::is_looser(old, new) {
            let describe = |schema: &Schema| format!("has {}", rules::describe(schema));
            let effect = effect_unless(tighter.is_empty(), Effect::StopsCall);
            let change = self.add(describe(old), describe(new), effect);
            if let (Cause::Fact { values_of, .. }, Ty::Enum(name), [only]) =
                (&mut change.cause, &new.ty, tighter.as_slice())
                && only.keyword == Keyword::Enum
            {
                *values_of = Some(name.clone());
            }
        }
        self.unchecked(&old.unchecked, &new.unchecked);
        if old.keys.is_some() || new.keys.is_some() {
            let [old, new] = [old, new].map(|map| map.keys.as_deref().cloned().unwrap_or_default());
            self.part("'s key").bounds(&old, &new);
        }
        if let (Some(old), Some(new)) = (&old.file, &new.file) {
            let effect = effect_unless(!rules::is_file_tighter(old, new), Effect::StopsCall);
            if (old.max_bytes, &old.media_types) != (new.max_bytes, &new.media_types) {
                let describe = |file| format!("has {}", rules::describe_file(file));
                self.add(describe(old), describe(new), effect);
            }
        }
        // A default is the server's, and applies to a call that leaves the input out.
        let is_only_documented = old.default.is_none() || new.default.is_none();
        self.compare(
            old,
            new,
            facts::default,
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
