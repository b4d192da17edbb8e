//! `fraudkit spec show`.

use std::path::Path;

use serde::Serialize;

use super::compile::{AS_BUILT, Compiler, compile, report_errors, stem_of};
use crate::{
    output::{Format, Output, Stop, harmless},
    print::Printer,
    spec::surface::Surface,
};

#[derive(Serialize)]
struct Shown<'s> {
    api: &'s str,
    item: String,
    rust: String,
}

pub fn run(compiler: &Compiler, path: &Path, output: &Output) -> Result<(), Stop> {
    let mut printer = Printer::for_data(output, 1);
    for sources in compiler.sources(path, &stem_of(path))?.iter().filter(|api| api.is_customised())
    {
        let compiled = compile(sources, &AS_BUILT)?;
        report_errors(&compiled, output);
        let api = &compiled.name;
        if output.format == Format::Table {
            let parent = if sources.wrapper.is_some() { "fraudkit" } else { "fraudkit::apis" };
            output.line(&format!("# {parent}::{api}"))?;
        }
        for item in &Surface::of(&compiled.api).items {
            match output.format {
                Format::Table => output.line(&harmless(&item.to_string()))?,
                _ => printer.value(&Shown {
                    api,
                    item: item.id.to_string(),
                    rust: item.to_string(),
                })?,
            }
        }
        for left_out in &compiled.api.left_out {
            output.note(format_args!(
                "note: {} is left out: {}",
                left_out.title(),
                left_out.reason
            ));
        }
    }
    Ok(())
}
