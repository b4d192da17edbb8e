use std::{
    fs,
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use serde_json::{Map, json};

use crate::{Outcome, Target, report};

/// What a program that made these calls by hand would depend on.
const BASELINE: &str = r#"
reqwest = { version = "0.13", default-features = false, features = ["json", "multipart", "query", "stream", "rustls"] }
serde = { version = "1", features = ["derive"] }
tokio = { version = "1", features = ["fs", "io-util", "rt", "sync", "time"] }
"#;

/// Generic and inline code is compiled where it is called, so an empty `main` would leave that out.
const PROGRAM: &str = r#"
use fraudkit::{DeepXl, Once, Upload, deepxl::Model};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let call = DeepXl::from_env()?.detect(Model::Document, Upload::path("a.pdf")).once(Once::derived());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    println!("{}", runtime.block_on(call.send())?.likelihood);
    Ok(())
}
"#;

fn create(folder: &Path, dependencies: &str, program: &str) -> Outcome {
    fs::create_dir_all(folder.join("src"))?;
    fs::write(
        folder.join("Cargo.toml"),
        format!(
            "[package]\nname = \"consumer\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}"
        ),
    )?;
    fs::write(folder.join("src/main.rs"), program)?;
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.lock"), folder.join("Cargo.lock"))?;
    // The baseline has crates that fraudkit does not, and their download must not be timed.
    seconds(Command::new(env!("CARGO")).args(["fetch", "--quiet"]).current_dir(folder)).map(drop)
}

fn seconds(command: &mut Command) -> Outcome<f64> {
    let began = Instant::now();
    let succeeded = command.stdout(Stdio::null()).status()?.success();
    succeeded.then(|| began.elapsed().as_secs_f64()).ok_or("the build failed".into())
}

fn cargo(folder: &Path, target: &Path, arguments: &[&str]) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(arguments)
        .args(["--offline", "--quiet"])
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", target);
    cargo
}

fn build(folder: &Path, specs: &Path) -> Outcome<f64> {
    seconds(cargo(folder, &folder.join("target"), &["build"]).env("FRAUDKIT_SPEC_DIR", specs))
}

/// A spec with this many operations, each with a model that refers to two earlier ones.
fn spec_of(operations: usize) -> String {
    let reference =
        |number: usize| json!({ "$ref": format!("#/components/schemas/Thing{number}") });
    let path = |number| {
        let content = json!({ "content": { "application/json": { "schema": reference(number) } } });
        let id =
            json!({ "name": "id", "in": "path", "required": true, "schema": { "type": "string" } });
        (
            format!("/things{number}/{{id}}"),
            json!({ "put": { "parameters": [id], "requestBody": content, "responses": { "200": content } } }),
        )
    };
    let schema = |number: usize| {
        let properties = json!({
            "name": { "type": "string", "maxLength": 40 },
            "state": { "type": "string", "enum": ["open", "closed"] },
            "parent": reference(number / 2),
            "parts": { "type": "array", "items": reference(number / 3) },
        });
        (
            format!("Thing{number}"),
            json!({ "type": "object", "required": ["name"], "properties": properties }),
        )
    };
    let (paths, schemas): (Map<_, _>, Map<_, _>) =
        (0..operations).map(|number| (path(number), schema(number))).unzip();
    format!(
        "{:#}",
        json!({ "openapi": "3.1.0", "paths": paths, "components": { "schemas": schemas } })
    )
}

/// Runs the build script that `consumer` compiled, with no vendor's feature on.
fn generation(root: &Path, consumer: &Path, operations: usize) -> Outcome<f64> {
    let scripts = fs::read_dir(consumer.join("target/debug/build"))?
        .flatten()
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("fraudkit-"));
    let script = scripts
        .map(|entry| entry.path().join("build-script-build"))
        .find(|path| path.exists())
        .ok_or("no build script")?;
    let specs = tempfile::tempdir()?;
    let out = tempfile::tempdir()?;
    fs::create_dir(specs.path().join("apis"))?;
    fs::write(specs.path().join("apis/things.json"), spec_of(operations))?;
    seconds(
        Command::new(script)
            .current_dir(root)
            .env("OUT_DIR", out.path())
            .env("FRAUDKIT_SPEC_DIR", specs.path()),
    )
}

pub fn run() -> Outcome {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let scratch = tempfile::tempdir()?;
    let [empty, consumer, specs] =
        ["empty", "consumer", "specs"].map(|name| scratch.path().join(name));
    create(&empty, BASELINE, "fn main() {}")?;
    create(
        &consumer,
        &format!(
            "fraudkit = {{ path = {root:?} }}\ntokio = {{ version = \"1\", features = [\"rt\"] }}"
        ),
        PROGRAM,
    )?;
    let spec = fs::read_to_string(root.join("specs/deepxl.yaml"))?;
    fs::create_dir(&specs)?;
    fs::write(specs.join("deepxl.yaml"), &spec)?;

    let baseline = build(&empty, &specs)?;
    let clean = build(&consumer, &specs)?;
    report(
        "clean debug build",
        clean / baseline,
        "x",
        Target::AtMost(1.5),
        format!("{clean:.0} against {baseline:.0} s"),
    );
    let edited = spec.replacen(
        "\n        detectionId:",
        "\n        pageCount: {type: integer}\n        detectionId:",
        1,
    );
    assert_ne!(edited, spec);
    fs::write(specs.join("deepxl.yaml"), edited)?;
    let rebuild = build(&consumer, &specs)?;
    report(
        "rebuild after adding a field",
        rebuild / clean,
        "x",
        Target::AtMost(0.1),
        format!("{rebuild:.1} against {clean:.0} s"),
    );
    let mut small = f64::MAX;
    let mut large = f64::MAX;
    for _ in 0..3 {
        small = small.min(generation(root, &consumer, 300)?);
        large = large.min(generation(root, &consumer, 3000)?);
    }
    report(
        "generating 3,000 operations over 300",
        large / small,
        "x",
        Target::AtMost(11.0),
        format!("{large:.1} against {small:.1} s"),
    );
    let quickstart = seconds(&mut cargo(
        root,
        &scratch.path().join("quickstart"),
        &["run", "--example", "quickstart", "--features", "sandbox"],
    ))?;
    report(
        "cold quickstart",
        quickstart / baseline,
        "x",
        Target::AtMost(2.0),
        format!("{quickstart:.0} against {baseline:.0} s"),
    );
    Ok(())
}
