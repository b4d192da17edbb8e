//! An operation's parameters and body, as one list of inputs.

use super::{Lowerer, text_of};
use crate::codegen::{
    api::{Body, BodyKind, Credential, Field, Input, Model, Operation, Place, Schema, Ty},
    check::is_json,
    names::{Namespace, did_you_mean, pascal, snake},
    read::document::Node,
};

/// The builder's own methods. A parameter of the same name gets a trailing underscore.
const CALL_METHODS: [&str; 9] = [
    "send",
    "send_blocking",
    "stream",
    "resume",
    "timeout",
    "connect_timeout",
    "max_attempts",
    "concurrency",
    "clone",
];

impl<'d> Lowerer<'d, '_> {
    pub(super) fn inputs(
        &mut self,
        operation: &mut Operation,
        node: &Node<'d>,
        item: &Node<'d>,
        variables: &[&str],
    ) {
        let identity =
            |parameter: &Node<'d>| (parameter.get("name").text(), parameter.get("in").text());
        let mut parameters: Vec<Node<'d>> = Vec::new();
        for list in [item.get("parameters"), node.get("parameters")] {
            let mut own = Vec::new();
            for parameter in list
                .items()
                .iter()
                .map(Node::resolved)
                .filter(|parameter| parameter.get("name").text().is_some())
            {
                if own.contains(&identity(&parameter)) {
                    self.report.add(
                        parameter.clone(),
                        "this parameter is declared twice",
                        "remove one",
                    );
                }
                own.push(identity(&parameter));
                parameters.retain(|earlier| identity(earlier) != identity(&parameter));
                parameters.push(parameter);
            }
        }
        for variable in variables.iter().filter(|variable| {
            !parameters
                .iter()
                .any(|parameter| identity(parameter) == (Some(variable), Some("path")))
        }) {
            let mend = format!(
                "add `{{name: {variable}, in: path, required: true, schema: {{type: string}}}}` to `parameters`"
            );
            self.report.add_another(
                node.clone(),
                format!("the path's `{{{variable}}}` is not declared"),
                mend,
            );
            operation.inputs.push(Input {
                wire: (*variable).to_owned(),
                name: snake(variable),
                pointer: node.pointer.clone(),
                place: Place::Path,
                required: true,
                schema: Schema::of(Ty::Text),
                pair: None,
            });
        }
        for parameter in &parameters {
            let input = self.parameter(operation, parameter, variables);
            operation.inputs.extend(input);
        }
        // Path parameters lead, in the path's order.
        let position = |input: &Input| {
            variables.iter().position(|variable| {
                *variable == input.wire && matches!(input.place, Place::Path | Place::Link)
            })
        };
        operation.inputs.sort_by_key(|input| position(input).unwrap_or(usize::MAX));
        self.body(operation, &node.get("requestBody").resolved());

        let mut names = Namespace::reserving(&CALL_METHODS);
        for input in &mut operation.inputs {
            let entry = input.schema.entry.as_deref().filter(|_| !input.required);
            input.name = names.claim(entry.map_or(input.name.clone(), snake));
        }
        self.group(operation, &node.get("x-fraudkit-group"));
    }

    fn parameter(
        &mut self,
        operation: &Operation,
        node: &Node<'d>,
        variables: &[&str],
    ) -> Option<Input> {
        let mut wire = node.get("name").text()?.to_owned();
        let name = snake(node.get("x-fraudkit-name").text().unwrap_or(&wire));
        let mut schema = self.schema(&node.get("schema"), &format!("{} {name}", operation.name));
        let (place, style) = match node.get("in").text()? {
            "path" if !variables.contains(&wire.as_str()) => {
                let mend = did_you_mean(
                    &wire,
                    variables.iter().copied(),
                    "add it to the path in braces, or make it `in: query`",
                );
                self.report.add(node.get("name"), format!("the path has no `{{{wire}}}`"), mend);
                return None;
            }
            "path" => (
                if node.get("x-fraudkit-link").is_true() { Place::Link } else { Place::Path },
                "simple",
            ),
            "query" => (
                if node.get("explode").json() == false { Place::JoinedQuery } else { Place::Query },
                "form",
            ),
            "header" => {
                wire = self.header_name(&node.get("name"), &wire);
                // OpenAPI ignores the first three as parameters, and a credential is the client's to set.
                let is_credential = |credential: &Credential| matches!(credential, Credential::ApiKey { header } | Credential::Signature { header } if *header == wire);
                if ["accept", "content-type", "authorization"].contains(&wire.as_str())
                    || operation.credentials.iter().any(is_credential)
                {
                    return None;
                }
                (Place::Header, "simple")
            }
            "cookie" => {
                self.report.add(
                    node.get("in"),
                    "cookie parameters are not supported",
                    "remove the parameter, here or in the overlay",
                );
                return None;
            }
            _ => return None,
        };
        let in_path = matches!(place, Place::Path | Place::Link);
        if in_path && !node.get("required").is_true() {
            self.report.add(
                node.clone(),
                format!("the path parameter `{wire}` must be required"),
                "add `required: true`",
            );
        }
        if node.get("style").text().is_some_and(|given| given != style) {
            self.report.add(
                node.get("style"),
                format!("only the style `{style}` is supported here"),
                "remove `style`; `explode: false` joins a query's list with commas",
            );
        }
        let element = if let Ty::List(item) = &schema.ty { item } else { &schema };
        if matches!(element.ty, Ty::Struct(_) | Ty::Map(_) | Ty::List(_) | Ty::KeyedList(..)) {
            self.report.add(
                node.get("schema"),
                "a parameter cannot be an object or a list of lists",
                "declare each property as a parameter of its own",
            );
        }
        let is_text = matches!(schema.ty, Ty::Text);
        let ends_path = operation.path.ends_with(&format!("/{{{wire}}}")) && variables.len() == 1;
        for (keyword, fits, needed) in [
            (
                "x-fraudkit-link",
                is_text && in_path && ends_path,
                "the only path parameter, a string at the path's end",
            ),
            ("x-fraudkit-pair", is_text && !node.get("required").is_true(), "an optional string"),
            ("x-fraudkit-secret", is_text, "a string"),
        ] {
            if node.get(keyword).exists() && !fits {
                self.report.add(
                    node.get(keyword),
                    format!("`{keyword}` needs {needed}"),
                    "mend the parameter, or remove the extension",
                );
            }
        }
        if node.get("x-fraudkit-secret").is_true() {
            schema.ty = Ty::Secret;
        }
        schema.personal |= node.get("x-fraudkit-personal").is_true();
        schema.doc = text_of(&node.get("description")).or(schema.doc);
        let (required, pair) = (
            in_path || node.get("required").is_true(),
            node.get("x-fraudkit-pair").text().map(str::to_owned),
        );
        Some(Input {
            wire,
            name,
            pointer: node.pointer.clone(),
            place,
            required,
            schema: schema.non_null(),
            pair,
        })
    }

    /// Of several media types JSON is sent, or a form if there is a file to put in it.
    fn body(&mut self, operation: &mut Operation, body: &Node<'d>) {
        let content = body.get("content").members();
        if content.is_empty() {
            return;
        }
        let hint = format!("{} body", operation.name);
        let json = content.iter().find(|(media_type, _)| is_json(media_type));
        let form =
            content.iter().find(|(media_type, _)| media_type.starts_with("multipart/form-data"));
        let form = form.map(|(_, media)| (media, self.schema(&media.get("schema"), &hint)));
        let has_file = |schema: &Schema| {
            self.api
                .fields(schema)
                .is_some_and(|fields| fields.iter().any(|field| field.schema.file.is_some()))
        };
        match (json, form) {
            (json, Some((media, schema))) if json.is_none() || has_file(&schema) => {
                self.form(operation, media, &schema)
            }
            (Some((media_type, media)), _) => {
                operation.body = BodyKind::Json { media_type: (*media_type).to_owned() };
                let schema = self.schema(&media.get("schema"), &hint);
                // Vendors often leave `required` off a body that they do require.
                let required = body.get("required").json() != false;
                match self
                    .api
                    .fields(&schema)
                    .filter(|fields| required || fields.iter().all(|field| !field.required))
                {
                    Some(fields) => {
                        operation.inputs.extend(inputs_of(fields, &schema, |_| Place::BodyField))
                    }
                    None => operation.inputs.push(Input {
                        wire: "body".to_owned(),
                        name: "body".to_owned(),
                        pointer: body.pointer.clone(),
                        place: Place::WholeBody,
                        required,
                        schema,
                        pair: None,
                    }),
                }
            }
            _ => self.report.add(
                body.get("content"),
                "none of these media types can be sent",
                "describe the body as application/json or multipart/form-data",
            ),
        }
        for input in operation
            .inputs
            .iter()
            .filter(|input| input.schema.is_embedded && input.place != Place::FormText)
        {
            self.report.add(
                self.document.at(&input.pointer),
                "x-fraudkit-type can turn a string into an object only in a form",
                "remove the extension",
            );
        }
    }

    fn form(&mut self, operation: &mut Operation, media: &Node<'d>, schema: &Schema) {
        operation.body = BodyKind::Form;
        let Some(fields) = self.api.fields(schema) else {
            return self.report.add(
                media.clone(),
                "a form needs an object schema with `properties`",
                "list its parts as properties",
            );
        };
        for field in fields
            .iter()
            .filter(|field| field.schema.inner().is_some_and(|item| item.file.is_some()))
        {
            self.report.add(
                self.document.at(&field.pointer),
                "a list of files is not supported",
                "describe one file here, or in the overlay",
            );
        }
        operation.inputs.extend(inputs_of(fields, schema, |field| {
            if field.schema.file.is_some() { Place::FormFile } else { Place::FormText }
        }));
    }

    /// Many required strings in a row are easily swapped, so a spec can ask for a struct.
    fn group(&mut self, operation: &mut Operation, given: &Node<'d>) {
        let Some(name) = given.text().map(pascal) else { return };
        let field = |input: &Input| Field {
            wire: input.wire.clone(),
            name: input.name.clone(),
            pointer: input.pointer.clone(),
            required: true,
            read_only: false,
            write_only: false,
            schema: input.schema.clone(),
        };
        let fields: Vec<_> =
            operation.inputs.iter().filter(|input| input.is_grouped()).map(field).collect();
        if fields.is_empty() || !self.type_names.take(&name) {
            return self.report.add(
                given.clone(),
                "a group needs a name of its own, and a JSON body with required properties",
                "rename or remove it",
            );
        }
        let doc = Some(format!("What `{}` requires.", operation.name));
        self.api.models.insert(
            name.clone(),
            Model { pointer: given.pointer.clone(), doc, body: Body::Group(fields) },
        );
        operation.group = Some(name);
    }
}

fn inputs_of(fields: &[Field], body: &Schema, place: impl Fn(&Field) -> Place) -> Vec<Input> {
    let input = |field: &Field| Input {
        wire: field.wire.clone(),
        name: field.name.clone(),
        pointer: field.pointer.clone(),
        place: place(field),
        required: field.required,
        schema: Schema { personal: field.schema.personal || body.personal, ..field.schema.clone() },
        pair: None,
    };
    fields.iter().filter(|field| !field.read_only).map(input).collect()
}
