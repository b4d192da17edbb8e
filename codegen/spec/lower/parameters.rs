//! Parameters in the path, the query, headers and cookies.

use super::{Lowerer, body::is_structured, text_of};
use crate::spec::{
    api::{Credential, Input, Operation, Place, Schema, Style, Ty},
    grammar::is_json,
    names::{did_you_mean, is_credential, snake, variables},
    read::{document::Node, path_of},
};

const QUERY_STYLES: &[(&str, Style)] = &[
    ("form", Style::Form),
    ("spaceDelimited", Style::SpaceDelimited),
    ("pipeDelimited", Style::PipeDelimited),
    ("deepObject", Style::DeepObject),
];
const PATH_STYLES: &[(&str, Style)] =
    &[("simple", Style::Simple), ("label", Style::Label), ("matrix", Style::Matrix)];
/// The transport sets these. OpenAPI ignores the first three as parameters.
const OWN_HEADERS: [&str; 6] =
    ["accept", "content-type", "authorization", "content-length", "host", "transfer-encoding"];

/// A parameter's name and its `in`. A header's name has no letter case.
fn identity<'d>(parameter: &Node<'d>) -> Option<(String, Option<&'d str>)> {
    let name = parameter.get("name").text()?;
    let place = parameter.get("in").text();
    Some((if place == Some("header") { name.to_lowercase() } else { name.to_owned() }, place))
}

impl<'d> Lowerer<'d, '_> {
    pub(super) fn parameters(
        &mut self,
        operation: &mut Operation,
        node: &Node<'d>,
        item: &Node<'d>,
    ) {
        for parameter in self.declared([item.get("parameters"), node.get("parameters")]) {
            let input = self.parameter(operation, &parameter);
            operation.inputs.extend(input);
        }
        let path = operation.path.clone();
        let variables = variables(&path);
        let position = |input: &Input| {
            variables.iter().position(|variable| {
                *variable == input.wire && matches!(input.place, Place::Path | Place::Link)
            })
        };
        for (index, variable) in variables.iter().enumerate() {
            if operation.inputs.iter().all(|input| position(input) != Some(index)) {
                let help = format!(
                    "add `{{name: {variable}, in: path, required: true, schema: {{type: \
                     string}}}}` to `parameters`"
                );
                self.report.reopen(node);
                self.report.add(
                    node.clone(),
                    format!("the path's `{{{variable}}}` is not declared"),
                    help,
                );
                let input = Input::new(
                    variable,
                    snake(variable),
                    &node.pointer,
                    Place::Path,
                    Schema::of(Ty::Text),
                );
                operation.inputs.push(Input { style: Style::Simple, ..input });
            }
        }
        let in_query = path.split_once('?').map_or("", |(_, query)| query);
        for input in operation.inputs.iter().filter(|input| input.place == Place::Query) {
            if in_query.split('&').any(|pair| pair.starts_with(&format!("{}={{", input.wire))) {
                let reason = format!(
                    "`{}` is also in the path, so the method takes it twice; the two must be equal, and it is sent once",
                    input.wire
                );
                let parameter = self.document.at(&input.pointer);
                let help =
                    format!("to take it once, remove `{}` in an overlay", path_of(&parameter));
                self.report.warn(parameter, reason, help);
            }
        }
        // Path parameters lead, in the path's order.
        operation.inputs.sort_by_key(|input| position(input).unwrap_or(usize::MAX));
    }

    /// The parameters of a path and of its operation. A later list replaces those of an earlier one.
    fn declared(&mut self, lists: [Node<'d>; 2]) -> Vec<Node<'d>> {
        let mut parameters: Vec<Node<'d>> = Vec::new();
        for list in lists {
            let mut in_this_list = Vec::new();
            for parameter in list.items().iter().map(Node::resolved) {
                let Some(id) = identity(&parameter) else { continue };
                if in_this_list.contains(&id) {
                    self.report.add(
                        parameter.clone(),
                        "this parameter is declared twice",
                        "remove one",
                    );
                }
                parameters.retain(|earlier| identity(earlier).as_ref() != Some(&id));
                parameters.push(parameter);
                in_this_list.push(id);
            }
        }
        parameters
    }

    fn parameter(&mut self, operation: &Operation, node: &Node<'d>) -> Option<Input> {
        let mut wire = node.get("name").text()?.to_owned();
        let name = snake(node.get("x-fraudkit-name").text().unwrap_or(&wire));
        let content = node.get("content").members().into_iter().next();
        let described = content.as_ref().map_or(node, |(_, media)| media).get("schema");
        let mut schema = self.schema(&described, &format!("{} {name}", operation.name));
        let variables = variables(&operation.path);
        let (place, styles) = match node.get("in").text() {
            Some("path") if !variables.contains(&wire.as_str()) => {
                let help = did_you_mean(
                    &wire,
                    variables,
                    "add it to the path in braces, or make it `in: query`",
                );
                self.report.add(node.get("name"), format!("the path has no `{{{wire}}}`"), help);
                return None;
            }
            Some("path") if node.get("x-fraudkit-link").is_true() => {
                (Place::Link, &PATH_STYLES[..1])
            }
            Some("path") => (Place::Path, PATH_STYLES),
            Some("query") => (Place::Query, QUERY_STYLES),
            Some("cookie") => (Place::Cookie, &QUERY_STYLES[..1]),
            Some("header") => {
                wire = self.header_name(&node.get("name"), &wire);
                (Place::Header, &PATH_STYLES[..1])
            }
            _ if node.get("required").is_true() => {
                self.refuse(
                    node.get("in"),
                    format!("there is no telling where the required `{wire}` goes"),
                    "fix `in`",
                );
                return None;
            }
            _ => return None,
        };
        if self.is_clients_to_set(operation, node, place, &wire) {
            return None;
        }
        let in_path = matches!(place, Place::Path | Place::Link);
        if in_path && !node.get("required").is_true() {
            self.report.add(
                node.clone(),
                format!("the path parameter `{wire}` must be required"),
                "add `required: true`",
            );
        }
        let is_text = matches!(schema.ty, Ty::Text);
        let is_required = in_path || node.get("required").is_true();
        let ends_path = operation.path.ends_with(&format!("/{{{wire}}}")) && variables.len() == 1;
        let link = self.extension_if(
            node.get("x-fraudkit-link"),
            is_text && in_path && ends_path,
            "the only path parameter, a string at the path's end",
        );
        let pair = self.extension_if(
            node.get("x-fraudkit-pair"),
            is_text && !is_required,
            "an optional string",
        );
        let secret = self.extension_if(node.get("x-fraudkit-secret"), is_text, "a string");
        if secret.is_some_and(|secret| secret.is_true()) {
            schema.ty = Ty::Secret;
        }
        schema.personal |= node.get("x-fraudkit-personal").is_true() || place == Place::Cookie;
        schema.personal |= is_text && is_credential(&wire);
        schema.doc = text_of(&node.get("description")).or(schema.doc);

        let place = if place == Place::Link && link.is_none() { Place::Path } else { place };
        let mut input = Input::new(&wire, name, &node.pointer, place, schema.non_null());
        input.given_name = node.get("x-fraudkit-name").text().map(snake);
        input.required = is_required;
        input.pair = pair.and_then(|pair| pair.text().map(str::to_owned));
        self.style(&mut input, node, styles);
        match content {
            Some((media_type, _)) if is_json(media_type) => input.style = Style::Json,
            Some((media_type, media)) if is_structured(&media) => {
                let reason = format!(
                    "a parameter cannot be written as {media_type}, so it is sent in its usual style"
                );
                self.report.warn(media, reason, "describe it as JSON, or as a string");
            }
            _ => {}
        }
        Some(input)
    }

    /// The extension, if it `fits` its parameter. One that is there and does not is reported.
    fn extension_if(&mut self, extension: Node<'d>, fits: bool, needed: &str) -> Option<Node<'d>> {
        if fits {
            return Some(extension);
        }
        if extension.exists() {
            let reason = format!("`{}` needs {needed}", extension.key());
            self.report.add(extension, reason, "fix the parameter, or remove the extension");
        }
        None
    }

    fn is_clients_to_set(
        &mut self,
        operation: &Operation,
        node: &Node<'d>,
        place: Place,
        wire: &str,
    ) -> bool {
        let is_it = |credential: &Credential| match credential {
            Credential::Key { place: key_place, name, .. } => {
                (*key_place, name.as_str()) == (place, wire)
            }
            Credential::Signature { header, .. } => {
                (Place::Header, header.as_str()) == (place, wire)
            }
            _ => false,
        };
        if (place, wire) == (Place::Header, "authorization") && operation.security.is_empty() {
            let help = "declare a security scheme, here or in an overlay";
            self.report.warn(
                node.clone(),
                "OpenAPI ignores `Authorization` as a parameter, so it is not sent",
                help,
            );
        }
        (place == Place::Header && OWN_HEADERS.contains(&wire))
            || operation.credentials().any(is_it)
    }

    /// Reads `style` and `explode`. The first of `styles` is the default.
    fn style(&mut self, input: &mut Input, node: &Node<'d>, styles: &[(&str, Style)]) {
        let given = node.get("style");
        let found = styles.iter().find(|(name, _)| given.text().is_none_or(|given| given == *name));
        if found.is_none() {
            let names: Vec<_> = styles.iter().map(|(name, _)| *name).collect();
            self.report.add(
                given,
                format!("the style here must be one of {}; the first is assumed", names.join(", ")),
                "fix or remove `style`",
            );
        }
        input.allows_reserved = node.get("allowReserved").is_true();
        input.style = found.or(styles.first()).map_or(Style::Form, |(_, style)| *style);
        input.explode = node.get("explode").json().as_bool().unwrap_or(input.style == Style::Form);
    }

    /// A form's field is styled as a query's is, if its `encoding` says how.
    pub(super) fn field_style(&mut self, input: &mut Input, encoding: &Node<'d>) {
        if encoding.get("style").exists()
            || encoding.get("explode").exists()
            || encoding.get("allowReserved").is_true()
        {
            self.style(input, encoding, QUERY_STYLES);
        }
    }
}
