//! The page of a case.

use fraudkit::case::{Case, Event, Measure, Outcome, Record, Source};
use maud::{Markup, html};

use super::{Evidence, Page, badge, chart, shown, tag_text};
use crate::{
    args::CaseArgs,
    output::Stop,
    print::{Tone, table::minute},
    session::Session,
    vendors::finding,
};

pub async fn write(
    page: Page,
    case: &Case,
    asked: &CaseArgs,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let detections = case.events.iter().filter_map(|event| match &event.record {
        Record::Detection(detection) => Some(Evidence::of(detection, None, false)),
        _ => None,
    });
    let mut evidence: Vec<_> = detections.collect();
    Evidence::sort(&mut evidence);
    let charts = chart::all(case);
    let top = html! {
        p { (subjects(asked).join(" · ")) }
        @if !case.is_complete() {
            section.alert {
                h2 { "This case is incomplete" }
                p { "Some sources failed or have no result yet, so this customer may have findings that are not shown." }
            }
        }
        h2 { "Sources" }
        (sources(case))
        @if !charts.is_empty() {
            h2 { "Scores over time" }
            div.charts { @for chart in &charts { (chart.draw()) } }
        }
        h2 { "Timeline" }
        @if case.events.is_empty() {
            p { "No source that answered has a record under these ids." }
        } @else {
            table.timeline {
                thead { tr { th { "Time (UTC)" } th { "Source" } th { "Finding" } } }
                tbody { @for event in &case.events { (row(event, &evidence)) } }
            }
        }
    };
    page.write("Case across the vendors", top, &evidence, session).await
}

/// What was asked about.
fn subjects(asked: &CaseArgs) -> Vec<String> {
    let mut sessions = [&asked.veriff[..], &asked.decision, &asked.screening].concat();
    sessions.sort();
    sessions.dedup();
    let tag = asked.tag.iter().map(|tag| format!("DeepXL tag {}", tag_text(&tag.name, &tag.value)));
    let customer = asked.waldo.iter().map(|id| format!("Waldo customer {}", shown(id)));
    tag.chain(customer)
        .chain(sessions.iter().map(|id| format!("Veriff session {}", shown(id))))
        .collect()
}

fn sources(case: &Case) -> Markup {
    let mut sources = case.sources.clone();
    // A case has these only if they were asked, and a reader must see that they were not.
    for source in [Source::VeriffDecisions, Source::VeriffScreenings] {
        sources.entry(source).or_insert(Outcome::NotAsked);
    }
    html! {
        table.sources {
            tbody { @for (source, outcome) in &sources { tr { th { (source) } td { (state(outcome)) } } } }
        }
    }
}

fn state(outcome: &Outcome) -> Markup {
    html! {
        @match outcome {
            Outcome::Found { events } => { (events) " found" }
            Outcome::NothingOnRecord => { (badge("no record", Tone::Plain)) " This is not a clean result: " (finding::NO_RECORD) "." }
            Outcome::NotAsked => { span.badge.unasked { "not asked" } }
            Outcome::Pending { events, ids } => {
                (badge("pending", Tone::Caution)) " " (events) " found, and no result yet for " (shown(&ids.join(", ")))
            }
            Outcome::Failed { events, failures } => {
                (badge("failed", Tone::Bad)) " There may be more than the " (events) " shown."
                ul { @for failure in failures { li { (shown(&failure.message)) } } }
            }
            _ => { (badge("unknown", Tone::Caution)) }
        }
    }
}

fn row(event: &Event, evidence: &[Evidence]) -> Markup {
    let shown_below = match &event.record {
        Record::Detection(detection) => {
            evidence.iter().find(|each| each.id() == detection.detection_id)
        }
        _ => None,
    };
    let verdict = finding::verdict(event).filter(|(_, tone)| *tone != Tone::Plain);
    html! {
        tr {
            td.time { (event.time.map_or("unknown".to_owned(), minute)) }
            td.source { (event.source) }
            td {
                @match (&event.measure, verdict) {
                    (Measure::Verdict { name, .. }, Some((word, tone))) if shown_below.is_none() => {
                        (shown(name)) ": " (badge(word, tone))
                    }
                    (measure, _) => { (shown(&measure.to_string())) }
                }
                @if let Some(id) = finding::session(event) { div.quiet { "Session " (shown(id)) } }
                @if let Some(each) = shown_below {
                    " " (each.badge()) br; (each.link())
                } @else if !event.reasons.is_empty() {
                    ul.quiet { @for reason in &event.reasons { li { (shown(reason)) } } }
                }
            }
        }
    }
}
