//! Generates a client for each API that is found and switched on. The steps are in `codegen/`.

#[allow(dead_code, reason = "the command uses the rest")]
mod codegen;
#[path = "codegen/generate/progenitor.rs"]
mod progenitor;

use std::{env, fs, path::PathBuf, process::ExitCode};

use codegen::{Build, Library, Sources};

fn main() -> ExitCode {
    let Err(report) = codegen::with_deep_stack(generate) else { return ExitCode::SUCCESS };
    eprintln!("{report}");
    ExitCode::FAILURE
}

fn generate() -> Result<(), String> {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let write = |name: &str, text: &str| {
        fs::write(out_dir.join(name), text).map_err(|error| format!("cannot write {name}: {error}"))
    };
    let variable = |name: &str| {
        println!("cargo::rerun-if-env-changed={name}");
        env::var_os(name).filter(|value| !value.is_empty())
    };
    let is_on =
        |name: &str| env::var_os(format!("CARGO_FEATURE_{}", name.to_uppercase())).is_some();

    // New snapshots accept a change to what the wrappers use.
    let library = Library::read(variable("UPDATE_SNAPSHOTS").is_none())?;
    let folder = variable("FRAUDKIT_SPEC_DIR").map(PathBuf::from);
    for path in Library::WATCHED.iter().map(PathBuf::from).chain(folder.clone()) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let mut apis = Sources::find(&library, folder.as_deref())?;
    apis.retain(|api| api.wrapper.is_none() || is_on(&api.name));

    let build = Build { is_on: &is_on, declare: Some(progenitor::run) };
    let mut failures = Vec::new();
    for api in &apis {
        let output = codegen::compile(api, &build);
        output.summary().inspect(|summary| println!("cargo::warning={summary}"));
        failures.extend(output.failure());
        output.files().iter().try_for_each(|(name, text)| write(name, text))?;
    }
    write("apis.rs", &codegen::index(&apis))?;
    write("library.json", &library.to_json())?;
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
}
