//! The generator, run on spec folders as `build.rs` runs it. That its output compiles and works
//! is tested in `tests/consumer`.

#[path = "../diff/mod.rs"]
mod diff;
mod diffs;
mod editor;
#[path = "../emit/mod.rs"]
mod emit;
mod files;
mod keys;
mod locks;
mod meanings;
mod needs;
mod problems;
mod renames;
mod shuffled;
mod silence;
mod slips;
#[path = "../../tests/common/snapshot.rs"]
mod snapshot;
mod snapshots;
#[path = "../spec/mod.rs"]
mod spec;
mod syntax;
mod tolerance;
mod updates;
mod written_api;

use std::{
    fs,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use spec::{
    Library, Options, Output, Replacements, SPECS, Sources, lock::Feature, surface::Surface,
};

static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library::read().unwrap());
const BUILD: Options<'_> =
    Options { features: &[Feature::Sandbox, Feature::Cli], replacements: Replacements::LeaveOut };

/// What a build that passes gives, as text.
struct Built {
    listing: String,
    code: String,
    spec: String,
}

fn listing(output: &Output) -> String {
    Surface::of(&output.api).to_string()
}

/// The tokens of the client.
fn code(output: &Output) -> String {
    let extras = emit::Extras { features: BUILD.features, json_schemas: true };
    emit::client(&output.api, &output.warnings, &extras).to_string()
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

fn own(file: &str) -> String {
    fs::read_to_string(Path::new(SPECS).join(file)).unwrap()
}

/// `text` with `from`, which must be in it, changed once.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no `{from}` to edit");
    text.replacen(from, to, 1)
}

/// Compiles one API with these files in `FRAUDKIT_SPEC_DIR`, which places call `DIR`.
fn compile(api: &str, files: &[(&str, impl AsRef<[u8]>)]) -> Result<Output, String> {
    compile_with(&BUILD, api, files)
}

fn compile_with(
    options: &Options<'_>,
    api: &str,
    files: &[(&str, impl AsRef<[u8]>)],
) -> Result<Output, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("apis")).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let shortened = |text: &str| text.replace(folder.path().to_str().unwrap(), "DIR");
    let apis =
        Sources::find(&LIBRARY, Some(folder.path())).map_err(|problem| shortened(&problem))?;
    let mut output =
        spec::compile(apis.iter().find(|sources| sources.name == api).unwrap(), options);
    for problem in output.errors.iter_mut().chain(&mut output.warnings) {
        problem.place = shortened(&problem.place);
        problem.reason = shortened(&problem.reason);
    }
    Ok(output)
}

#[track_caller]
fn built(api: &str, files: &[(&str, impl AsRef<[u8]>)]) -> Built {
    let output = compile(api, files).unwrap();
    assert_eq!(output.failure(), None);
    Built { listing: listing(&output), code: code(&output), spec: format!("{:#}", output.spec) }
}

#[track_caller]
fn problems(api: &str, files: &[(&str, impl AsRef<[u8]>)]) -> String {
    compile(api, files)
        .map_or_else(|problem| problem, |output| output.failure().expect("the spec was accepted"))
}

fn unchanged(vendor: &str) -> Built {
    let file = format!("{vendor}.yaml");
    built(vendor, &[(&file, own(&file))])
}
