//! Finding an API's files, and joining them into one document.
//!
//! `sources` finds them among ours in the `library` and the consumer's, where `parts` tells a split
//! spec's pieces from whole specs. `load` reads each into a `document`, and `bundle` takes in the files
//! that each `reference` names. Each `supplement` and each `overlay` is then applied to its `target`. They
//! find a component that the vendor has renamed through `aliases`, which go by its `uses`.

mod aliases;
mod bundle;
pub mod document;
pub mod library;
mod load;
mod overlay;
mod parts;
mod reference;
pub mod sources;
mod supplement;
mod target;
mod uses;

use std::collections::BTreeMap;

pub use bundle::OTHER_FILES;
pub use reference::refusal;
pub use target::path_of;

use self::{
    aliases::Aliases,
    bundle::Bundler,
    document::{Document, Position},
    sources::{Sources, SpecFile},
};
use super::{
    lock::{Component, Lock},
    report::Report,
};

pub struct Joined {
    /// The spec with its supplements and overlays.
    pub document: Document,
    /// The overlays, for `check`.
    pub overlays: Vec<Document>,
    /// The components of the spec alone, for a new lock.
    pub components: BTreeMap<String, Component>,
}

/// `None` if one of the files cannot be read. `lock` is what [`lock`] gave.
pub fn read(sources: &Sources<'_>, lock: &Lock, report: &mut Report) -> Option<Joined> {
    let mut bundler = Bundler::new(sources);
    let spec = bundler.load(&sources.spec, report);
    let mut load = |files: &[SpecFile]| -> Vec<_> {
        files.iter().map(|file| bundler.load(file, report)).collect()
    };
    let supplements = load(&sources.supplements);
    let overlays = load(&sources.overlays);
    let mut spec = spec?;
    // Read as OpenAPI 3, all else in such a file would give false errors.
    let swagger = spec.root().get("swagger");
    if swagger.exists() {
        let help = "convert the file to OpenAPI 3.0 or 3.1, for example with swagger2openapi";
        report.fatal(swagger, "Swagger 2.0 is not supported", help);
        return None;
    }
    bundler.attach(&mut spec);

    // Our files were written for our lock, and the consumer's for theirs, or else for today's spec.
    let our_lock = sources.library.lock(&sources.name);
    let mut ours = our_lock.map(|lock| Aliases::find(&spec, lock)).unwrap_or_default();
    let mut theirs = ours.of_missing(&spec);
    let mut components = uses::record(&spec);
    if sources.lock.is_some() {
        let locked = Aliases::find(&spec, lock);
        components = locked.record(&spec, components, lock);
        theirs.0.extend(locked.0);
    } else if sources.spec.is_shipped {
        components = ours.record(&spec, components, lock);
    }
    theirs.of_missing(&spec).retarget(&mut spec);
    spec.locked_keys = ours.locked_keys().into_iter().chain(theirs.locked_keys()).collect();

    for (file, supplement) in sources.supplements.iter().zip(supplements) {
        let aliases = if file.is_shipped { &ours } else { &theirs };
        let mut supplement = supplement?;
        if file.gives_way() {
            supplement::give_way(&mut supplement, &spec, overlays.iter().flatten());
        }
        let published = supplement::join(&mut spec, supplement, aliases, report);
        ours.0.extend(published.0.clone());
        theirs.0.extend(published.of_missing(&spec).0);
    }
    let mut applied = Vec::new();
    for (file, overlay) in sources.overlays.iter().zip(overlays) {
        let aliases = if file.is_shipped { &ours } else { &theirs };
        let mut overlay = overlay?;
        aliases.retarget(&mut overlay);
        overlay::apply(&mut spec, &overlay, aliases, !file.is_shipped, report);
        applied.push(overlay);
    }
    Some(Joined { document: spec, overlays: applied, components })
}

/// The consumer's lock and ours, as one. It is empty if there is neither.
pub fn lock(sources: &Sources<'_>, report: &mut Report) -> Option<Lock> {
    let ours = sources.library.lock(&sources.name).cloned().unwrap_or_default();
    let Some(path) = &sources.lock else { return Some(ours) };
    let (line, reason) = match load::text(path).map(|text| Lock::parse(&text)) {
        Ok(Ok(theirs)) => return Some(theirs.completed_by(&ours)),
        Ok(Err(bad)) => (bad.number, bad.reason),
        Err(reason) => (1, reason),
    };
    let place = Position { file: path.display().to_string().into(), line, column: 1 };
    let help = "restore it from version control; a lock written anew can change names and order";
    report.fatal_at(place, "", reason, help);
    None
}
