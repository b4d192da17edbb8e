//! `--wait`: a paid call, and then its finished result. Whatever goes wrong with the wait, the
//! receipt is printed.

use std::iter::once;

use fraudkit::dynamic::{Receipt, Request, waits::Waiting};
use serde_json::Value;

use super::{
    given::Given,
    plan::Plan,
    single::{self, Sent},
};
use crate::{
    interrupts::Interrupts,
    output::Stop,
    print::Printer,
    run,
    session::Session,
    vendors::{profile::Legend, waiting},
};

/// A call that went through.
struct Paid {
    input: String,
    receipt: Receipt,
    added: Vec<(&'static str, Value)>,
}

/// One call at a time, as nothing ties a result to one of two calls that overlap.
pub async fn send_and_wait(
    plan: &Plan,
    request: Request,
    given: &Given,
    begin: impl Fn(&Receipt) -> Waiting,
    legend: Legend,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let output = session.output;
    // From before the call, so that an interrupt during it also ends the wait.
    let mut interrupts = Interrupts::listen()?;
    let products = single::Products::default();
    let (mut jobs, bar) = single::jobs(plan, request, given, &products, output)?;
    let mut results = waiting::printer(output, legend);
    let mut receipts = single::printer(plan, output);
    let mut outcome = Ok(());
    while outcome.is_ok()
        && !output.has_failed()
        && let Some(job) = jobs.next()
    {
        let mut paid = None;
        let keep = |inputs: &[String], sent: &Sent| {
            let input = inputs.join(", ");
            let Ok(detailed) = &sent.result else {
                return single::show(plan, &input, sent, false, &mut receipts, output);
            };
            paid = Some(Paid {
                input,
                receipt: detailed.value.clone(),
                added: sent.added(given.is_once()),
            });
            Ok(())
        };
        outcome = run::in_order(session, once(job), keep).await;
        bar.finish_and_clear();
        let Some(Paid { input, receipt, added }) = paid else { break };
        let printed = match waiting::finish(begin(&receipt), &mut interrupts, output).await {
            Ok(result) => results.record(&result, &added),
            Err(cause) => {
                output.fail(&input, cause);
                output.note("note: the call itself went through, so do not send it again; this is its receipt");
                receipts.record(&receipt.json, &added)
            }
        };
        if printed.is_err() {
            output.rescue(&input, &receipt.json);
        }
        outcome = outcome.and(printed);
    }
    for job in jobs {
        output.note(format_args!("not tried: {}", job.inputs.join(", ")));
    }
    // A printer with nothing to show would say so, which the other's output contradicts.
    let used = [receipts, results].into_iter().filter(Printer::has_printed);
    used.fold(outcome, |outcome, printer| printer.finish(outcome))
}
