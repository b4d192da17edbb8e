//! A mistake gets a place, a pointer, a cause and a line of help.

use crate::*;

/// The schema is on line 4, from column 7.
fn with_schema(schema: &str) -> [(&'static str, String); 1] {
    [("veriff.supplement.yaml", format!("components:\n  schemas:\n    T:\n      {schema}\n"))]
}

fn with_operation(path: &str, operation: &str) -> [(&'static str, String); 1] {
    [(
        "veriff.supplement.yaml",
        format!(
            "paths:\n  {path}:\n    post:\n      responses: {{204: {{}}}}\n      {operation}\n"
        ),
    )]
}

#[test]
fn a_problem_reads_like_a_compilers() {
    let expected = "error: DIR/veriff.supplement.yaml:4:7: `strng` is not one of string, number, integer, boolean, array, object, null\n    \
        at: #/components/schemas/T/type\n  help: did you mean `string`?\n";
    assert_eq!(problems("veriff", &with_schema("type: strng")), expected);
}

#[test]
fn mistakes_in_a_schema() {
    for (schema, expected) in [
        ("$ref: '#/components/schemas/Decison'", "did you mean `Decision`?"),
        ("$ref: other.yaml#/X", "is not a file inside the spec's folder"),
        ("$ref: #/components/schemas/Decision", "put quotes around it"),
        ("$ref: '#/components/schemas/T'", "leads only to other references"),
        ("{type: integer, default: ten}", "the default \"ten\" is not of type integer"),
        ("{type: integer, maximum: 5, default: 6}", "breaks `maximum: 5`"),
        ("{type: integer, maximun: 5}", "did you mean `maximum`?"),
        ("{type: integer, maximum: '5'}", "`maximum` must be a number"),
        ("{type: integer, minimum: 6, maximum: 5}", "no value fits"),
        ("{type: string, maximum: 5}", "has no effect on a schema of type string"),
        ("{type: string, enum: [1]}", "needs quotes"),
        ("{type: string, pattern: '(?=a)'}", "cannot be checked"),
        ("{type: string, required: true}", "list the property's name in `required`"),
        ("{properties: {name: {}}, required: [nmae]}", "did you mean `name`?"),
        ("{properties: {a: false}}", "allows no value"),
        ("{properties: {a: string}}", "must be a mapping"),
        ("{allOf: [{type: string}, {type: integer}]}", "no value is both"),
        ("{type: string, x-fraudkit-personel: true}", "did you mean `x-fraudkit-personal`?"),
        ("{type: string, x-fruadkit-personal: true}", "did you mean `x-fraudkit-personal`?"),
        ("{type: string, x-personal: true}", "did you mean `x-fraudkit-personal`?"),
        ("{type: string, x-fraudkit-personal: yes}", "must be true or false"),
        ("{type: string, x-fraudkit-repeatable: true}", "put it on an operation"),
        ("{type: string, x-fraudkit-time: unix-seconds}", "needs an integer"),
        ("{type: integer, x-fraudkit-type: Decision}", "whose type differs"),
        ("{type: string, enum: [a], x-fraudkit-name: Veriff}", "two types would be called"),
    ] {
        let found = problems("veriff", &with_schema(schema));
        assert!(
            found.contains(expected) && found.starts_with("error: DIR/veriff.supplement.yaml:4:"),
            "{schema}\n{found}"
        );
    }
}

#[test]
fn mistakes_in_an_operation() {
    let id = "parameters: [{name: id, in: path, schema: {type: string}}]";
    for (path, operation, expected) in [
        ("/x/:id", "summary: a", "write `{id}`"),
        ("/x/{id", "summary: a", "do not pair up"),
        ("/x?a=1", "summary: a", "cannot hold `?`"),
        ("x", "summary: a", "must begin with `/`"),
        ("/x/{id}", "summary: a", "`{id}` is not declared"),
        ("/x/{id}", id, "add `required: true`"),
        ("/x", id, "the path has no `{id}`"),
        ("/x", "paramters: []", "did you mean `parameters`?"),
        ("/x", "operationId: fraudReports", "already has a method `fraud_reports`"),
        ("/x", "operationId: from_env", "already has a method"),
        (
            "/x",
            "parameters: [{name: a, in: query, style: matrix, schema: {}}]",
            "the style here must be one of form",
        ),
        ("/x", "parameters: [{name: a b, in: header, schema: {}}]", "cannot be a header's name"),
        ("/x", "requestBody: {content: {multipart/mixed: {}}}", "none of these media types"),
        (
            "/x",
            "requestBody: {content: {multipart/form-data: {schema: {properties: {a: {}}}}}}",
            "cannot be signed",
        ),
        ("/x", "servers: [{url: 'https://example.org'}]", "one server"),
        ("/x", "security: [{kee: []}]", "did you mean `key`?"),
        ("/x", "x-fraudkit-unwrap: result", "with a property `result`"),
        ("/x", "x-fraudkit-paging: {items: a, total: b, id: c}", "no input `offset`"),
        ("/x", "x-fraudkit-paging: {cursor: a}", "needs `next`"),
        ("/x", "x-fraudkit-paging: {page: a, linkHeader: true}", "one way only"),
        ("/x", "x-fraudkit-paging: {page: a, sortById: b}", "belongs to another way"),
        ("/x", "x-fraudkit-paging: {linkHeader: true}", "only a reply in JSON"),
        ("/x", "x-fraudkit-evidence: {kind: guess, source: a}", "not one of spec, prose, sdk"),
    ] {
        let found = problems("veriff", &with_operation(path, operation));
        assert!(
            found.contains(expected) && found.contains("    at: #/paths/"),
            "{path} {operation}\n{found}"
        );
    }
}

#[test]
fn all_the_problems_in_a_file_come_in_one_run_at_their_lines() {
    let mut spec = own("waldo.yaml");
    let edits = [
        ("x-fraudkit-repeatable", "x-fraudkit-repeatible"),
        ("minLength", "minLenght"),
        ("/history/kyc/{customerId}", "/history/kyc/:customerId"),
        ("schemas/IpAddress'", "schemas/Ip'"),
    ];
    for (from, to) in edits {
        spec = edited(&spec, from, to);
    }
    let output = compile("waldo", &[("waldo.yaml", &spec)]).unwrap();
    let (breaks, mistakes): (Vec<_>, Vec<_>) = output
        .errors
        .iter()
        .chain(&output.warnings)
        .partition(|problem| problem.reason.starts_with("this breaks"));
    let is_for_the_route = |reason: &str| {
        reason.contains("needs `Waldo::kyc_history(") && reason.contains("leaves it out")
    };
    assert!(breaks.iter().any(|problem| is_for_the_route(&problem.reason)));
    let told = mistakes.iter().map(|problem| problem.place.as_str());
    let found = told
        .chain(output.api.left_out.iter().map(|left_out| left_out.place.as_str()))
        .collect::<Vec<_>>()
        .join("\n");
    for (_, mistake) in edits {
        let line = spec.lines().position(|line| line.contains(mistake)).unwrap() + 1;
        assert!(found.contains(&format!("/waldo.yaml:{line}:")), "{mistake}\n{found}");
    }
    assert_eq!(found.lines().count(), edits.len(), "{found}");
}

#[test]
fn data_is_never_taken_for_a_schema() {
    let schema = "{x-fraudkit-export: true, x-logo: {type: strng}, properties: {properties: {type: string}, $ref: {}, x-fraudkit-nope: {}}, \
        example: {type: strng, $ref: nowhere, anyOf: [{type: 'null'}]}}";
    assert!(built("veriff", &with_schema(schema)).listing.contains("T.properties: Option<String>"));
}

/// In each of 60 seeded tries, one node of a real spec is replaced by something of the wrong kind.
#[test]
fn sixty_random_edits_cause_no_panic() {
    fn pointers(value: &serde_json::Value, here: String, found: &mut Vec<String>) {
        let members = value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, member)| (key.replace('/', "~1"), member));
        let items = value
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
            .map(|(index, item)| (index.to_string(), item));
        members
            .chain(items)
            .filter(|(key, _)| !key.starts_with("example"))
            .for_each(|(key, child)| pointers(child, format!("{here}/{key}"), found));
        found.push(here);
    }
    let spec: serde_json::Value = unchanged("veriff").spec.parse().unwrap();
    let wrong = [
        "null",
        "-1.5",
        "\"\"",
        "\"self\"",
        "[]",
        "[[]]",
        "{}",
        "true",
        r##"{"$ref":"#"}"##,
        r##"{"allOf":[{"$ref":"#/components/schemas/ReportLookup"}]}"##,
    ];
    let mut all = Vec::new();
    let mut rng = fastrand::Rng::with_seed(7);
    pointers(&spec, String::new(), &mut all);
    for _ in 0..60 {
        let mut broken = spec.clone();
        let pointer = rng.choice(&all).unwrap();
        let value = rng.choice(wrong).unwrap();
        *broken.pointer_mut(pointer).unwrap() = value.parse().unwrap();
        if let Some(found) =
            compile("veriff", &[("veriff.json", format!("{broken:#}"))]).unwrap().failure()
        {
            assert!(
                found.starts_with("error: DIR/veriff.json:") && !found.contains("generator failed"),
                "{pointer} = {value}\n{found}"
            );
        }
    }
}
