use std::{
    path::Path,
    sync::atomic::{AtomicU64, Ordering},
};

use fraudkit::{ErrorKind, Upload, deepxl::Detection};
use futures_util::TryStreamExt;

use crate::{
    args::{DetectArgs, HistoryArgs},
    output::{Output, Stop},
    session::Session,
    table::{Table, minute},
};

const LEGEND: &str = "Likelihood of fraud: 0 to 100, and 100 is the riskiest.";

fn table(output: &Output) -> Table<'_, 6> {
    Table::new(
        output,
        [
            ("ID", 8),
            ("TIME (UTC)", 16),
            ("LIKELIHOOD", 10),
            ("SEVERITY", 8),
            ("MODEL", 8),
            ("FILE", 12),
        ],
    )
}

fn show(detection: &Detection, table: &Table<'_, 6>, output: &Output) -> Result<(), Stop> {
    if output.is_json {
        return output.json(detection);
    }
    let severity =
        detection.fraud_severity.as_ref().map_or("rejected", |severity| severity.as_str());
    let likelihood = format!("{:>10.2}", detection.likelihood);
    table.row([
        &detection.detection_id.to_string(),
        &minute(detection.timestamp),
        &likelihood,
        severity,
        detection.model.as_str(),
        &detection.file_name,
    ])
}

pub async fn detect(args: DetectArgs, session: &Session<'_>) -> Result<(), Stop> {
    let (deepxl, output) = (session.deepxl()?.build()?, session.output);
    if let Some(tag) = args
        .tag
        .iter()
        .enumerate()
        .find(|(index, tag)| args.tag[..*index].iter().any(|earlier| earlier.name == tag.name))
    {
        return Err(Stop::Usage(format!(
            "--tag {} is given twice, and a tag has one value",
            tag.1.name
        )));
    }
    let sizes =
        args.files.iter().filter_map(|path| std::fs::metadata(path).ok()).map(|file| file.len());
    let bar = output.progress(Some(sizes.sum()), "{wide_bar} {bytes} of {total_bytes} sent");
    let calls = args.files.iter().map(|path| {
        let (bar, counted) = (bar.downgrade(), AtomicU64::new(0));
        let upload = Upload::path(path).on_progress(move |progress| {
            // A retry starts again from 0, and is not counted twice.
            let fresh =
                progress.sent.saturating_sub(counted.fetch_max(progress.sent, Ordering::Relaxed));
            bar.upgrade().inspect(|bar| bar.inc(fresh));
        });
        let call = args.tag.iter().fold(deepxl.detect(args.model.clone(), upload), |call, tag| {
            call.tag(&tag.name, &tag.value)
        });
        let (call, path) = (
            args.country.iter().fold(call, |call, country| call.country(country.clone())),
            path.clone(),
        );
        async { (path, call.send().await) }
    });
    let (mut results, table) = (session.in_order(calls), table(output));
    while let Some((path, result)) = results.try_next().await? {
        match result {
            Ok(detection) => {
                show(&detection, &table, output)?;
                detection
                    .reasoning
                    .iter()
                    .filter(|_| !output.is_json)
                    .try_for_each(|reason| table.remark(reason))?;
            }
            Err(error) => {
                output.fail(path.display(), &error);
                // The answer was paid for, and this is the only copy.
                if let Some(body) = error.body().filter(|_| error.kind() == ErrorKind::Decode) {
                    output.note(format_args!(
                        "note: the reply was: {}",
                        String::from_utf8_lossy(body)
                    ));
                }
            }
        }
    }
    table.legend(LEGEND)
}

pub async fn history(args: HistoryArgs, session: &Session<'_>) -> Result<(), Stop> {
    const LARGEST_PAGE: usize = 100;
    let (deepxl, output) = (session.deepxl()?.build()?, session.output);
    let wanted = args.limit.map_or(usize::MAX, usize::from);
    let in_flight = session.concurrency.min(wanted.div_ceil(LARGEST_PAGE));
    let mut call =
        deepxl.list_detections().concurrency(in_flight).limit(wanted.min(LARGEST_PAGE) as i64);
    macro_rules! set {
        ($($filter:ident),*) => {$(
            if let Some(value) = args.$filter {
                call = call.$filter(value);
            }
        )*};
    }
    set!(
        min_timestamp,
        max_timestamp,
        min_likelihood,
        max_likelihood,
        fraud_severity,
        model,
        media_type,
        file_type,
        file_name,
        classification,
        sort_by,
        direction
    );
    call = args.tag.iter().fold(call, |call, tag| call.tag(&tag.name, &tag.value));
    call = args.offset.iter().fold(call, |call, offset| call.offset((*offset).into()));

    let (mut records, table) = (call.stream(), table(output));
    let bar = output.progress(None, "{wide_bar} {human_pos} of {human_len} records");
    let mut shown = 0;
    while shown < wanted {
        let detection = match records.try_next().await {
            Ok(Some(detection)) => detection,
            Ok(None) => break,
            Err(error) if error.kind() == ErrorKind::InvalidInput => {
                return Err(Stop::Usage(error.to_string()));
            }
            Err(error) => {
                return Err(Stop::Failed(format!(
                    "the history is incomplete after {shown} records: {error}"
                )));
            }
        };
        show(&detection, &table, output)?;
        shown += 1;
        bar.set_length(records.total().unwrap_or(0).min(wanted as u64));
        bar.inc(1);
    }
    if shown == 0 && !output.is_json {
        return output.line("No detection matches.");
    }
    table.legend(LEGEND)
}

pub async fn download(url: &str, out: &Path, session: &Session<'_>) -> Result<(), Stop> {
    let (deepxl, output) = (session.deepxl()?.build()?, session.output);
    // Each run's sandbox has a port of its own, so a link from an earlier run counts by its name.
    let from_earlier_run =
        url.strip_prefix("http://127.0.0.1:").filter(|_| session.sandbox.is_some());
    let link = from_earlier_run.and_then(|rest| rest.get(rest.find('/')?..)).unwrap_or(url);
    let _bar = output.progress(None, "downloading, {elapsed}");
    let saving = async { deepxl.download_file(link).send().await?.save(out).await };
    let bytes = tokio::select! {
        // A signed link's query is a credential.
        saved = saving => saved.map_err(|error| Stop::Failed(format!("{}: {error}", url.split('?').next().unwrap_or(url))))?,
        // Dropping the download removes its unfinished file.
        Ok(()) = tokio::signal::ctrl_c() => return Err(Stop::Failed("interrupted".to_owned())),
    };
    match output.is_json {
        true => output.json(&serde_json::json!({ "path": out.to_string_lossy(), "bytes": bytes })),
        false => output
            .line(&crate::output::harmless(&format!("Saved {bytes} bytes to {}", out.display()))),
    }
}
