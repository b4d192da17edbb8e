//! `fraudkit spec diff`.

use std::{collections::BTreeSet, path::Path};

use serde::Serialize;

use super::compile::{AS_BUILT, Compiler, compile, report_errors, stem_of};
use crate::{
    diff::{
        change::{Cause, Change},
        changes, summary,
    },
    output::{Format, Output, Stop, harmless},
    print::Printer,
    spec::{self, Sources, names::snake, surface::Surface},
};

const NEWLY_DECLARED: &str = "A field or a value that the spec now declares is no longer in `extra` or \
    `Unrecognized`. Check any code that looks for it there.";

#[derive(Serialize)]
struct Changed<'c> {
    api: &'c str,
    change: &'c str,
    breaking: bool,
    old: Option<&'c str>,
    new: Option<&'c str>,
    reason: Option<&'c str>,
}

pub fn run(
    compiler: &Compiler,
    paths: [&Path; 2],
    api: Option<&str>,
    output: &Output,
) -> Result<(), Stop> {
    let [before, after] = versions(compiler, paths, api)?;
    let mut printer = Printer::for_data(output, 1);
    let mut total = 0;
    let mut breaking = 0;
    let mut has_newly_declared = false;
    for name in before.iter().chain(&after).map(|api| &api.name).collect::<BTreeSet<_>>() {
        let changes = compare(named(&before, name), named(&after, name), output)?;
        has_newly_declared |= changes
            .iter()
            .any(|change| matches!(change.cause, Cause::Item { is_newly_declared: true, .. }));
        let printed = match output.format {
            Format::Table => print_causes(name, &changes, output)?,
            _ => print_each(name, &changes, &mut printer)?,
        };
        total += printed.len();
        breaking += printed.iter().filter(|change| change.is_breaking()).count();
    }
    if output.format == Format::Table && has_newly_declared {
        output.line(NEWLY_DECLARED)?;
    }
    if breaking > 0 {
        return Err(Stop::Failed(format!("{breaking} of {total} changes can break a caller")));
    }
    if output.format == Format::Table && !output.has_failed() {
        output.line(&format!("{total} changes, and none breaks a caller."))?;
    }
    Ok(())
}

/// The APIs on each side. A single file is taken as if it were copied over the other side's spec, among
/// that one's overlays and beside its lock.
fn versions<'c>(
    compiler: &'c Compiler,
    [old, new]: [&Path; 2],
    api: Option<&str>,
) -> Result<[Vec<Sources<'c>>; 2], Stop> {
    // Two files are versions of one API, whatever they are called.
    let stems: Vec<_> = [new, old].into_iter().filter(|path| !path.is_dir()).map(stem_of).collect();
    let stem = api.or(stems
        .iter()
        .find(|stem| compiler.ships(stem))
        .or(stems.first())
        .map(String::as_str));
    let mut before = compiler.sources_in_place(old, stem.unwrap_or_default())?;
    let mut after = compiler.sources_in_place(new, stem.unwrap_or_default())?;
    match (old.is_dir(), new.is_dir()) {
        (true, true) => {
            for side in [&mut before, &mut after] {
                side.retain(|each| api.is_none_or(|api| each.name == snake(api)));
            }
            if before.is_empty() && after.is_empty() {
                return Err(Stop::Usage("neither folder has the API that --api names".to_owned()));
            }
        }
        (true, false) => {
            before = vec![meant(before, &after[0].name, api)?];
            after = vec![before[0].with_spec(new)];
        }
        (false, true) => {
            after = vec![meant(after, &before[0].name, api)?];
            if before[0].additions().all(|file| file.is_shipped) {
                before = vec![Sources {
                    lock: before[0].lock.clone().or(after[0].lock.clone()),
                    ..after[0].with_spec(old)
                }];
            }
            before[0].name = after[0].name.clone();
        }
        (false, false) => {
            let lock = after[0].lock.clone().or(before[0].lock.clone());
            if after[0].additions().all(|file| file.is_shipped) {
                after = vec![before[0].with_spec(new)];
            }
            after[0].lock = lock;
        }
    }
    Ok([before, after])
}

/// The folder's API that a single file is a version of: the one with its name, or else the only one.
fn meant<'c>(
    mut apis: Vec<Sources<'c>>,
    name: &str,
    given: Option<&str>,
) -> Result<Sources<'c>, Stop> {
    if let Some(index) = apis.iter().position(|api| api.name == name) {
        return Ok(apis.swap_remove(index));
    }
    apis.retain(Sources::is_customised);
    if apis.len() == 1 && given.is_none() {
        return Ok(apis.swap_remove(0));
    }
    let names: Vec<_> = apis.iter().map(|api| api.name.as_str()).collect();
    Err(Stop::Usage(format!(
        "say with --api which API the file is for; the folder has {}",
        names.join(", ")
    )))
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
    let is_unreadable =
        |compiled: &spec::Output| !compiled.errors.is_empty() && compiled.api.operations.is_empty();
    if is_unreadable(&old) || is_unreadable(&new) {
        return Ok(Vec::new());
    }
    let mut found = changes(&Surface::of(&old.api), &Surface::of(&new.api));
    found.extend(
        new.broken_features.difference(&old.broken_features).copied().map(Change::breaking_feature),
    );
    Ok(found)
}

fn kind(change: &Change) -> &'static str {
    match (&change.old, &change.new) {
        (Some(_), Some(_)) => "changed",
        (Some(_), None) => "removed",
        (None, _) => "added",
    }
}

/// Gives the changes that it printed.
fn print_each<'c>(
    api: &str,
    changes: &'c [Change],
    printer: &mut Printer<'_>,
) -> Result<Vec<&'c Change>, Stop> {
    for change in changes {
        printer.value(&Changed {
            api,
            change: kind(change),
            breaking: change.is_breaking(),
            old: change.old.as_deref(),
            new: change.new.as_deref(),
            reason: change.reason(),
        })?;
    }
    Ok(changes.iter().collect())
}

/// Gives the change that stood for each cause.
fn print_causes<'c>(
    api: &str,
    changes: &'c [Change],
    output: &Output,
) -> Result<Vec<&'c Change>, Stop> {
    let groups = summary::groups(changes);
    for group in &groups {
        let mark = if group.lead.is_breaking() { "BREAKS" } else { "" };
        let reason = group.lead.reason().map(|reason| format!("  ({reason})")).unwrap_or_default();
        output.line(&harmless(&format!(
            "{mark:8} {:7} {api}: {}{reason}",
            kind(group.lead),
            group.text()
        )))?;
    }
    Ok(groups.iter().map(|group| group.lead).collect())
}
