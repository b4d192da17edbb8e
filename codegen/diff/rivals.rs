//! Additions after which a reply that was one variant of a union can be another.
//!
//! With no discriminator a reply goes to the alternative that explains most of it. So a new alternative,
//! or a new field in one, can take replies that nothing has changed about.

use std::collections::BTreeSet;

use serde_json::Value;

use super::change::{Cause, Change, Effect};
use crate::spec::api::{Alternative, Api, Body, Field, Keyword, Schema, Ty, Usage};

/// An alternative, and the version of the API that it is from.
#[derive(Clone, Copy)]
struct Form<'a> {
    api: &'a Api,
    schema: &'a Schema,
}

fn untagged<'a>(api: &'a Api, union: &str) -> Option<&'a [Alternative]> {
    match &api.models.get(union)?.body {
        Body::Union { alternatives, discriminator: None } => {
            alternatives.iter().all(|each| each.status.is_none()).then_some(alternatives)
        }
        _ => None,
    }
}

pub fn changes(old: &Api, new: &Api) -> Vec<Change> {
    let mut changes = Vec::new();
    for union in Usage::of(old).received {
        let Some((before, after)) = untagged(old, union).zip(untagged(new, union)) else {
            continue;
        };
        for owner in before.iter().filter(|owner| after.iter().any(|kept| kept.name == owner.name))
        {
            let owned = Form { api: old, schema: &owner.schema };
            for rival in after.iter().filter(|rival| rival.name != owner.name) {
                let Some(now) = claim(Form { api: new, schema: &rival.schema }, owned) else {
                    continue;
                };
                let earlier = before.iter().find(|earlier| earlier.name == rival.name);
                let earlier = earlier
                    .and_then(|earlier| claim(Form { api: old, schema: &earlier.schema }, owned));
                if earlier.is_none_or(|earlier| !now.is_subset(&earlier)) {
                    changes.push(change(union, &owner.name, &rival.name));
                }
            }
        }
    }
    changes
}

fn change(union: &str, owner: &str, rival: &str) -> Change {
    let subject = format!("{union}::{owner}");
    let before = "keeps its replies".to_owned();
    let after = format!("can lose replies to `{rival}`, or to `Unrecognized`");
    Change {
        old: Some(format!("{subject} {before}")),
        new: Some(format!("{subject} {after}")),
        effect: Effect::ChangesMeaning,
        note: None,
        cause: Cause::Fact { subject, before, after, values_of: None },
    }
}

/// `None` if no reply of the `owner`'s can go to the `rival`. Otherwise the owner's fields that it explains.
fn claim<'a>(rival: Form<'a>, owner: Form<'a>) -> Option<BTreeSet<&'a str>> {
    if let Some((theirs, ours)) = rival.api.fields(rival.schema).zip(owner.api.fields(owner.schema))
    {
        let own = |field: &Field| ours.iter().find(|own| own.wire == field.wire);
        let fits = |field: &Field| match own(field) {
            Some(own) => !(own.required && are_disjoint(&field.schema, &own.schema)),
            None => !field.required,
        };
        let explained =
            theirs.iter().filter(|field| own(field).is_some()).map(|field| field.wire.as_str());
        // One that the owner requires more of is outweighed wherever both fit.
        let requires = |fields: &[Field], wire: &str| {
            fields.iter().any(|field| field.required && field.wire == wire)
        };
        let is_outweighed = ours.iter().any(|own| own.required && !requires(theirs, &own.wire))
            && theirs.iter().all(|field| !field.required || requires(ours, &field.wire));
        return (theirs.iter().all(fits) && !is_outweighed).then(|| explained.collect());
    }
    // A reply goes to the more particular of two plain types.
    let takes = match (&rival.schema.ty, &owner.schema.ty) {
        (Ty::Any, _) => false,
        (_, Ty::Any) => true,
        (Ty::Integer | Ty::Unsigned, Ty::Number | Ty::Decimal) => true,
        (Ty::Enum(_) | Ty::Date | Ty::Time(_), Ty::Text | Ty::Secret) => true,
        (Ty::Struct(_) | Ty::Map(_), Ty::Map(_)) => true,
        (Ty::List(rival_item), Ty::List(item)) => {
            let items =
                [(rival, rival_item), (owner, item)].map(|(form, schema)| Form { schema, ..form });
            return claim(items[0], items[1]);
        }
        _ => false,
    };
    (takes && !are_disjoint(rival.schema, owner.schema)).then(BTreeSet::new)
}

/// Whether each allows only listed values, and none is in both lists.
fn are_disjoint(first: &Schema, second: &Schema) -> bool {
    let [first, second] =
        [first, second].map(|schema| schema.rule(Keyword::Enum).and_then(Value::as_array));
    first
        .zip(second)
        .is_some_and(|(first, second)| first.iter().all(|value| !second.contains(value)))
}
