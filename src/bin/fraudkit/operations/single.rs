//! An operation with one result: once, or once for each file.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use clap::ArgMatches;
use fraudkit::{
    Detailed, Error, ErrorKind,
    dynamic::{self, Receipt, Request},
};
use futures_util::future::{BoxFuture, join_all};
use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::{
    calls::{Calls, Files},
    given::Given,
    plan::Plan,
    tally::{Findings, Tally},
};
use crate::{
    interrupts::Interrupts,
    output::{Format, Output, Stop, harmless},
    page::{self, Page},
    print::Printer,
    run::{self, Job, Outcome},
    session::Session,
    vendors::{
        self,
        heatmaps::{Heatmaps, Saving},
    },
};

/// How long a result waits for its heatmaps, so that they are usually there when it is read.
const TIME_FOR_HEATMAPS: Duration = Duration::from_secs(1);

pub(super) struct Sent {
    paths: Vec<PathBuf>,
    pub result: Result<Detailed<Receipt>, Error>,
    heatmaps: Option<Saving>,
    is_paid: bool,
}

impl Outcome for Sent {
    fn errors(&self) -> Vec<&Error> {
        self.result.as_ref().err().into_iter().collect()
    }

    fn pause_before_showing(&self) -> Option<BoxFuture<'static, ()>> {
        let ended = self.heatmaps.clone()?.ended();
        Some(Box::pin(async { _ = tokio::time::timeout(TIME_FOR_HEATMAPS, ended).await }))
    }

    fn paid(&self) -> Option<&str> {
        self.result
            .as_ref()
            .ok()
            .filter(|_| self.is_paid)
            .map(|detailed| detailed.value.json.as_str())
    }
}

/// What a run makes beside its output.
#[derive(Default)]
pub(super) struct Products {
    heatmaps: Option<Heatmaps>,
    page: Option<PathBuf>,
    tally: Arc<Mutex<Tally>>,
}

fn locked(tally: &Mutex<Tally>) -> MutexGuard<'_, Tally> {
    tally.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A job for each call, and the bar that shows their files going out.
pub(super) fn jobs(
    plan: &Plan,
    request: Request,
    given: &Given,
    products: &Products,
    output: &Output,
) -> Result<(impl Iterator<Item = Job<Sent>>, ProgressBar), Stop> {
    let Products { heatmaps, page, tally } = products;
    let written = heatmaps.iter().map(|heatmaps| heatmaps.folder.as_path()).chain(page.as_deref());
    let Calls { each: calls, left_out, piped } =
        Calls::of(given, &written.collect::<Vec<_>>(), output)?;
    locked(tally).left_out = left_out;
    let sizes = calls.iter().flat_map(Files::paths).filter_map(|path| path.metadata().ok());
    let bar = match sizes.map(|file| file.len()).sum() {
        0 => output.progress(None, "waiting, {elapsed}"),
        bytes => output.progress(Some(bytes), "{wide_bar} {bytes} of {total_bytes} sent"),
    };
    let is_paid = !plan.command.is_repeatable();
    let counter = bar.clone();
    let jobs = calls.into_iter().enumerate().map(move |(number, files)| {
        let mut request = request.clone();
        files.attach(&mut request, &piped, &counter);
        let paths: Vec<_> = files.paths().cloned().collect();
        let input = files.label(given);
        let begun = is_paid.then(|| request.watch());
        let heatmaps = heatmaps.clone();
        let tally = tally.clone();
        locked(&tally).expect(number, &input);
        let label = input.clone();
        let work = async move {
            let result = request.send().await;
            locked(&tally).add(number, paths.first().map(PathBuf::as_path), &result);
            let heatmaps = heatmaps
                .zip(result.as_ref().ok())
                .map(|(heatmaps, detailed)| heatmaps.save(&detailed.value.json));
            locked(&tally).saving.extend(heatmaps.clone().map(|saving| (label, saving)));
            Sent { paths, result, heatmaps, is_paid }
        };
        Job { inputs: vec![input], work: Box::pin(work), begun }
    });
    Ok((jobs, bar))
}

pub(super) fn printer<'o>(plan: &Plan, output: &'o Output) -> Printer<'o> {
    Printer::new(output, plan.command.record, 1, vendors::view(plan.api, plan.command, output))
}

pub async fn send(
    plan: &Plan,
    request: Request,
    given: &Given,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let output = session.output;
    let html = plan.extras.has_page.then(|| matches.get_one::<PathBuf>("html")).flatten();
    let heatmaps = Heatmaps::asked(matches, session)?;
    let products = Products { heatmaps, page: html.cloned(), ..Products::default() };
    locked(&products.tally).findings = html.map(|_| Findings::default());
    let (jobs, bar) = jobs(plan, request, given, &products, output)?;
    // Only now, as Ctrl-C must still end a read of standard input.
    let page = html.map(|path| Page::begin(path)).transpose()?;
    let mut printer = printer(plan, output);
    let print = |inputs: &[String], sent: &Sent| {
        show(plan, &inputs.join(", "), sent, given.is_once(), &mut printer, output)
    };
    let outcome = run::in_order(session, jobs, print).await;
    bar.finish_and_clear();
    let outcome = printer.finish(outcome);
    output.release_notes();

    let saved = finish_heatmaps(&products.tally, outcome.is_err(), output).await?;
    let findings = locked(&products.tally).findings.take();
    let mut written = None;
    if let Some((page, Findings { mut evidence, unanalysed })) = page.zip(findings) {
        evidence.iter_mut().for_each(|each| each.use_saved(&saved));
        let unanalysed: Vec<_> = unanalysed.into_values().collect();
        let left_out = locked(&products.tally).left_out.clone();
        match page::run::write(page, evidence, &unanalysed, &left_out, session).await {
            Ok(()) => written = products.page.as_deref(),
            Err(Stop::Failed(problem)) => output.fail("--html", problem),
            Err(other) => return Err(other),
        }
    }
    if !given.files.is_empty() && !plan.command.is_repeatable() {
        let folder = products.heatmaps.as_ref().map(|heatmaps| heatmaps.folder.as_path());
        output.note(locked(&products.tally).line(folder, written));
    }
    outcome
}

/// Waits for the downloads that outlast their results, but not for long after a run that was stopped.
async fn finish_heatmaps(
    tally: &Mutex<Tally>,
    was_stopped: bool,
    output: &Output,
) -> Result<HashMap<String, (PathBuf, u64)>, Stop> {
    let saving = std::mem::take(&mut locked(tally).saving);
    let mut interrupts = Interrupts::listen()?;
    tokio::select! {
        _ = join_all(saving.iter().map(|(_, each)| each.clone().ended())) => {}
        () = tokio::time::sleep(TIME_FOR_HEATMAPS), if was_stopped => {}
        () = interrupts.next() => {}
    }
    let saved: Vec<_> =
        saving.into_iter().flat_map(|(input, each)| each.finish(&input, output)).collect();
    locked(tally).heatmaps = saved.len() as u64;
    Ok(saved.into_iter().collect())
}

impl Sent {
    /// The fields that the output adds: its files, and whether an earlier call paid.
    pub fn added(&self, is_once: bool) -> Vec<(&'static str, Value)> {
        let paths: Vec<Value> =
            self.paths.iter().map(|path| path.to_string_lossy().into()).collect();
        let mut fields = Vec::from_iter(paths.first().map(|path| ("input", path.clone())));
        fields.extend((paths.len() > 1).then(|| ("inputs", paths.into())));
        let keyed = self.result.as_ref().ok().filter(|_| is_once);
        fields.extend(keyed.map(|detailed| ("reused", detailed.is_reused.into())));
        fields
    }
}

/// A paid reply that does not decode is shown too, or it would be lost.
pub(super) fn report_failure(input: &str, error: &Error, shows_reply: bool, output: &Output) {
    output.fail(input, dynamic::line_about(input, error));
    if let Some(body) = error.body().filter(|_| shows_reply && error.kind() == ErrorKind::Decode) {
        output.note(format_args!("note: the reply was: {}", String::from_utf8_lossy(body)));
    }
}

pub(super) fn show(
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
            report_failure(input, error, sent.is_paid, output);
            return Ok(());
        }
    };
    let mut added = sent.added(is_once);
    added.extend(sent.heatmaps.as_ref().map(Saving::field));
    if detailed.is_tag_lost {
        output.note(format_args!(
            "warning: {input}: the vendor did not keep the tag of --once, so another run would \
             pay again"
        ));
    }
    for refusal in plan.extras.refusals.iter().flat_map(|find| find(&detailed.value.json)) {
        output.fail(refusal.input, refusal.reason);
    }
    printer.record(&detailed.value.json, &added)
}

pub async fn download(
    mut request: Request,
    given: &Given,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let output = session.output;
    let out = matches.get_one::<PathBuf>("out").cloned().unwrap_or_default();
    let is_piped = out.as_os_str() == "-";
    if is_piped && output.is_terminal {
        return Err(Stop::Usage(
            "--out - would write a file's bytes to the terminal; send them to a file or a pipe"
                .to_owned(),
        ));
    }
    let Calls { each, piped, .. } = Calls::of(given, &[], output)?;
    let bar = output.progress(None, "downloading, {elapsed}");
    each.iter().for_each(|files| files.attach(&mut request, &piped, &bar));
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
