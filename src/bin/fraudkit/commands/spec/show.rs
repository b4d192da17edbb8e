//! `fraudkit spec show`.

use std::path::Path;

use serde::Serialize;

use super::compile::{AS_BUILT, Compiler, compile, report_errors, stem_of};
use crate::{
    output::{Format, Output, Stop, harmless},
    print::Printer,
    spec::{
        names::{did_you_mean, snake},
        surface::{ItemId, Surface},
    },
};

#[derive(Serialize)]
struct Shown<'s> {
    api: &'s str,
    item: String,
    rust: String,
}

pub fn run(
    compiler: &Compiler,
    path: &Path,
    name: Option<&str>,
    output: &Output,
) -> Result<(), Stop> {
    let mut known = Vec::new();
    let mut is_found = name.is_none();
    let mut printer = Printer::for_data(output, 1);
    for sources in compiler.sources(path, &stem_of(path))?.iter().filter(|api| api.is_customised())
    {
        let compiled = compile(sources, &AS_BUILT)?;
        report_errors(&compiled, output);
        let api = &compiled.name;
        let mut items = Surface::of(&compiled.api).items;
        let subject = |id: &ItemId| subject_of(id, &compiled.api.client.name).to_owned();
        let is_wanted = |own: &str| name.is_none_or(|name| snake(name) == snake(own));
        known.extend(items.iter().map(|item| subject(&item.id)));
        items.retain(|item| is_wanted(&subject(&item.id)));
        is_found |= !items.is_empty();
        if output.format == Format::Table && (name.is_none() || !items.is_empty()) {
            let parent = if sources.wrapper.is_some() { "fraudkit" } else { "fraudkit::apis" };
            output.line(&format!("# {parent}::{api}"))?;
        }
        for item in &items {
            match output.format {
                Format::Table => output.line(&harmless(&item.to_string()))?,
                _ => printer.value(&Shown {
                    api,
                    item: item.id.to_string(),
                    rust: item.to_string(),
                })?,
            }
        }
        for left_out in compiled.api.left_out.iter().filter(|left_out| is_wanted(&left_out.name)) {
            output.note(format_args!(
                "note: {} is left out: {}",
                left_out.title(),
                left_out.reason
            ));
        }
    }
    let Some(name) = name.filter(|_| !is_found) else { return Ok(()) };
    let help =
        did_you_mean(name, known.iter().map(String::as_str), "leave the name out to see them all");
    Err(Stop::Failed(format!("no operation or type `{name}` is generated; {help}")))
}

/// The operation or the type that an item belongs to.
fn subject_of<'i>(id: &'i ItemId, client: &str) -> &'i str {
    match id {
        ItemId::Associated { owner, name } if owner == client => name,
        ItemId::Type(owner) | ItemId::Field { owner, .. } | ItemId::Associated { owner, .. } => {
            owner
        }
        ItemId::Option { operation, .. } => operation,
    }
}
