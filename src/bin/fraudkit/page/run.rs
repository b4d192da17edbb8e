//! The page of a run over files.

use maud::{Markup, html};

use super::{Evidence, Page, badge, evidence::REJECTED, name_text};
use crate::{
    output::Stop,
    print::{Tone, count_of},
    session::Session,
    vendors::finding::LEGEND,
};

/// An input that has no detection.
pub struct Unanalysed {
    pub input: String,
    /// `None` if the run stopped before the file was finished.
    pub error: Option<String>,
}

pub async fn write(
    page: Page,
    mut evidence: Vec<Evidence>,
    unanalysed: &[Unanalysed],
    session: &Session<'_>,
) -> Result<(), Stop> {
    Evidence::sort(&mut evidence);
    let title = format!(
        "DeepXL's findings on {}",
        count_of((evidence.len() + unanalysed.len()) as u64, None, "file")
    );
    let top = html! {
        (counts(&evidence, unanalysed))
        (without_verdict(&evidence, unanalysed))
        @if evidence.len() > 1 {
            h2 { "Overview" }
            table.overview {
                thead { tr { th { "File" } th.number { "Likelihood" } th.wide {} th { "Severity" } } }
                tbody { @for each in &evidence { (each.row()) } }
            }
            p.quiet { (LEGEND) }
        }
    };
    page.write(&title, top, &evidence, session).await
}

fn counts(evidence: &[Evidence], unanalysed: &[Unanalysed]) -> Markup {
    let failed = unanalysed.iter().filter(|each| each.error.is_some()).count();
    let mut counts = vec![
        (("failed", Tone::Bad), failed),
        (("not finished", Tone::Caution), unanalysed.len() - failed),
    ];
    for severity in evidence.iter().map(Evidence::severity) {
        match counts.iter_mut().find(|(known, _)| *known == severity) {
            Some((_, count)) => *count += 1,
            None => counts.push((severity, 1)),
        }
    }
    counts.retain(|(_, count)| *count > 0);
    html! { p.counts { @for ((word, tone), count) in counts { (badge(&format!("{count} {word}"), tone)) " " } } }
}

fn without_verdict(evidence: &[Evidence], unanalysed: &[Unanalysed]) -> Markup {
    let rejected: Vec<_> = evidence.iter().filter(|each| each.is_rejected).collect();
    let count = rejected.len() + unanalysed.len();
    html! {
        @if count > 0 {
            section.alert {
                h2 { "No verdict on " (count_of(count as u64, None, "file")) }
                ul {
                    @for Unanalysed { input, error } in unanalysed {
                        li {
                            @match error {
                                Some(_) => { (badge("failed", Tone::Bad)) }
                                None => { (badge("not finished", Tone::Caution)) }
                            }
                            " " strong { (name_text(input)) } br;
                            (error.as_deref().map_or(STOPPED.to_owned(), name_text))
                        }
                    }
                    @for each in rejected { li { (each.badge()) " " strong { (each.link()) } br; (REJECTED) } }
                }
            }
        }
    }
}

const STOPPED: &str = "The run stopped before this file had a result.";
