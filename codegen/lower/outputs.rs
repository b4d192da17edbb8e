//! What an operation returns.

use super::{Lowerer, body::is_structured};
use crate::codegen::{
    api::{Alternative, Body, Field, Model, Operation, Output, Schema, Success, Ty},
    check::is_json,
    generate::signature,
    names::{did_you_mean, pascal},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// Error responses get no types: one error type reads them all.
    pub(super) fn outputs(&mut self, operation: &mut Operation, node: &Node<'d>) {
        let responses = node.get("responses");
        let statuses = |start: &str| {
            let mut listed = responses.members();
            listed.retain(|(status, _)| status.starts_with(start));
            Some(listed).filter(|listed| !listed.is_empty())
        };
        let Some(successes) = statuses("2").or_else(|| statuses("default")) else {
            let redirects = ["301", "302", "303", "307", "308", "3XX"]
                .iter()
                .any(|status| statuses(status).is_some());
            if !redirects {
                let reason =
                    "this operation has no successful response, so one would be a `Download`";
                self.report.add(
                    responses,
                    reason,
                    "add one under `responses`, such as `'200'` or `'204'`",
                );
            }
            operation.output = if redirects { Output::Redirect } else { Output::Download };
            return;
        };
        let mut downloads = false;
        for (status, response) in successes {
            let mut content = response.resolved().get("content").members();
            // The answer to HEAD describes a body that it does not have.
            content.retain(|_| operation.method != "HEAD");
            let is_described = |media: &Node<'_>| !media.get("schema").members().is_empty();
            let has_other = content.iter().any(|(media_type, _)| !is_json(media_type));
            // Some generators list bare JSON beside a file, and others write `*/*` for JSON.
            let json = content.iter().find(|(media_type, media)| match is_json(media_type) {
                true => is_described(media) || !has_other,
                false => *media_type == "*/*" && is_structured(media),
            });
            downloads |= json.is_none() && has_other;
            let hint = format!("{} response", operation.name);
            let schema = json.map(|(_, media)| self.schema(&media.get("schema"), &hint));
            let fits = |example: &serde_json::Value| {
                schema.as_ref().is_some_and(|schema| self.misfit(example, schema).is_none())
            };
            let example = json.and_then(|(_, media)| example_of(media)).filter(fits);
            operation.successes.push(Success {
                status: status.parse().unwrap_or(200),
                schema,
                example,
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
            let field = self.unwrapped(operation, &unwrap);
            if let Output::Json { unwrap, .. } = &mut operation.output {
                *unwrap = field.map(Box::new);
            }
        } else if paging.exists() {
            operation.paging = self.paging(operation, &paging);
        } else if batch.exists() {
            operation.batch = self.batch(operation, &batch);
        }
        for named in node.get("x-fraudkit-carry").items() {
            match self.carried(operation, named.text()) {
                Some(names) => operation.carried.push(names),
                None => self.report.add(
                    named,
                    "the envelope and what it unwraps to must both have this optional \
                     property, with one type",
                    "declare it in both, or remove it here",
                ),
            }
        }
    }

    fn carried(&self, operation: &Operation, wire: Option<&str>) -> Option<(String, String)> {
        let Output::Json { schema, unwrap: Some(inner), .. } = &operation.output else {
            return None;
        };
        let field = |owner: &Schema| {
            self.api.fields(owner)?.iter().find(|field| {
                Some(field.wire.as_str()) == wire
                    && !field.required
                    && field.schema.inner().is_none()
            })
        };
        let (from, to) = (field(schema)?, field(&inner.schema)?);
        (signature(&from.schema.non_null()) == signature(&to.schema.non_null()))
            .then(|| (from.name.clone(), to.name.clone()))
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
                    "one success is a file and another is JSON, so each is a `Download`",
                    "remove one of them, here or in the overlay",
                );
                Output::Download
            }
            [(_, first), rest @ ..]
                if rest.iter().all(|(_, other)| signature(other) == signature(first)) =>
            {
                Output::Json {
                    schema: Box::new(first.clone()),
                    optional,
                    unwrap: None,
                    statuses: Vec::new(),
                }
            }
            _ => {
                let name = self.type_names.claim(pascal(&format!("{} outcome", operation.name)));
                let statuses = typed.iter().map(|(status, _)| *status).collect();
                let mut names = crate::codegen::names::Namespace::default();
                let alternative = |(status, schema)| {
                    Alternative::new(names.claim(format!("Status{status}")), schema)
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
                    schema: Box::new(Schema::of(Ty::Union(name))),
                    optional,
                    unwrap: None,
                    statuses,
                }
            }
        }
    }

    /// As `reply_field`, but it may be null, or stand beside a success with no body: not both.
    fn unwrapped(&mut self, operation: &Operation, named: &Node<'d>) -> Option<Field> {
        if let Output::Json { schema, optional, .. } = &operation.output
            && let Some(field) = self
                .api
                .fields(schema)
                .and_then(|fields| fields.iter().find(|field| named.text() == Some(&field.wire)))
            && field.is_always_present()
            && !(schema.nullable || (*optional && field.schema.nullable))
        {
            return Some(field.clone());
        }
        self.reply_field(operation, named)
    }

    /// The required property of the reply that `named` names.
    pub(super) fn reply_field(&mut self, operation: &Operation, named: &Node<'d>) -> Option<Field> {
        let reply = match &operation.output {
            Output::Json { schema, optional: false, .. } if !schema.nullable => (**schema).clone(),
            _ => Schema::default(),
        };
        self.field(&reply, named, "the successful response", |_| true, "")
    }

    pub(super) fn field(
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
                    "mend the schema, here or in the overlay; a missing value must not read as an \
                     empty result"
                        .to_owned(),
                )
            }
            Some(field) => return Some(field.clone()),
        };
        self.report.add(named.clone(), problem, mend);
        None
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
