//! The page of a case.

use fraudkit::case::{Case, Event, Measure, Outcome, Record, Source};
use maud::{Markup, html};

use super::{Evidence, Page, badge, chart, name_text, tag_text, vendor_text};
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
                p { "A source below failed or has no result yet. What is missing is no clean record." }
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
            p { "The sources that answered have no record." }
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
    let customer = asked.waldo.iter().map(|id| format!("Waldo customer {}", name_text(id)));
    tag.chain(customer)
        .chain(sessions.iter().map(|id| format!("Veriff session {}", name_text(id))))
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
            Outcome::NothingOnRecord => { "nothing on record" }
            Outcome::NotAsked => { span.badge.unasked { "not asked" } }
            Outcome::Pending { events, ids } => {
                (badge("pending", Tone::Caution)) " " (events) " found, and no result yet for " (name_text(&ids.join(", ")))
            }
            Outcome::Failed { events, failures } => {
                (badge("failed", Tone::Bad)) " There may be more than the " (events) " shown."
                ul { @for failure in failures { li { (name_text(&failure.message)) } } }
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
                        (name_text(name)) ": " (badge(word, tone))
                    }
                    (measure, _) => { (name_text(&measure.to_string())) }
                }
                @if let Some(each) = shown_below {
                    " " (each.badge()) br; (each.link())
                } @else if !event.reasons.is_empty() {
                    ul.quiet { @for reason in &event.reasons { li { (vendor_text(reason)) } } }
                }
            }
        }
    }
}
