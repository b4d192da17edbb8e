//! Parameters in the path, the query, headers and cookies.

use super::{Lowerer, text_of};
use crate::codegen::{
    api::{Credential, Input, Operation, Place, Schema, Style, Ty},
    check::is_json,
    names::{did_you_mean, is_credential, snake, variables},
    read::document::Node,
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

impl<'d> Lowerer<'d, '_> {
    pub(super) fn parameters(
        &mut self,
        operation: &mut Operation,
        node: &Node<'d>,
        item: &Node<'d>,
    ) {
        let identity = |parameter: &Node<'d>| {
            let name = parameter.get("name").text();
            let place = parameter.get("in").text();
            (
                name.map(|name| {
                    if place == Some("header") { name.to_lowercase() } else { name.to_owned() }
                }),
                place,
            )
        };
        let mut parameters: Vec<(_, Node<'d>)> = Vec::new();
        for list in [item.get("parameters"), node.get("parameters")] {
            let mut own = Vec::new();
            for parameter in list
                .items()
                .iter()
                .map(Node::resolved)
                .filter(|parameter| parameter.get("name").text().is_some())
            {
                let identity = identity(&parameter);
                if own.contains(&identity) {
                    self.report.add(
                        parameter.clone(),
                        "this parameter is declared twice",
                        "remove one",
                    );
                }
                own.push(identity.clone());
                parameters.retain(|(earlier, _)| *earlier != identity);
                parameters.push((identity, parameter));
            }
        }
        for (_, parameter) in &parameters {
            let input = self.parameter(operation, parameter);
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
        // Path parameters lead, in the path's order.
        operation.inputs.sort_by_key(|input| position(input).unwrap_or(usize::MAX));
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
        let ends_path = operation.path.ends_with(&format!("/{{{wire}}}")) && variables.len() == 1;
        let mut fitting = |keyword: &str, fits: bool, needed: &str| {
            let extension = node.get(keyword);
            if extension.exists() && !fits {
                self.report.add(
                    extension.clone(),
                    format!("`{keyword}` needs {needed}"),
                    "fix the parameter, or remove the extension",
                );
            }
            Some(extension).filter(|_| fits)
        };
        let link = fitting(
            "x-fraudkit-link",
            is_text && in_path && ends_path,
            "the only path parameter, a string at the path's end",
        );
        let pair = fitting(
            "x-fraudkit-pair",
            is_text && !in_path && !node.get("required").is_true(),
            "an optional string",
        );
        if fitting("x-fraudkit-secret", is_text, "a string").is_some_and(|secret| secret.is_true())
        {
            schema.ty = Ty::Secret;
        }
        schema.personal |= node.get("x-fraudkit-personal").is_true() || place == Place::Cookie;
        schema.personal |= is_text && is_credential(&wire);
        schema.doc = text_of(&node.get("description")).or(schema.doc);

        let place = if place == Place::Link && link.is_none() { Place::Path } else { place };
        let mut input = Input::new(&wire, name, &node.pointer, place, schema.non_null());
        input.given_name = node.get("x-fraudkit-name").text().map(snake);
        input.required = in_path || node.get("required").is_true();
        input.pair = pair.and_then(|pair| pair.text().map(str::to_owned));
        self.style(&mut input, node, styles);
        if content.is_some_and(|(media_type, _)| is_json(media_type)) {
            input.style = Style::Json;
        }
        Some(input)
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
