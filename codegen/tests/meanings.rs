//! Updates after which an old program would compile and mean something else, and what `spec diff` says.

use crate::{
    diff::{changes, summary},
    locks::{CLINIC, clinic, lock_of, updated},
    spec::api::{BodyKind, Credential},
    *,
};

fn before_and_after(old: &str, new: &str) -> [Output; 2] {
    let old = clinic(old, None);
    let new = clinic(new, Some(&lock_of(&old)));
    [old, new]
}

/// The lines of the table, with `!` before one that breaks a caller.
fn table([old, new]: &[Output; 2]) -> Vec<String> {
    let changes = changes(&Surface::of(&old.api), &Surface::of(&new.api));
    let line = |group: &summary::Group<'_>| {
        format!("{}{}", if group.lead.is_breaking() { "! " } else { "" }, group.text())
    };
    summary::groups(&changes).iter().map(line).collect()
}

fn told(edits: &[(&str, &str)]) -> Vec<String> {
    table(&[clinic(CLINIC, None), updated(edits)])
}

/// A spec whose one reply is a union of these named schemas.
fn verdicts(schemas: &[(&str, &str)]) -> String {
    let branches: Vec<_> =
        schemas.iter().map(|(key, _)| format!("{{$ref: '#/components/schemas/{key}'}}")).collect();
    let defined: String =
        schemas.iter().map(|(key, schema)| format!("    {key}: {schema}\n")).collect();
    format!(
        "openapi: 3.1.0\npaths:\n  /check:\n    get:\n      operationId: check\n      responses: {{200: {{content: \
         {{application/json: {{schema: {{$ref: '#/components/schemas/Verdict'}}}}}}}}}}\n\
         components:\n  schemas:\n    Verdict: {{oneOf: [{}]}}\n{defined}",
        branches.join(", ")
    )
}

#[test]
fn what_tells_an_alternative_apart_outweighs_its_name() {
    let [pass, fail, hold] = ["pass", "fail", "hold"]
        .map(|word| format!("{{required: [is], properties: {{is: {{const: {word}}}}}}}"));
    let old = verdicts(&[("One", &pass), ("Two", &fail)]);
    assert_eq!(
        table(&before_and_after(&old, &verdicts(&[("One", &fail), ("Two", &pass)]))),
        [""; 0]
    );

    let [_, new] = before_and_after(&old, &verdicts(&[("One", &hold), ("Two", &fail)]));
    assert!(!listing(&new).contains("Verdict::One("), "{}", listing(&new));
}

#[test]
fn a_new_alternative_does_not_inherit_the_name_of_one_that_is_gone() {
    let waiting =
        ("Waiting", "{required: [id, eta], properties: {id: {type: string}, eta: {type: string}}}");
    let old = verdicts(&[
        ("Fine", "{required: [id], properties: {id: {type: string}, by: {type: string}}}"),
        waiting,
    ]);
    for (schema, is_same) in [
        (
            "{required: [id, why], properties: {id: {type: string}, by: {type: string}, why: {type: string}}}",
            false,
        ),
        ("{required: [id], properties: {id: {type: string}, why: {type: string}}}", false),
        ("{required: [id], properties: {id: {type: string}, by: {type: string}}}", true),
    ] {
        let [_, new] = before_and_after(&old, &verdicts(&[("Other", schema), waiting]));
        assert_eq!(listing(&new).contains("Verdict::Fine("), is_same, "{schema}");
    }
}

#[test]
fn an_id_follows_its_route_only_to_the_same_resource() {
    for (from, to, follows) in [
        ("  /results:", "  /v2/results:", true),
        ("  /results:", "  /lab/api/results:", true),
        ("  /wards/{ward}/beds", "  /2026-01/wards/{ward}/beds", true),
        ("  /results:", "  /findings:", false),
        ("  /wards/{ward}/beds", "  /hotels/{ward}/beds", false),
        ("    post:", "    delete:", false),
    ] {
        let left_out = updated(&[(from, to)]).api.left_out;
        assert_eq!(left_out.is_empty(), follows, "{to}");
        assert!(left_out.iter().all(|each| each.reason.contains("was replaced by")));
    }
}

#[test]
fn a_choice_stays_as_locked_while_it_is_offered() {
    let edits = [
        ("servers: [{", "servers: [{url: 'https://test.clinic.example'}, {"),
        ("security: [{key: []}]", "security: [{token: []}, {key: []}]"),
        ("  securitySchemes:\n", "  securitySchemes:\n    token: {type: http, scheme: bearer}\n"),
        (
            "        content:\n          application/json:\n            schema:\n              required: [edition",
            "        content:\n          multipart/form-data: {schema: {properties: {scan: {type: string, format: binary}}}}\n          \
             application/json:\n            schema:\n              required: [edition",
        ),
    ];
    let spec = edits.iter().fold(CLINIC.to_owned(), |spec, (from, to)| edited(&spec, from, to));
    let choices = |output: Output| {
        let refer =
            output.api.operations.iter().find(|operation| operation.name == "refer").unwrap();
        let sends_key = matches!(refer.security[0][0], Credential::Key { .. });
        (
            output.api.server.url == "https://clinic.example/v1",
            sends_key,
            refer.body != BodyKind::Multipart,
        )
    };
    assert_eq!(choices(updated(&edits)), (true, true, true));
    // Format 1 recorded none of them.
    assert_eq!(
        choices(clinic(&spec, Some(include_str!("clinic.format1.lock")))),
        (false, false, false)
    );
    assert_eq!(
        updated(&[("example/v1", "example/v2")]).api.server.url,
        "https://clinic.example/v2"
    );
}

#[test]
fn path_parameters_that_change_places_and_spelling_keep_their_values() {
    let edits = [
        ("{ward}/beds/{bed}", "{Bed}/beds/{Ward}"),
        ("name: ward,", "name: Ward,"),
        ("name: bed,", "name: Bed,"),
    ];
    let api = updated(&edits).api;
    let inputs = &api.operations.iter().find(|operation| operation.name == "bed").unwrap().inputs;
    let sent: Vec<_> =
        inputs.iter().map(|input| (input.name.as_str(), input.wire.as_str())).collect();
    assert_eq!(sent, [("ward", "Ward"), ("bed", "Bed")]);
}

#[test]
fn an_addition_that_can_take_replies_breaks_a_caller() {
    let flagged =
        ("Flagged", "{required: [id], properties: {id: {type: string}, why: {type: string}}}");
    let clean = |more: &str| {
        format!(
            "{{required: [id], properties: {{id: {{type: string}}, by: {{type: string}}{more}}}}}"
        )
    };
    let number = ("Score", "{type: number}");
    let old = verdicts(&[flagged, ("Clean", &clean("")), number]);
    for (more, added, breaks) in [
        (", why: {type: string}", None, true),
        (", at: {type: string}", None, false),
        ("", Some("{type: integer}"), true),
        ("", Some("{type: boolean}"), false),
        ("", Some("{required: [why], properties: {why: {type: string}}}"), true),
        ("", Some("{required: [eta], properties: {eta: {type: string}}}"), false),
    ] {
        let clean = clean(more);
        let mut schemas = vec![flagged, ("Clean", &clean), number];
        schemas.extend(added.map(|schema| ("Added", schema)));
        let lines = table(&before_and_after(&old, &verdicts(&schemas)));
        assert_eq!(lines[0].starts_with('!'), breaks, "{more} {added:?}: {lines:?}");
    }
}

#[test]
fn a_rule_for_the_server_and_a_new_scale_break_a_caller() {
    let edition = "              required: [edition";
    for rule in
        ["anyOf: [{required: [note]}, {required: [sign]}]", "dependentRequired: {note: [sign]}"]
    {
        let lines = told(&[(edition, &format!("              {rule}\n{edition}"))]);
        assert!(lines[0].starts_with("! Client::refer's body: leaves nothing"), "{lines:?}");
    }
    let scored = |most: u8| {
        edited(
            CLINIC,
            "        id: {type: string}",
            &format!("        id: {{type: number, minimum: 0, maximum: {most}}}"),
        )
    };
    assert_eq!(
        table(&before_and_after(&scored(100), &scored(1))),
        ["! Referral.id: runs from 0 to 100  =>  runs from 0 to 1"]
    );
}

#[test]
fn a_promise_of_more_breaks_nobody() {
    assert_eq!(
        told(&[("required: [id]", "required: [id, red_flags]")]),
        ["Referral.red_flags: is optional  =>  is required"]
    );
    let serverless = edited(CLINIC, "servers: [{url: 'https://clinic.example/v1'}]\n", "");
    assert!(!table(&before_and_after(&serverless, CLINIC))[0].starts_with('!'));
}

#[test]
fn the_table_has_one_line_for_each_cause() {
    let home = "        home: {required: [street, town], properties: {street: {type: string}, town: {type: string}}}\n";
    for (from, to, expected) in [
        (home, "", "! Person.home: Option<PersonHome>, and 5 more with it"),
        (
            "name: X-Key",
            "name: X-Id",
            "! Client::bed, Client::refer, Client::result: …the header `x-key`  =>  …the header `x-id`",
        ),
        ("'-', plain]", "'-']", "! ReferBodySign::Plain = \"plain\", and 1 more with it"),
        (
            "doctor: {type: string}",
            "doctor: {type: string, maxLength: 9}",
            "! Client::refer(doctor): has no bounds  =>  has maxLength: 9",
        ),
    ] {
        assert_eq!(told(&[(from, to)]), [expected]);
    }
}
