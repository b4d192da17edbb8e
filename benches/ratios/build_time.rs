use std::{fs, path::Path, process::Command, time::Instant};

use crate::{Outcome, Target, report};

/// The features that fraudkit's defaults turn on.
const BASELINE: &str = r#"
reqwest = { version = "0.13", default-features = false, features = ["json", "multipart", "query", "stream", "rustls"] }
serde = { version = "1", features = ["derive"] }
tokio = { version = "1", features = ["fs", "io-util", "rt", "sync", "time"] }
"#;

fn create(folder: &Path, dependencies: &str) -> Outcome {
    fs::create_dir_all(folder.join("src"))?;
    fs::write(
        folder.join("Cargo.toml"),
        format!(
            "[package]\nname = \"consumer\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}"
        ),
    )?;
    fs::write(folder.join("src/main.rs"), "fn main() {}\n")?;
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(())
}

fn build(folder: &Path, specs: &Path) -> Outcome<f64> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["build", "--offline", "--quiet"])
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", folder.join("target"))
        .env("FRAUDKIT_SPEC_DIR", specs);
    let began = Instant::now();
    cargo
        .status()?
        .success()
        .then(|| began.elapsed().as_secs_f64())
        .ok_or("the build failed".into())
}

pub fn run() -> Outcome {
    let (root, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir()?);
    let [empty, consumer, specs] =
        ["empty", "consumer", "specs"].map(|name| scratch.path().join(name));
    create(&empty, BASELINE)?;
    create(&consumer, &format!("fraudkit = {{ path = {root:?} }}"))?;
    let spec = fs::read_to_string(root.join("specs/deepxl.yaml"))?;
    fs::create_dir(&specs)?;
    fs::write(specs.join("deepxl.yaml"), &spec)?;

    let (baseline, clean) = (build(&empty, &specs)?, build(&consumer, &specs)?);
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
    Ok(())
}
