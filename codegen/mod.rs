//! From a vendor's spec files to its client: load, overlay, check, lower, generate.

mod api;
mod check;
mod generate;
mod lower;
mod names;
mod read;
mod report;
mod vendors;

use std::{fs, path::Path};

pub use read::sources::Sources;
pub use vendors::{VENDORS, Vendor};

use check::contract;
use read::{load, overlay, supplement};
use report::Report;

pub struct Output {
    pub code: String,
    /// The generated public API, one item a line.
    pub listing: String,
    /// Rows for the table of operations in the docs.
    pub operations: String,
    /// The spec with its supplement and overlay applied, as JSON, for other tools.
    pub spec: String,
}

impl Output {
    pub fn write(&self, vendor: &Vendor, folder: &Path) -> Result<(), String> {
        [
            ("rs", &self.code),
            ("api.txt", &self.listing),
            ("operations.md", &self.operations),
            ("openapi.json", &self.spec),
        ]
        .iter()
        .try_for_each(|(extension, text)| {
            let path = folder.join(format!("{}.{extension}", vendor.module));
            fs::write(&path, text)
                .map_err(|error| format!("cannot write {}: {error}", path.display()))
        })
    }
}

/// Each step goes on past a problem, so that one run reports them all.
pub fn compile(
    vendor: &Vendor,
    sources: &Sources,
    enabled: &dyn Fn(&str) -> bool,
) -> Result<Output, String> {
    let mut report = Report::default();
    let files = sources.of(vendor).map(|path| path.map(|path| load::load(path, &mut report)));
    let [
        Some(Some(mut document)),
        supplement @ (None | Some(Some(_))),
        overlay @ (None | Some(Some(_))),
    ] = files
    else {
        return Err(report.render());
    };
    if let Some(supplement) = supplement.flatten() {
        supplement::join(&mut document, supplement, vendor.module, &mut report);
    }
    if let Some(overlay) = overlay.flatten() {
        overlay::apply(&mut document, &overlay, &mut report);
    }
    let examples = check::check(&document, &mut report);
    let api = lower::lower(&document, vendor, &examples, &mut report);
    let generated = generate::generate(&api, vendor);
    match &generated {
        Ok(generated) => {
            contract::check(vendor, &generated.listing, enabled, &document, &mut report)
        }
        // With other problems in the spec, this one is most likely their echo.
        Err(_) if !report.is_empty() => {}
        Err(cause) => report.add(
            document.root(),
            format!("the generator failed: {cause}"),
            "this is a fault in fraudkit; please report it with the spec",
        ),
    }
    match generated {
        Ok(generated) if report.is_empty() => Ok(Output {
            code: generated.code,
            listing: generated.listing.render(),
            operations: generated.operations,
            spec: format!("{:#}", document.value),
        }),
        _ => Err(report.render()),
    }
}
