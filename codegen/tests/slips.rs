//! The slips that someone makes when they first edit a spec folder.

use crate::*;

const ALERTS: &str = "paths:\n  /alerts:\n    get:\n      operationId: list_alerts\n      responses:\n        200:\n          \
    content: {application/json: {schema: {required: [total], properties: {total: {type: integer}}}, example: {total: 1}}}\n";

fn warnings(files: &[(&str, &str)]) -> String {
    let output = compile("deepxl", files).unwrap();
    assert_eq!(output.failure(), None);
    output.warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn a_named_supplement_adds_to_ours_and_a_replacement_is_blamed_first() {
    let listing = built("deepxl", &[("deepxl.local.supplement.yaml", ALERTS)]).listing;
    assert!(listing.contains("DeepXl::list_alerts()") && listing.contains("DeepXl::parse("));

    let found = problems("deepxl", &[("deepxl.supplement.yaml", ALERTS)]);
    assert!(
        found.starts_with("error: DIR/deepxl.supplement.yaml:1:1: this file replaces"),
        "{found}"
    );
    assert!(found.contains("`deepxl.local.supplement`"));
}

#[test]
fn a_file_that_nothing_uses_is_a_warning() {
    for (file, help) in [
        ("walod.local.overlay.yaml", "did you mean the stem `waldo.local.overlay`?"),
        ("waldo.local.yaml", "did you mean the stem `waldo.local.overlay`?"),
        ("notes.json", "name it for an API"),
    ] {
        let found = warnings(&[("deepxl.local.supplement.yaml", ALERTS), (file, "{}")]);
        assert!(
            found.contains(&format!("DIR/{file}:1:1: this file is not used"))
                && found.contains(help),
            "{found}"
        );
    }
    let referring = edited(ALERTS, "{type: integer}", "{$ref: 'count.yaml'}");
    assert_eq!(
        warnings(&[("deepxl.local.supplement.yaml", &referring), ("count.yaml", "type: integer")]),
        ""
    );
}

#[test]
fn a_bad_example_is_a_warning() {
    for (example, expected) in
        [("{total: many}", "as `total` "), ("{totl: 1}", "did you mean `total` for `totl`?")]
    {
        let found =
            warnings(&[("deepxl.local.supplement.yaml", &edited(ALERTS, "{total: 1}", example))]);
        assert!(found.contains("this example is ignored") && found.contains(expected), "{found}");
    }
}

#[test]
fn a_mistyped_target_gets_a_suggestion() {
    for (target, meant) in [
        ("$.components.schemas.FraudDetectoin.properties.model", "FraudDetection"),
        ("$.paths['/v1/detecton'].get", "/v1/detection"),
        ("$.components.schemas.Tag.propertes.value", "properties"),
    ] {
        let overlay = format!(
            "overlay: 1.0.0\nactions: [{{target: \"{target}\", update: {{description: x}}}}]"
        );
        let found = problems("deepxl", &[("deepxl.local.overlay.yaml", overlay)]);
        assert!(found.contains(&format!("did you mean `{meant}`?")), "{found}");
    }
}
