//! Shapes that vendors write, and everyday overlays: each is read as meant, or gets a warning that says what to do.

use serde_json::{Value, json};

use crate::{Output, code, compile, listing};

fn document(paths: Value, components: Value) -> Value {
    json!({ "openapi": "3.1.0", "servers": [{ "url": "https://a.example" }], "paths": paths, "components": components })
}

fn with_files(spec: &Value, others: &[(&str, String)]) -> Output {
    compile("a", &[&[("apis/a.json", spec.to_string())], others].concat()).unwrap()
}

fn with_action(spec: &Value, action: &str) -> Output {
    with_files(spec, &[("apis/a.overlay.yaml", format!("overlay: 1.0.0\nactions: [{action}]"))])
}

fn said(output: &Output) -> String {
    output
        .errors
        .iter()
        .chain(&output.warnings)
        .chain(&output.unmarked)
        .map(ToString::to_string)
        .collect()
}

/// The overlay action that a problem's help spells out.
fn advised(output: &Output) -> String {
    let text = said(output);
    text.split("overlay action `")
        .nth(1)
        .and_then(|rest| rest.split('`').next())
        .expect(&text)
        .to_owned()
}

fn returning(schema: Value, components: Value) -> Value {
    let reply = json!({ "200": { "content": { "application/json": { "schema": schema } } } });
    document(
        json!({ "/a": { "get": { "operationId": "read", "responses": reply } } }),
        json!({ "schemas": components }),
    )
}

#[test]
fn the_overlay_that_a_warning_shows_ends_it() {
    let undescribed = document(
        json!({ "/a/b": { "get": { "operationId": "read", "responses": { "200": {} } } } }),
        json!({}),
    );
    let mended = with_action(&undescribed, &advised(&with_files(&undescribed, &[])));
    assert_eq!(said(&mended), "");
    assert!(listing(&mended).contains("read() -> Value"), "{}", listing(&mended));

    let personal = returning(
        json!({ "properties": { "dateOfBirth": { "type": "string" }, "adobe": { "type": "string" } } }),
        json!({}),
    );
    let mended = with_action(&personal, &advised(&with_files(&personal, &[])));
    assert_eq!(said(&mended), "");
    assert!(listing(&mended).contains("date_of_birth: Option<String>  // masked"));
}

#[test]
fn a_part_with_no_type_is_a_file_unless_an_older_lock_has_it() {
    let parts = json!({ "required": ["front", "pages"], "properties": { "front": {}, "pages": { "type": "array", "items": {} } } });
    let body = json!({ "content": { "multipart/form-data": { "schema": parts } } });
    let spec = document(
        json!({ "/a": { "post": { "operationId": "scan", "requestBody": body, "responses": { "204": {} } } } }),
        json!({}),
    );
    let unlocked = with_files(&spec, &[]);
    assert_eq!(listing(&unlocked).matches("Upload").count(), 2, "{}", listing(&unlocked));
    let lock = unlocked.lock().to_string();
    assert_eq!(listing(&with_files(&spec, &[("apis/a.lock", lock.clone())])), listing(&unlocked));

    let older = with_files(&spec, &[("apis/a.lock", lock.replace(r#""form":"file","#, ""))]);
    assert!(
        !listing(&older).contains("Upload")
            && said(&older).contains("the lock keeps it a JSON value")
    );
}

#[test]
fn each_shape_is_read_as_meant() {
    let failure = json!({ "content": { "application/json": { "schema": { "properties": { "message": { "type": "string" } } } } } });
    let country = json!({ "name": "country", "in": "query", "schema": { "type": "string", "pattern": "/^[a-z]{2}$/i" } });
    let done = json!({ "204": {} });
    let output = with_files(
        &document(
            json!({ "/a": {
        "get": { "operationId": "receipt", "parameters": [country], "responses": { "302": {}, "default": failure } },
        "query": { "operationId": "search", "responses": done },
        "additionalOperations": { "COPY": { "operationId": "copy", "responses": done }, "CONNECT": { "responses": done } },
    } }),
            json!({}),
        ),
        &[],
    );
    assert!(listing(&output).contains("receipt() -> Redirect"));
    for part in [
        r#"method : "QUERY" , path : "/a" , repeatable : true"#,
        r#"method : "COPY""#,
        r#""(?i)^[a-z]{2}$""#,
    ] {
        assert!(code(&output).contains(part), "{part}");
    }
    assert!(output.api.left_out[0].reason.contains("CONNECT"));
}

#[test]
fn each_doubt_is_named() {
    let get =
        |security: Value| json!({ "get": { "security": [security], "responses": { "204": {} } } });
    let bearer = json!({ "type": "http", "scheme": "bearer" });
    let note =
        json!({ "name": "note", "in": "query", "required": true, "schema": { "type": "string" } });
    let id =
        json!({ "name": "id", "in": "path", "required": true, "schema": { "type": "string" } });
    let signature = json!({ "type": "apiKey", "in": "header", "name": "s", "x-fraudkit-signature": "hmac-sha256-hex" });
    let text = json!({ "type": "string" });
    for (spec, words) in [
        (
            document(
                json!({ "/a": get(json!({ "x": [] })), "/b": get(json!({ "y": [] })) }),
                json!({ "securitySchemes": { "x": bearer, "y": bearer } }),
            ),
            "its one token to both",
        ),
        (
            document(
                json!({ "/a?note={note}": { "post": { "parameters": [note], "responses": { "204": {} } } } }),
                json!({}),
            ),
            "it is sent once",
        ),
        (
            document(
                json!({ "/a/{id}": { "parameters": [id], "get": get(json!({ "s": [] }))["get"] } }),
                json!({ "securitySchemes": { "s": signature } }),
            ),
            "x-fraudkit-signs: '{id}'",
        ),
        (returning(json!({ "prefixItems": [text, text] }), json!({})), "a list of another length"),
        (
            returning(json!({ "$ref": "a.json#name" }), json!({ "A": { "$anchor": "name" } })),
            "by its `$anchor` or `$id`",
        ),
        (
            returning(
                json!({ "$ref": "https://a.example/name" }),
                json!({ "A": { "$id": "https://a.example/name" } }),
            ),
            "by its `$anchor` or `$id`",
        ),
        (
            returning(json!({ "$ref": "name.json" }), json!({ "A": { "$id": "name.json" } })),
            "by its `$anchor` or `$id`",
        ),
    ] {
        let said = said(&with_files(&spec, &[]));
        assert!(said.contains(words), "{words}: {said}");
    }
    let swagger =
        with_files(&json!({ "swagger": "2.0", "paths": { "/a": get(json!({ "x": [] })) } }), &[]);
    assert_eq!((swagger.errors.len(), swagger.warnings.len()), (1, 0));
    assert!(said(&swagger).contains("swagger2openapi"));
}

#[test]
fn an_overlay_that_does_not_do_what_it_seems_to_says_what_would() {
    let owner = json!({ "properties": { "pet": { "$ref": "#/components/schemas/Pet" }, "age": { "type": ["string", "null"] } } });
    let spec = returning(
        json!({ "$ref": "#/components/schemas/Owner" }),
        json!({ "Owner": owner, "Pet": { "properties": { "name": { "type": "string" } } } }),
    );
    let fields = "$.components.schemas.Owner.properties";
    for (target, update, words) in [
        ("pet", "{properties: {size: {type: string}}}", "target `$.components.schemas.Pet`"),
        ("pet.properties.size", "{type: string}", "begin it at `$.components.schemas.Pet"),
        ("age", "{type: integer}", "Owner.properties.age.type` and `remove: true`"),
    ] {
        let said =
            said(&with_action(&spec, &format!("{{target: {fields}.{target}, update: {update}}}")));
        assert!(said.contains(words), "{said}");
    }
    let replace = format!(
        "{{target: {fields}.age.type, remove: true}}, {{target: {fields}.age, update: {{type: integer}}}}"
    );
    assert!(listing(&with_action(&spec, &replace)).contains("Owner.age: Option<i64>"));
}

#[test]
fn a_route_that_a_consumer_added_before_we_did_stays_theirs() {
    let paths = "{/v1/validate-registry: {post: {operationId: check_person, x-fraudkit-signs: body, responses: {'204': {}}}}}";
    for (name, text) in [
        ("veriff_sessions.local.supplement.yaml", format!("openapi: 3.1.0\npaths: {paths}")),
        (
            "veriff_sessions.local.overlay.yaml",
            format!("overlay: 1.0.0\nactions: [{{target: $.paths, update: {paths}}}]"),
        ),
    ] {
        let output = compile("veriff_sessions", &[(name, text)]).unwrap();
        assert_eq!(said(&output), "");
        let listing = listing(&output);
        assert!(
            listing.contains("check_person() -> ()") && listing.contains("get_ine_result"),
            "{name}"
        );
    }
}
