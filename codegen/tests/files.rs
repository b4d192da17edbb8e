//! Finding and reading spec files.

use crate::{spec::Sources, *};

#[test]
fn a_file_gives_the_same_client_however_it_was_saved() {
    let text = own("veriff.yaml");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let expected = unchanged("veriff");
    for (name, bytes) in [
        ("veriff.yaml", format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes()),
        ("veriff.yml", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("Veriff.YAML", utf16(&text, u16::to_be_bytes)),
        (
            "veriff.yaml",
            format!("---\n{}...\n", text.replace("'200':", "200:").replace("'null'", "null"))
                .into_bytes(),
        ),
        (
            "veriff.json",
            expected.spec.replace("  ", "\t").replace('→', "\\ud83d\\ude00").into_bytes(),
        ),
    ] {
        assert_eq!(built("veriff", &[(name, bytes)]).listing, expected.listing, "{name}");
    }
}

#[test]
fn merge_keys_work_and_norway_is_text() {
    let supplement = "components:\n  schemas:\n    Base: &base {type: string, description: Old.}\n    Land: {<<: *base, description: New., enum: [NO, on, y, 2026-01-31], x-fraudkit-export: true}\n";
    let output = built("veriff", &[("veriff.supplement.yaml", supplement)]);
    for line in [r#"Land::No = "NO""#, r#"Land::On = "on""#, r#"Land::N20260131 = "2026-01-31""#] {
        assert!(output.listing.contains(line), "{}", output.listing);
    }
    assert!(output.code.contains("# [doc = \" New.\""));
}

#[test]
fn a_file_that_cannot_be_read_is_reported_at_its_place() {
    let deep = format!("a: {}{}", "[".repeat(200), "]".repeat(200));
    for (bytes, expected) in [
        (
            &b"openapi: 3.1.0\ninfo: {title: caf\xe9}"[..],
            "DIR/veriff.yaml:2:18: the file is neither UTF-8 nor UTF-16",
        ),
        (b"openapi: 3.1.0\npaths:\n  a: b: c\n", "DIR/veriff.yaml:3:7: this is not valid YAML"),
        (b"a: 1\n---\nb: 2\n", "DIR/veriff.yaml:3:1: a second YAML document"),
        (b"a: &a [*a]\n", "DIR/veriff.yaml:1:8: this alias names no finished anchor"),
        (b"", "DIR/veriff.yaml:1:1: the file is empty"),
        (deep.as_bytes(), "nested too deeply"),
    ] {
        let found = problems("veriff", &[("veriff.yaml", bytes)]);
        assert!(found.contains(expected), "{found}");
    }
    let found = problems("veriff", &[("veriff.supplement.yaml", "paths: {}\npaths: {}\n")]);
    assert!(found.contains("DIR/veriff.supplement.yaml:2:1: `paths` appears twice"), "{found}");
}

#[test]
fn a_folder_that_would_have_no_effect_is_an_error() {
    assert!(
        Sources::find(&LIBRARY, Some("absent".as_ref())).err().unwrap().contains("relative = true")
    );
    assert!(problems("waldo", &[("notes.txt", "")]).contains("DIR holds no spec file"));
    assert!(problems("waldo", &[("waldo.yaml", ""), ("waldo.json", "")]).contains("the same stem"));
    assert!(
        problems("waldo", &[("waldo.yaml", ""), ("waldo.overlays.yaml", "")])
            .contains("did you mean the stem `waldo.overlay`?")
    );
}

#[test]
fn the_pieces_of_a_split_spec_are_no_clients() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("apis/more")).unwrap();
    let reply = |schema: &str| {
        format!(
            "{{get: {{responses: {{200: {{content: {{application/json: {{schema: {{$ref: '{schema}'}}}}}}}}}}}}}}"
        )
    };
    let shop = format!(
        "openapi: 3.1.0\npaths:\n  /a: {}\n  /b: {}\n  /c: {{$ref: 'routes.yaml#/paths/~1c'}}\n",
        reply("common.yaml#/components/schemas/Id"),
        reply("more/nested.yaml"),
    );
    for (name, text) in [
        ("shop.yaml", shop),
        (
            "common.yaml",
            "openapi: 3.1.0\npaths: {}\ncomponents: {schemas: {Id: {type: string}}}".into(),
        ),
        ("routes.yaml", "openapi: 3.1.0\npaths: {/c: {get: {responses: {204: {}}}}}".into()),
        ("more/nested.yaml", "$ref: '../a%20piece.yaml'".into()),
        ("a piece.yaml", "type: integer".into()),
        ("unused.yaml", "type: boolean".into()),
        (
            "depot.yaml",
            format!(
                "openapi: 3.1.0\npaths:\n  /d: {}",
                reply("common.yaml#/components/schemas/Id")
            ),
        ),
    ] {
        fs::write(folder.path().join("apis").join(name), text).unwrap();
    }
    let mut apis = Sources::find(&LIBRARY, Some(folder.path())).unwrap();
    apis.retain(|api| api.is_customised());
    let outputs = apis.iter().map(|api| spec::compile(api, &BUILD));
    let found: Vec<_> = outputs
        .map(|output| (output.failure(), output.api.operations.len(), output.name))
        .collect();
    assert_eq!(found, [(None, 1, "depot".to_owned()), (None, 3, "shop".to_owned())]);
}
