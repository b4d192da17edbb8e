//! Builds and runs a separate crate whose specs use every feature, and one of which is an update
//! of a locked spec.
//!
//! It has this package's dependencies and shares its target folder, so that only fraudkit itself is
//! compiled again.

#[path = "../common/snapshot.rs"]
mod snapshot;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use serde::Deserialize;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Cargo's message about a build script.
#[derive(Deserialize)]
struct ScriptRun {
    package_id: String,
    out_dir: PathBuf,
}

fn cargo(folder: &Path, arguments: &[&str]) -> Output {
    cargo_with_specs(folder, &folder.join("specs"), arguments)
}

fn cargo_with_specs(folder: &Path, specs: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO"))
        .args(["--offline", "--color=never"])
        .args(arguments)
        .current_dir(folder)
        .env("FRAUDKIT_SPEC_DIR", specs)
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join(".."))
        .output()
        .unwrap()
}

fn read(file: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(file)).unwrap().replace("\r\n", "\n")
}

fn manifest() -> String {
    let ours = read("Cargo.toml");
    let section = |heading| ours.split("\n\n").find(|section| section.contains(heading)).unwrap();
    let dependencies = section("[dev-dependencies]").replace("[dev-dependencies]", "");
    let tls = if cfg!(feature = "native-tls") { r#""native-tls""# } else { "" };
    format!(
        r#"
        [package]
        name = "generated"
        edition = "2024"
        [workspace]
        [[bin]]
        name = "calls"
        path = "{ROOT}/tests/generated/fixture/src/main.rs"
        [[bin]]
        name = "replaced"
        path = "{ROOT}/tests/generated/fixture/src/replaced.rs"
        [dependencies]
        serde_json = "1"
        fraudkit = {{ path = "{ROOT}", features = ["cli", "blocking", "schemars", "progenitor", {tls}] }}
        {dependencies}
        {}"#,
        section("[profile.dev]"),
    )
    .replace('\\', "/")
}

/// The clinic's file after an update that its lock has to absorb.
fn updated_clinic() -> String {
    read("codegen/tests/clinic.yaml")
        .replace("[given, family]", "[family, given]")
        .replace("[edition, patient, doctor]", "[doctor, edition, patient]")
        .replace("['+', '-', plain]", "[plain, '-', '+']")
        .replace(
            "        red_flags:",
            "        redFlags: {type: array, items: {type: string}}\n        red_flags:",
        )
        .replace("/wards/{ward}/beds/{bed}", "/wards/{ward}/rooms/{room}")
        .replace("name: bed,", "name: room,")
        .replace("[street, town], properties: {street:", "[postcode, town], properties: {postcode:")
}

fn lay_out(folder: &Path) {
    let _ = fs::remove_dir_all(folder);
    fs::create_dir_all(folder.join("specs/apis")).unwrap();
    let write = |file: &str, text: String| fs::write(folder.join(file), text).unwrap();
    write("Cargo.toml", manifest());
    write("Cargo.lock", read("Cargo.lock"));
    write(
        "specs/veriff.odd.supplement.yaml",
        read("tests/generated/fixture/specs/veriff.odd.supplement.yaml"),
    );
    write("specs/apis/clinic.yaml", updated_clinic());
    write("specs/apis/clinic.lock", read("codegen/tests/clinic.format1.lock"));
    for spec in fs::read_dir(Path::new(ROOT).join("tests/generated/fixture/specs/apis")).unwrap() {
        let spec = spec.unwrap();
        fs::copy(spec.path(), folder.join("specs/apis").join(spec.file_name())).unwrap();
    }
}

#[test]
fn clients_with_every_feature_build_work_and_match_their_snapshot() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated");
    lay_out(&folder);

    let run = cargo(&folder, &["run", "--bin=calls", "--message-format=json-render-diagnostics"]);
    let printed = String::from_utf8_lossy(&run.stdout);
    let log = String::from_utf8_lossy(&run.stderr);
    assert!(run.status.success() && printed.ends_with("all calls passed\n"), "{log}");

    for event in ["a walk that had finished", r#"outcome="paid""#, r#"outcome="reused""#] {
        assert_eq!(log.matches(event).count(), 1, "{event}: {log}");
    }
    assert!(!log.contains("loan-4711"));

    let lacking = "veriff: progenitor's client lacks ";
    let lacking = log.lines().find_map(|line| line.split_once(lacking)).unwrap().1;
    assert!(lacking.starts_with("odd_header, odd_method, odd_cycle, odd_enum, odd_name;"), "{log}");

    let mut scripts =
        printed.lines().filter_map(|line| serde_json::from_str::<ScriptRun>(line).ok());
    let ours = scripts.find(|script| script.package_id.starts_with("path+")).unwrap();
    let code = fs::read_to_string(ours.out_dir.join("every.rs")).unwrap();
    snapshot::assert_current("tests/golden/every.rs.txt", &code);

    let refused = cargo(&folder, &["build", "--bin=replaced"]);
    let log = String::from_utf8_lossy(&refused.stderr);
    for reason in [
        "`bed` (GET /wards/{ward}/rooms/{room}) was left out of this client: since the spec was \
         locked, the route `GET /wards/{ward}/beds/{bed}` was replaced",
        "`PersonHome::new` was left out of this client: since the spec was locked, the argument \
         `street` was replaced by `postcode`",
    ] {
        assert!(!refused.status.success() && log.contains(reason), "{log}");
    }

    let relative = cargo_with_specs(&folder, "specs".as_ref(), &["build", "--bin=calls"]);
    assert!(String::from_utf8_lossy(&relative.stderr).contains("names fraudkit's own folder"));
}
