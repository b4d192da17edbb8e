//! Builds and runs a separate crate against its own spec folder, with no Rust changed here.

use std::{fs, path::Path, process::Command};

const USAGE: &str = "paths:
  /v1/usage:
    get:
      operationId: get_usage
      responses:
        200:
          description: Pages analysed this month.
          content:
            application/json:
              schema: {type: object, required: [pages], properties: {pages: {type: integer}}}
              example: {pages: 12}
";

fn cargo(folder: &Path, subcommand: &str) -> (bool, String) {
    let mut command = Command::new(env!("CARGO"));
    command
        .args([subcommand, "--offline", "--color=never"])
        .current_dir(folder)
        .env_remove("FRAUDKIT_SPEC_DIR");
    let output =
        command.env("CARGO_TARGET_DIR", folder.with_file_name("consumer-target")).output().unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

#[test]
fn a_consumer_regenerates_from_its_own_specs() {
    let (root, folder) = (
        Path::new(env!("CARGO_MANIFEST_DIR")),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumer"),
    );
    let _ = fs::remove_dir_all(&folder);
    let write = |file: &str, text: &str| {
        fs::create_dir_all(folder.join(file).parent().unwrap())
            .and_then(|()| fs::write(folder.join(file), text))
            .unwrap()
    };
    let read = |file: &str| fs::read_to_string(root.join(file)).unwrap();
    let manifest = format!(
        r#"[package]
        name = "consumer"
        edition = "2024"
        [dependencies]
        fraudkit = {{ path = {root:?}, default-features = false, features = ["deepxl", "waldo", "sandbox", "schemars"] }}
        mockito = {{ version = "1", default-features = false }}
        serde_json = "1"
        tokio = {{ version = "1", features = ["macros"] }}
        [profile.dev]
        debug = false
        [workspace]"#
    );
    write("Cargo.toml", &manifest);
    write("Cargo.lock", &read("Cargo.lock"));
    write(
        ".cargo/config.toml",
        "[env]\nFRAUDKIT_SPEC_DIR = { value = \"vendor-specs\", relative = true }\n",
    );
    write("src/main.rs", &read("tests/consumer/fixture/main.rs"));
    write(
        "vendor-specs/waldo.supplement.yaml",
        &read("tests/consumer/fixture/waldo.supplement.yaml"),
    );
    write("vendor-specs/deepxl.yaml", &read("specs/deepxl.yaml").replacen("paths:\n", USAGE, 1));

    let (passed, log) = cargo(&folder, "run");
    assert!(passed && log.contains("all calls passed") && !log.contains("warning"), "{log}");
    let (passed, log) = cargo(&folder, "build");
    assert!(passed && !log.contains("Compiling"), "nothing changed, yet: {log}");

    // A file that appears is seen, even one that is only wrong.
    write(
        "vendor-specs/waldo.overlay.yaml",
        "overlay: 1.0.0\nactions: [{target: $.nothing, remove: true}]\n",
    );
    let (passed, log) = cargo(&folder, "build");
    assert!(!passed && log.contains("waldo.overlay.yaml:2:12: the overlay action"), "{log}");
    fs::remove_file(folder.join("vendor-specs/waldo.overlay.yaml")).unwrap();
    assert!(cargo(&folder, "build").0);

    // And one that goes takes its operation with it.
    fs::remove_file(folder.join("vendor-specs/deepxl.yaml")).unwrap();
    let (passed, log) = cargo(&folder, "build");
    assert!(!passed && log.contains("no method named `get_usage`"), "{log}");
}
