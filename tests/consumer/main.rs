//! Builds and runs a separate crate against its own spec folder, with no Rust changed here.
//!
//! It has this package's dependencies, features and profile, and shares its target folder, so that
//! only fraudkit itself is compiled again.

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

fn cargo(folder: &Path, arguments: &str) -> (bool, String) {
    let mut command = Command::new(env!("CARGO"));
    command
        .args(["--offline", "--color=never"])
        .args(arguments.split(' '))
        .current_dir(folder)
        .env_remove("FRAUDKIT_SPEC_DIR");
    let output = command
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join(".."))
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            _ = fs::copy(entry.path(), target).unwrap()
        }
    }
}

fn manifest(root: &Path) -> String {
    let ours = fs::read_to_string(root.join("Cargo.toml")).unwrap().replace("\r\n", "\n");
    let section = |heading: &str| {
        ours.split_once(heading).unwrap().1.split("\n\n").next().unwrap().to_owned()
    };
    let tls = if cfg!(feature = "native-tls") { r#""native-tls""# } else { "" };
    format!(
        "[package]\nname = \"consumer\"\nedition = \"2024\"\ndefault-run = \"consumer\"\n[workspace]\n[dependencies]\nserde_json = \"1\"\n\
        fraudkit = {{ path = {root:?}, features = [\"cli\", \"blocking\", \"schemars\", {tls}] }}{}\n[profile.dev]{}",
        section("[dev-dependencies]"),
        section("[profile.dev]"),
    )
}

#[test]
fn a_consumer_regenerates_from_its_own_specs() {
    let (root, folder) = (
        Path::new(env!("CARGO_MANIFEST_DIR")),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumer"),
    );
    let _ = fs::remove_dir_all(&folder);
    copy(&root.join("tests/consumer/fixture"), &folder);
    let write = |file: &str, text: &str| {
        fs::create_dir_all(folder.join(file).parent().unwrap())
            .and_then(|()| fs::write(folder.join(file), text))
            .unwrap()
    };
    let read = |file: &str| fs::read_to_string(root.join(file)).unwrap();
    write("Cargo.toml", &manifest(root));
    write("Cargo.lock", &read("Cargo.lock"));
    write(
        ".cargo/config.toml",
        "[env]\nFRAUDKIT_SPEC_DIR = { value = \"specs\", relative = true }\n",
    );
    write("specs/deepxl.yaml", &read("specs/deepxl.yaml").replacen("paths:\n", USAGE, 1));

    let (passed, log) = cargo(&folder, "run");
    let warnings: Vec<_> = log.lines().filter(|line| line.starts_with("warning")).collect();
    assert!(passed && log.contains("all calls passed"), "{log}");
    assert!(matches!(warnings[..], [only] if only.contains("shop: 1 left out")), "{log}");
    let (passed, log) = cargo(&folder, "build --bin consumer");
    assert!(passed && !log.contains("Compiling"), "nothing changed, yet: {log}");

    // A file that appears is seen, even one that is only wrong.
    write(
        "specs/waldo.overlay.yaml",
        "overlay: 1.0.0\nactions: [{target: $.nothing, remove: true}]\n",
    );
    let (passed, log) = cargo(&folder, "build --bin consumer");
    assert!(!passed && log.contains("waldo.overlay.yaml:2:12: the overlay action"), "{log}");
    fs::remove_file(folder.join("specs/waldo.overlay.yaml")).unwrap();

    // Users hold whole copies of the first release's specs, so never edit these. With them the
    // library must compile, and `get_usage` must be gone.
    copy(&root.join("tests/consumer/released"), &folder.join("specs"));
    let (passed, log) = cargo(&folder, "build --bin left_out");
    let reason =
        "`mutual` (GET /mutual) was left out of this client: its credentials cannot be sent";
    assert!(
        !passed && log.contains(reason) && log.contains("no method named `get_usage`"),
        "{log}"
    );
}
