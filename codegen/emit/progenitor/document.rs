//! The spec as OpenAPI 3.0, which is all that progenitor reads.
//!
//! Only successes are kept, since progenitor takes one type of error and loses the status of any other.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToSnakeCase;
use serde_json::{Map, Value, json};

use crate::spec::{api::Operation, names::printable};

/// The keywords that mean the same in both versions, and hold no schema. `pattern` is left to the server,
/// as it would add a crate.
const PLAIN_KEYWORDS: [&str; 13] = [
    "type",
    "enum",
    "required",
    "nullable",
    "minimum",
    "maximum",
    "multipleOf",
    "minLength",
    "maxLength",
    "minItems",
    "maxItems",
    "readOnly",
    "writeOnly",
];
/// `uuid` is not among them, as vendors send ids that are none.
const FORMATS: [&str; 5] = ["date", "date-time", "binary", "int32", "int64"];
/// The component that stands for text in a path. `PathSegment` takes its place in Rust.
pub const PATH_SEGMENT: &str = "FraudkitPathSegment";
/// Far more than a real spec's references take to arrive.
const MOST_HOPS: usize = 32;

pub fn of(
    title: &str,
    spec: &Value,
    operations: &[&Operation],
) -> Result<openapiv3::OpenAPI, String> {
    let mut writer =
        Writer { spec, schemas: BTreeMap::new(), open: Vec::new(), has_merged_cycle: false };
    let mut paths = json!({});
    for operation in operations {
        paths[&operation.path][operation.method.to_lowercase()] = writer.operation(operation);
    }
    if writer.has_merged_cycle {
        return Err("an `allOf` holds itself".to_owned());
    }
    let mut schemas: Map<_, _> = writer.schemas.into_values().collect();
    schemas.insert(PATH_SEGMENT.to_owned(), json!({ "type": "string" }));
    let info = json!({ "title": title, "version": "1" });
    let document = json!({ "openapi": "3.0.3", "info": info, "paths": paths, "components": { "schemas": schemas } });
    serde_json::from_value(document).map_err(|error| error.to_string())
}

struct Writer<'s> {
    spec: &'s Value,
    /// By their pointer in the spec: the name and the schema of each that is referred to.
    schemas: BTreeMap<String, (String, Value)>,
    /// What is being written, from the outside in.
    open: Vec<Open>,
    /// progenitor would follow such a cycle until its stack overflows, which cannot be caught.
    has_merged_cycle: bool,
}

#[derive(PartialEq)]
enum Open {
    Component(String),
    Merge,
}

fn pointer_of(node: &Value) -> Option<String> {
    let fragment = node["$ref"].as_str()?.strip_prefix('#')?;
    Some(percent_encoding::percent_decode_str(fragment).decode_utf8_lossy().into_owned())
}

fn members(node: &Value) -> impl Iterator<Item = (&String, &Value)> {
    node.as_object().into_iter().flatten()
}

fn items(node: &Value) -> impl Iterator<Item = &Value> {
    node.as_array().into_iter().flatten()
}

impl<'s> Writer<'s> {
    fn at(&self, pointer: &str) -> &'s Value {
        self.spec.pointer(pointer).unwrap_or(&Value::Null)
    }

    fn followed(&self, node: &'s Value) -> &'s Value {
        (0..MOST_HOPS)
            .fold(node, |node, _| pointer_of(node).map_or(node, |pointer| self.at(&pointer)))
    }

    fn operation(&mut self, operation: &Operation) -> Value {
        let node = self.at(&operation.pointer);
        let path_item = self.at(operation.pointer.rsplit_once('/').unwrap_or_default().0);
        let parameters = items(&path_item["parameters"]).chain(items(&node["parameters"]));
        let parameters: Vec<_> =
            parameters.map(|each| self.parameter(self.followed(each))).collect();
        let mut written = json!({
            "operationId": operation.name,
            "summary": operation.summary.as_deref().map(printable),
            "parameters": parameters,
            "responses": self.successes(&node["responses"]),
        });
        if let Some(media_type) = operation.body.media_types().first() {
            let schema =
                self.schema(&self.followed(&node["requestBody"])["content"][media_type]["schema"]);
            written["requestBody"] =
                json!({ "required": true, "content": { *media_type: { "schema": schema } } });
        }
        written
    }

    fn parameter(&mut self, parameter: &'s Value) -> Value {
        let is_in_path = parameter["in"] == "path";
        let described =
            if is_in_path { self.followed(&parameter["schema"]) } else { &parameter["schema"] };
        let mut schema = self.schema(described);
        if is_in_path && schema["type"] == "string" && schema.get("enum").is_none() {
            schema = json!({ "$ref": format!("#/components/schemas/{PATH_SEGMENT}") });
        }
        let is_required = is_in_path || parameter["required"] == true;
        let mut written = json!({ "name": parameter["name"], "in": parameter["in"], "required": is_required, "schema": schema });
        if let Some(style) = parameter.get("style") {
            written["style"] = style.clone();
        }
        written
    }

    /// The first success with a body, and any others that have the same.
    fn successes(&mut self, responses: &'s Value) -> Map<String, Value> {
        let listed = members(responses).filter(|(status, _)| status.starts_with('2'));
        let mut listed: Vec<_> = listed
            .map(|(status, each)| (status.as_str(), &self.followed(each)["content"]))
            .collect();
        let usual = listed.iter().map(|(_, content)| *content).find(|content| content.is_object());
        listed.retain(|(_, content)| usual.is_none_or(|usual| usual == *content));
        let mut content = Map::new();
        for (media_type, described) in usual.into_iter().flat_map(members) {
            content
                .insert(media_type.clone(), json!({ "schema": self.schema(&described["schema"]) }));
        }
        let response = json!({ "description": "", "content": content });
        listed.into_iter().map(|(status, _)| (status.to_uppercase(), response.clone())).collect()
    }

    fn reference(&mut self, pointer: String) -> Value {
        let own = Open::Component(pointer.clone());
        self.has_merged_cycle |=
            self.open.iter().skip_while(|open| **open != own).any(|open| *open == Open::Merge);
        if !self.schemas.contains_key(&pointer) {
            let mut name = pointer
                .rsplit('/')
                .next()
                .unwrap_or_default()
                .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            while self.schemas.values().any(|(taken, _)| *taken == name) {
                name += "Other";
            }
            self.schemas.insert(pointer.clone(), (name.clone(), Value::Null));
            self.open.push(own);
            let schema = self.schema(self.at(&pointer));
            self.open.pop();
            self.schemas.insert(pointer.clone(), (name, schema));
        }
        json!({ "$ref": format!("#/components/schemas/{}", self.schemas[&pointer].0) })
    }

    fn schema(&mut self, schema: &'s Value) -> Value {
        if let Some(pointer) = pointer_of(schema) {
            return self.reference(pointer);
        }
        let mut written = json!({});
        for (keyword, value) in members(schema) {
            written[keyword] = match keyword.as_str() {
                "description" => {
                    printable(value.as_str().unwrap_or_default()).replace('`', "'").trim().into()
                }
                "format" if FORMATS.iter().any(|format| value == format) => value.clone(),
                "items" => self.schema(value),
                "additionalProperties" if value.is_object() => self.schema(value),
                "properties" => self.properties(value).into(),
                "allOf" | "anyOf" | "oneOf" => self.parts(keyword, value).into(),
                _ if PLAIN_KEYWORDS.contains(&keyword.as_str()) => value.clone(),
                _ => continue,
            };
        }
        if let Some(only) = schema.get("const") {
            written["enum"] = json!([only]);
        }
        for (exclusive, bound) in [("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")]
        {
            if schema[exclusive].is_number() {
                written[bound] = schema[exclusive].clone();
                written[exclusive] = true.into();
            }
        }
        with_nullable(written)
    }

    /// Of two spellings of a name only the first is kept, as they would be one field in Rust.
    fn properties(&mut self, properties: &'s Value) -> Map<String, Value> {
        let mut fields = BTreeSet::new();
        let kept = members(properties).filter(|(name, _)| fields.insert(name.to_snake_case()));
        kept.map(|(name, schema)| (name.clone(), self.schema(schema))).collect()
    }

    fn parts(&mut self, keyword: &str, parts: &'s Value) -> Vec<Value> {
        let depth = self.open.len();
        self.open.extend((keyword == "allOf" && items(parts).count() > 1).then_some(Open::Merge));
        let written = items(parts).map(|part| self.schema(part)).collect();
        self.open.truncate(depth);
        written
    }
}

/// Says `nullable` where the schema has null as a type or as an alternative.
fn with_nullable(schema: Value) -> Value {
    let Value::Object(mut schema) = schema else { return schema };
    let mut is_nullable = false;
    if let Some(types) = schema.remove("type") {
        let mut types = types.as_array().cloned().unwrap_or(vec![types]);
        is_nullable = types.extract_if(.., |each| *each == "null").count() > 0;
        // Several types become any JSON.
        schema.extend(
            types
                .first()
                .filter(|_| types.len() == 1)
                .map(|only| ("type".to_owned(), only.clone())),
        );
    }
    for keyword in ["anyOf", "oneOf"] {
        let Some(Value::Array(mut parts)) = schema.remove(keyword) else { continue };
        is_nullable |=
            parts.extract_if(.., |part| *part == json!({ "nullable": true })).count() > 0;
        // progenitor reads `anyOf` as a struct of all its parts, and `oneOf` as the first that fits.
        schema.insert(if parts.len() == 1 { "allOf" } else { "oneOf" }.to_owned(), parts.into());
    }
    schema.extend(is_nullable.then(|| ("nullable".to_owned(), true.into())));
    schema.into()
}
