//! Taking a vendor's update.

use crate::*;

#[test]
fn a_new_field_and_parameter_only_add_to_the_api() {
    let spec = edited(
        &own("deepxl.yaml"),
        "        detectionId: {",
        "        pageCount: {type: [integer, 'null']}\n        detectionId: {",
    );
    let spec = edited(
        &spec,
        "        - name: limit\n",
        "        - {name: timeout, in: query, schema: {type: boolean}}\n        - name: limit\n",
    );
    let before = unchanged("deepxl").listing;
    let after = built("deepxl", &[("deepxl.yaml", spec)]).listing;
    let added: Vec<_> =
        after.lines().filter(|line| !before.lines().any(|old| old == *line)).collect();
    assert_eq!(
        added,
        ["Detection.page_count: Option<i64>", "DeepXl::list_detections.timeout_(bool)"]
    );
    assert_eq!(after.lines().count(), before.lines().count() + 2);
}

#[test]
fn the_vendors_operation_wins_and_keeps_our_names() {
    let theirs = "paths:\n  /v1/files/{fileName}:\n    get:\n      operationId: get_file_v1\n      parameters:\n        \
        - {name: fileName, in: path, required: true, schema: {type: string}}\n        - {name: inline, in: query, schema: {type: boolean}}\n      \
        responses: {200: {content: {application/json: {schema: {}}, image/png: {}}}}\n";
    let output =
        built("deepxl", &[("deepxl.yaml", edited(&own("deepxl.yaml"), "paths:\n", theirs))]);
    assert!(output.listing.contains("DeepXl::download_file(url: impl AsRef<str>) -> Download\nDeepXl::download_file.inline(bool)"));
    assert!(output.code.contains("Place :: Link") && !output.listing.contains("get_file"));
}

#[test]
fn a_vendors_new_schema_does_not_take_one_of_our_names() {
    let spec = edited(
        &own("deepxl.yaml"),
        "  schemas:\n",
        "  schemas:\n    Model: {properties: {name: {type: string}}}\n",
    );
    assert_eq!(built("deepxl", &[("deepxl.yaml", spec)]).listing, unchanged("deepxl").listing);
}

#[test]
fn an_overlay_action_that_matches_nothing_is_a_warning_in_our_overlay() {
    let spec = edited(&own("deepxl.yaml"), "name: fraudSeverity", "name: severity");
    let output = compile("deepxl", &[("deepxl.yaml", spec)]).unwrap();
    assert_eq!(output.failure(), None);
    let found = output.warnings[0].to_string();
    let line = own("deepxl.overlay.yaml")
        .lines()
        .position(|line| line.contains("'fraudSeverity'"))
        .unwrap()
        + 1;
    assert!(
        found.contains(&format!("specs/deepxl.overlay.yaml:{line}:5: the overlay action"))
            && found.contains("matches nothing in DIR/deepxl.yaml"),
        "{found}"
    );
}

#[test]
fn an_overlay_updates_copies_and_removes_and_places_follow() {
    let overlay =
        |actions: &str| [("veriff.overlay.yaml", format!("overlay: 1.1.0\nactions:\n{actions}"))];
    let actions = "- {target: $.components.schemas.NewReport.required, update: comment}\n\
        - {target: '$.components.schemas.NewReport.required[0]', remove: true}\n\
        - {target: $.components.schemas.NewReport.required, update: [sessionId]}\n\
        - {target: $.components.schemas.CategoryInfo.properties.description, copy: $.components.schemas.NewReport.properties.comment}\n";
    let listing = built("veriff", &overlay(actions)).listing;
    assert!(listing.contains("NewReport::new(session_id: impl AsRef<str>, categories: impl IntoIterator<Item = Category>, comment: Option<String>)"), "{listing}");
    assert!(listing.contains("CategoryInfo.description: Option<String>  // masked"), "{listing}");

    let found = problems("veriff", &overlay(&actions.replace("update: comment", "update: coment")));
    assert!(
        found.starts_with("error: DIR/veriff.overlay.yaml:3:53: `coment` is required"),
        "{found}"
    );
    assert!(
        problems("veriff", &overlay("- {target: '$.[', remove: true}")).contains("not a JSONPath")
    );
    assert!(
        problems("veriff", &overlay("- {target: $, updat: {}}")).contains("did you mean `update`?")
    );
}

#[test]
fn a_change_that_breaks_a_wrapper_is_told_in_terms_of_the_spec() {
    let found = problems(
        "waldo",
        &[(
            "waldo.yaml",
            edited(&own("waldo.yaml"), "required: [date, score]", "required: [date]"),
        )],
    );
    let expected = "this breaks the hand-written Waldo wrapper, which needs `FraudEntry.score: f64`; the spec now gives `FraudEntry.score: Option<f64>`\n    \
        at: #/components/schemas/FraudEntry/properties/score";
    assert!(found.contains(expected), "{found}");

    let required = "        - {name: team, in: query, required: true, schema: {type: string}}\n        - name: limit\n";
    let spec = edited(&own("deepxl.yaml"), "        - name: limit\n", required);
    let found = problems("deepxl", &[("deepxl.yaml", spec)]);
    assert!(found.contains("wrapper, which needs `DeepXl::list_detections()"), "{found}");

    let found = problems(
        "waldo",
        &[("waldo.yaml", edited(&own("waldo.yaml"), "scheme: bearer", "scheme: basic"))],
    );
    assert!(
        found.contains(
            "the Waldo client exchanges its keys for a token, but no operation takes a bearer token"
        ),
        "{found}"
    );
}

#[test]
fn every_example_of_ours_becomes_a_test() {
    let tests = |examples: &str| {
        let supplement =
            format!("components:\n  schemas:\n    Id: {{type: string, examples: {examples}}}\n");
        built("veriff", &[("veriff.supplement.yaml", supplement)])
            .code
            .matches("Shape :: TEXT , r#")
            .count()
    };
    assert_eq!(tests("[a, b]"), tests("[]") + 2);
}

#[test]
fn the_vendors_own_schemas_take_over_our_types_names_and_marks() {
    let theirs = "paths:\n  /v1/feedback/notes:\n    get:\n      operationId: notes_v1_get\n      \
        responses: {200: {content: {application/json: {schema: {$ref: '#/components/schemas/NoteOut'}}}}}\n";
    let schema = "  schemas:\n    NoteOut: {properties: {text: {type: string}, mood: {type: string}, new: {type: boolean}}}\n";
    let spec = edited(&edited(&own("veriff.yaml"), "paths:\n", theirs), "  schemas:\n", schema);
    let ours = "paths:\n  /v1/feedback/notes:\n    get:\n      operationId: note\n      \
        responses: {200: {content: {application/json: {schema: {$ref: '#/components/schemas/Note'}}}}}\n\
        components:\n  schemas:\n    Mood: {x-fraudkit-values: [calm]}\n    \
        Note: {properties: {text: {type: string, x-fraudkit-personal: true}, mood: {$ref: '#/components/schemas/Mood'}}}\n";
    let before = built("veriff", &[("veriff.supplement.yaml", ours)]).listing;
    let after =
        built("veriff", &[("veriff.yaml", spec.as_str()), ("veriff.supplement.yaml", ours)])
            .listing;
    assert_eq!(edited(&after, "Note.new: Option<bool>\n", ""), before);
    assert!(before.contains("Note.text: Option<String>  // masked"));
}

#[test]
fn a_new_schema_is_not_touched_by_actions_meant_for_others() {
    let schema = "  schemas:\n    Usage: {x-fraudkit-export: true, x-fraudkit-personal: true, properties: {timestamp: {type: string}}}\n";
    let listing =
        built("deepxl", &[("deepxl.yaml", edited(&own("deepxl.yaml"), "  schemas:\n", schema))])
            .listing;
    assert!(listing.contains("Usage.timestamp: Option<String>  // masked"));
}
