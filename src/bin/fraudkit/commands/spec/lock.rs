//! `fraudkit spec lock`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use fraudkit::dynamic::draft::behind_links;
use serde::Serialize;

use super::compile::{AS_BUILT, Compiler, compile, report_errors};
use crate::{
    output::{Format, Output, Stop, harmless},
    print::Printer,
    spec::{Options, Replacements, Sources, api::LeftOut, lock::Lock},
};

#[derive(Serialize)]
struct Locked {
    api: String,
    path: String,
    /// What the old lock left out, and that now takes other arguments or has another route.
    accepted: Vec<String>,
}

pub fn run(compiler: &Compiler, folder: &Path, output: &Output) -> Result<(), Stop> {
    if folder.is_file() {
        return Err(Stop::Usage(
            "give the spec folder, as its overlays decide names too".to_owned(),
        ));
    }
    let mut printer = Printer::for_data(output, 1);
    for sources in compiler.sources(folder, "")?.iter().filter(|api| api.is_customised()) {
        let Some(locked) = write_lock(sources, folder, output)? else { continue };
        for name in &locked.accepted {
            output.note(format_args!(
                "warning: `{name}` now takes other arguments or has another route; check each call to it"
            ));
        }
        match output.format {
            Format::Table => {
                output.line(&harmless(&format!("{}: wrote {}", locked.api, locked.path)))?
            }
            _ => printer.value(&locked)?,
        }
    }
    Ok(())
}

/// `None` for an API with errors, whose lock stays as it is.
fn write_lock(
    sources: &Sources<'_>,
    folder: &Path,
    output: &Output,
) -> Result<Option<Locked>, Stop> {
    let compiled = compile(sources, &Options { replacements: Replacements::Accept, ..AS_BUILT })?;
    report_errors(&compiled, output);
    if !compiled.errors.is_empty() {
        return Ok(None);
    }
    let mut accepted: Vec<_> =
        compile(sources, &AS_BUILT)?.api.left_out.iter().map(LeftOut::path).collect();
    accepted.retain(|path| compiled.api.left_out.iter().all(|still| still.path() != *path));

    let path = sources.lock_path(folder);
    // Our own locks also list what the hand-written code needs, which no spec says.
    let old = fs::read_to_string(&path).ok().and_then(|text| Lock::parse(&text).ok());
    let lock = Lock { wrapper: old.and_then(|old| old.wrapper), ..compiled.lock() };
    // A lock that is cut short would still be read, with names missing.
    let write = |target: PathBuf| {
        let partial = target.with_extension("lock.partial");
        fs::write(&partial, lock.to_string())?;
        fs::rename(&partial, target)
    };
    behind_links(&path)
        .and_then(write)
        .map_err(|error| Stop::Failed(format!("cannot write {}: {error}", path.display())))?;
    Ok(Some(Locked { api: compiled.name, path: path.display().to_string(), accepted }))
}
