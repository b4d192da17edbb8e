//! `x-fraudkit-once`, which ties a paid call to the list that finds its record again.

use super::{Lowerer, text_of};
use crate::spec::{
    api::{Once, Operation, RecordTags, Schema, Ty},
    names::snake,
    read::document::Node,
};

/// What `once` adds to its operation, and to its list.
struct Tie {
    once: Once,
    /// The list's index among the operations.
    list: usize,
    record_tags: RecordTags,
}

impl<'d> Lowerer<'d, '_> {
    pub(super) fn once(&mut self) {
        for index in 0..self.api.operations.len() {
            let operation = &self.api.operations[index];
            let given = self.document.at(&operation.pointer).get("x-fraudkit-once");
            // A second method has other inputs, so `once` belongs to the first alone.
            if !given.exists() || operation.form.is_some() {
                continue;
            }
            match self.once_of(operation, &given) {
                Ok(Tie { once, list, record_tags }) => {
                    self.api.operations[index].once = Some(once);
                    if let Some(paging) = &mut self.api.operations[list].paging {
                        paging.tags = Some(record_tags);
                    }
                }
                Err(problem) => {
                    let reason = format!("`{}` cannot have `once`, as {problem}", operation.name);
                    self.report.add(
                        given,
                        reason,
                        "fix the names here, or the operations that they name",
                    );
                }
            }
        }
    }

    fn once_of(&self, operation: &Operation, given: &Node<'d>) -> Result<Tie, String> {
        // `name` and `value` default to themselves.
        let text = |key: &str| text_of(&given.get(key)).unwrap_or(key.to_owned());
        let lacks = |owner: &str, key: &str, kind: &str| {
            format!("{owner} has no `{}` that is {kind}", text(key))
        };
        let input = |operation: &Operation, key: &str| {
            operation.inputs.iter().position(|input| input.wire == text(key))
        };
        let field = |owner: &Schema, key: &str| {
            self.api.fields(owner)?.iter().find(|field| field.wire == text(key)).cloned()
        };

        let holds_texts = |index: &usize| match &operation.inputs[*index].schema.ty {
            Ty::Map(value) => matches!(value.ty, Ty::Text | Ty::Any),
            _ => false,
        };
        let tags = input(operation, "tags").filter(holds_texts).ok_or(lacks(
            "it",
            "tags",
            "a map of strings",
        ))?;
        let mut lists = self
            .api
            .operations
            .iter()
            .enumerate()
            .filter_map(|(index, list)| Some((index, list, list.paging.as_ref()?)));
        let (index, list, paging) = lists
            .find(|(_, list, _)| list.is_called(&snake(&text("lookup"))))
            .ok_or(lacks("the API", "lookup", "a paged list"))?;
        if operation.returned().and_then(Schema::model_name) != paging.item.model_name()
            || list.inputs.iter().any(|input| input.is_argument())
        {
            return Err(format!("`{}` must list what it returns, and need no argument", list.name));
        }
        let filter = input(list, "filter").filter(|index| list.inputs[*index].pair.is_some());
        let filter =
            filter.ok_or(lacks("the list", "filter", "a parameter with x-fraudkit-pair"))?;
        let record_tags = field(&paging.item, "recordTags").filter(|field| {
            matches!(field.schema.ty, Ty::List(_)) && !(field.required && field.schema.nullable)
        });
        let record_tags = record_tags.ok_or(lacks("a record", "recordTags", "a list"))?;
        let part = |key: &str| {
            let part = record_tags
                .schema
                .inner()
                .filter(|tag| !tag.nullable)
                .and_then(|tag| field(tag, key));
            part.filter(|part| {
                part.is_always_present()
                    && !part.schema.nullable
                    && matches!(part.schema.ty, Ty::Text)
            })
            .ok_or(lacks("a tag", key, "a required string"))
        };
        let name = part("name")?;
        let value = part("value")?;
        let shown = self.shown(operation, &paging.item, &given.get("shown"))?;
        let once = Once { shown, tags, tag_name: text("tagName"), lookup: list.name.clone() };
        Ok(Tie {
            once,
            list: index,
            record_tags: RecordTags { filter, list: record_tags, name, value },
        })
    }

    /// The index of each input that a record shows, with its field there.
    fn shown(
        &self,
        operation: &Operation,
        record: &Schema,
        given: &Node<'d>,
    ) -> Result<Vec<(usize, String)>, String> {
        let mut shown = Vec::new();
        let record = self.api.fields(record).unwrap_or_default();
        for (wire, named) in given.members() {
            let input = operation.inputs.iter().position(|input| input.wire == wire);
            let field = record.iter().find(|field| named.text() == Some(&field.wire));
            match input.zip(field) {
                Some((input, field)) => shown.push((input, field.wire.clone())),
                // A vendor's update may drop one, which must not cost `once` itself.
                None if !self.report.is_strict(&named) => {}
                None => {
                    return Err(format!(
                        "`shown` needs an input `{wire}`, and a record's field for it"
                    ));
                }
            }
        }
        Ok(shown)
    }
}
