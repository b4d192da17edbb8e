//! Writing down an API's names and order.

use super::{ClientChoices, Details, Entry, Kind, Lock, choices, marks};
use crate::spec::{
    api::{Alternative, Api, Body, Boxing, Field, Operation, Output, Schema, Usage},
    names::setter_of,
};

pub fn record(api: &Api) -> Lock {
    let usage = Usage::of(api);
    let client = choices::of_client(api);
    let mut items: Vec<_> = api.operations.iter().map(|each| operation(each, &client)).collect();
    for (name, model) in api.models.iter().filter(|(name, _)| usage.used.contains(name.as_str())) {
        let (kind, members) = match &model.body {
            // A body's fields are recorded as its operation's inputs.
            Body::Group(_) => continue,
            Body::Struct(listed) => (Kind::Struct, fields(listed, usage.sent.contains(&**name))),
            Body::Enum(variants) => {
                let values = variants.iter().map(|variant| {
                    let wire = Some(variant.wire.clone());
                    entry(Kind::Value, &variant.name, Details { wire, ..Details::default() })
                });
                (Kind::Enum, values.collect())
            }
            Body::Union { alternatives: listed, .. } => (Kind::Union, alternatives(api, listed)),
        };
        let details = Details {
            given: unless_named(&model.given_name, name),
            holds: model.children.iter().flat_map(holds).collect(),
            ..Details::default()
        };
        items.push(Entry { members, ..entry(kind, name, details) });
    }
    let mut lock = Lock { client: Some(client), ..Lock::default() };
    lock.items.extend(items.into_iter().map(|item| (item.name.clone(), item)));
    for export in &api.exports {
        let held = export.schema.model_names();
        if let Some(item) = held.first().and_then(|name| lock.items.get_mut(*name)) {
            item.details.exports.push(export.key.clone());
        }
    }
    lock
}

fn entry(kind: Kind, name: &str, details: Details) -> Entry {
    Entry { kind, name: name.to_owned(), details, members: Vec::new() }
}

/// The other name, if it is not the one that the item has.
fn unless_named(other: &Option<String>, name: &str) -> Option<String> {
    other.clone().filter(|other| other != name)
}

fn holds(schema: &Schema) -> Vec<String> {
    schema.model_names().into_iter().cloned().collect()
}

fn operation(operation: &Operation, client: &ClientChoices) -> Entry {
    let mut details = Details {
        wire: Some(operation.route.clone()),
        source: unless_named(&Some(operation.spec_name.clone()), &operation.name),
        given: unless_named(&operation.given_name, &operation.name),
        form: operation.form.map(|form| form.suffix().to_owned()),
        builder: Some(operation.call.clone()),
        ..choices::of_operation(operation, client)
    };
    if let Output::Json { schema, .. } = &operation.output {
        details.holds = holds(schema);
    }
    for (helper, name) in &operation.helpers {
        match operation.usual_name(*helper) {
            usual if usual == *name => details.methods.push(usual),
            usual => _ = details.renamed.insert(usual, name.clone()),
        }
    }
    details.methods.sort();
    let mut positions = 1..;
    let mut members = Vec::new();
    for input in &operation.inputs {
        let details = Details {
            form: input.is_untyped_file.then(|| "file".to_owned()),
            location: Some(operation.location(input).to_owned()),
            wire: Some(input.wire.clone()),
            given: unless_named(&input.given_name, &input.name),
            position: if operation.takes_as_argument(input) { positions.next() } else { None },
            holds: holds(&input.schema),
            ..Details::default()
        };
        members.push(entry(Kind::Input, &input.name, details));
    }
    Entry { members, ..entry(Kind::Operation, &operation.name, details) }
}

fn fields(fields: &[Field], has_constructor: bool) -> Vec<Entry> {
    let mut positions = 1..;
    let mut members = Vec::new();
    for field in fields {
        let is_argument = has_constructor && field.is_always_present();
        let details = Details {
            wire: Some(field.wire.clone()),
            given: unless_named(&field.given_name, &field.name),
            position: if is_argument { positions.next() } else { None },
            holds: holds(&field.schema),
            boxed: field.boxing == Boxing::Boxed,
            setter: unless_named(&field.setter, &setter_of(&field.name)),
            null: field.null_setter.clone(),
            ..Details::default()
        };
        members.push(entry(Kind::Field, &field.name, details));
    }
    members
}

fn alternatives(api: &Api, alternatives: &[Alternative]) -> Vec<Entry> {
    let facts: Vec<_> = alternatives.iter().map(|each| marks::facts(&api.models, each)).collect();
    let record = |(index, alternative): (usize, &Alternative)| {
        let details = Details {
            tags: alternative.tags.clone(),
            marks: marks::distinguishing(&facts, index),
            source: alternative.source.clone(),
            position: Some(index + 1),
            holds: holds(&alternative.schema),
            boxed: alternative.boxing == Boxing::Boxed,
            ..Details::default()
        };
        entry(Kind::Alternative, &alternative.name, details)
    };
    alternatives.iter().enumerate().map(record).collect()
}
