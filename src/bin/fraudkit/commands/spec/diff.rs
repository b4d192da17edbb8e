//! `fraudkit spec diff`.

use std::{collections::BTreeSet, path::Path};

use serde::Serialize;

use super::compile::{AS_BUILT, Compiler, compile, report_errors, stem_of};
use crate::{
    codegen::{
        self, Sources,
        surface::{Surface, change::Change, diff::changes},
    },
    output::{Format, Output, Stop, harmless},
    print::Printer,
};

#[derive(Serialize)]
struct Changed<'c> {
    api: &'c str,
    change: &'c str,
    breaking: bool,
    old: Option<&'c str>,
    new: Option<&'c str>,
    reason: Option<&'c str>,
}

pub fn run(compiler: &Compiler, old: &Path, new: &Path, output: &Output) -> Result<(), Stop> {
    // Two files are versions of one API, whatever they are called.
    let stems: Vec<_> = [new, old].into_iter().filter(|path| !path.is_dir()).map(stem_of).collect();
    let stem = stems.iter().find(|stem| compiler.ships(stem)).or(stems.first());
    let stem = stem.map_or("", String::as_str);
    let mut before = compiler.sources(old, stem)?;
    let mut after = compiler.sources(new, stem)?;
    if !new.is_dir() {
        before.retain(|api| named(&after, &api.name).is_some());
        // The new file would take the old one's place, beside its lock.
        for api in after.iter_mut().filter(|api| api.lock.is_none()) {
            api.lock = named(&before, &api.name).and_then(|old| old.lock.clone());
        }
    } else if !old.is_dir() {
        after.retain(|api| named(&before, &api.name).is_some());
    }

    let mut printer = Printer::for_data(output, 1);
    let mut total = 0;
    let mut breaking = 0;
    for name in before.iter().chain(&after).map(|api| &api.name).collect::<BTreeSet<_>>() {
        for change in compare(named(&before, name), named(&after, name), output)? {
            total += 1;
            breaking += usize::from(change.is_breaking());
            print(name, &change, &mut printer, output)?;
        }
    }
    if breaking > 0 {
        return Err(Stop::Failed(format!("{breaking} of {total} changes can break a caller")));
    }
    if output.format == Format::Table && !output.has_failed() {
        output.line(&format!("{total} changes, and none breaks a caller."))?;
    }
    Ok(())
}

fn named<'a, 'l>(apis: &'a [Sources<'l>], name: &str) -> Option<&'a Sources<'l>> {
    apis.iter().find(|api| api.name == name)
}

fn compare(
    old: Option<&Sources<'_>>,
    new: Option<&Sources<'_>>,
    output: &Output,
) -> Result<Vec<Change>, Stop> {
    let version = |sources: Option<&Sources<'_>>| {
        let compiled =
            sources.map(|sources| compile(sources, &AS_BUILT)).transpose()?.unwrap_or_default();
        report_errors(&compiled, output);
        Ok::<_, Stop>(compiled)
    };
    let old = version(old)?;
    let new = version(new)?;
    // Comparing with a file that could not be read would list everything as a change.
    let is_unreadable = |compiled: &codegen::Output| {
        !compiled.errors.is_empty() && compiled.api.operations.is_empty()
    };
    if is_unreadable(&old) || is_unreadable(&new) {
        return Ok(Vec::new());
    }
    let mut found = changes(&Surface::of(&old.api), &Surface::of(&new.api));
    found.extend(
        new.broken_features.difference(&old.broken_features).copied().map(Change::breaking_feature),
    );
    Ok(found)
}

fn print(
    api: &str,
    change: &Change,
    printer: &mut Printer<'_>,
    output: &Output,
) -> Result<(), Stop> {
    let old = change.old.as_deref();
    let new = change.new.as_deref();
    let (kind, text) = match (old, new) {
        (Some(old), Some(new)) => ("changed", format!("{old}  =>  {new}")),
        (Some(old), None) => ("removed", old.to_owned()),
        (None, new) => ("added", new.unwrap_or_default().to_owned()),
    };
    let breaking = change.is_breaking();
    let reason = change.reason();
    if output.format != Format::Table {
        return printer.value(&Changed { api, change: kind, breaking, old, new, reason });
    }
    let mark = if breaking { "BREAKS" } else { "" };
    let reason = reason.map(|reason| format!("  ({reason})")).unwrap_or_default();
    output.line(&harmless(&format!("{mark:8} {kind:7} {api}: {text}{reason}")))
}
