//! Finding and compiling the APIs that a path names.

use std::path::Path;

use crate::{
    output::{Output, Stop},
    spec::{self, Library, Options, Replacements, Sources},
};

const OUR_SPECS: &str = include_str!(concat!(env!("OUT_DIR"), "/library.json"));

/// As in a build with no `sandbox` or `cli`.
pub const AS_BUILT: Options<'_> = Options { features: &[], replacements: Replacements::LeaveOut };

pub struct Compiler(Library);

/// The generator words its failures for Cargo's output.
fn failed(problem: String) -> Stop {
    let problem = problem.trim_start_matches("error: ").trim_start_matches("FRAUDKIT_SPEC_DIR: ");
    Stop::Failed(problem.replace("\n  help:", ";"))
}

pub fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Compiler {
    pub fn new() -> Result<Self, Stop> {
        let files = serde_json::from_str(OUR_SPECS).map_err(|error| failed(error.to_string()))?;
        Library::of(files).map(Self).map_err(failed)
    }

    pub fn ships(&self, stem: &str) -> bool {
        self.0.lock(&stem.to_lowercase()).is_some()
    }

    /// Every API of a build with this folder, or the one API of a file, which `stem` names.
    pub fn sources(&self, path: &Path, stem: &str) -> Result<Vec<Sources<'_>>, Stop> {
        let unreadable = |error| Stop::Failed(format!("cannot read {}: {error}", path.display()));
        match path.metadata().map_err(unreadable)?.is_dir() {
            true => spec::with_deep_stack(|| Sources::find(&self.0, Some(path))).map_err(failed),
            false => Ok(vec![Sources::of_file(&self.0, path, stem)]),
        }
    }

    /// The same, but a file has the supplements and overlays that lie beside it.
    pub fn sources_in_place(&self, path: &Path, stem: &str) -> Result<Vec<Sources<'_>>, Stop> {
        match path.is_file() {
            true => Ok(vec![Sources::of_file_in_place(&self.0, path, stem)]),
            false => self.sources(path, stem),
        }
    }
}

pub fn compile(sources: &Sources<'_>, options: &Options<'_>) -> Result<spec::Output, Stop> {
    spec::with_deep_stack(|| Ok(spec::compile(sources, options))).map_err(failed)
}

pub fn report_errors(compiled: &spec::Output, output: &Output) {
    for error in &compiled.errors {
        output.mark_failed();
        error.to_string().lines().for_each(|line| output.note(line));
    }
}
