//! What the shipped specs generate is checked in, so that an edit to a spec or to the generator
//! shows in review as the Rust that it adds or breaks.

use std::{fs, path::Path};

use crate::{
    BUILD, LIBRARY, emit, needs,
    snapshot::{REFRESH, assert_current},
    spec::{self, Output, Sources, surface::Surface},
};

const SHIPPED: [&str; 4] = ["deepxl", "waldo", "veriff", "veriff_sessions"];

fn shipped() -> [Output; 4] {
    let apis = Sources::find(&LIBRARY, None).unwrap();
    SHIPPED.map(|name| spec::compile(apis.iter().find(|api| api.name == name).unwrap(), &BUILD))
}

#[test]
fn our_locks_are_current() {
    let code = needs::source_files("src".as_ref());
    for output in shipped() {
        let Output { name, api, .. } = &output;
        let mut lock = output.lock();
        lock.wrapper = Some(needs::wrapper(&Surface::of(api), &code));
        assert_current(&format!("specs/{name}.lock"), &lock.to_string());
    }
}

#[test]
fn the_generated_api_is_current() {
    let listings = shipped()
        .map(|output| format!("# fraudkit::{}\n{}", output.name, Surface::of(&output.api)));
    let heading = format!("# What the specs generate. Refresh with `{REFRESH}`.");
    assert_current("tests/golden/public-api.txt", &format!("{heading}\n\n{}", listings.join("\n")));
}

#[test]
fn the_table_of_operations_is_current() {
    let introduction = "Each rests on the vendor's OpenAPI file (spec), its pages (prose), its own SDK or third-party clients. \"If not processed\"\nmeans that the call [creates something](calls.md#retries).";
    let table = shipped().map(|output| emit::operations_table(&output.api)).join("\n");
    assert!(!table.contains("not recorded"), "an operation has no x-fraudkit-evidence:\n{table}");
    let heading =
        format!("# Operations\n\n<!-- Generated from specs/. Refresh with `{REFRESH}`. -->");
    assert_current("docs/operations.md", &format!("{heading}\n\n{introduction}\n\n{table}"));
}

/// This is the file that the build script wrote.
#[test]
fn the_code_for_veriffs_reports_is_current() {
    let code = fs::read_to_string(Path::new(env!("OUT_DIR")).join("veriff.rs")).unwrap();
    assert_current("tests/golden/veriff.rs.txt", &code);
}

#[test]
fn the_schema_for_editors_is_current_and_describes_every_key() {
    let schema = crate::editor::schema();
    assert!(!schema.contains(r#""description": """#), "a key has no description");
    assert_current("specs/editor/extensions.schema.json", &schema);
}
