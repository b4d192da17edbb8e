//! Whose file it is decides what a problem costs.

use crate::*;

/// A vendor's file with one good operation, and this on `/x`.
fn with(item: &str) -> Output {
    let spec = format!(
        "openapi: 3.1.0\npaths:\n  /good: {{get: {{operationId: good, responses: {{204: {{}}}}}}}}\n  /x: {item}\n"
    );
    compile("shop", &[("apis/shop.yaml", spec)]).unwrap()
}

fn returning(schema: &str) -> String {
    format!(
        "{{get: {{operationId: x, responses: {{200: {{content: {{application/json: {{schema: {schema}}}}}}}}}}}}}"
    )
}

#[test]
fn a_slip_in_a_vendors_file_is_a_warning_and_in_ours_an_error() {
    for (schema, reason, returned) in [
        ("{type: integer, maximun: 5}", "not a keyword", "i64"),
        ("{type: integer, default: ten}", "the default", "i64"),
        ("{type: string, pattern: '(?=a)'}", "cannot be checked", "String"),
        ("{type: string, not: {const: a}}", "`not` is not supported", "String"),
        ("{allOf: [{type: string}, {type: integer}]}", "no value is both", "Value"),
    ] {
        let output = with(&returning(schema));
        assert!(output.errors.is_empty() && output.warnings[0].reason.contains(reason), "{schema}");
        assert!(
            listing(&output).contains(&format!("Client::x() -> {returned}\n"))
                && code(&output).contains("Loosened or ignored"),
            "{schema}"
        );
        assert!(
            problems(
                "veriff",
                &[("veriff.supplement.yaml", format!("paths:\n  /x: {}", returning(schema)))]
            )
            .contains(reason),
            "{schema}"
        );
    }
}

#[test]
fn an_operation_that_cannot_be_sent_is_left_out_with_its_reason() {
    for (item, reason) in [
        ("{trace: {responses: {200: {}}}}", "echo the credentials"),
        (
            "{post: {requestBody: {content: {multipart/mixed: {}}}, responses: {204: {}}}}",
            "media types",
        ),
        ("{get: {security: [{nothing: []}], responses: {204: {}}}}", "no security scheme"),
    ] {
        let output = with(item);
        assert!(
            output.errors.is_empty()
                && output.api.operations.len() == 1
                && output.api.left_out[0].reason.contains(reason),
            "{item}"
        );
        assert!(code(&output).contains("on_unimplemented") && code(&output).contains("# Left out"));
    }
}

#[test]
fn some_problems_are_errors_in_any_file() {
    for (schema, reason) in [
        ("{$ref: '#/components/schemas/Nothing'}", "Nothing"),
        ("{$ref: 'https://example.org/a.yaml'}", "URL"),
        ("{$ref: '../../outside.yaml'}", "inside the spec's folder"),
        ("{$ref: '/elsewhere/a.yaml'}", "inside the spec's folder"),
        ("{type: string, x-fraudkit-personel: true}", "x-fraudkit-personel"),
    ] {
        let failure = with(&returning(schema)).failure().unwrap_or_default();
        assert!(failure.contains(reason), "{schema}: {failure}");
    }
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("specs")).unwrap();
    fs::write(folder.path().join("secret.yaml"), "type: string").unwrap();
    std::os::unix::fs::symlink("../secret.yaml", folder.path().join("specs/link.yaml")).unwrap();
    let path = folder.path().join("specs/shop.yaml");
    fs::write(&path, format!("openapi: 3.1.0\npaths:\n  /x: {}", returning("{$ref: link.yaml}")))
        .unwrap();
    assert!(
        spec::compile(&Sources::of_file(&LIBRARY, &path, "shop"), &BUILD)
            .failure()
            .unwrap()
            .contains("inside the spec's folder")
    );
}

#[test]
fn a_file_beyond_the_limits_is_refused() {
    let levels = (1..12).map(|level| {
        format!("l{level}: &l{level} [{}]\n", vec![format!("*l{}", level - 1); 9].join(","))
    });
    let aliases = format!("l0: &l0 [laugh]\n{}", levels.collect::<String>());
    for (text, limit) in [(aliases, "alias"), (format!("a: {}", "b".repeat(33 << 20)), "32 MiB")] {
        assert!(problems("shop", &[("apis/shop.yaml", text)]).contains(limit), "{limit}");
    }
}

#[test]
fn a_consumers_overlays_stack_on_ours_in_order_of_name() {
    let overlay = |name: &str| {
        format!(
            "overlay: 1.0.0\nactions: [{{target: \"$.paths['/v1/parsing-models'].get\", update: {{x-fraudkit-name: {name}}}}}]"
        )
    };
    let files =
        [("deepxl.b.overlay.yaml", overlay("second")), ("deepxl.a.overlay.yaml", overlay("first"))];
    let listing = listing(&compile("deepxl", &files).unwrap());
    assert!(
        listing.contains("DeepXl::second()")
            && !listing.contains("DeepXl::first")
            && listing.contains("DeepXl::detect(")
    );
}

#[test]
fn a_specs_words_open_no_doctest() {
    let description =
        r#""a\n\n    panic!()\n\n```rust\npanic!()\n```\n> ~~~\n- \tpanic!()\n<script>""#;
    let code =
        code(&with(&format!("{{get: {{description: {description}, responses: {{204: {{}}}}}}}}")));
    let lines = [
        " a",
        "",
        " panic!()",
        "",
        " ```text",
        " panic!()",
        " ```",
        " ```text",
        " -  panic!()",
        " <script>",
        " ",
    ];
    let expected = lines.map(|line| format!("# [doc = {line:?}]")).join(" ");
    assert!(code.contains(&expected), "{code}");
}

#[test]
fn what_would_be_lost_silently_is_a_warning() {
    let read_only = "{post: {requestBody: {content: {application/json: {schema: {required: [a], properties: {a: {readOnly: true}}}}}}, responses: {204: {}}}}";
    for (item, reason) in [
        (returning("{type: integer, format: uint64}"), "would fail the reply"),
        (returning("{type: number, format: decimal}"), "would be rounded"),
        (read_only.to_owned(), "`a` is required but read-only"),
    ] {
        let output = with(&item);
        assert!(output.errors.is_empty() && output.warnings[0].reason.contains(reason), "{item}");
    }
    assert!(with(&returning("{type: integer, format: uint64, maximum: 9}")).warnings.is_empty());
}
