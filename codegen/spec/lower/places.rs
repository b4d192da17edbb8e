//! Finding the property of a reply that an extension names.

use super::Lowerer;
use crate::spec::{
    api::{Field, Operation, Output, Schema, Ty},
    names::did_you_mean,
    read::document::Node,
};

/// The schema of a reply that is always there.
fn reply_of(operation: &Operation) -> Schema {
    match &operation.output {
        Output::Json { schema, optional: false, .. } if !schema.nullable => (**schema).clone(),
        _ => Schema::default(),
    }
}

/// The first key of a place like `meta.next`, and the rest. A key can have dots of its own.
pub(super) fn first_step<'p>(place: &'p str, fields: &[Field]) -> (&'p str, Option<&'p str>) {
    let at_dots = place.rmatch_indices('.').map(|(at, _)| (&place[..at], Some(&place[at + 1..])));
    let splits: Vec<_> = [(place, None)].into_iter().chain(at_dots).collect();
    let known = splits.iter().find(|(key, _)| fields.iter().any(|field| field.wire == *key));
    known.or(splits.last()).copied().unwrap_or((place, None))
}

impl<'d> Lowerer<'d, '_> {
    /// The required property of the reply that `named` names.
    pub(super) fn reply_field(&mut self, operation: &Operation, named: &Node<'d>) -> Option<Field> {
        self.field(&reply_of(operation), named, "the successful response", |_| true, "")
    }

    /// The required properties that lead from the reply to the place that `named` names.
    pub(super) fn reply_path(
        &mut self,
        operation: &Operation,
        named: &Node<'d>,
    ) -> Option<Vec<Field>> {
        let mut owner = reply_of(operation);
        let mut rest = named.text()?;
        let mut path = Vec::new();
        loop {
            let (name, after) = first_step(rest, self.api.fields(&owner).unwrap_or_default());
            let field =
                self.field_called(&owner, name, named, "the successful response", |_| true, "")?;
            owner = field.schema.clone();
            path.push(field);
            let Some(after) = after else { return Some(path) };
            rest = after;
        }
    }

    pub(super) fn field(
        &mut self,
        owner: &Schema,
        named: &Node<'d>,
        owner_name: &str,
        fits: fn(&Ty) -> bool,
        kind: &str,
    ) -> Option<Field> {
        self.field_called(owner, named.text()?, named, owner_name, fits, kind)
    }

    fn field_called(
        &mut self,
        owner: &Schema,
        name: &str,
        named: &Node<'d>,
        owner_name: &str,
        fits: fn(&Ty) -> bool,
        kind: &str,
    ) -> Option<Field> {
        let fields = self.api.fields(owner).unwrap_or_default();
        let (problem, help) = match fields.iter().find(|field| field.wire == name) {
            None => (
                format!("{owner_name} is not one object with a property `{name}`"),
                did_you_mean(
                    name,
                    fields.iter().map(|field| field.wire.as_str()),
                    "name the property that the vendor has now",
                ),
            ),
            Some(field)
                if !field.is_always_present()
                    || field.schema.nullable
                    || !fits(&field.schema.ty) =>
            {
                (
                    format!("`{name}` of {owner_name} must be required and not nullable{kind}"),
                    "fix the schema, here or in the overlay; a missing value must not read as an \
                     empty result"
                        .to_owned(),
                )
            }
            Some(field) => return Some(field.clone()),
        };
        self.report.add(named.clone(), problem, help);
        None
    }
}
