//! Making a value fit for a request: with its union's tag, and without what only replies hold.

use serde_json::Value;

use super::{Field, Kind, Presence, Rule, Shape, Violation};

/// What to do with a union inside a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unions {
    /// The caller's variants have seen to them already.
    Prepared,
    /// The value is JSON that a person wrote, so each is taken for the alternative that it fits.
    ByFit,
}

impl Shape {
    /// Takes out what only replies hold, and asks for what only requests do.
    pub(crate) fn fit_for_request(
        &self,
        value: &mut Value,
        unions: Unions,
    ) -> Result<(), Violation> {
        let each = |items: &mut dyn Iterator<Item = (&mut Value, &Shape)>| {
            items.enumerate().try_for_each(|(index, (item, shape))| {
                shape
                    .fit_for_request(item, unions)
                    .map_err(|found| found.inside(format!("[{index}]")))
            })
        };
        let kind = if unions == Unions::ByFit { self.concrete(value) } else { self.resolved() };
        match (kind, value) {
            (Kind::List(shape), Value::Array(items)) => {
                each(&mut items.iter_mut().map(|item| (item, *shape)))
            }
            (Kind::Tuple(shapes), Value::Array(items)) => {
                each(&mut items.iter_mut().zip(shapes.iter().copied()))
            }
            (Kind::Map(shape), Value::Object(entries)) => {
                each(&mut entries.values_mut().map(|entry| (entry, *shape)))
            }
            (Kind::Object(fields), Value::Object(entries)) => fields.iter().try_for_each(|field| {
                // A model that was read keeps a reply's null, also where a request may have none.
                let is_stray_null = field.presence == Presence::Optional
                    && entries
                        .get(field.name)
                        .is_some_and(|entry| entry.is_null() && field.shape.check(entry).is_err());
                if field.presence == Presence::ReadOnly || is_stray_null {
                    entries.remove(field.name);
                }
                let fitted = match (field.presence, entries.get_mut(field.name)) {
                    (_, Some(entry)) => field.shape.fit_for_request(entry, unions),
                    (Presence::InRequests, None) => Err(Violation::new("must be present")),
                    _ => Ok(()),
                };
                fitted.map_err(|found| found.inside(format!(".{}", field.name)))
            }),
            _ => Ok(()),
        }
    }

    /// Makes `value` this union's alternative at `index`, or says how it contradicts that.
    #[allow(dead_code, reason = "for a user's spec")]
    pub(crate) fn prepare_alternative(
        &self,
        index: usize,
        value: &mut Value,
    ) -> Result<(), Violation> {
        let alternatives = self.alternatives();
        let Some(chosen) = alternatives.get(index) else { return Ok(()) };
        chosen.fit_for_request(value, Unions::Prepared)?;
        chosen.add_missing_tag(value);
        if let Some(entries) = value.as_object_mut() {
            for (name, only) in constants_that_name(chosen, alternatives) {
                entries.entry(name).or_insert(only);
            }
        }
        chosen.check(value)
    }

    /// Whether this is an alternative whose Rust type can do without its discriminator.
    pub(crate) fn may_lack_its_tag(&self) -> bool {
        self.discriminator().is_some_and(|(property, _)| {
            !self
                .fields()
                .iter()
                .any(|field| field.name == property && field.presence == Presence::Always)
        })
    }

    pub(crate) fn add_missing_tag(&self, value: &mut Value) {
        let Some(((property, tags), entries)) = self.discriminator().zip(value.as_object_mut())
        else {
            return;
        };
        let field = self.fields().iter().find(|field| field.name == property);
        let is_allowed =
            |tag: &&&str| field.is_none_or(|field| field.shape.check(&(**tag).into()).is_ok());
        if entries.get(property).is_none_or(Value::is_null)
            && let Some(tag) = tags.iter().find(is_allowed).or(tags.first())
        {
            entries.insert(property.to_owned(), (*tag).into());
        }
    }
}

/// The optional one-value properties by which a server can tell which alternative it got. Any other,
/// such as a `confirm` that can only be true, is the caller's to set.
fn constants_that_name(chosen: &Shape, alternatives: &[&Shape]) -> Vec<(&'static str, Value)> {
    let rules_out = |other: &Field, value: &Value| {
        other.shape.rules.iter().any(|rule| matches!(rule, Rule::OneOf(_)))
            && other.shape.check(value).is_err()
    };
    let tells_apart = |field: &Field, value: &Value| {
        let mut others = alternatives.iter().flat_map(|alternative| alternative.fields());
        others.any(|other| other.name == field.name && rules_out(other, value))
    };
    let constants: Vec<_> = chosen
        .fields()
        .iter()
        .filter_map(|field| Some((field, field.shape.only_value()?)))
        .collect();
    let is_named_already = chosen.discriminator().is_some()
        || constants
            .iter()
            .any(|(field, only)| field.presence == Presence::Always && tells_apart(field, only));
    let names = |(field, only): &(&Field, Value)| {
        field.presence == Presence::Optional
            && (field.name == "type" || (!is_named_already && tells_apart(field, only)))
    };
    constants.into_iter().filter(names).map(|(field, only)| (field.name, only)).collect()
}
