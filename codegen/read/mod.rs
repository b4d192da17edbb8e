//! Finding an API's files, and joining them into one document.

mod bundle;
pub mod document;
pub mod library;
mod load;
mod overlay;
pub mod sources;
mod supplement;
pub mod wrapper;

pub use bundle::{OTHER_FILES, refusal};

use self::{bundle::Bundler, document::Document, sources::Sources};
use super::report::Report;

/// The spec with its supplement and overlays, unless one of them cannot be read.
pub fn read(sources: &Sources<'_>, report: &mut Report) -> Option<Document> {
    let mut bundler = Bundler::new(sources);
    let spec = bundler.load(&sources.spec.path, report);
    let supplement = sources.supplement.as_ref().map(|file| bundler.load(&file.path, report));
    let overlays: Vec<_> =
        sources.overlays.iter().map(|file| bundler.load(&file.path, report)).collect();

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
