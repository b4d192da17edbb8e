//! Examples. Ours become tests; a vendor's and a consumer's are looked over.

use std::fmt;

use serde_json::Value;

use super::{Lowerer, bounds};
use crate::spec::{
    api::{Example, Field, Schema},
    check,
    names::suggestion,
};

/// Why a value does not fit its schema.
pub(super) struct Misfit {
    /// The innermost field that it is in.
    field: Option<String>,
    problem: String,
    help: Option<String>,
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.field {
            Some(field) => write!(f, "`{field}` {}", self.problem),
            None => write!(f, "it {}", self.problem),
        }
    }
}

/// Whether a value that lacks a required field fits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Omissions {
    /// Vendors often shorten their examples.
    Allowed,
    Refused,
}

impl Lowerer<'_, '_> {
    pub(super) fn examples(&mut self, examples: &[check::Example<'_>]) {
        for check::Example { schema, value } in examples {
            let schema = self.schema(&self.document.at(&schema.pointer), "Example");
            let misfit = match (self.is_vendors(value), self.is_users_own(value)) {
                (true, _) => self.misfit(value.json(), &schema, Omissions::Allowed),
                (_, true) => self.misfit(value.json(), &schema, Omissions::Refused),
                _ => None,
            };
            if let Some(misfit) = misfit {
                let reason = format!("this example is ignored, as {misfit}");
                self.report.warn(
                    value.clone(),
                    reason,
                    misfit.help.unwrap_or("fix or remove it".to_owned()),
                );
            } else if self.report.is_strict(value) {
                let pointer = value.pointer.clone();
                let place = value.place().to_string();
                self.api.examples.push(Example {
                    pointer,
                    place,
                    schema,
                    value: value.json().clone(),
                });
            }
        }
    }

    /// The first part of `value` that is of the wrong type or out of bounds.
    pub(super) fn misfit(
        &self,
        value: &Value,
        schema: &Schema,
        omissions: Omissions,
    ) -> Option<Misfit> {
        let of_field = |field: &Field| {
            let Some(member) = value.get(&field.wire) else {
                let is_refused = omissions == Omissions::Refused
                    && value.is_object()
                    && field.is_always_present();
                let keys = value.as_object()?.keys().map(String::as_str);
                let slip = suggestion(&field.wire, keys)
                    .map(|key| format!("did you mean `{}` for `{key}`?", field.wire));
                return is_refused.then(|| Misfit {
                    field: Some(field.wire.clone()),
                    problem: "is missing".to_owned(),
                    help: slip,
                });
            };
            let misfit = self.misfit(member, &field.schema, omissions)?;
            Some(Misfit { field: misfit.field.or(Some(field.wire.clone())), ..misfit })
        };
        let in_field = || self.api.fields(schema)?.iter().find_map(of_field);
        let in_item = || {
            value.as_array()?.iter().find_map(|item| self.misfit(item, schema.inner()?, omissions))
        };
        bounds::misfit(value, schema)
            .filter(|_| !value.is_null())
            .map(|problem| Misfit { field: None, problem, help: None })
            .or_else(in_field)
            .or_else(in_item)
    }
}
