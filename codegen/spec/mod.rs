//! From an API's spec files to the model of its client.
//!
//! The files are `read`, `check`ed against the `grammar`, and `lower`ed to the model in `api`, with the names that the
//! `lock` holds. `surface` is that model as callers see it. `build.rs` and `fraudkit spec` both run
//! all of this, and only the first goes on to `emit`, the folder beside this one.

pub mod api;
mod check;
pub mod grammar;
pub mod lock;
mod lower;
pub mod names;
mod read;
mod report;
pub mod surface;
mod unmarked;

use std::collections::{BTreeMap, BTreeSet};

use self::{
    api::Api,
    lock::{Component, Feature, Lock},
    read::Joined,
    report::Report,
    surface::{Surface, needs},
};
pub use self::{
    lower::Replacements,
    read::{
        library::{Library, SPECS},
        sources::Sources,
    },
    report::Problem,
};

pub struct Options<'o> {
    /// The Cargo features whose hand-written code must build.
    pub features: &'o [Feature],
    pub replacements: Replacements,
}

#[derive(Default)]
pub struct Output {
    /// The name of its module.
    pub name: String,
    /// Empty if the files could not be read.
    pub api: Api,
    pub warnings: Vec<Problem>,
    pub errors: Vec<Problem>,
    /// Warnings that rest on a name alone, which a build leaves out.
    pub unmarked: Vec<Problem>,
    /// The features that it does not build with.
    pub broken_features: BTreeSet<Feature>,
    /// The spec with its supplement and overlays applied, for other tools.
    pub spec: serde_json::Value,
    components: BTreeMap<String, Component>,
}

impl Output {
    /// The lock that would keep the API as it is now.
    pub fn lock(&self) -> Lock {
        Lock { components: self.components.clone(), ..lock::record(&self.api) }
    }

    /// Why the build must stop, if it must.
    pub fn failure(&self) -> Option<String> {
        let errors: Vec<_> = self.errors.iter().map(ToString::to_string).collect();
        (!errors.is_empty()).then(|| errors.join("\n"))
    }
}

/// A step goes on past a problem, so that one run reports them all.
pub fn compile(sources: &Sources<'_>, options: &Options<'_>) -> Output {
    let mut output = run_steps(sources, options);
    if !output.errors.is_empty() {
        let is_better =
            |added: &Sources<'_>| run_steps(added, options).errors.len() < output.errors.len();
        let mut replacements = sources.without_each_replacement().into_iter();
        if let Some((file, _)) = replacements.find(|(_, added)| is_better(added)) {
            output.errors.insert(0, Problem::of_replacement(&file.path, &sources.name));
        }
    }
    output.warnings.extend(
        sources.unused.iter().map(|file| Problem::of_unused(&file.path, file.meant.as_deref())),
    );
    output
}

fn run_steps(sources: &Sources<'_>, options: &Options<'_>) -> Output {
    let mut report = Report::tolerating(sources.tolerated());
    let mut output = Output { name: sources.name.clone(), ..Output::default() };
    let lock = read::lock(sources, &mut report);
    let joined = read::read(sources, lock.as_ref().unwrap_or(&Lock::default()), &mut report);
    if let (Some(Joined { document, overlays, components }), Some(lock)) = (joined, lock) {
        for overlay in &overlays {
            check::check_overlay(overlay, &mut report);
        }
        let examples = check::check(&document, &mut report);
        let api =
            lower::lower(&document, sources, &lock, options.replacements, &examples, &mut report);
        if sources.wrapper.is_some() {
            let surface = Surface::of(&api);
            output.broken_features =
                needs::check(&surface, sources, &document, options.features, &mut report);
        }
        output.unmarked = unmarked::find(&api, &document);
        output.api = api;
        output.spec = document.value;
        output.components = components;
    }
    Output { warnings: report.warnings(), errors: report.errors(), ..output }
}

/// Schemas are followed by recursion, to a depth that the usual stack does not hold.
#[cfg_attr(test, allow(dead_code, reason = "tests need no deep stack"))]
pub fn with_deep_stack<T: Send>(
    work: impl FnOnce() -> Result<T, String> + Send,
) -> Result<T, String> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| format!("cannot start the generator: {error}"))?;
        thread.join().map_err(|_| "the generator failed; please report it with the spec")?
    })
}
