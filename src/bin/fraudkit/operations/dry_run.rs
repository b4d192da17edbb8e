//! `--dry-run`: what a run would pay for. Keys are looked up, and nothing is uploaded or written.

use std::{collections::HashSet, io::Read, path::PathBuf};

use fraudkit::{
    Error,
    dynamic::{Request, line_about},
};
use indicatif::ProgressBar;
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::{calls::Calls, given::Given};
use crate::{
    official_ids::hide,
    output::{Format, Stop},
    print::{Printer, table::Table},
    run::{self, Job, Outcome},
    session::Session,
};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
enum Action {
    Pay,
    Reuse,
    Skip,
}

#[derive(Serialize)]
struct Planned<'p> {
    input: &'p str,
    action: Action,
}

struct Looked {
    would_reuse: Result<bool, Error>,
    /// With a key, a file that is there twice is paid for once.
    content: Option<Vec<u8>>,
}

impl Outcome for Looked {
    fn errors(&self) -> Vec<&Error> {
        self.would_reuse.as_ref().err().into_iter().collect()
    }
}

fn hash_of(paths: &[PathBuf]) -> Option<Vec<u8>> {
    let mut hash = Sha256::new();
    let mut part = vec![0; 64 << 10];
    for path in paths {
        let mut file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
        while let length @ 1.. = file.read(&mut part).ok()? {
            hash.update(&part[..length]);
        }
    }
    Some(hash.finalize().to_vec())
}

pub async fn report(
    request: Request,
    given: &Given,
    written: &[&std::path::Path],
    session: &Session<'_>,
) -> Result<(), Stop> {
    let output = session.output;
    let Calls { each, left_out, piped } = Calls::of(given, written, output)?;
    let is_once = given.is_once();
    let jobs = each.iter().map(|files| {
        let mut request = request.clone();
        files.attach(&mut request, &piped, &ProgressBar::hidden());
        let paths: Vec<_> = files.paths().cloned().collect();
        let work = async move {
            let would_reuse = request.would_reuse().await;
            Looked {
                content: (is_once && would_reuse.is_ok()).then(|| hash_of(&paths)).flatten(),
                would_reuse,
            }
        };
        Job { inputs: vec![files.label(given)], work: Box::pin(work), begun: None }
    });
    let table = Table::new(output, &[("ACTION", 6), ("FILE", 20)]);
    let mut printer = Printer::for_data(output, 1);
    let mut actions = Vec::new();
    let mut print = |input: &str, action| {
        actions.push(action);
        match (output.format, action) {
            (Format::Table, Action::Pay) => table.row(&["pay", &hide(input)]),
            (Format::Table, Action::Reuse) => table.row(&["reuse", &hide(input)]),
            (Format::Table, Action::Skip) => table.row(&["skip", &hide(input)]),
            _ => printer.value(&Planned { input, action }),
        }
    };
    let mut seen = HashSet::new();
    let outcome = run::in_order(session, jobs, |inputs, looked: &Looked| {
        let input = inputs.concat();
        let is_repeat = looked.content.clone().is_some_and(|content| !seen.insert(content));
        match &looked.would_reuse {
            Ok(is_reused) => {
                print(&input, if *is_reused || is_repeat { Action::Reuse } else { Action::Pay })
            }
            Err(error) => {
                output.fail(&input, line_about(&input, error));
                print(&input, Action::Skip)
            }
        }
    })
    .await;
    let skipped = left_out
        .iter()
        .filter(|each| !each.is_failure)
        .try_for_each(|each| print(&each.input, Action::Skip));
    let [pay, reuse, skip] = [Action::Pay, Action::Reuse, Action::Skip]
        .map(|kind| actions.iter().filter(|action| **action == kind).count());
    output.note(format_args!(
        "{pay} to pay for, {reuse} to reuse, {skip} skipped; nothing was uploaded"
    ));
    printer.finish(outcome.and(skipped))
}
