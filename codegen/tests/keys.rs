//! Every key of OpenAPI 3.0, 3.1 and 3.2 that changes what is sent or returned is used or reported.

use serde_json::{Value, json};

use crate::{code, compile};

const OPERATION: &str = "/paths/~1a/post";
const PARAMETER: &str = "/paths/~1a/post/parameters/0";
const FORM: &str = "/paths/~1a/post/requestBody/content/multipart~1form-data";
const ENCODING: &str = "/paths/~1a/post/requestBody/content/multipart~1form-data/encoding/part";
const REPLY: &str = "/paths/~1a/post/responses/200";

fn base() -> Value {
    let (text, part) = (
        json!({ "type": "string" }),
        |name: &str| json!({ "$ref": format!("#/components/schemas/{name}") }),
    );
    let fields = ["Text", "Number", "List", "Object", "Union", "Any", "Rest"]
        .map(|name| (name.to_owned(), part(name)));
    let tagged =
        |name: &str| json!({ "required": ["kind"], "properties": { "kind": text, name: text } });
    json!({
        "openapi": "3.1.0",
        "servers": [{ "url": "https://{host}.example", "variables": { "host": { "default": "a" } } }],
        "security": [{ "key": [], "login": [] }],
        "paths": { "/a": { "post": {
            "operationId": "a",
            "parameters": [{ "name": "q", "in": "query", "schema": part("List") }],
            "requestBody": { "content": { "multipart/form-data": {
                "schema": { "properties": { "part": part("List"), "all": part("All") } }, "encoding": { "part": {} },
            } } },
            "responses": { "200": { "content": { "application/json": { "schema": part("All") } } } },
        } } },
        "components": {
            "securitySchemes": { "key": { "type": "apiKey", "in": "header", "name": "k" }, "login": { "type": "http", "scheme": "basic" } },
            "schemas": {
                "All": { "properties": serde_json::Map::from_iter(fields) },
                "Text": text, "Number": { "type": "number" }, "List": { "type": "array", "items": text },
                "Object": { "type": "object" }, "Any": {}, "Rest": { "type": "array" }, "Cat": tagged("a"), "Dog": tagged("b"),
                "Union": { "oneOf": [part("Cat"), part("Dog")], "discriminator": { "propertyName": "kind" } },
            },
        },
    })
}

/// For each of the specification's objects: its place in [`base`], its keys that say nothing of one call's bytes,
/// and each other key with a value that changes them.
fn objects() -> Vec<(&'static str, &'static str, Value)> {
    let text = json!({ "type": "string" });
    let call = json!({ "responses": { "204": {} } });
    let servers = json!([{ "url": "https://b.example" }]);
    let header = json!([{ "name": "h", "in": "header", "schema": text }]);
    let content = json!({ "application/json": { "schema": text } });
    vec![
        (
            "",
            "openapi info tags externalDocs components",
            json!({
                "$self": "https://b.example/a", "jsonSchemaDialect": "http://json-schema.org/draft-04/schema#", "servers": servers,
                "paths": {}, "webhooks": { "w": { "post": { "requestBody": { "content": { "application/json": { "schema": { "properties": { "a": text } } } } } } } }, "security": [],
            }),
        ),
        (
            "/servers/0",
            "description",
            json!({ "url": "https://b.example", "name": "b", "variables": { "host": { "default": "b" } } }),
        ),
        ("/servers/0/variables/host", "description", json!({ "enum": ["a", "b"], "default": "b" })),
        (
            "/components",
            "schemas responses parameters examples requestBodies headers securitySchemes links callbacks pathItems",
            json!({ "mediaTypes": { "m": {} } }),
        ),
        (
            "/paths/~1a",
            "summary description",
            json!({
                "$ref": "#/paths/~1b", "get": call, "put": call, "post": call, "delete": call, "options": call, "head": call, "patch": call,
                "trace": call, "query": call, "additionalOperations": { "COPY": call }, "servers": servers, "parameters": header,
            }),
        ),
        // A callback is a request of the vendor's.
        (
            OPERATION,
            "tags summary description externalDocs callbacks deprecated",
            json!({
                "operationId": "b", "parameters": header, "requestBody": { "content": content }, "responses": { "204": {} }, "security": [], "servers": servers,
            }),
        ),
        // An empty value is always allowed.
        (
            PARAMETER,
            "description deprecated example examples allowEmptyValue",
            json!({
                "name": "r", "in": "querystring", "required": true, "style": "cookie", "explode": false, "allowReserved": true, "schema": text,
                "content": { "application/xml": { "schema": { "$ref": "#/components/schemas/List" } } },
            }),
        ),
        ("/paths/~1a/post/requestBody", "description", json!({ "content": content })),
        (
            FORM,
            "example examples",
            json!({
                "schema": { "properties": { "part": text } }, "itemSchema": text, "encoding": { "absent": {} }, "prefixEncoding": [{}], "itemEncoding": {},
            }),
        ),
        (
            ENCODING,
            "",
            json!({
                "contentType": "application/json", "headers": { "h": {} }, "style": "pipeDelimited", "explode": false, "allowReserved": true,
                "encoding": { "a": {} }, "prefixEncoding": [{}], "itemEncoding": {},
            }),
        ),
        // `send_detailed` gives every header.
        (REPLY, "summary description headers links", json!({ "content": content })),
        (
            "/components/schemas/Union/discriminator",
            "",
            json!({ "propertyName": "a", "mapping": { "c": "#/components/schemas/Cat" }, "defaultMapping": "Cat" }),
        ),
        // The caller gets the token, by whichever flow.
        (
            "/components/securitySchemes/key",
            "description bearerFormat flows openIdConnectUrl",
            json!({
                "type": "mutualTLS", "name": "l", "in": "query", "oauth2MetadataUrl": "https://b.example", "deprecated": true,
            }),
        ),
        // A string stays the caller's text, whatever it encodes.
        (
            "/components/schemas/Text",
            "title description deprecated example examples externalDocs xml $comment $schema $anchor $defs contentSchema contentEncoding",
            json!({
                "type": "integer", "format": "date", "enum": ["a"], "const": "a", "default": "a", "minLength": 1, "maxLength": 1, "pattern": "a", "nullable": true,
                "readOnly": true, "contentMediaType": "image/png", "$id": "a", "$dynamicRef": "#a", "$dynamicAnchor": "a", "$vocabulary": {},
                "not": text, "if": text, "then": text, "else": text,
            }),
        ),
        (
            "/components/schemas/Number",
            "",
            json!({ "minimum": 1, "maximum": 1, "exclusiveMinimum": 1, "exclusiveMaximum": 1, "multipleOf": 2 }),
        ),
        (
            "/components/schemas/List",
            "",
            json!({
                "items": { "type": "number" }, "prefixItems": [{ "type": "number" }], "minItems": 1, "maxItems": 1, "uniqueItems": true,
                "contains": text, "minContains": 1, "maxContains": 1,
            }),
        ),
        (
            "/components/schemas/Object",
            "",
            json!({
                "properties": { "a": text }, "required": ["a"], "additionalProperties": text, "unevaluatedProperties": text, "patternProperties": { "a": text },
                "propertyNames": { "maxLength": 1 }, "minProperties": 1, "maxProperties": 1, "dependentRequired": { "a": ["b"] }, "dependentSchemas": { "a": {} },
            }),
        ),
        (
            "/components/schemas/Any",
            "",
            json!({ "$ref": "#/components/schemas/Text", "allOf": [text], "anyOf": [text], "oneOf": [text] }),
        ),
        (
            "/components/schemas/Rest",
            "",
            json!({ "additionalItems": text, "unevaluatedItems": text }),
        ),
        ("/components/schemas/Union", "", json!({ "discriminator": { "propertyName": "b" } })),
        ("/components/securitySchemes/login", "", json!({ "scheme": "bearer" })),
        ("/components/schemas/Cat/properties/kind", "", json!({ "writeOnly": true })),
    ]
}

/// The generated code, unless something was reported.
fn generated(spec: &Value) -> Option<String> {
    let output = compile("a", &[("apis/a.json", spec.to_string())]).unwrap();
    (output.errors.is_empty() && output.warnings.is_empty() && output.api.left_out.is_empty())
        .then(|| code(&output))
}

#[test]
fn no_key_is_ignored_in_silence() {
    let plain = generated(&base()).expect("the base has no problems");
    let mut ignored = Vec::new();
    for (place, _, keys) in objects() {
        for (key, value) in keys.as_object().unwrap() {
            let mut spec = base();
            spec.pointer_mut(place).unwrap()[key] = value.clone();
            ignored.extend(
                (generated(&spec).as_ref() == Some(&plain)).then(|| format!("{place}/{key}")),
            );
        }
    }
    assert_eq!(ignored, [""; 0]);
}

/// A key that the checker does not know is reported, so only those that it knows can be ignored.
#[test]
fn each_key_that_the_checker_knows_is_tried_or_says_nothing_of_a_call() {
    use crate::spec::grammar::{Part::*, grammar};
    let objects = objects();
    let is_listed = |key: &str| {
        objects
            .iter()
            .any(|(_, idle, keys)| keys.get(key).is_some() || idle.split(' ').any(|own| own == key))
    };
    let parts = [
        Root,
        Server,
        Components,
        PathItem,
        Operation,
        Parameter,
        RequestBody,
        Media,
        Encoding,
        Response,
        Schema,
        Discriminator,
        SecurityScheme,
    ];
    let keys = parts.into_iter().flat_map(|part| grammar(part).keywords()).map(|(key, _)| key);
    let untried: Vec<_> = keys.filter(|key| !key.starts_with("x-") && !is_listed(key)).collect();
    assert_eq!(untried, [""; 0]);
}
