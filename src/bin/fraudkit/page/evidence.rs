//! What a page shows of one detection.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use fraudkit::deepxl::{Detection, FileCategory};
use maud::{Markup, html};

use super::{
    badge, class_of,
    pictures::{Loaded, Wanted},
    shown, tag_text,
};
use crate::{
    output::harmless,
    print::{Tone, table::minute},
    vendors::finding,
};

pub const REJECTED: &str =
    "DeepXL rejected this file and gave it no severity, so it has not passed.";

/// A run keeps one for each file, so it has no picture and nothing that is not shown.
pub struct Evidence {
    pub(super) name: String,
    pub(super) pictures: Vec<Wanted>,
    /// The detection's place on the page, for links.
    position: usize,
    id: i64,
    likelihood: f64,
    severity: String,
    tone: Tone,
    pub(super) is_rejected: bool,
    is_image: bool,
    facts: String,
    reasons: Vec<String>,
    failed_checks: Vec<String>,
}

fn pictures_of(detection: &Detection, is_image: bool, uploaded: Option<&Path>) -> Vec<Wanted> {
    let links =
        |category| finding::files(detection, category).map(|file| finding::link(file).to_owned());
    let original = is_image.then(|| Wanted {
        caption: "Original".to_owned(),
        local: uploaded.map(Path::to_owned).zip(detection.file_size.try_into().ok()),
        link: links(FileCategory::OriginalFile).next(),
    });
    let heatmaps = (1..).zip(links(FileCategory::Heatmap)).map(|(number, link)| Wanted {
        caption: format!("Heatmap {number}"),
        local: None,
        link: Some(link),
    });
    original.into_iter().chain(heatmaps).collect()
}

impl Evidence {
    /// `uploaded` is the file on this machine, if there is one.
    pub fn of(detection: &Detection, uploaded: Option<&Path>, is_reused: bool) -> Self {
        let (severity, tone) = finding::severity(detection);
        let is_image = !detection.file_type.to_lowercase().ends_with("pdf");
        let mut facts = vec![
            format!("Detection {}", detection.detection_id),
            format!("{} UTC", minute(detection.timestamp)),
            shown(&format!("{} model", detection.model)),
        ];
        facts.extend(is_reused.then(|| "reused from an earlier upload".to_owned()));
        facts.extend(detection.tags.iter().map(|tag| tag_text(&tag.name, &tag.value)));
        Self {
            name: shown(
                &uploaded.map_or(detection.file_name.as_str().into(), Path::to_string_lossy),
            ),
            pictures: pictures_of(detection, is_image, uploaded),
            position: 0,
            id: detection.detection_id,
            likelihood: detection.likelihood,
            severity: severity.to_owned(),
            tone,
            is_rejected: detection.fraud_severity.is_none(),
            is_image,
            facts: facts.join(" · "),
            reasons: detection.reasoning.iter().map(|reason| shown(reason)).collect(),
            failed_checks: finding::failed_checks(detection)
                .iter()
                .map(|check| harmless(check))
                .collect(),
        }
    }

    /// Has the page read these heatmaps from where they were saved, rather than download them again.
    pub fn use_saved(&mut self, by_link: &HashMap<String, (PathBuf, u64)>) {
        for wanted in &mut self.pictures {
            let saved = wanted.link.as_ref().and_then(|link| by_link.get(link));
            wanted.local = saved.cloned().or(wanted.local.take());
        }
    }

    /// Rejected files come first, as their likelihood says nothing. Then the riskiest.
    pub(super) fn sort(all: &mut [Self]) {
        all.sort_by(|left, right| {
            let by_risk = right.likelihood.total_cmp(&left.likelihood);
            right.is_rejected.cmp(&left.is_rejected).then(by_risk).then(left.name.cmp(&right.name))
        });
        (1..).zip(all).for_each(|(position, each)| each.position = position);
    }

    pub(super) fn id(&self) -> i64 {
        self.id
    }

    pub(super) fn link(&self) -> Markup {
        html! { a href={ "#file-" (self.position) } { (self.name) } }
    }

    pub(super) fn badge(&self) -> Markup {
        badge(&self.severity, self.tone)
    }

    pub(super) fn severity(&self) -> (&str, Tone) {
        (&self.severity, self.tone)
    }

    /// Coloured by DeepXL's severity, and by no threshold of ours.
    fn meter(&self) -> Markup {
        let width = format!("width:{}%", self.likelihood.clamp(0.0, 100.0));
        html! { span.meter { span class=(class_of(self.tone)) style=(width) {} } }
    }

    pub(super) fn row(&self) -> Markup {
        html! {
            tr {
                td.name { (self.link()) }
                td.number { @if self.is_rejected { "–" } @else { (self.likelihood) } }
                td.wide { @if !self.is_rejected { (self.meter()) } }
                td { (self.badge()) }
            }
        }
    }

    pub(super) fn card(&self, loaded: &[Loaded], is_simulated: bool) -> Markup {
        let has_heatmap = self.pictures.len() > usize::from(self.is_image);
        html! {
            article id={ "file-" (self.position) } class=(class_of(self.tone)) {
                div.finding {
                    h3 { (self.name) }
                    p.quiet { (self.facts) }
                    @if self.is_rejected {
                        p { (self.badge()) " " strong { (REJECTED) } " Its likelihood of " (self.likelihood) " has no known meaning." }
                    } @else {
                        p.score { strong { (self.likelihood) } " " (self.badge()) }
                        (self.meter())
                        p.quiet { (finding::LEGEND) }
                    }
                    (list("DeepXL's reasons", &self.reasons))
                    (list("Failed checks", &self.failed_checks))
                    @if !self.is_image { p.quiet { "The original is a PDF, so it is not shown." } }
                    @if !has_heatmap { p.quiet { "DeepXL gave no heatmap." } }
                }
                div.pictures {
                    @for (wanted, picture) in self.pictures.iter().zip(loaded) {
                        (figure(&wanted.caption, picture, is_simulated))
                    }
                }
            }
        }
    }
}

fn list(heading: &str, items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            h4 { (heading) }
            ul { @for item in items { li { (item) } } }
        }
    }
}

fn figure(caption: &str, picture: &Loaded, is_simulated: bool) -> Markup {
    html! {
        figure {
            figcaption { (caption) @if is_simulated { " " span.stamp { "simulated" } } }
            @match picture {
                Ok(picture) => { div.frame { label {
                    input type="checkbox" aria-label={ "Enlarge: " (caption) };
                    img src=(picture.data_url()) alt=(caption);
                } } }
                Err(cause) => { p.missing { "Not shown: " (cause) "." } }
            }
        }
    }
}
