//! Generates each enabled vendor's client from its spec. The steps are in `codegen/`.

mod codegen;

use std::{env, path::PathBuf, process::ExitCode};

use codegen::{Sources, VENDORS};

fn main() -> ExitCode {
    let Err(report) = generate() else { return ExitCode::SUCCESS };
    eprintln!("{report}");
    ExitCode::FAILURE
}

fn generate() -> Result<(), String> {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let enabled =
        |feature: &str| env::var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase())).is_some();

    println!("cargo::rerun-if-env-changed=FRAUDKIT_SPEC_DIR");
    let overrides =
        env::var_os("FRAUDKIT_SPEC_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let sources = Sources::find("specs".as_ref(), overrides.as_deref())?;

    let mut failures = Vec::new();
    for vendor in VENDORS.iter().filter(|vendor| enabled(vendor.module)) {
        for path in sources.watched(vendor) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        match codegen::compile(vendor, &sources, &enabled) {
            Ok(output) => output.write(vendor, &out_dir)?,
            Err(problems) => failures.push(problems),
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
}
