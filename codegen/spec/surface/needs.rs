//! Telling a spec change that breaks hand-written code, before rustc does so in its own terms.

use std::{collections::BTreeSet, iter::successors};

use super::{ItemId, Surface};
use crate::spec::{
    lock::{Feature, Need},
    read::{document::Document, sources::Sources},
    report::Report,
};

const HELP: &str = "restore it in an overlay, with x-fraudkit-name if it was only renamed; if the \
    vendor really changed it, fraudkit needs an update";
const HELP_FOR_OURS: &str = "; if you changed the code to match, delete this `need` from the API's \
    lock, and refresh the snapshots as CONTRIBUTING.md says";

/// Returns the features whose code would not build. For those that are `on`, that is an error.
pub fn check(
    surface: &Surface<'_>,
    sources: &Sources<'_>,
    document: &Document,
    on: &[Feature],
    report: &mut Report,
) -> BTreeSet<Feature> {
    let is_met = |id: &ItemId, need: &Need| {
        surface.get(id).is_some_and(|item| format!("{id}{}", item.signature) == need.rust)
    };
    let needs = sources.wrapper.iter().flat_map(|wrapper| &wrapper.needs);
    let mut unmet: Vec<_> = needs.map(|(path, need)| (ItemId::parse(path), need)).collect();
    unmet.retain(|(id, need)| !is_met(id, need));

    let mut broken = BTreeSet::new();
    for (id, need) in &unmet {
        broken.extend(need.feature);
        // A type or a method that is gone takes its members with it, and they add nothing.
        let is_unmet = |owner: ItemId| {
            surface.get(&owner).is_none()
                && unmet.iter().any(|(other, its)| *other == owner && its.feature == need.feature)
        };
        if successors(id.owner(), ItemId::owner).any(is_unmet) {
            continue;
        }
        let user = match need.feature {
            None => format!("the hand-written {} wrapper", surface.api.client.title),
            Some(feature) => format!("the hand-written code of the `{}` feature", feature.name()),
        };
        let (pointer, now) = what_there_is(surface, id);
        let node = document.at(pointer);
        let reason = format!("this breaks {user}, which needs `{}`; the spec now {now}", need.rust);
        report.reopen(&node);
        if need.feature.is_none_or(|feature| on.contains(&feature)) {
            let ours = if sources.is_customised() { "" } else { HELP_FOR_OURS };
            report.fatal(node, reason, format!("{HELP}{ours}"));
        } else {
            report.warn(node, reason, format!("leave that feature off, or {HELP}"));
        }
    }
    // The command includes the sandbox.
    if broken.contains(&Feature::Sandbox) {
        broken.insert(Feature::Cli);
    }
    broken
}

/// The place in the spec that is nearest to the item, and what the spec does about it.
fn what_there_is<'a>(surface: &Surface<'a>, id: &ItemId) -> (&'a str, String) {
    if let Some(left_out) = surface.left_out(id) {
        return (&left_out.pointer, format!("leaves it out: {}", left_out.reason));
    }
    match (surface.get(id), id.owner().and_then(|owner| surface.get(&owner))) {
        (Some(item), _) => (item.pointer, format!("gives `{item}`")),
        (_, Some(owner)) => (owner.pointer, "has no such thing here".to_owned()),
        _ => ("", "has no such thing".to_owned()),
    }
}
