//! From an API's spec files to its client: read, check, lower, generate.
//!
//! `build.rs` and `fraudkit spec` both run this. Only the first has progenitor.

pub mod api;
mod check;
pub mod generate;
mod lower;
mod names;
mod read;
mod report;

pub use generate::{Listing, index};
pub use read::{library::Library, sources::Sources};
pub use report::Problem;

use self::{api::LeftOut, generate::Declare, report::Report};

pub struct Build<'b> {
    /// Whether a Cargo feature is on.
    pub is_on: &'b dyn Fn(&str) -> bool,
    /// Without it the API is complete, but the code does not compile.
    pub declare: Option<Declare>,
}

#[derive(Default)]
pub struct Output {
    pub api: String,
    /// How many operations have a method.
    pub generated: usize,
    pub left_out: Vec<LeftOut>,
    pub warnings: Vec<Problem>,
    pub errors: Vec<Problem>,
    pub code: String,
    pub listing: Listing,
    /// Rows for the table of operations in the docs.
    pub operations: String,
    /// The spec with its supplement and overlays applied, for other tools.
    pub spec: serde_json::Value,
}

impl Output {
    /// Why the build must stop, if it must.
    pub fn failure(&self) -> Option<String> {
        let errors: Vec<_> = self.errors.iter().map(ToString::to_string).collect();
        (!errors.is_empty()).then(|| errors.join("\n"))
    }

    /// One line, if anything was left out or loosened.
    pub fn summary(&self) -> Option<String> {
        let (api, left_out, warnings) = (&self.api, self.left_out.len(), self.warnings.len());
        (left_out + warnings > 0).then(|| {
            format!(
                "{api}: {left_out} left out, {warnings} loosened or ignored; `fraudkit spec \
                 check` and the client's rustdoc list them"
            )
        })
    }

    /// What goes in `OUT_DIR`.
    pub fn files(&self) -> [(String, String); 4] {
        [
            ("rs", self.code.clone()),
            ("api.txt", self.listing.to_string()),
            ("operations.md", self.operations.clone()),
            ("openapi.json", self.spec.to_string()),
        ]
        .map(|(extension, text)| (format!("{}.{extension}", self.api), text))
    }
}

/// Each step goes on past a problem, so that one run reports them all.
pub fn compile(sources: &Sources<'_>, build: &Build<'_>) -> Output {
    let mut report = Report::tolerating(sources.tolerated());
    let mut output = Output { api: sources.name.clone(), ..Output::default() };
    if let Some(document) = read::read(sources, &mut report) {
        let examples = check::check(&document, &mut report);
        let api = lower::lower(&document, sources, &examples, &mut report);
        match generate::generate(&api, &report.problems(false), build) {
            Ok(generated) => {
                check::contract::check(
                    sources,
                    &api,
                    &generated.listing,
                    build,
                    &document,
                    &mut report,
                );
                (output.code, output.listing, output.operations) =
                    (generated.code, generated.listing, generated.operations);
            }
            // With other problems in the spec, this one is most likely their echo.
            Err(_) if !report.problems(true).is_empty() => {}
            Err(cause) => report.fatal(
                document.root(),
                format!("the generator failed: {cause}"),
                "this is a fault in fraudkit; please report it with the spec",
            ),
        }
        (output.generated, output.left_out, output.spec) =
            (api.operations.len(), api.left_out, document.value);
    }
    Output { warnings: report.problems(false), errors: report.problems(true), ..output }
}

/// Schemas are followed by recursion, to a depth that the usual stack does not hold.
pub fn with_deep_stack<T: Send>(
    work: impl FnOnce() -> Result<T, String> + Send,
) -> Result<T, String> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| format!("cannot start the generator: {error}"))?;
        thread.join().map_err(|_| "the generator failed; please report it with the spec")?
    })
}
