//! Examples. Ours become tests; a vendor's are only looked over.

use serde_json::Value;

use super::{Lowerer, bounds};
use crate::codegen::{
    api::{Example, Schema},
    check,
};

impl Lowerer<'_, '_> {
    pub(super) fn examples(&mut self, examples: &[check::Example<'_>]) {
        for check::Example { schema, value } in examples {
            let schema = self.schema(&self.document.at(&schema.pointer), "Example");
            if let Some(problem) =
                self.misfit(value.json(), &schema).filter(|_| self.is_vendors(value))
            {
                self.report.add(
                    value.clone(),
                    format!("this example is ignored, as{problem}"),
                    "fix or remove it",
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

    /// The first value in it that is of the wrong type or out of bounds.
    pub(super) fn misfit(&self, value: &Value, schema: &Schema) -> Option<String> {
        let in_field = || {
            self.api.fields(schema)?.iter().find_map(|field| {
                let problem = self.misfit(value.get(&field.wire)?, &field.schema)?;
                Some(if problem.starts_with(" it") {
                    problem.replacen(" it", &format!(" `{}`", field.wire), 1)
                } else {
                    problem
                })
            })
        };
        let in_item =
            || value.as_array()?.iter().find_map(|item| self.misfit(item, schema.inner()?));
        bounds::misfit(value, schema)
            .filter(|_| !value.is_null())
            .map(|problem| format!(" it {problem}"))
            .or_else(in_field)
            .or_else(in_item)
    }
}
