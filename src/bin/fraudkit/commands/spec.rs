//! The generator's own steps on a spec, short of compiling what they write.

use std::path::Path;

use serde::Serialize;

use crate::{
    args::SpecCommand,
    codegen::{self, Build, Library, Listing, Problem, Sources},
    output::{Format, Output, Stop, harmless},
    print::Printer,
};

const LIBRARY: &str = include_str!(concat!(env!("OUT_DIR"), "/library.json"));

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Checked<'c> {
    api: &'c str,
    generated: usize,
    left_out: Vec<Finding<'c>>,
    warnings: Vec<Finding<'c>>,
    errors: Vec<Finding<'c>>,
}

#[derive(Serialize)]
struct Finding<'f> {
    #[serde(skip_serializing_if = "Option::is_none")]
    operation: Option<&'f str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    route: Option<&'f str>,
    place: &'f str,
    pointer: &'f str,
    reason: &'f str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'f str>,
}

#[derive(Serialize)]
struct Changed<'c> {
    api: &'c str,
    change: &'c str,
    breaking: bool,
    old: Option<&'c str>,
    new: Option<&'c str>,
}

pub fn run(command: &SpecCommand, output: &Output) -> Result<(), Stop> {
    let library: Library =
        serde_json::from_str(LIBRARY).map_err(|error| Stop::Failed(error.to_string()))?;
    match command {
        SpecCommand::Check { path } => {
            check(&compile(&library, path, &stem_of(path), false)?, output)
        }
        SpecCommand::Diff { old, new } => {
            // Two files are versions of one API, whatever they are called.
            let stems: Vec<_> = [new, old]
                .into_iter()
                .filter(|path| !path.is_dir())
                .map(|path| stem_of(path))
                .collect();
            let stem = stems
                .iter()
                .find(|stem| library.wrappers.contains_key(&stem.to_lowercase()))
                .or(stems.first())
                .cloned()
                .unwrap_or_default();
            let (mut before, mut after) =
                (compile(&library, old, &stem, true)?, compile(&library, new, &stem, true)?);
            match (old.is_dir(), new.is_dir()) {
                (true, false) => {
                    before.retain(|api| after.iter().any(|other| other.api == api.api))
                }
                (false, true) => {
                    after.retain(|api| before.iter().any(|other| other.api == api.api))
                }
                _ => {}
            }
            diff(&before, &after, output)
        }
    }
}

fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The API of a file, or those that a folder changes. With `all`, those that it leaves alone too.
fn compile(
    library: &Library,
    path: &Path,
    stem: &str,
    all: bool,
) -> Result<Vec<codegen::Output>, Stop> {
    path.metadata()
        .map_err(|error| Stop::Failed(format!("cannot read {}: {error}", path.display())))?;
    let compiled = codegen::with_deep_stack(|| {
        let apis = if path.is_dir() {
            Sources::find(library, Some(path))?
        } else {
            vec![Sources::of_file(library, path, stem)]
        };
        let build = Build { is_on: &|_| false, declare: None };
        Ok(apis
            .iter()
            .filter(|api| all || api.is_customised())
            .map(|api| codegen::compile(api, &build))
            .collect())
    });
    compiled.map_err(|problem| {
        Stop::Failed(
            problem
                .trim_start_matches("error: ")
                .trim_start_matches("FRAUDKIT_SPEC_DIR: ")
                .replace("\n  help:", ";"),
        )
    })
}

fn findings(problems: &[Problem]) -> Vec<Finding<'_>> {
    let findings = problems.iter();
    findings
        .map(|Problem { place, pointer, reason, mend, .. }| Finding {
            operation: None,
            route: None,
            place,
            pointer,
            reason,
            help: Some(mend),
        })
        .collect()
}

fn report_errors(api: &codegen::Output, output: &Output) {
    for error in &api.errors {
        output.mark_failed();
        error.to_string().lines().for_each(|line| output.note(line));
    }
}

fn check(apis: &[codegen::Output], output: &Output) -> Result<(), Stop> {
    let mut printer = Printer::for_data(output, 1);
    for api in apis {
        report_errors(api, output);
        let left_out = api.left_out.iter().map(|left_out| Finding {
            operation: Some(&left_out.name),
            route: Some(&left_out.route),
            place: &left_out.place,
            pointer: &left_out.pointer,
            reason: &left_out.reason,
            help: None,
        });
        if output.format != Format::Table {
            let (warnings, errors) = (findings(&api.warnings), findings(&api.errors));
            printer.value(&Checked {
                api: &api.api,
                generated: api.generated,
                left_out: left_out.collect(),
                warnings,
                errors,
            })?;
            continue;
        }
        api.warnings.iter().try_for_each(|warning| output.line(warning.to_string().trim_end()))?;
        for item in &api.left_out {
            output.line(&harmless(&format!(
                "left out: {}: {} ({}): {}",
                item.place, item.name, item.route, item.reason
            )))?;
        }
        let counts = format!(
            "{} generated, {} left out, {} warnings, {} errors",
            api.generated,
            api.left_out.len(),
            api.warnings.len(),
            api.errors.len()
        );
        output.line(&format!("{}: {counts}", api.api))?;
    }
    Ok(())
}

fn diff(
    before: &[codegen::Output],
    after: &[codegen::Output],
    output: &Output,
) -> Result<(), Stop> {
    let (mut printer, nothing, mut counts) =
        (Printer::for_data(output, 1), Listing::default(), [0, 0]);
    let mut names: Vec<_> = before.iter().chain(after).map(|api| api.api.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    for name in names {
        let versions = [before, after].map(|apis| apis.iter().find(|api| api.api == name));
        versions.iter().flatten().for_each(|api| report_errors(api, output));
        // Comparing with a file that could not be read would list everything as a change.
        if versions.iter().flatten().any(|api| !api.errors.is_empty() && api.generated == 0) {
            continue;
        }
        let [old, new] = versions.map(|api| api.map_or(&nothing, |api| &api.listing));
        for change in old.changes_to(new) {
            counts[usize::from(change.is_breaking)] += 1;
            let (kind, text) = match (change.old, change.new) {
                (Some(old), Some(new)) => ("changed", format!("{old}  =>  {new}")),
                (Some(old), None) => ("removed", old.to_owned()),
                (None, new) => ("added", new.unwrap_or_default().to_owned()),
            };
            match output.format {
                Format::Table => output.line(&harmless(&format!(
                    "{:8} {kind:7} {name}: {text}",
                    if change.is_breaking { "BREAKS" } else { "" }
                )))?,
                _ => printer.value(&Changed {
                    api: name,
                    change: kind,
                    breaking: change.is_breaking,
                    old: change.old,
                    new: change.new,
                })?,
            }
        }
    }
    match counts {
        [others, breaking] if breaking > 0 => Err(Stop::Failed(format!(
            "{breaking} of {} changes can break a caller",
            breaking + others
        ))),
        [others, _] if output.format == Format::Table && !output.has_failed() => {
            output.line(&format!("{others} changes, and none breaks a caller."))
        }
        _ => Ok(()),
    }
}
