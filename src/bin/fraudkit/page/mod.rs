//! `--html FILE`: the evidence as one page that opens offline.
//!
//! `run` and `case` write the two kinds of page, with `chart` for a score over time. Both end in the
//! `evidence` of each detection, whose `pictures` are fetched, and lose their `metadata`, as the
//! `file` is written.

pub mod case;
mod chart;
mod evidence;
mod file;
mod metadata;
mod pictures;
pub mod run;

use std::path::{Path, PathBuf};

use clap::{Arg, value_parser};
use fraudkit::chrono::{DateTime, Utc};
use futures_util::{StreamExt, stream};
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use self::evidence::Evidence;
use self::{file::PageFile, pictures::Pictures};
use crate::{
    interrupts::Interrupts,
    official_ids,
    output::{Stop, harmless},
    print::{Tone, count_of, table::minute},
    session::Session,
};

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

/// Whether a file begins as our pages do.
pub fn is_ours(start: &[u8]) -> bool {
    start.starts_with(b"<!DOCTYPE html>") && String::from_utf8_lossy(start).contains(POLICY)
}

pub fn flag() -> Arg {
    Arg::new("html")
        .long("html")
        .value_name("FILE")
        .value_parser(value_parser!(PathBuf))
        .help("Also write a page with the evidence, which opens offline")
}

/// A page that has been asked for.
pub struct Page {
    path: PathBuf,
    interrupts: Interrupts,
}

impl Page {
    /// Fails if the page could not be written, so call it before anything is paid for.
    pub fn begin(path: &Path) -> Result<Self, Stop> {
        let interrupts = Interrupts::listen()?;
        PageFile::beside(path)?;
        Ok(Self { path: path.to_owned(), interrupts })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// For work that pays for nothing. A page listens for Ctrl-C, which therefore does not end the command.
    pub async fn unless_interrupted<T>(
        &mut self,
        work: impl Future<Output = T>,
    ) -> Result<T, Stop> {
        tokio::select! {
            done = work => Ok(done),
            () = self.interrupts.next() => Err(Stop::Failed("interrupted, so no page was written".to_owned())),
        }
    }

    /// Writes `top`, and then each detection's evidence. Room for pictures goes to the first.
    async fn write(
        self,
        title: &str,
        top: Markup,
        evidence: &[Evidence],
        session: &Session<'_>,
    ) -> Result<(), Stop> {
        let Self { path, mut interrupts } = self;
        let is_simulated = session.is_simulated();
        let mut draft = PageFile::beside(&path)?;
        draft.add(&beginning(title, is_simulated))?;
        draft.add(&top)?;
        if !evidence.is_empty() {
            draft.add(&html! { h2 { "Evidence, the riskiest first" } })?;
        }

        let pictures = Pictures::new(session);
        let bar =
            session.output.progress(Some(evidence.len() as u64), "{wide_bar} writing the page");
        let writing = async {
            let loading = stream::iter(evidence).map(|each| pictures.load(each));
            let mut loaded =
                loading.buffered(session.concurrency.min(4)).zip(stream::iter(evidence));
            while let Some((found, each)) = loaded.next().await {
                draft.add(&each.card(&pictures.admit(each, found), is_simulated))?;
                bar.inc(1);
            }
            Ok::<_, Stop>(())
        };
        let stopping = async {
            interrupts.next().await;
            pictures.stop("the run was interrupted");
            std::future::pending().await
        };
        tokio::select! {
            biased;
            () = stopping => {}
            written = writing => written?,
        }
        let left_out = pictures.into_left_out();
        draft.add(&ending(&left_out))?;
        draft.keep()?;
        if !left_out.is_empty() {
            let count = count_of(left_out.len() as u64, None, "picture");
            session.output.note(format_args!("note: the page lacks {count}, and says why"));
        }
        Ok(())
    }
}

fn beginning(title: &str, is_simulated: bool) -> Markup {
    let now = DateTime::<Utc>::from(std::time::SystemTime::now());
    html! {
        (DOCTYPE)
        (PreEscaped(r#"<html lang="en">"#))
        head {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            meta name="viewport" content="width=device-width, initial-scale=1";
            link rel="icon" href="data:,";
            title { @if is_simulated { "Simulated: " } (title) }
            style { (PreEscaped(include_str!("page.css"))) }
        }
        (PreEscaped("<body><main>"))
        @if is_simulated {
            p.simulated {
                strong { "Simulated." }
                " This page was made from the sandbox. Nothing was analysed, and every score and picture is simulated."
            }
        }
        h1 { (title) }
        p.quiet { "Made " (minute(now)) " UTC. This page holds personal data, so share it with care." }
    }
}

fn ending(left_out: &[String]) -> Markup {
    html! {
        @if !left_out.is_empty() {
            h2 { "Pictures that are left out" }
            ul { @for picture in left_out { li { (picture) } } }
        }
        footer {
            "Scores, severities and reasons are the vendors' own. Each vendor has its own scale, so their scores cannot be compared. Id numbers show only their last four characters, except in pictures. "
            (pictures::limits()) " Made by fraudkit " (env!("CARGO_PKG_VERSION")) "."
        }
        (PreEscaped("</main></body></html>\n"))
    }
}

/// Text from a user or a vendor, which can quote what is on a document.
fn shown(text: &str) -> String {
    harmless(&official_ids::hide(text))
}

fn tag_text(name: &str, value: &str) -> String {
    harmless(&official_ids::tag(name, value))
}

fn class_of(tone: Tone) -> &'static str {
    match tone {
        Tone::Bad => "bad",
        Tone::Caution => "caution",
        Tone::Good => "good",
        Tone::Plain => "plain",
    }
}

fn badge(word: &str, tone: Tone) -> Markup {
    html! { span class={ "badge " (class_of(tone)) } { (harmless(word)) } }
}
