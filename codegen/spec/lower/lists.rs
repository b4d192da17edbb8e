//! How an operation pages by offset, or batches.

use super::{Lowerer, text_of};
use crate::spec::{
    api::{Batch, Field, Keyword, Operation, Paging, Place, Schema, Ty},
    names::did_you_mean,
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// The record of the list that `named` names.
    fn record_in(&mut self, field: &Field, named: &Node<'d>) -> Option<Schema> {
        match &field.schema.ty {
            Ty::List(item) if matches!(item.ty, Ty::Struct(_)) && !item.nullable => {
                Some((**item).clone())
            }
            _ => {
                self.report.add(
                    named.clone(),
                    format!("`{}` is not a list of objects", field.wire),
                    "name the property that holds the records",
                );
                None
            }
        }
    }

    pub(super) fn input(
        &mut self,
        operation: &Operation,
        named: &Node<'d>,
        kind: &str,
        fits: fn(&Ty) -> bool,
    ) -> Option<usize> {
        // A key that is left out names the parameter that is called the same.
        let name = text_of(named).unwrap_or_else(|| named.key());
        let found = operation.inputs.iter().position(|input| {
            input.wire == name && input.place != Place::File && fits(&input.schema.ty)
        });
        if found.is_none() {
            let others = operation
                .inputs
                .iter()
                .map(|input| input.wire.as_str())
                .filter(|other| *other != name);
            let help = did_you_mean(
                &name,
                others,
                &format!("declare it, or set `{}` to the name that the vendor uses", named.key()),
            );
            self.report.add(
                named.clone(),
                format!("this operation has no input `{name}` that is {kind}"),
                help,
            );
        }
        found
    }

    pub(super) fn paging(&mut self, operation: &Operation, node: &Node<'d>) -> Option<Paging> {
        let is_integer = |ty: &Ty| matches!(ty, Ty::Integer);
        let offset = self.input(operation, &node.get("offset"), "an integer", is_integer);
        let limit = self.input(operation, &node.get("limit"), "an integer", is_integer);
        let is_count =
            |path: &Vec<Field>| path.last().is_some_and(|total| is_integer(&total.schema.ty));
        let total = self.reply_path(operation, &node.get("total"));
        if total.as_ref().is_some_and(|total| !is_count(total)) {
            self.report.add(
                node.get("total"),
                "the total must be an integer",
                "name the property that counts all matches",
            );
        }
        let by_id = match text_of(&node.get("sortById")) {
            Some(value) => {
                let [sort, direction] = ["sort", "direction"].map(|key| {
                    self.input(operation, &node.get(key), "a string", |ty| {
                        matches!(ty, Ty::Text | Ty::Enum(_))
                    })
                });
                Some((sort?, value, direction?))
            }
            None => None,
        };
        if by_id.is_none() && (node.get("sort").exists() || node.get("direction").exists()) {
            self.report.add(
                node.clone(),
                "`sort` and `direction` have no effect without `sortById`",
                "add the value of the sort parameter that orders by id",
            );
        }
        let items = self.reply_path(operation, &node.get("items"))?;
        let item = self.record_in(items.last()?, &node.get("items"))?;
        let id = self.field(
            &item,
            &node.get("id"),
            "a record",
            |ty| matches!(ty, Ty::Integer | Ty::Text),
            ", and an integer or a string",
        )?;
        let total = total.filter(is_count)?;
        Some(Paging { offset: offset?, limit: limit?, items, item, total, id, by_id, tags: None })
    }

    pub(super) fn batch(&mut self, operation: &Operation, node: &Node<'d>) -> Option<Batch> {
        let input = self.input(
            operation,
            &node.get("field"),
            "a list of strings",
            |ty| matches!(ty, Ty::List(item) if matches!(item.ty, Ty::Text)),
        );
        let results = self.reply_field(operation, &node.get("results"))?;
        let item = self.record_in(&results, &node.get("results"))?;
        let id = self.field(
            &item,
            &node.get("id"),
            "a result",
            |ty| matches!(ty, Ty::Text),
            ", and a string",
        )?;
        let ids = &operation.inputs[input?];
        let size = ids
            .schema
            .rule(Keyword::MaxItems)
            .and_then(|size| size.as_f64())
            .filter(|size| *size >= 1.0 && ids.required);
        if size.is_none() {
            self.report.add(
                node.get("field"),
                format!("`{}` must be required and have `maxItems`", ids.wire),
                "`maxItems` is the size of a batch; add it",
            );
        }
        Some(Batch {
            input: input?,
            size: size? as usize,
            results: results.wire,
            item,
            id: id.wire,
        })
    }
}
