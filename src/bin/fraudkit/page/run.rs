//! The page of a run over files.

use fraudkit::{Error, ErrorKind, Reason, dynamic::cause_of};
use maud::{Markup, html};

use super::{Evidence, Page, badge, evidence::REJECTED, shown};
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
    pub error: Option<Cause>,
}

/// A file in a folder that was not sent, or a folder that gave none.
#[derive(Clone)]
pub struct LeftOut {
    pub input: String,
    pub cause: String,
    /// False for a file that is no document.
    pub is_failure: bool,
}

/// Why a call failed.
pub struct Cause {
    plain: &'static str,
    detail: String,
}

const UNREADABLE: &str =
    "DeepXL answered, but its answer could not be read. The file may have been paid for.";

impl Cause {
    pub fn of(error: &Error) -> Self {
        let plain = match (error.kind(), error.status()) {
            (ErrorKind::Decode, _) => UNREADABLE,
            _ if error.may_have_been_processed() => {
                "The file was sent, but no result came back. It may have been paid for."
            }
            _ if error.reason() == Some(Reason::QuotaExhausted) => {
                "The account's quota is used up."
            }
            (_, Some(413)) => "The file is too large for DeepXL.",
            (_, Some(415)) => "DeepXL does not read this kind of file.",
            (ErrorKind::Io, _) => "A file on this computer could not be read.",
            (ErrorKind::InvalidInput, _) => {
                "The file was not sent, as it is empty, too large or otherwise unusable."
            }
            (ErrorKind::Unauthorized | ErrorKind::Forbidden, _) => "DeepXL did not accept the key.",
            (ErrorKind::Connection | ErrorKind::Timeout, _) => {
                "DeepXL could not be reached in time."
            }
            (ErrorKind::RateLimited | ErrorKind::Server, _) => "DeepXL was busy or down.",
            (ErrorKind::Rejected, _) => "DeepXL refused the file.",
            _ => "The file could not be analysed.",
        };
        Self { plain, detail: cause_of(error) }
    }

    pub fn of_unreadable(error: &serde_json::Error) -> Self {
        Self { plain: UNREADABLE, detail: error.to_string() }
    }
}

pub async fn write(
    page: Page,
    mut evidence: Vec<Evidence>,
    unanalysed: &[Unanalysed],
    left_out: &[LeftOut],
    session: &Session<'_>,
) -> Result<(), Stop> {
    Evidence::sort(&mut evidence);
    let title = format!(
        "DeepXL's findings on {}",
        count_of((evidence.len() + unanalysed.len()) as u64, None, "file")
    );
    let top = html! {
        (counts(&evidence, unanalysed))
        (unread_folders(left_out))
        (without_verdict(&evidence, unanalysed))
        (skipped_files(left_out))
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
                            " " strong { (shown(input)) } br;
                            @match error {
                                Some(Cause { plain, detail }) => { (plain) div.quiet { (shown(detail)) } }
                                None => { (STOPPED) }
                            }
                        }
                    }
                    @for each in rejected { li { (each.badge()) " " strong { (each.link()) } br; (REJECTED) } }
                }
            }
        }
    }
}

fn listed<'l>(left_out: impl Iterator<Item = &'l LeftOut>) -> Markup {
    html! { ul { @for each in left_out { li { strong { (shown(&each.input)) } ": " (shown(&each.cause)) "." } } } }
}

fn unread_folders(left_out: &[LeftOut]) -> Markup {
    let folders = left_out.iter().filter(|each| each.is_failure);
    html! {
        @if folders.clone().next().is_some() {
            section.alert {
                h2 { "This page is incomplete" }
                p { "No file from these folders was analysed." }
                (listed(folders))
            }
        }
    }
}

fn skipped_files(left_out: &[LeftOut]) -> Markup {
    let files = left_out.iter().filter(|each| !each.is_failure);
    let count = files.clone().count() as u64;
    html! { @if count > 0 { h2 { "Skipped, and not analysed: " (count_of(count, None, "file")) } (listed(files)) } }
}

const STOPPED: &str = "The run stopped before this file had a result.";
