use fraudkit::case::{Case, Outcome, Source, Vendors};

use crate::{
    args::CaseArgs,
    output::{Output, Stop},
    session::Session,
    table::{Table, minute},
};

pub async fn show(args: CaseArgs, session: &Session<'_>) -> Result<(), Stop> {
    let output = session.output;
    let vendors = match &session.sandbox {
        Some(sandbox) => {
            Vendors::new().deepxl(sandbox.deepxl()).waldo(sandbox.waldo()).veriff(sandbox.veriff())
        }
        None => Vendors::from_env(),
    };
    let mut inquiry = vendors.case().veriff_sessions(&args.veriff).concurrency(session.concurrency);
    inquiry = args.tag.iter().fold(inquiry, |inquiry, tag| inquiry.tag(&tag.name, &tag.value));
    inquiry = args.waldo.iter().fold(inquiry, |inquiry, id| inquiry.waldo_customer(id.trim()));
    inquiry = session.timeout.iter().fold(inquiry, |inquiry, timeout| inquiry.timeout(*timeout));
    let case = inquiry.send().await;

    let printed = if output.is_json { output.json(&case) } else { tables(&case, output) };
    for (source, outcome) in &case.sources {
        if let Outcome::Failed { failures, .. } = outcome {
            for failure in failures {
                let asked = match source {
                    Source::DeepxlDetections
                    | Source::DeepxlParses
                    | Source::DeepxlVerifications => {
                        args.tag.as_ref().map(|tag| format!("tag {}", tag.name))
                    }
                    Source::WaldoFraud | Source::WaldoKyc => args.waldo.clone(),
                    _ => failure.id.clone(),
                };
                output.fail(
                    asked.map_or(source.to_string(), |asked| format!("{source}, {asked}")),
                    &failure.message,
                );
            }
        }
    }
    printed
}

fn tables(case: &Case, output: &Output) -> Result<(), Stop> {
    let timeline = Table::new(output, [("TIME (UTC)", 16), ("SOURCE", 20), ("FINDING", 20)]);
    for event in &case.events {
        timeline.row([
            &event.time.map_or("unknown".to_owned(), minute),
            &event.source.to_string(),
            &event.measure.to_string(),
        ])?;
        event.reasons.iter().try_for_each(|reason| timeline.remark(reason))?;
    }
    if !case.events.is_empty() {
        output.line("")?;
    }
    let sources = Table::new(output, [("SOURCE", 20), ("OUTCOME", 20)]);
    for (source, outcome) in &case.sources {
        let outcome = match outcome {
            Outcome::Found { events } => format!("{events} found"),
            Outcome::NothingOnRecord => "nothing on record".to_owned(),
            Outcome::NotAsked => "not asked".to_owned(),
            Outcome::Failed { events, .. } => {
                format!("FAILED, so there may be more than the {events} shown")
            }
            other => format!("{other:?}"),
        };
        sources.row([&source.to_string(), &outcome])?;
    }
    Ok(())
}
