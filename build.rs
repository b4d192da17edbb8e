//! Generates a client for each API that is found and switched on. The steps are in `codegen/`.

// The command shares this module and uses the rest of it. The generator's tests find what neither uses.
#[path = "codegen/emit/mod.rs"]
mod emit;
#[path = "codegen/emit/format.rs"]
mod format;
#[cfg(feature = "progenitor")]
#[path = "codegen/emit/progenitor/mod.rs"]
mod progenitor;
#[allow(dead_code, unused_imports)]
#[path = "codegen/spec/mod.rs"]
mod spec;

use std::{env, fs, path::PathBuf, process::ExitCode};

use emit::Extras;
use spec::{Library, Options, Output, Replacements, SPECS, Sources, lock::Feature};

fn main() -> ExitCode {
    let Err(report) = spec::with_deep_stack(generate_all) else { return ExitCode::SUCCESS };
    eprintln!("{report}");
    ExitCode::FAILURE
}

fn generate_all() -> Result<(), String> {
    println!("cargo::rerun-if-changed={SPECS}");
    println!("cargo::rerun-if-env-changed=FRAUDKIT_SPEC_DIR");
    let folder =
        env::var_os("FRAUDKIT_SPEC_DIR").filter(|path| !path.is_empty()).map(PathBuf::from);
    if let Some(folder) = &folder {
        println!("cargo::rerun-if-changed={}", folder.display());
        // An error, as Cargo hides the warnings of a dependency that is not local.
        if folder.is_relative() && folder.canonicalize().ok() == fs::canonicalize(SPECS).ok() {
            return Err(format!(
                "error: FRAUDKIT_SPEC_DIR={0} names fraudkit's own folder, so your files would be ignored\n  help: in .cargo/config.toml, under [env], write FRAUDKIT_SPEC_DIR = {{ value = \"{0}\", relative = true }}",
                folder.display()
            ));
        }
    }
    let library = Library::read()?;
    let mut apis = Sources::find(&library, folder.as_deref())?;
    apis.retain(|api| api.wrapper.is_none() || is_on(&api.name));

    let mut features = vec![Feature::Sandbox, Feature::Cli];
    features.retain(|feature| is_on(feature.name()));
    let options = Options { features: &features, replacements: Replacements::LeaveOut };
    let outputs: Vec<_> = apis.iter().map(|api| spec::compile(api, &options)).collect();
    let failures: Vec<_> = outputs.iter().filter_map(Output::failure).collect();
    if !failures.is_empty() {
        return Err(failures.join("\n"));
    }
    outputs.iter().try_for_each(|output| write_client(output, &features))?;
    #[cfg(feature = "progenitor")]
    write_progenitors_clients(&apis, &outputs)?;
    write("apis.rs", &format::rust(emit::index(&apis))?)?;
    write(
        "library.json",
        &serde_json::to_string(&library.files).map_err(|error| error.to_string())?,
    )
}

fn write_client(output: &Output, features: &[Feature]) -> Result<(), String> {
    let Output { name, api, warnings, spec, .. } = output;
    if api.left_out.len() + warnings.len() > 0 {
        println!(
            "cargo::warning={name}: {} left out, {} loosened or ignored; `fraudkit spec check` and \
             the client's rustdoc list them",
            api.left_out.len(),
            warnings.len(),
        );
    }
    let extras = Extras { features, json_schemas: is_on("schemars") };
    let code = format::rust(emit::client(api, warnings, &extras))?;
    write(&format!("{name}.rs"), &code)?;
    write(&format!("{name}.openapi.json"), &spec.to_string())
}

#[cfg(feature = "progenitor")]
fn write_progenitors_clients(apis: &[Sources<'_>], outputs: &[Output]) -> Result<(), String> {
    let mut code = String::new();
    for (sources, output) in apis.iter().zip(outputs).filter(|(api, _)| api.wrapper.is_some()) {
        let progenitor::Client { module, left_out } = progenitor::client(&output.api, &output.spec);
        // What our own specs leave out is in the manual, and would be no news on each build.
        if sources.is_customised() && !left_out.is_empty() {
            let names = left_out.join(", ");
            println!(
                "cargo::warning={}: progenitor's client lacks {names}; its rustdoc says why",
                output.name
            );
        }
        code += &format::rust(module)?;
    }
    write("progenitor.rs", &code)
}

fn is_on(feature: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase())).is_some()
}

fn write(name: &str, text: &str) -> Result<(), String> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    fs::write(folder.join(name), text).map_err(|error| format!("cannot write {name}: {error}"))
}
