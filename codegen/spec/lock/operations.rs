//! Giving operations and their inputs the names and order that they have in the lock.

use std::collections::{BTreeSet, HashMap};

use super::{
    Entry, Kind, Lock,
    matching::{Matching, Wish, assign, spelling},
    routes,
    types::{Renaming, TypeMatcher, holds},
};
use crate::spec::{
    api::{Api, Operation, Output, Signed},
    names::{CALL_METHODS, Namespace, pascal, route_of, variables},
};

/// An argument or a route that took another's place, so that a call written for the lock would still compile
/// and send something else.
pub enum Replacement {
    OfOperation {
        name: String,
        change: String,
    },
    /// In the `new` of this struct.
    OfModel {
        name: String,
        change: String,
    },
}

/// Sets the names of each operation and of its builder. The namespaces have those that none may take.
pub fn name_operations(
    operations: &mut [Operation],
    lock: &Lock,
    names: Namespace,
    builder_names: Namespace,
) {
    let are_second_methods = operations.iter().any(|operation| operation.form.is_some());
    let locked = lock.items.values().filter(|entry| {
        entry.kind == Kind::Operation && entry.details.form.is_some() == are_second_methods
    });
    let mut matching = Matching::new(operations.len(), locked);
    let route = |index: usize| &operations[index].route;
    matching.by(|index| Some(route(index).clone()), |entry| entry.details.wire.clone());
    matching.by(
        |index| Some(route_of(route(index))),
        |entry| entry.details.wire.as_deref().map(route_of),
    );
    // One whose route is gone has moved, if its id is on a new route.
    matching.by(
        |index| Some(operations[index].spec_name.clone()),
        |entry| Some(entry.details.source.as_ref().unwrap_or(&entry.name).clone()),
    );

    let wishes: Vec<_> = (operations.iter().enumerate())
        .map(|(index, each)| Wish::new(&each.name, each.given_name.as_ref(), matching.entry(index)))
        .collect();
    let mut unlocked_builders = Namespace::default();
    let mut builders = Vec::new();
    for (index, name) in assign(&wishes, names, lock.items.keys()).into_iter().enumerate() {
        let entry = matching.entry(index);
        let locked = entry.filter(|entry| entry.name == name);
        builders.push(Wish {
            unlocked: unlocked_builders.claim(pascal(&name)),
            locked: locked.and_then(|entry| entry.details.builder.clone()),
            given: None,
        });
        operations[index].name = name;
        operations[index].locked_name = entry.map(|entry| entry.name.clone());
    }
    let locked = matching.locked().iter().filter_map(|entry| entry.details.builder.as_ref());
    for (operation, name) in operations.iter_mut().zip(assign(&builders, builder_names, locked)) {
        operation.call = name;
    }
}

impl Lock {
    pub fn entry_of(&self, operation: &Operation) -> Option<&Entry> {
        self.items.get(operation.locked_name.as_ref()?)
    }
}

/// Renames and reorders everything but the operations themselves, which have their names already.
pub fn apply(api: &mut Api, lock: &Lock) -> Vec<Replacement> {
    if lock.items.is_empty() {
        return Vec::new();
    }
    let inputs: Vec<_> =
        api.operations.iter().map(|each| pair_inputs(each, lock.entry_of(each))).collect();
    let exported: HashMap<&String, &[String]> = (lock.items.values())
        .flat_map(|entry| {
            entry.details.exports.iter().map(|key| (key, std::slice::from_ref(&entry.name)))
        })
        .collect();
    let exported_as = |key: &String| exported.get(key).copied().unwrap_or_default();

    let mut walk = TypeMatcher::new(&api.models, lock);
    let mut taken = Namespace::reserving(&[&api.client.name]);
    for (operation, matching) in api.operations.iter().zip(&inputs) {
        if let Output::Json { schema, .. } = &operation.output {
            walk.meet(schema, holds(lock.entry_of(operation)));
        }
        for (index, input) in operation.inputs.iter().enumerate() {
            walk.meet(&input.schema, holds(matching.entry(index)));
        }
        if let Some(group) = &operation.group {
            taken.take(group);
        }
    }
    for export in &api.exports {
        walk.meet(&export.schema, exported_as(&export.key));
    }
    let renamed = walk.finish(taken);
    api.models = renamed.models;

    for export in &mut api.exports {
        renamed.renaming.apply(&mut export.schema, exported_as(&export.key));
    }
    for example in &mut api.examples {
        renamed.renaming.apply(&mut example.schema, &[]);
    }
    let locked_routes = lock.items.values().filter_map(|entry| entry.details.wire.as_deref());
    let shared_prefix = routes::shared_prefix(locked_routes);
    let mut replacements = Vec::new();
    for (operation, matching) in api.operations.iter_mut().zip(&inputs) {
        let entry = lock.entry_of(operation);
        rename_types(operation, entry, matching, &renamed.renaming);
        let Some(entry) = entry else { continue };
        let of_arguments = adopt_inputs(operation, entry, matching);
        let locked = entry.details.wire.as_deref().unwrap_or(&operation.route);
        let of_route = (!routes::is_same_resource(locked, &operation.route, shared_prefix))
            .then(|| format!("the route `{locked}` was replaced by `{}`", operation.route));
        if let Some(change) = of_route.or(of_arguments) {
            replacements.push(Replacement::OfOperation { name: operation.name.clone(), change });
        }
    }
    for (name, change) in renamed.replaced {
        replacements.push(Replacement::OfModel { name, change });
    }
    replacements
}

fn pair_inputs<'l>(operation: &Operation, entry: Option<&'l Entry>) -> Matching<'l> {
    let inputs = &operation.inputs;
    let mut matching = Matching::new(inputs.len(), entry.iter().flat_map(|entry| &entry.members));
    let location = |index: usize| operation.location(&inputs[index]);

    // A path parameter's name is not sent, so on an unchanged route its place identifies it. But
    // where the same names have changed places, the values must too.
    let locked_route = entry.and_then(|entry| entry.details.wire.as_deref()).unwrap_or_default();
    let before = variables(locked_route);
    let now = variables(&operation.route);
    let spelt = |names: &[&str]| BTreeSet::from_iter(names.iter().map(|name| spelling(name)));
    let are_renamed = spelt(&before) != spelt(&now);
    if are_renamed && route_of(locked_route) == route_of(&operation.route) {
        let place = |names: &[&str], location: &str, wire: &str| {
            names.iter().position(|name| location == "path" && *name == wire)
        };
        matching.by(
            |index| place(&now, location(index), &inputs[index].wire),
            |input| place(&before, input.details.location.as_ref()?, input.details.wire.as_ref()?),
        );
    }
    for spell in [str::to_owned, spelling] {
        matching.by(
            |index| Some((location(index), spell(&inputs[index].wire))),
            |input| Some((input.details.location.as_deref()?, spell(input.details.wire.as_ref()?))),
        );
    }
    // One that moved, as from the query to a header, is still the same input. The whole body and
    // the extra fields have their names only from us.
    let is_named = |location: &str| !matches!(location, "whole" | "extra");
    matching.by(
        |index| is_named(location(index)).then(|| spelling(&inputs[index].wire)),
        |input| {
            let wire = input.details.wire.as_deref()?;
            is_named(input.details.location.as_deref()?).then(|| spelling(wire))
        },
    );
    matching
}

fn rename_types(
    operation: &mut Operation,
    entry: Option<&Entry>,
    inputs: &Matching<'_>,
    renaming: &Renaming,
) {
    for (index, input) in operation.inputs.iter_mut().enumerate() {
        renaming.apply(&mut input.schema, holds(inputs.entry(index)));
    }
    if let Output::Json { schema, .. } = &mut operation.output {
        renaming.apply(schema, holds(entry));
    }
    for schema in operation.successes.iter_mut().filter_map(|success| success.schema.as_mut()) {
        renaming.apply(schema, holds(entry));
    }
}

/// Returns what changed, if an argument was replaced.
fn adopt_inputs(operation: &mut Operation, entry: &Entry, inputs: &Matching<'_>) -> Option<String> {
    let wishes: Vec<_> = (operation.inputs.iter().enumerate())
        .map(|(index, input)| {
            Wish::new(&input.name, input.given_name.as_ref(), inputs.entry(index))
        })
        .collect();
    let names = assign(&wishes, Namespace::reserving(&CALL_METHODS), entry.builder_names());
    for (input, name) in operation.inputs.iter_mut().zip(names) {
        input.name = name;
    }
    let mut arguments: Vec<_> = (0..operation.inputs.len()).collect();
    arguments.retain(|index| operation.takes_as_argument(&operation.inputs[*index]));
    let order = inputs.order(&arguments);
    let replacement = order.replacement(|index| &operation.inputs[index].wire);
    order.arrange(&mut operation.inputs);
    if let Signed::Input(signed) = &mut operation.signed {
        *signed = order.sources.iter().position(|source| source == signed).unwrap_or(*signed);
    }
    replacement
}
