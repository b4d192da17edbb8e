//! What an operation returns, and how it pages or batches.

use super::{Lowerer, text_of};
use crate::codegen::{
    api::{Alternative, Batch, Body, Field, Model, Operation, Output, Paging, Schema, Success, Ty},
    check::is_json,
    generate::signature,
    names::{did_you_mean, pascal},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// Error responses get no types: one error type reads them all.
    pub(super) fn outputs(&mut self, operation: &mut Operation, node: &Node<'d>) {
        let responses = node.get("responses");
        let mut successes: Vec<_> =
            responses.members().into_iter().filter(|(status, _)| status.starts_with('2')).collect();
        if successes.is_empty() {
            successes
                .extend(responses.members().into_iter().filter(|(status, _)| *status == "default"));
        }
        if successes.is_empty() {
            self.report.add(
                responses.clone(),
                "this operation has no successful response",
                "add one under `responses`, such as `'200'` or `'204'`",
            );
        }
        let mut downloads = false;
        for (status, response) in successes {
            let content = response.resolved().get("content").members();
            let is_described = |media: &Node<'_>| !media.get("schema").members().is_empty();
            let has_other = content.iter().any(|(media_type, _)| !is_json(media_type));
            // Some generators list bare JSON beside a file, and others write `*/*` for JSON.
            let is_structured = |media: &Node<'_>| {
                ["properties", "items", "allOf"]
                    .iter()
                    .any(|keyword| media.get("schema").resolved().get(keyword).exists())
            };
            let json = content.iter().find(|(media_type, media)| match is_json(media_type) {
                true => is_described(media) || !has_other,
                false => *media_type == "*/*" && is_structured(media),
            });
            downloads |= json.is_none() && has_other;
            operation.successes.push(Success {
                status: status.parse().unwrap_or(200),
                schema: json.map(|(_, media)| {
                    self.schema(&media.get("schema"), &format!("{} response", operation.name))
                }),
                example: json.and_then(|(_, media)| example_of(media)),
            });
        }
        operation.output = self.output(operation, downloads, &responses);

        let extensions = ["x-fraudkit-unwrap", "x-fraudkit-paging", "x-fraudkit-batch"]
            .map(|keyword| node.get(keyword));
        if let [_, second, ..] =
            extensions.iter().filter(|extension| extension.exists()).collect::<Vec<_>>().as_slice()
        {
            return self.report.add(
                (*second).clone(),
                "an operation can unwrap, page or batch, but only one of them",
                "remove all but one",
            );
        }
        let [unwrap, paging, batch] = extensions;
        if unwrap.exists() {
            let field = self.reply_field(operation, &unwrap);
            if let Output::Json { unwrap, .. } = &mut operation.output {
                *unwrap = field.map(Box::new);
            }
        } else if paging.exists() {
            operation.paging = self.paging(operation, &paging);
        } else if batch.exists() {
            operation.batch = self.batch(operation, &batch);
        }
    }

    fn output(&mut self, operation: &Operation, downloads: bool, responses: &Node<'d>) -> Output {
        let typed: Vec<_> = operation
            .successes
            .iter()
            .filter_map(|success| Some((success.status, success.schema.clone()?)))
            .collect();
        let optional = typed.len() < operation.successes.len();
        match typed.as_slice() {
            [] if downloads => Output::Download,
            [] => Output::Nothing,
            _ if downloads => {
                self.report.add(
                    responses.clone(),
                    "one success is a file and another is JSON",
                    "remove one of them, here or in the overlay",
                );
                Output::Download
            }
            [(_, first), rest @ ..]
                if rest.iter().all(|(_, other)| signature(other) == signature(first)) =>
            {
                Output::Json { schema: first.clone(), optional, unwrap: None, statuses: Vec::new() }
            }
            _ => {
                let name = self.type_names.claim(pascal(&format!("{} outcome", operation.name)));
                let statuses = typed.iter().map(|(status, _)| *status).collect();
                let mut names = crate::codegen::names::Namespace::default();
                let alternative = |(status, schema)| Alternative {
                    name: names.claim(format!("Status{status}")),
                    schema,
                    tags: Vec::new(),
                };
                let body = Body::Union {
                    alternatives: typed.into_iter().map(alternative).collect(),
                    discriminator: None,
                };
                let doc = Some(format!("What `{}` returns, by HTTP status.", operation.name));
                self.api
                    .models
                    .insert(name.clone(), Model { pointer: responses.pointer.clone(), doc, body });
                Output::Json {
                    schema: Schema::of(Ty::Union(name)),
                    optional,
                    unwrap: None,
                    statuses,
                }
            }
        }
    }

    /// The required property of the reply that `named` names.
    fn reply_field(&mut self, operation: &Operation, named: &Node<'d>) -> Option<Field> {
        let reply = match &operation.output {
            Output::Json { schema, optional: false, .. } if !schema.nullable => schema.clone(),
            _ => Schema::default(),
        };
        self.field(&reply, named, "the successful response", |_| true, "")
    }

    fn field(
        &mut self,
        owner: &Schema,
        named: &Node<'d>,
        owner_name: &str,
        fits: fn(&Ty) -> bool,
        kind: &str,
    ) -> Option<Field> {
        let name = named.text()?;
        let fields = self.api.fields(owner).unwrap_or_default();
        let (problem, mend) = match fields.iter().find(|field| field.wire == name) {
            None => (
                format!("{owner_name} is not one object with a property `{name}`"),
                did_you_mean(name, fields.iter().map(|field| field.wire.as_str()), "name the property that the vendor has now"),
            ),
            Some(field) if !field.is_always_present() || field.schema.nullable || !fits(&field.schema.ty) => (
                format!("`{name}` of {owner_name} must be required and not nullable{kind}"),
                "mend the schema, here or in the overlay; a missing value must not read as an empty result".to_owned(),
            ),
            Some(field) => return Some(field.clone()),
        };
        self.report.add(named.clone(), problem, mend);
        None
    }

    /// The reply's list that `named` names, and its item.
    fn reply_list(&mut self, operation: &Operation, named: &Node<'d>) -> Option<(Field, Schema)> {
        let field = self.reply_field(operation, named)?;
        match &field.schema.ty {
            Ty::List(item) if matches!(item.ty, Ty::Struct(_)) && !item.nullable => {
                Some((field.clone(), (**item).clone()))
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

    fn input(
        &mut self,
        operation: &Operation,
        named: &Node<'d>,
        kind: &str,
        fits: fn(&Ty) -> bool,
    ) -> Option<usize> {
        // A key that is left out names the parameter that is called the same.
        let name = text_of(named).unwrap_or_else(|| named.key());
        let found =
            operation.inputs.iter().position(|input| input.wire == name && fits(&input.schema.ty));
        if found.is_none() {
            let others = operation
                .inputs
                .iter()
                .map(|input| input.wire.as_str())
                .filter(|other| *other != name);
            let mend = did_you_mean(
                &name,
                others,
                &format!("declare it, or set `{}` to the name that the vendor uses", named.key()),
            );
            self.report.add(
                named.clone(),
                format!("this operation has no input `{name}` that is {kind}"),
                mend,
            );
        }
        found
    }

    fn paging(&mut self, operation: &Operation, node: &Node<'d>) -> Option<Paging> {
        let is_integer = |ty: &Ty| matches!(ty, Ty::Integer);
        let offset = self.input(operation, &node.get("offset"), "an integer", is_integer);
        let limit = self.input(operation, &node.get("limit"), "an integer", is_integer);
        let total = self.reply_field(operation, &node.get("total"));
        if total.as_ref().is_some_and(|total| !is_integer(&total.schema.ty)) {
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
        let (items, item) = self.reply_list(operation, &node.get("items"))?;
        let id = self.field(
            &item,
            &node.get("id"),
            "a record",
            |ty| matches!(ty, Ty::Integer | Ty::Text),
            ", and an integer or a string",
        )?;
        Some(Paging { offset: offset?, limit: limit?, items, item, total: total?, id, by_id })
    }

    fn batch(&mut self, operation: &Operation, node: &Node<'d>) -> Option<Batch> {
        let input = self.input(
            operation,
            &node.get("field"),
            "a list of strings",
            |ty| matches!(ty, Ty::List(item) if matches!(item.ty, Ty::Text)),
        );
        let (results, item) = self.reply_list(operation, &node.get("results"))?;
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
            .rule("maxItems")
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

/// The first example of a media type, or else of its schema.
fn example_of(media: &Node<'_>) -> Option<serde_json::Value> {
    let schema = media.get("schema").resolved();
    let mut examples = [media.get("example")]
        .into_iter()
        .chain(media.named_examples())
        .chain([schema.get("example")])
        .chain(schema.get("examples").items());
    examples.find(Node::exists).map(|example| example.json().clone())
}
