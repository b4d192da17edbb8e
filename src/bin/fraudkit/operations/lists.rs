//! Operations with many results: every page of a list, or a batch of ids.

use std::num::NonZeroU64;

use clap::{ArgMatches, FromArgMatches};
use fraudkit::{
    BatchItem, Error,
    dynamic::{Json, Request},
};
use futures_util::StreamExt;

use super::plan::Plan;
use crate::{
    args::IdArgs,
    id_list,
    output::Stop,
    print::Printer,
    run::{self, Job, Outcome},
    session::Session,
    vendors::{self, heatmaps::Heatmaps},
};

/// The records from which CSV learns the fields that the spec leaves open.
const SAMPLE: usize = 100;

pub async fn walk(
    plan: &Plan,
    request: Request,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let output = session.output;
    let heatmaps = Heatmaps::asked(matches, session)?;
    let wanted = matches.get_one::<NonZeroU64>("limit").map(|limit| limit.get());
    let mut records = request.walk(session.concurrency, wanted)?;
    let mut printer = Printer::new(
        output,
        plan.command.record,
        SAMPLE,
        vendors::view(plan.api, plan.command, output),
    );
    let walking = async {
        let bar = output.progress(None, "{wide_bar} {human_pos} of {human_len} records");
        while let Some((record, total)) = records.next().await {
            match (record, &heatmaps) {
                (Ok(json), None) => printer.record(&json, &[])?,
                (Ok(json), Some(heatmaps)) => {
                    let saving = heatmaps.save(&json);
                    saving.clone().ended().await;
                    printer.record(&json, &[saving.field()])?;
                    saving.finish(&plan.name, output);
                }
                (Err(error), _) if error.record_id().is_some() => {
                    output.fail(&plan.name, &error);
                    output.note(format_args!(
                        "note: the record was: {}",
                        String::from_utf8_lossy(error.body().unwrap_or_default())
                    ));
                }
                (Err(error), _) => {
                    output.mark_failed();
                    return Err(Stop::Failed(format!(
                        "the list is incomplete after {} records: {error}",
                        bar.position()
                    )));
                }
            }
            bar.set_length(total.unwrap_or(0).min(wanted.unwrap_or(u64::MAX)));
            bar.inc(1);
            total.into_iter().for_each(|total| printer.set_total(total));
        }
        Ok(())
    };
    let outcome = walking.await;
    printer.finish(outcome)
}

impl Outcome for Vec<BatchItem<Json>> {
    fn errors(&self) -> Vec<&Error> {
        self.iter().filter_map(|item| item.result.as_ref().err()).collect()
    }
}

pub async fn ask(
    plan: &Plan,
    request: Request,
    size: usize,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let output = session.output;
    let entries =
        id_list::read(IdArgs::from_arg_matches(matches)?, vendors::profile(plan.api).ids, output)?;
    let bar =
        output.progress(Some(entries.len() as u64), "{wide_bar} {human_pos} of {human_len} ids");
    let jobs = entries.chunks(size).enumerate().map(|(number, entries)| {
        let mut request = request.part(number);
        let ids = entries.iter().map(|entry| entry.id.clone()).collect::<Vec<_>>();
        let begun = (!plan.command.is_repeatable()).then(|| request.watch());
        let work = async move {
            let all_fail = |error: Error| {
                ids.iter().map(|id| BatchItem::new(id, Err(error.clone()))).collect()
            };
            request.ask(ids.clone()).await.unwrap_or_else(all_fail)
        };
        Job {
            inputs: entries.iter().map(ToString::to_string).collect(),
            work: Box::pin(work),
            begun,
        }
    });
    let mut printer = Printer::new(
        output,
        plan.command.record,
        SAMPLE,
        vendors::view(plan.api, plan.command, output),
    );
    let show = |inputs: &[String], items: &Vec<BatchItem<Json>>| {
        bar.inc(items.len() as u64);
        inputs.iter().zip(items).try_for_each(|(input, item)| match &item.result {
            Ok(json) => printer.record(json, &[]),
            Err(error) => {
                output.fail(input, error);
                Ok(())
            }
        })
    };
    let outcome = run::in_order(session, jobs, show).await;
    drop(bar);
    printer.finish(outcome)
}
