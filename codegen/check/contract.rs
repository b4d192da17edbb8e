//! Telling a spec change that breaks hand-written code, before rustc does so in its own terms.

use std::iter::successors;

use crate::codegen::{
    Build,
    api::Api,
    generate::{Listing, item_of, owner_of},
    read::{document::Document, sources::Sources, wrapper::Need},
    report::Report,
};

const MEND: &str = "restore it in an overlay, with x-fraudkit-name if it was only renamed; if the vendor \
     really changed it, fraudkit needs an update";

pub fn check(
    sources: &Sources<'_>,
    api: &Api,
    listing: &Listing,
    build: &Build<'_>,
    document: &Document,
    report: &mut Report,
) {
    let needs = sources.wrapper.iter().flat_map(|wrapper| &wrapper.needs);
    let missing: Vec<_> = needs.filter(|need| !listing.has(&need.line)).collect();
    // A type or a method that is gone takes its members with it, and they add nothing.
    let is_implied = |need: &Need| {
        let mut owners = successors(owner_of(item_of(&need.line)), |item| owner_of(item));
        owners.any(|owner| {
            missing
                .iter()
                .any(|other| other.feature == need.feature && item_of(&other.line) == owner)
        })
    };
    for need in missing.iter().filter(|need| !is_implied(need)) {
        let (needed, item) =
            (need.line.split("  // ").next().unwrap_or_default(), item_of(&need.line));
        let user = match &need.feature {
            None => format!("the hand-written {} wrapper", api.client.title),
            Some(feature) => format!("the hand-written code of the `{feature}` feature"),
        };
        let method = item.split_once("::").and_then(|(_, method)| method.split('.').next());
        let left_out = api.left_out.iter().find(|left_out| Some(left_out.name.as_str()) == method);
        let (pointer, now) = match (left_out, listing.nearest(needed)) {
            (Some(left_out), _) => {
                (left_out.pointer.as_str(), format!("leaves it out: {}", left_out.reason))
            }
            (_, Some(entry)) if item_of(&entry.line) == item => {
                (entry.pointer.as_str(), format!("gives `{}`", entry.line))
            }
            (_, Some(owner)) => (owner.pointer.as_str(), "has no such thing here".to_owned()),
            _ => ("", "has no such thing".to_owned()),
        };
        let (node, reason) = (
            document.at(pointer),
            format!("this breaks {user}, which needs `{needed}`; the spec now {now}"),
        );
        report.reopen(&node);
        if need.feature.as_deref().is_none_or(build.is_on) {
            let ours = "; if you changed the code to match, run `UPDATE_SNAPSHOTS=1 cargo test \
                 --all-features --test snapshot`";
            report.fatal(
                node,
                reason,
                format!("{MEND}{}", if sources.is_customised() { "" } else { ours }),
            );
        } else {
            report.warn(node, reason, format!("leave that feature off, or {MEND}"));
        }
    }
}
