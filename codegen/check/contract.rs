//! Telling a spec change that breaks hand-written code, before rustc does so in its own terms.

use crate::codegen::{
    Vendor,
    generate::{Listing, item_of},
    read::document::Document,
    report::Report,
};

/// `needs/<vendor>.txt` holds lines of the listing. Those under `[feature]` count only with it on.
pub fn check(
    vendor: &Vendor,
    listing: &Listing,
    enabled: &dyn Fn(&str) -> bool,
    document: &Document,
    report: &mut Report,
) {
    let mut feature = None;
    for needed in vendor
        .needs
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(name) = needed.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            feature = Some(name);
            continue;
        }
        if feature.is_some_and(|feature| !enabled(feature)) || listing.has(needed) {
            continue;
        }
        let user = feature
            .map_or(format!("the hand-written {} wrapper", vendor.title), |feature| {
                format!("the hand-written code of the `{feature}` feature")
            });
        let (pointer, now) = match listing.nearest(needed) {
            Some(entry) if item_of(&entry.line) == item_of(needed) => {
                (entry.pointer.as_str(), format!("gives `{}`", entry.line))
            }
            Some(owner) => (owner.pointer.as_str(), "has no such thing here".to_owned()),
            None => ("", "has no such thing".to_owned()),
        };
        report.add_another(
            document.at(pointer),
            format!("this breaks {user}, which needs `{needed}`; the spec now {now}"),
            "restore it, with x-fraudkit-name in the overlay if it was only renamed; if the vendor really changed it, fraudkit needs an update",
        );
    }
}
