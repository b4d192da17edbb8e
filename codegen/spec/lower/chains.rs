//! The forms of `x-fraudkit-paging`, and those in which each page leads to the next.

use super::{Lowerer, places::first_step, text_of};
use crate::spec::{
    api::{Chain, Keyword, NextPage, Operation, Output, Schema, Ty},
    names::did_you_mean,
    read::document::Node,
};

const FORMS: &str = "give `items`, `total` and `id`; or `cursor` and `next`; or `page`; or `nextUrl`; \
    or `linkHeader: true`";
/// Each key that names a form, and the other keys that only that form has.
const OWN_KEYS: [(&str, &[&str]); 4] =
    [("cursor", &["next"]), ("page", &["first"]), ("nextUrl", &[]), ("linkHeader", &[])];
const OFFSET_KEYS: [&str; 4] = ["offset", "sort", "sortById", "direction"];

/// A place in a reply.
struct Found {
    keys: Vec<String>,
    schema: Schema,
    is_optional: bool,
}

impl<'d> Lowerer<'d, '_> {
    pub(super) fn pages(&mut self, operation: &mut Operation, node: &Node<'d>) {
        let is_given = |key: &str| node.get(key).is_set() && node.get(key).json() != false;
        let forms: Vec<_> = OWN_KEYS.iter().filter(|(key, _)| is_given(key)).collect();
        let (needed, own): (&[&str], &[&str]) = match forms.as_slice() {
            [] => (&["items", "total", "id"], &OFFSET_KEYS),
            [("cursor", own)] => (own, own),
            [(_, own)] => (&[], own),
            _ => return self.report.add(node.clone(), "a list is paged in one way only", FORMS),
        };
        if let Some(missing) = needed.iter().find(|key| !is_given(key)) {
            return self.report.add(
                node.clone(),
                format!("x-fraudkit-paging needs `{missing}`"),
                FORMS,
            );
        }
        let mut particular = OWN_KEYS.iter().flat_map(|(_, keys)| *keys).chain(&OFFSET_KEYS);
        if let Some(stray) = particular.find(|key| is_given(key) && !own.contains(key)) {
            return self.report.add(
                node.get(stray),
                format!("`{stray}` belongs to another way of paging"),
                FORMS,
            );
        }
        match forms.is_empty() {
            true => operation.paging = self.paging(operation, node),
            false => operation.chain = self.chain(operation, node),
        }
    }

    fn chain(&mut self, operation: &Operation, node: &Node<'d>) -> Option<Chain> {
        let items = self.place(operation, &node.get("items"))?;
        let Ty::List(item) = &items.schema.ty else {
            let reason =
                "this is not a list; `items` is left out only where the reply itself is one";
            self.report.add(node.get("items"), reason, "name the property that holds the records");
            return None;
        };
        let is_integer = |ty: &Ty| matches!(ty, Ty::Integer);
        let limit = match node.get("limit").exists() {
            true => Some(self.input(operation, &node.get("limit"), "an integer", is_integer)?),
            false => operation
                .inputs
                .iter()
                .position(|input| input.wire == "limit" && is_integer(&input.schema.ty)),
        };
        let total = match node.get("total").exists() {
            true => Some(self.plain_place(operation, &node.get("total"))?),
            false => None,
        };
        let id = match node.get("id").exists() {
            true => {
                let is_id = |ty: &Ty| matches!(ty, Ty::Integer | Ty::Unsigned | Ty::Text);
                Some(
                    self.field(
                        item,
                        &node.get("id"),
                        "a record",
                        is_id,
                        ", and an integer or a string",
                    )?
                    .wire,
                )
            }
            false => None,
        };
        Some(Chain {
            next: self.next_page(operation, node)?,
            item: (**item).clone(),
            items: items.keys,
            are_items_optional: items.is_optional,
            limit,
            total,
            id,
        })
    }

    fn next_page(&mut self, operation: &Operation, node: &Node<'d>) -> Option<NextPage> {
        let is_plain =
            |ty: &Ty| matches!(ty, Ty::Text | Ty::Secret | Ty::Integer | Ty::Unsigned | Ty::Number);
        if node.get("cursor").exists() {
            let input =
                self.input(operation, &node.get("cursor"), "a string or a number", is_plain)?;
            Some(NextPage::Cursor { input, place: self.plain_place(operation, &node.get("next"))? })
        } else if node.get("page").exists() {
            let input =
                self.input(operation, &node.get("page"), "a number or a string", is_plain)?;
            let schema = &operation.inputs[input].schema;
            let given = node.get("first");
            let stated =
                [Some(given.json()), schema.default.as_ref(), schema.rule(Keyword::Minimum)];
            let number =
                |value: &serde_json::Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());
            let first = stated.into_iter().flatten().filter_map(number).find(|first| *first >= 0.0);
            Some(NextPage::Number { input, first: first.map_or(1, |first| first as i64) })
        } else if node.get("nextUrl").exists() {
            Some(NextPage::Url { place: self.plain_place(operation, &node.get("nextUrl"))? })
        } else {
            Some(NextPage::LinkHeader)
        }
    }

    /// The keys of a place that holds text or a number.
    pub(super) fn plain_place(
        &mut self,
        operation: &Operation,
        named: &Node<'d>,
    ) -> Option<Vec<String>> {
        let found = self.place(operation, named)?;
        if found.schema.inner().is_some()
            || matches!(found.schema.ty, Ty::Struct(_) | Ty::Tuple(_) | Ty::Boolean)
        {
            self.report.add(
                named.clone(),
                "this place holds neither text nor a number",
                "name the value itself, as in `meta.next`",
            );
            return None;
        }
        Some(found.keys)
    }

    /// With no name, the reply itself. A misspelt place would end each walk after one page, so it
    /// must be one that the reply's schema has.
    fn place(&mut self, operation: &Operation, named: &Node<'d>) -> Option<Found> {
        let Output::Json { schema, .. } = &operation.output else {
            self.report.add(
                named.clone(),
                "only a reply in JSON has places to name",
                "remove the extension",
            );
            return None;
        };
        let mut found =
            Found { keys: Vec::new(), schema: (**schema).clone(), is_optional: schema.nullable };
        let text = text_of(named);
        let mut rest = text.as_deref();
        while let Some(place) = rest {
            let fields = self.api.fields(&found.schema).unwrap_or_default();
            let (key, after) = first_step(place, fields);
            let (schema, is_required) =
                match (fields.iter().find(|field| field.wire == key), &found.schema.ty) {
                    (Some(field), _) => (field.schema.clone(), field.is_always_present()),
                    (_, Ty::Map(entry)) => ((**entry).clone(), false),
                    (_, Ty::Any) => (Schema::default(), false),
                    _ => {
                        let known = fields.iter().map(|field| field.wire.as_str());
                        let help = did_you_mean(
                            key,
                            known,
                            "name a property of the reply, or declare it in an overlay",
                        );
                        self.report.add(
                            named.clone(),
                            format!("the reply has no property `{key}` here"),
                            help,
                        );
                        return None;
                    }
                };
            found.is_optional |= !is_required || schema.nullable;
            found.keys.push(key.to_owned());
            found.schema = schema;
            rest = after;
        }
        Some(found)
    }
}
