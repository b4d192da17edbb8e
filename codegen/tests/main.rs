//! The generator, run on spec folders as `build.rs` runs it. That its output compiles and works
//! is tested in `tests/consumer`.

#[allow(dead_code, reason = "only build.rs writes files and talks to Cargo")]
#[path = "../mod.rs"]
mod codegen;
mod files;
mod problems;
mod updates;

use std::{fs, path::Path};

use codegen::{Output, Sources, VENDORS};

fn own(file: &str) -> String {
    fs::read_to_string(Path::new("specs").join(file)).unwrap()
}

/// `text` with `from`, which must be in it, changed once.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no `{from}` to edit");
    text.replacen(from, to, 1)
}

/// Compiles with these files in `FRAUDKIT_SPEC_DIR`, which problems call `DIR`.
fn compile(vendor: &str, files: &[(&str, impl AsRef<[u8]>)]) -> Result<Output, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let vendor = VENDORS.iter().find(|known| known.module == vendor).unwrap();
    let sources = Sources::find("specs".as_ref(), Some(folder.path()));
    let output = sources.and_then(|sources| codegen::compile(vendor, &sources, &|_| true));
    output.map_err(|problems| problems.replace(folder.path().to_str().unwrap(), "DIR"))
}

#[track_caller]
fn built(vendor: &str, files: &[(&str, impl AsRef<[u8]>)]) -> Output {
    compile(vendor, files).unwrap_or_else(|problems| panic!("{problems}"))
}

#[track_caller]
fn problems(vendor: &str, files: &[(&str, impl AsRef<[u8]>)]) -> String {
    compile(vendor, files).err().expect("the spec was accepted")
}

fn unchanged(vendor: &str) -> Output {
    let file = format!("{vendor}.yaml");
    built(vendor, &[(&file, own(&file))])
}
