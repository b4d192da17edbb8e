//! An operation's request body.

use super::{Lowerer, text_of};
use crate::spec::{
    api::{BodyForm, BodyKind, Field, Input, Operation, Place, Schema, Style, Ty},
    grammar::{essence, is_json},
    lock::choices,
    read::{document::Node, path_of},
};

pub(super) fn is_sendable(media_type: &str) -> bool {
    media_type.contains('/') && !media_type.contains(['*', ',']) && is_printable(media_type)
}

fn is_printable(text: &str) -> bool {
    text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
}

fn is_text(media_type: &str) -> bool {
    let essence = essence(media_type);
    essence.starts_with("text/")
        || ["/xml", "+xml", "/yaml", "/x-yaml", "/graphql", "/jwt"]
            .iter()
            .any(|end| essence.ends_with(end))
}

/// Whether a media type has a schema of objects or lists, as JSON's would.
pub(super) fn is_structured(media: &Node<'_>) -> bool {
    ["properties", "items", "allOf"]
        .iter()
        .any(|keyword| media.get("schema").resolved().get(keyword).exists())
}

/// Whether a media type that the spec offers is the form of the body that the lock has.
fn is_form_of(locked: &str, offered: &str) -> bool {
    let is_form =
        matches!(&*essence(offered), "multipart/form-data" | "application/x-www-form-urlencoded");
    match locked {
        choices::BYTES => !is_form && !is_json(offered),
        _ => essence(locked) == essence(offered),
    }
}

fn is_file(schema: &Schema) -> bool {
    schema.file.is_some() || matches!(&schema.ty, Ty::List(item) if item.file.is_some())
}

impl<'d> Lowerer<'d, '_> {
    /// Where there are several media types, JSON is sent, or a multipart form if there is a file to put in it.
    pub(super) fn body(&mut self, operation: &mut Operation, node: &Node<'d>) {
        let body = node.get("requestBody").resolved();
        let within = node.get("x-fraudkit-within");
        let mut content = body.get("content").members();
        match operation.form {
            Some(BodyForm::Absent) => return,
            Some(BodyForm::Json) => content.retain(|(media_type, _)| is_json(media_type)),
            Some(BodyForm::Variant) | None => {}
        }
        if let Some(locked) =
            self.lock.choices_of(operation).and_then(|locked| locked.body.as_ref())
            && content.iter().any(|(media_type, _)| is_form_of(locked, media_type))
        {
            content.retain(|(media_type, _)| is_form_of(locked, media_type));
        }
        let hint = format!("{} body", operation.name);
        let find = |wanted: &str| {
            content
                .iter()
                .find(|(media_type, _)| essence(media_type) == wanted)
                .map(|(_, media)| media)
        };
        let json = content.iter().find(|(media_type, _)| is_json(media_type));
        let multipart = find("multipart/form-data")
            .map(|media| (media, self.schema(&media.get("schema"), &hint)));
        let has_file = |schema: &Schema| {
            self.api
                .fields(schema)
                .is_some_and(|fields| fields.iter().any(|field| is_file(&field.schema)))
        };
        let any_as_json = content
            .iter()
            .find(|(media_type, media)| media_type.ends_with("/*") && is_structured(media));

        match (json.or(any_as_json), multipart, find("application/x-www-form-urlencoded")) {
            (_, Some((media, schema)), _) if json.is_none() || has_file(&schema) => {
                operation.body = BodyKind::Multipart;
                self.form(operation, &body, media, schema);
            }
            (Some((media_type, media)), ..) => {
                operation.body = BodyKind::Json(
                    if is_sendable(media_type) { media_type } else { "application/json" }
                        .to_owned(),
                );
                let schema = self.schema(&media.get("schema"), &hint);
                self.json(operation, &body, &within, schema);
            }
            (.., Some(media)) => {
                operation.body = BodyKind::UrlEncoded;
                let schema = self.schema(&media.get("schema"), &hint);
                self.form(operation, &body, media, schema);
            }
            _ if content.is_empty() => {}
            _ => self.raw(operation, &body, content.clone(), &hint),
        }
        if within.exists() && operation.within.is_none() {
            self.report.add(
                within,
                "the body is not JSON with an object under this property, and no other that is required",
                "name that property, or remove this",
            );
        }
        let is_whole = operation.inputs.iter().any(|input| input.place == Place::WholeBody);
        operation.omits_empty_body = is_whole || is_unusual(operation, &body);
        let is_form = matches!(operation.body, BodyKind::Multipart | BodyKind::UrlEncoded);
        for input in operation.inputs.iter().filter(|input| {
            input.schema.is_embedded && !(is_form && input.place == Place::BodyField)
        }) {
            self.refuse(
                self.document.at(&input.pointer),
                "x-fraudkit-type can turn a string into an object only in a form",
                "remove the extension",
            );
        }
    }

    fn json(
        &mut self,
        operation: &mut Operation,
        body: &Node<'d>,
        within: &Node<'d>,
        mut schema: Schema,
    ) {
        if operation.form == Some(BodyForm::Variant)
            && let Some(children) = self.children_of(&schema)
        {
            return operation.inputs.push(whole(body, Place::WholeBody, children));
        }
        let outer = self.api.fields(&schema).unwrap_or_default();
        let (named, others): (Vec<_>, Vec<_>) =
            outer.iter().partition(|field| within.text() == Some(&field.wire));
        if let [holder] = named.as_slice()
            && self.api.fields(&holder.schema).is_some()
            && others.iter().all(|other| !other.required)
        {
            for other in others {
                self.report.warn(
                    self.document.at(&other.pointer),
                    format!(
                        "this cannot be sent, as the inputs are those within `{}`",
                        holder.wire
                    ),
                    "to send it, remove x-fraudkit-within in an overlay",
                );
            }
            operation.within = Some(holder.wire.clone());
            schema = holder.schema.clone();
        }
        let fields = self.api.fields(&schema);
        match fields.filter(|fields| {
            operation.within.is_some()
                || is_required(body)
                || fields.iter().all(|field| !field.required)
        }) {
            Some(fields) => {
                let is_data_uri =
                    |field: &Field| field.schema.file.as_ref().is_some_and(|file| file.is_data_uri);
                operation.inputs.extend(inputs_of(fields, &schema, is_data_uri));
                self.note_body_struct(operation, &schema);
            }
            None => operation.inputs.push(whole(body, Place::WholeBody, schema)),
        }
    }

    fn form(
        &mut self,
        operation: &mut Operation,
        body: &Node<'d>,
        media: &Node<'d>,
        schema: Schema,
    ) {
        let takes_files = operation.body == BodyKind::Multipart;
        let Some(fields) = self.api.fields(&schema) else {
            let is_open = matches!(schema.ty, Ty::Map(_) | Ty::Union(_) | Ty::Any);
            if !is_open || (takes_files && self.holds_file(&schema)) {
                return self.refuse(
                    media.clone(),
                    "a form needs an object schema with `properties`",
                    "list its parts as properties",
                );
            }
            let schema = if matches!(schema.ty, Ty::Any) {
                Schema::of(Ty::Map(Box::default()))
            } else {
                schema
            };
            return operation.inputs.push(whole(body, Place::WholeBody, schema));
        };
        let stray = media
            .get("encoding")
            .members()
            .into_iter()
            .filter(|(name, _)| fields.iter().all(|field| field.wire != *name));
        for (name, encoding) in stray {
            self.report.warn(
                encoding,
                format!("the form has no field `{name}`, so this has no effect"),
                "fix the name, or remove it",
            );
        }
        for mut input in inputs_of(fields, &schema, |field| takes_files && is_file(&field.schema)) {
            let encoding = media.get("encoding").get(&input.wire);
            let media_type = text_of(&encoding.get("contentType"));
            self.field_style(&mut input, &encoding);
            // In OpenAPI 3.1 a part with no type is a file of whatever its encoding says.
            let holds_bytes = media_type
                .as_deref()
                .is_some_and(|media_type| !is_json(media_type) && !is_text(media_type));
            if takes_files && holds_bytes && matches!(input.schema.ty, Ty::Any) {
                input.place = Place::File;
            }
            if takes_files && media_type.is_none() && input.place != Place::File {
                self.untyped_part(operation, &mut input);
            }
            if takes_files && input.place != Place::File && self.holds_file(&input.schema) {
                if !matches!(input.schema.ty, Ty::Union(_)) {
                    self.refuse(
                        self.document.at(&input.pointer),
                        "a file cannot be sent inside an object",
                        "describe a file, or a list of files, here or in an overlay",
                    );
                }
                // One of its forms is a file, and a list can hold one file or several.
                input.place = Place::File;
                input.schema.ty = Ty::List(Box::default());
            }
            input.media_type = media_type.filter(|media_type| match input.place {
                Place::File => is_printable(media_type),
                _ => is_sendable(media_type),
            });
            let is_json_part = input.media_type.as_deref().is_some_and(is_json)
                && !matches!(input.schema.ty, Ty::Text);
            // JSON inside a string is text to the server, so its part gets no type of ours.
            if input.style == Style::Natural && (is_json_part || input.schema.is_embedded) {
                input.style = Style::Json;
            }
            operation.inputs.push(input);
        }
        self.note_body_struct(operation, &schema);
    }

    /// From OpenAPI 3.1 on, a part with no type is a file, and so is each item of a list of them.
    fn untyped_part(&mut self, operation: &Operation, input: &mut Input) {
        let node = self.document.at(&input.pointer).resolved();
        let part = if matches!(input.schema.ty, Ty::List(_)) {
            node.get("items").resolved()
        } else {
            node.clone()
        };
        let is_note = |(key, _): &(&str, Node<'_>)| {
            matches!(*key, "title" | "description" | "deprecated") || key.starts_with("x-")
        };
        let version = self.document.root().get("openapi").json().to_string();
        if !part.json().is_object()
            || !part.members().iter().all(is_note)
            || version.trim_matches('"').starts_with("3.0")
        {
            return;
        }
        let mut locked = self.lock.entry_of(operation).into_iter().flat_map(|entry| &entry.members);
        if locked.any(|member| {
            member.details.wire.as_ref() == Some(&input.wire) && member.details.form.is_none()
        }) {
            let reason = format!(
                "`{}` has no type and so is a file, but the lock keeps it a JSON value",
                input.wire
            );
            let help = format!(
                "for an `Upload`, have an overlay give `{}` `contentMediaType: application/octet-stream`",
                path_of(&part)
            );
            return self.report.warn(node, reason, help);
        }
        input.place = Place::File;
        input.is_untyped_file = true;
    }

    /// For a body whose fields are the inputs.
    fn note_body_struct(&mut self, operation: &mut Operation, schema: &Schema) {
        operation.body_struct = schema.model_name().cloned();
        operation.unchecked = schema.unchecked.clone();
        let fields = self.api.fields(schema).unwrap_or_default();
        for field in fields.iter().filter(|field| field.required && field.read_only) {
            let node = self.document.at(&field.pointer);
            // Whoever writes a file of their own knows what their server wants.
            if self.report.is_strict(&node) {
                continue;
            }
            self.report.warn(
                node,
                format!("`{}` is required but read-only, so no request has it", field.wire),
                "if the server wants it, remove `readOnly` in an overlay",
            );
        }
    }

    fn holds_file(&self, schema: &Schema) -> bool {
        let models =
            self.api.held([schema]).into_iter().filter_map(|name| self.api.models.get(name));
        models
            .flat_map(|model| model.schemas())
            .chain([schema])
            .flat_map(Schema::nested)
            .any(|schema| schema.file.is_some())
    }

    /// Text or bytes, sent as they are.
    fn raw(
        &mut self,
        operation: &mut Operation,
        body: &Node<'d>,
        mut content: Vec<(&str, Node<'d>)>,
        hint: &str,
    ) {
        content.retain(|(media_type, _)| {
            !essence(media_type).starts_with("multipart/")
                && (is_sendable(media_type) || media_type.ends_with("/*"))
        });
        let Some((media_type, media)) = content.first() else {
            return self.refuse(
                body.get("content"),
                "none of these media types can be sent",
                "describe the body as JSON, a form, text or a file",
            );
        };
        let schema = self.schema(&media.get("schema"), hint);
        let is_plain = matches!(schema.ty, Ty::Text | Ty::Enum(_));
        if !is_plain && !matches!(schema.ty, Ty::Any) {
            let problem = format!(
                "a schema cannot be written as {media_type}, so the caller gives the body ready-made"
            );
            self.report.add(
                media.get("schema"),
                problem,
                "describe the body as JSON, or as a string",
            );
        }
        if schema.file.is_none()
            && is_sendable(media_type)
            && content.iter().all(|(media_type, _)| is_text(media_type))
        {
            operation.body = BodyKind::Text((*media_type).to_owned());
            let text = if is_plain { schema.non_null() } else { Schema::of(Ty::Text) };
            operation.inputs.push(whole(body, Place::WholeBody, text));
        } else {
            operation.body = BodyKind::Bytes(
                content.iter().map(|(media_type, _)| (*media_type).to_owned()).collect(),
            );
            let file = Some(schema.file.unwrap_or_default());
            operation.inputs.push(whole(
                body,
                Place::File,
                Schema { file, doc: schema.doc, ..Schema::of(Ty::Text) },
            ));
        }
    }
}

/// Vendors often leave `required` off a body that they do require.
fn is_required(body: &Node<'_>) -> bool {
    body.get("required").json() != false
}

/// Whether the body is optional, on a method that seldom has one.
pub(super) fn is_unusual(operation: &Operation, body: &Node<'_>) -> bool {
    let is_bodiless = matches!(operation.method.as_str(), "GET" | "HEAD" | "OPTIONS")
        || (operation.method == "DELETE" && body.get("required").json() == false);
    is_bodiless && !body.get("required").is_true()
}

fn whole(body: &Node<'_>, place: Place, schema: Schema) -> Input {
    Input {
        required: is_required(body),
        ..Input::new("body", "body".to_owned(), &body.pointer, place, schema)
    }
}

fn inputs_of(fields: &[Field], body: &Schema, is_file: impl Fn(&Field) -> bool) -> Vec<Input> {
    let input = |field: &Field| {
        let place = if is_file(field) { Place::File } else { Place::BodyField };
        let schema =
            Schema { personal: field.schema.personal || body.personal, ..field.schema.clone() };
        Input {
            required: field.required,
            given_name: field.given_name.clone(),
            ..Input::new(&field.wire, field.name.clone(), &field.pointer, place, schema)
        }
    };
    fields.iter().filter(|field| !field.read_only).map(input).collect()
}
