//! Finding an API's files, and joining them into one document.
//!
//! `sources` finds them among ours in the `library` and the consumer's, where `parts` tells a split
//! spec's pieces from whole specs. `load` reads each into a `document`, `bundle` takes in the files
//! that each `reference` names, and the `supplement` and each `overlay` are applied in turn.

mod bundle;
pub mod document;
pub mod library;
mod load;
mod overlay;
mod parts;
mod reference;
pub mod sources;
mod supplement;

pub use bundle::OTHER_FILES;
pub use reference::refusal;

use self::{
    bundle::Bundler,
    document::{Document, Place},
    sources::Sources,
};
use super::{lock::Lock, report::Report};

/// The spec with its supplement and overlays, unless one of them cannot be read.
pub fn read(sources: &Sources<'_>, report: &mut Report) -> Option<Document> {
    let mut bundler = Bundler::new(sources);
    let spec = bundler.load(&sources.spec, report);
    let supplement = sources.supplement.as_ref().map(|file| bundler.load(file, report));
    let overlays: Vec<_> = sources.overlays.iter().map(|file| bundler.load(file, report)).collect();

    let mut spec = spec?;
    bundler.attach(&mut spec);
    if let Some(supplement) = supplement {
        supplement::join(&mut spec, &supplement?, report);
    }
    for overlay in overlays {
        overlay::apply(&mut spec, &overlay?, report);
    }
    Some(spec)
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
    let place = Place { file: path.display().to_string().into(), line, column: 1 };
    let help = "restore it from version control; a lock written anew can change names and order";
    report.fatal_at(place, "", reason, help);
    None
}
