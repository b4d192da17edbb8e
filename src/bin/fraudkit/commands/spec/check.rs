//! `fraudkit spec check`.

use std::path::Path;

use serde::Serialize;

use super::compile::{AS_BUILT, Compiler, compile, report_errors, stem_of};
use crate::{
    output::{Format, Output, Stop, harmless},
    print::Printer,
    spec::{self, Options, Problem, api::LeftOut, lock::Feature},
};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Checked<'c> {
    api: &'c str,
    generated: usize,
    left_out: Vec<Finding<'c>>,
    warnings: Vec<Finding<'c>>,
    errors: Vec<Finding<'c>>,
    broken_features: Vec<Feature>,
}

#[derive(Serialize)]
struct Finding<'f> {
    #[serde(skip_serializing_if = "Option::is_none")]
    operation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    route: Option<&'f str>,
    place: &'f str,
    pointer: &'f str,
    reason: &'f str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'f str>,
}

impl<'f> From<&'f Problem> for Finding<'f> {
    fn from(Problem { place, pointer, reason, help, .. }: &'f Problem) -> Self {
        Self { operation: None, route: None, place, pointer, reason, help: Some(help) }
    }
}

impl<'f> From<&'f LeftOut> for Finding<'f> {
    fn from(left_out: &'f LeftOut) -> Self {
        let LeftOut { route, place, pointer, reason, .. } = left_out;
        let operation = Some(left_out.path());
        Self { operation, route: route.as_deref(), place, pointer, reason, help: None }
    }
}

pub fn run(
    compiler: &Compiler,
    path: &Path,
    features: &[Feature],
    output: &Output,
) -> Result<(), Stop> {
    let mut printer = Printer::for_data(output, 1);
    for sources in compiler.sources(path, &stem_of(path))?.iter().filter(|api| api.is_customised())
    {
        let mut compiled = compile(sources, &Options { features, ..AS_BUILT })?;
        compiled.warnings.append(&mut compiled.unmarked);
        report_errors(&compiled, output);
        if output.format == Format::Table {
            print_for_people(&compiled, output)?;
            continue;
        }
        printer.value(&Checked {
            api: &compiled.name,
            generated: compiled.api.generated(),
            left_out: compiled.api.left_out.iter().map(Finding::from).collect(),
            warnings: compiled.warnings.iter().map(Finding::from).collect(),
            errors: compiled.errors.iter().map(Finding::from).collect(),
            broken_features: compiled.broken_features.iter().copied().collect(),
        })?;
    }
    Ok(())
}

fn print_for_people(compiled: &spec::Output, output: &Output) -> Result<(), Stop> {
    let spec::Output { name, api, warnings, errors, broken_features, .. } = compiled;
    for warning in warnings {
        output.line(warning.to_string().trim_end())?;
    }
    for item in &api.left_out {
        output.line(&harmless(&format!(
            "left out: {}: {}: {}",
            item.place,
            item.title(),
            item.reason
        )))?;
    }
    output.line(&format!(
        "{name}: {} generated, {} left out, {} warnings, {} errors",
        api.generated(),
        api.left_out.len(),
        warnings.len(),
        errors.len()
    ))?;
    if !broken_features.is_empty() {
        let features: Vec<_> = broken_features.iter().map(|feature| feature.name()).collect();
        output
            .line(&format!("{name}: does not build with the feature {}", features.join(" or ")))?;
    }
    Ok(())
}
