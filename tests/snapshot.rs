//! The generated public API and the table of operations are checked in, so that a spec edit shows
//! in review as the Rust that it adds or breaks.

use std::{env, fs, path::Path};

const REFRESH: &str = "UPDATE_SNAPSHOTS=1 cargo test --all-features --test snapshot";

fn generated(extension: &str) -> String {
    let read = |vendor| {
        fs::read_to_string(Path::new(env!("OUT_DIR")).join(format!("{vendor}.{extension}")))
            .unwrap()
    };
    ["deepxl", "waldo", "veriff", "veriff_sessions"]
        .map(|vendor| (vendor, read(vendor)))
        .map(
            |(vendor, text)| {
                if extension == "api.txt" { format!("# fraudkit::{vendor}\n{text}") } else { text }
            },
        )
        .join("\n")
}

fn assert_current(file: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    if env::var_os("UPDATE_SNAPSHOTS").is_some() {
        fs::write(&path, expected).unwrap();
    }
    let stored = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    let only_in = |one: &str, other: &str, sign: char| {
        one.lines()
            .filter(|line| !other.lines().any(|kept| kept == *line))
            .map(|line| format!("{sign} {line}\n"))
            .collect::<String>()
    };
    assert!(
        stored == expected,
        "{file} is stale; run `{REFRESH}`\n{}{}",
        only_in(&stored, expected, '-'),
        only_in(expected, &stored, '+')
    );
}

#[test]
fn the_public_api_is_current() {
    assert_current(
        "docs/public-api.txt",
        &format!(
            "# What the specs generate. Refresh with `{REFRESH}`.\n\n{}",
            generated("api.txt")
        ),
    );
}

#[test]
fn the_table_of_operations_is_current() {
    let introduction = "Each rests on the vendor's OpenAPI file (spec), its pages (prose) or its own SDK. \"If not processed\"\nmeans that the call [creates something](calls.md#retries).";
    let table = generated("operations.md");
    assert!(!table.contains("not recorded"), "an operation has no x-fraudkit-evidence:\n{table}");
    assert_current(
        "docs/operations.md",
        &format!(
            "# Operations\n\n<!-- Generated from specs/. Refresh with `{REFRESH}`. -->\n\n{introduction}\n\n{table}"
        ),
    );
}
