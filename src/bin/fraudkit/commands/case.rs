//! `fraudkit case`.

use std::path::PathBuf;

use fraudkit::{
    DeepXl, Sandbox, Veriff, VeriffSessions, Waldo,
    case::{Case, Measure, Outcome, Source, Vendors},
};

use crate::{
    args::CaseArgs,
    official_ids::hide,
    output::{Format, Output, Stop},
    page::{self, Page},
    print::{
        Printer, Tone,
        table::{Table, minute},
    },
    session::Session,
    vendors::finding,
};

pub async fn show(
    args: CaseArgs,
    html: Option<PathBuf>,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let mut page = html.as_deref().map(Page::begin).transpose()?;
    let output = session.output;
    let mut vendors = if session.sandbox.is_some() { Vendors::new() } else { Vendors::from_env() };
    // A client that cannot be made stays as its error, which fails its sources if they are asked.
    macro_rules! with_clients {
        ($($name:ident: $simulated:ident, $client:ident;)*) => {$(
            if let Ok(client) = session.builder(Sandbox::$simulated, $client::builder_from_env).and_then(|builder| session.patient(builder)) {
                vendors = vendors.$name(client);
            }
        )*};
    }
    with_clients! {
        deepxl: deepxl_builder, DeepXl;
        waldo: waldo_builder, Waldo;
        veriff: veriff_builder, Veriff;
        veriff_sessions: veriff_sessions_builder, VeriffSessions;
    }
    let mut inquiry = vendors.case().veriff_sessions(&args.veriff).concurrency(session.concurrency);
    inquiry = inquiry.veriff_decisions(&args.decision).veriff_screenings(&args.screening);
    inquiry = args.tag.iter().fold(inquiry, |inquiry, tag| inquiry.tag(&tag.name, &tag.value));
    inquiry = args.waldo.iter().fold(inquiry, |inquiry, id| inquiry.waldo_customer(id.trim()));
    let case = match &mut page {
        Some(page) => page.unless_interrupted(inquiry.send()).await?,
        None => inquiry.send().await,
    };

    let mut printer = Printer::for_data(output, usize::MAX);
    let printed = match output.format {
        Format::Table => tables(&case, output),
        Format::Json => printer.value(&case),
        Format::Csv => printer.value(&case.events),
    };
    for (source, outcome) in &case.sources {
        if let Outcome::Pending { ids, .. } = outcome {
            output.note(format_args!("note: {source}: no result yet for {}", ids.join(", ")));
        }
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
    let printed = printer.finish(printed);
    if let Some(page) = page {
        let path = page.path().display().to_string();
        page::case::write(page, &case, &args, session).await?;
        output.note(format_args!("The page is {path}"));
    }
    printed
}

fn tables(case: &Case, output: &Output) -> Result<(), Stop> {
    let timeline = Table::new(output, &[("TIME (UTC)", 16), ("SOURCE", 20), ("FINDING", 20)]);
    for event in &case.events {
        let verdict = finding::verdict(event);
        let measure = match (&event.measure, verdict) {
            (Measure::Score { .. }, Some((severity, _))) => {
                format!("{}, {severity}", event.measure)
            }
            _ => event.measure.to_string(),
        };
        let cells =
            [event.time.map_or("unknown".to_owned(), minute), event.source.to_string(), measure];
        let tones = [Tone::Plain, Tone::Plain, verdict.map_or(Tone::Plain, |(_, tone)| tone)];
        timeline.toned_row(&cells, |column| tones[column])?;
        finding::session(event)
            .iter()
            .try_for_each(|id| timeline.remark(&format!("Session {id}")))?;
        event.reasons.iter().try_for_each(|reason| timeline.remark(&hide(reason)))?;
    }
    if !case.events.is_empty() {
        output.line("")?;
    }
    let sources = Table::new(output, &[("SOURCE", 20), ("OUTCOME", 20)]);
    for (source, outcome) in &case.sources {
        let tone = match outcome {
            Outcome::Failed { .. } => Tone::Bad,
            Outcome::Pending { .. } => Tone::Caution,
            _ => Tone::Plain,
        };
        let outcome = match outcome {
            Outcome::Found { events } => format!("{events} found"),
            Outcome::NothingOnRecord => format!("nothing on record: {}", finding::NO_RECORD),
            Outcome::NotAsked => "not asked".to_owned(),
            Outcome::Failed { events, .. } => {
                format!("FAILED, so there may be more than the {events} shown")
            }
            Outcome::Pending { events, ids } => {
                format!("{events} found, and {} still PENDING", ids.len())
            }
            other => format!("{other:?}"),
        };
        sources
            .toned_row(&[&source.to_string(), &outcome], |column| [Tone::Plain, tone][column])?;
    }
    Ok(())
}
