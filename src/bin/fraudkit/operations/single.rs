//! An operation with one result: once, or once for each file.

use std::{
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering},
};

use clap::ArgMatches;
use fraudkit::{
    Detailed, Error, ErrorKind, Upload,
    dynamic::{Json, Parameter, Request},
};
use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::{files, given::Given, plan::Plan};
use crate::{
    output::{Format, Output, Stop, harmless},
    print::Printer,
    run::{self, Interrupts, Job, Outcome},
    session::Session,
    vendors::{
        self,
        heatmaps::{Heatmaps, Saved},
    },
};

struct Sent {
    paths: Vec<PathBuf>,
    result: Result<Detailed<Json>, Error>,
    heatmaps: Option<Saved>,
    is_paid: bool,
}

impl Outcome for Sent {
    fn errors(&self) -> Vec<&Error> {
        self.result.as_ref().err().into_iter().collect()
    }

    fn paid(&self) -> Option<&str> {
        self.result.as_ref().ok().filter(|_| self.is_paid).map(|detailed| detailed.value.as_str())
    }
}

/// The files of one call, by input.
type Files = Vec<(Parameter, Vec<PathBuf>)>;

/// One set of files for each call.
fn calls(given: &Given, skipped: Option<&Path>, output: &Output) -> Vec<Files> {
    let (mut shared, mut each) = (Files::new(), None);
    for (parameter, paths, is_each) in &given.files {
        let is_list = matches!(parameter.shape.resolved(), fraudkit::dynamic::Kind::List(_));
        let paths =
            if *is_each || is_list { files::expand(paths, skipped, output) } else { paths.clone() };
        if *is_each { each = Some((*parameter, paths)) } else { shared.push((*parameter, paths)) }
    }
    match each {
        Some((parameter, paths)) => paths
            .into_iter()
            .map(|path| [vec![(parameter, vec![path])], shared.clone()].concat())
            .collect(),
        None => vec![shared],
    }
}

fn paths_of(files: &Files) -> impl Iterator<Item = &PathBuf> {
    files.iter().flat_map(|(_, paths)| paths)
}

fn counted(upload: Upload, bar: &ProgressBar) -> Upload {
    let (bar, counted) = (bar.downgrade(), AtomicU64::new(0));
    upload.on_progress(move |progress| {
        // A retry starts again from 0, and is not counted twice.
        let fresh =
            progress.sent.saturating_sub(counted.fetch_max(progress.sent, Ordering::Relaxed));
        bar.upgrade().inspect(|bar| bar.inc(fresh));
    })
}

/// Sets the files of one call.
fn attach(request: &mut Request, files: &Files, piped: Option<&Upload>, bar: &ProgressBar) {
    let upload = |path: &PathBuf| {
        piped.filter(|_| path.as_os_str() == "-").cloned().unwrap_or_else(|| Upload::path(path))
    };
    for (parameter, paths) in files {
        request.set_files(parameter, paths.iter().map(|path| counted(upload(path), bar)).collect());
    }
}

fn piped(calls: &[Files]) -> Result<Option<Upload>, Stop> {
    calls
        .iter()
        .flat_map(paths_of)
        .any(|path| path.as_os_str() == "-")
        .then(files::from_standard_input)
        .transpose()
}

pub async fn send(
    plan: &Plan,
    request: Request,
    given: &Given,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let (output, heatmaps) = (session.output, Heatmaps::asked(matches, session)?);
    let calls = calls(given, heatmaps.as_ref().map(|heatmaps| heatmaps.folder.as_path()), output);
    let piped = piped(&calls)?;
    let bytes = calls
        .iter()
        .flat_map(paths_of)
        .filter_map(|path| path.metadata().ok())
        .map(|file| file.len())
        .sum();
    let bar = match bytes {
        0 => output.progress(None, "waiting, {elapsed}"),
        _ => output.progress(Some(bytes), "{wide_bar} {bytes} of {total_bytes} sent"),
    };
    let is_paid = !plan.command.is_repeatable();
    let jobs = calls.into_iter().map(|files| {
        let (mut request, heatmaps) = (request.clone(), heatmaps.clone());
        attach(&mut request, &files, piped.as_ref(), &bar);
        let paths: Vec<_> = paths_of(&files).cloned().collect();
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let begun = is_paid.then(|| request.watch());
        let work = async move {
            let result = request.send().await;
            let heatmaps = match (&heatmaps, &result) {
                (Some(heatmaps), Ok(detailed)) => Some(heatmaps.save(&detailed.value).await),
                _ => None,
            };
            Sent { paths, result, heatmaps, is_paid }
        };
        Job {
            inputs: vec![if names.is_empty() { given.label.clone() } else { names.join(", ") }],
            work: Box::pin(work),
            begun,
        }
    });
    let mut printer =
        Printer::new(output, plan.command.record, 1, vendors::view(plan.api, plan.command, output));
    let outcome = run::in_order(session, jobs, |inputs, sent| {
        show(plan, &inputs.join(", "), sent, given.is_once(), &mut printer, output)
    })
    .await;
    drop(bar);
    printer.finish(outcome)
}

fn show(
    plan: &Plan,
    input: &str,
    sent: &Sent,
    is_once: bool,
    printer: &mut Printer<'_>,
    output: &Output,
) -> Result<(), Stop> {
    let detailed = match &sent.result {
        Ok(detailed) => detailed,
        Err(error) => {
            // The line begins with the file's name already.
            let named_once =
                error.to_string().replace(&format!("cannot read {input}:"), "cannot read it:");
            output.fail(
                input,
                ["is", "has", "holds"].iter().fold(named_once, |text, verb| {
                    text.replace(&format!(": {input} {verb} "), &format!(": it {verb} "))
                }),
            );
            if let Some(body) =
                error.body().filter(|_| sent.is_paid && error.kind() == ErrorKind::Decode)
            {
                output.note(format_args!("note: the reply was: {}", String::from_utf8_lossy(body)));
            }
            return Ok(());
        }
    };
    let paths: Vec<Value> = sent.paths.iter().map(|path| path.to_string_lossy().into()).collect();
    let mut added: Vec<_> = paths.first().map(|path| ("input", path.clone())).into_iter().collect();
    added.extend((paths.len() > 1).then(|| ("inputs", paths.into())));
    added.extend(is_once.then_some(("reused", detailed.is_reused.into())));
    added.extend(sent.heatmaps.as_ref().map(|saved| saved.report(input, output)));
    if detailed.is_tag_lost {
        output.note(format_args!(
            "warning: {input}: the vendor did not keep the tag of --once, so another run would \
             pay again"
        ));
    }
    vendors::refusals(plan.api, plan.command, &detailed.value)
        .into_iter()
        .for_each(|(input, problem)| output.fail(input, problem));
    printer.record(&detailed.value, &added)
}

pub async fn download(
    mut request: Request,
    given: &Given,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let (output, out) =
        (session.output, matches.get_one::<PathBuf>("out").cloned().unwrap_or_default());
    let is_piped = out.as_os_str() == "-";
    if is_piped && output.is_terminal {
        return Err(Stop::Usage(
            "--out - would write a file's bytes to the terminal; send them to a file or a pipe"
                .to_owned(),
        ));
    }
    let (calls, bar) =
        (calls(given, None, output), output.progress(None, "downloading, {elapsed}"));
    let piped = piped(&calls)?;
    calls.iter().for_each(|files| attach(&mut request, files, piped.as_ref(), &bar));
    let failed = |error: Error| Stop::Failed(format!("{}: {error}", given.label));
    let saving = async {
        let mut download = request.download().await.map_err(failed)?;
        if !is_piped {
            return download.save(&out).await.map(Some).map_err(failed);
        }
        while let Some(chunk) = download.chunk().await.map_err(failed)? {
            output.bytes(&chunk)?;
        }
        Ok(None)
    };
    let mut interrupts = Interrupts::listen()?;
    let saved = tokio::select! {
        saved = saving => saved?,
        // Dropping the download removes its unfinished file.
        () = interrupts.next() => return Err(Stop::Failed("interrupted".to_owned())),
    };
    drop(bar);
    match (saved, output.format) {
        (None, _) => Ok(()),
        (Some(bytes), Format::Table) => {
            output.line(&harmless(&format!("Saved {bytes} bytes to {}", out.display())))
        }
        (Some(bytes), _) => Printer::for_data(output, 1)
            .value(&json!({ "path": out.to_string_lossy(), "bytes": bytes })),
    }
}
