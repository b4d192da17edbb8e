//! What an operation returns.

use super::{
    Lowerer,
    body::{is_sendable, is_structured},
    examples::Omissions,
};
use crate::spec::{
    api::{Alternative, Body, Model, Operation, Output, Schema, Success, Ty},
    grammar::is_json,
    names::{Namespace, pascal},
    read::{document::Node, path_of},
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
        let redirects = ["301", "302", "303", "307", "308", "3XX"]
            .iter()
            .any(|status| statuses(status).is_some());
        // Beside a redirect, `default` describes the failures.
        let is_locked_to_json =
            self.lock.entry_of(operation).is_some_and(|entry| !entry.details.holds.is_empty());
        if redirects
            && is_locked_to_json
            && statuses("2").is_none()
            && statuses("default").is_some()
        {
            let reason = "the lock has this call return the schema of `default`, though its success is a redirect";
            self.report.warn(
                responses.get("default"),
                reason,
                "for a `Redirect`, remove `default` in an overlay",
            );
        }
        let by_default = || statuses("default").filter(|_| !redirects || is_locked_to_json);
        let Some(successes) = statuses("2").or_else(by_default) else {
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
                schema.as_ref().is_some_and(|schema| {
                    self.misfit(example, schema, Omissions::Allowed).is_none()
                })
            };
            let example = json.and_then(|(_, media)| example_of(media)).filter(fits);
            operation.successes.push(Success {
                status: status.parse().unwrap_or(200),
                media_type: json.map(|(media_type, _)| accepted_as(media_type)),
                schema,
                example,
            });
        }
        operation.output = self.output(operation, downloads, &responses);
        let may_have_body = |(status, _): &(&str, Node<'_>)| matches!(*status, "200" | "2XX");
        let is_read = matches!(operation.method.as_str(), "GET" | "QUERY");
        if let Some((_, reply)) = responses.members().into_iter().find(may_have_body)
            && is_read
            && matches!(operation.output, Output::Nothing)
        {
            let reason = format!(
                "`{}` reads, but describes no reply, so it returns `()` and only `send_detailed` has the body",
                operation.name
            );
            let help = format!(
                "add the overlay action `{{target: \"{}\", update: {{content: {{application/json: {{schema: {{}}}}}}}}}}`",
                path_of(&reply.resolved())
            );
            self.report.warn(reply, reason, help);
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
                    "one success is a file and another is JSON, so each is a `Download`",
                    "remove one of them, here or in the overlay",
                );
                Output::Download
            }
            [(_, first), rest @ ..] if rest.iter().all(|(_, other)| other.decodes_like(first)) => {
                Output::Json { schema: Box::new(first.clone()), optional, unwrap: None }
            }
            _ => {
                let name = self.type_names.claim(pascal(&format!("{} outcome", operation.name)));
                let mut names = Namespace::default();
                let alternative = |(status, schema)| Alternative {
                    status: Some(status),
                    ..Alternative::new(names.claim(format!("Status{status}")), schema)
                };
                let body = Body::Union {
                    alternatives: typed.into_iter().map(alternative).collect(),
                    discriminator: None,
                };
                let doc = Some(format!("What `{}` returns, by HTTP status.", operation.name));
                self.api.models.insert(name.clone(), Model::new(&responses.pointer, doc, body));
                Output::Json {
                    schema: Box::new(Schema::of(Ty::Union(name))),
                    optional,
                    unwrap: None,
                }
            }
        }
    }
}

/// How `Accept` names a reply's media type. A character set is no part of what is asked for.
fn accepted_as(media_type: &str) -> String {
    let parts = media_type.split(';').map(str::trim);
    let parts: Vec<_> = parts.filter(|part| !part.to_lowercase().starts_with("charset")).collect();
    let media_type = parts.join("; ");
    if is_sendable(&media_type) { media_type } else { "application/json".to_owned() }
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
