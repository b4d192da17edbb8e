//! DeepXL's short names, and the table of detections.

use fraudkit::deepxl::{Detection, FileCategory, Tag};
use serde::Deserialize;
use serde_json::Value;

use super::{
    finding::{self, LEGEND},
    profile::{Extras, Profile, TableStyle},
};
use crate::{
    official_ids::{self, hide},
    output::{Output, Stop},
    print::{
        Summary, Tone, View, count_of,
        table::{Table, minute},
        unprintable,
    },
};

pub static PROFILE: Profile = Profile {
    operations: &[
        Extras {
            default: Some(("model", "document")),
            table: DETECTIONS,
            has_heatmaps: true,
            has_page: true,
            ..Extras::of("detect")
        },
        Extras {
            alias: Some("history"),
            table: DETECTIONS,
            has_heatmaps: true,
            ..Extras::of("list_detections")
        },
        Extras {
            table: TableStyle::Own(|output, _| Box::new(OneDetection(output))),
            has_heatmaps: true,
            ..Extras::of("get_detection")
        },
        Extras { alias: Some("download"), ..Extras::of("download_file") },
        Extras { table: PARSES, ..Extras::of("parse") },
        Extras { table: PARSES, ..Extras::of("get_parse") },
        Extras { table: PARSES, ..Extras::of("list_parses") },
    ],
    closed_inputs: &["model", "fraud_severity"],
    ..Profile::of("deepxl")
};

const DETECTIONS: TableStyle =
    TableStyle::Own(|output, is_list| Box::new(Detections::new(output, is_list)));
const PARSES: TableStyle = TableStyle::WithLegend(
    "A parse's likelihood is how well the document was read, and no fraud score.",
);

pub struct Detections<'o> {
    output: &'o Output,
    table: Table<'o>,
    is_list: bool,
    shown: u64,
    total: Option<u64>,
}

impl<'o> Detections<'o> {
    pub fn new(output: &'o Output, is_list: bool) -> Self {
        let columns = [
            ("ID", 8),
            ("TIME (UTC)", 16),
            ("LIKELIHOOD", 10),
            ("SEVERITY", 8),
            ("MODEL", 8),
            ("FILE", 12),
        ];
        Self { output, table: Table::new(output, &columns), is_list, shown: 0, total: None }
    }
}

impl View for Detections<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let detection = Detection::deserialize(record).map_err(unprintable)?;
        let (severity, tone) = finding::severity(&detection);
        let cells = [
            &detection.detection_id.to_string(),
            &minute(detection.timestamp),
            &format!("{:>10.2}", detection.likelihood),
            severity,
            detection.model.as_str(),
            &hide(record["input"].as_str().unwrap_or(&detection.file_name)),
        ];
        self.table
            .toned_row(&cells, |column| if matches!(column, 2 | 3) { tone } else { Tone::Plain })?;
        self.shown += 1;
        if self.is_list {
            let tags: Vec<_> = detection.tags.iter().map(tag_text).collect();
            return if tags.is_empty() { Ok(()) } else { self.table.remark(&tags.join(", ")) };
        }
        let failed = finding::failed_checks(&detection)
            .into_iter()
            .map(|check| format!("Failed check: {check}"));
        let reused =
            (record["reused"] == true).then(|| "Reused: nothing was paid for it now.".to_owned());
        let mut remarks = detection.reasoning.into_iter().chain(failed).chain(reused);
        remarks.try_for_each(|remark| self.table.remark(&hide(&remark)))
    }

    fn set_total(&mut self, total: u64) {
        self.total = Some(total);
    }

    fn finish(&mut self) -> Result<(), Stop> {
        if !self.is_list {
            self.table.legend(LEGEND)
        } else if self.table.is_empty() && !self.output.has_failed() {
            self.output.line("No detection matches.")
        } else {
            self.table
                .legend(&format!("{}. {LEGEND}", count_of(self.shown, self.total, "detection")))
        }
    }
}

fn tag_text(tag: &Tag) -> String {
    official_ids::tag(&tag.name, &tag.value)
}

struct OneDetection<'o>(&'o Output);

impl View for OneDetection<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let detection = Detection::deserialize(record).map_err(unprintable)?;
        let (severity, tone) = finding::severity(&detection);
        let links = |category| finding::files(&detection, category).map(finding::link);
        let saved = record["heatmaps"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let mut summary = Summary::default();
        summary.add("Detection", detection.detection_id, Tone::Plain);
        summary.add("File", hide(&detection.file_name), Tone::Plain);
        summary.add("Analysed", format_args!("{} UTC", minute(detection.timestamp)), Tone::Plain);
        summary.add("Model", &detection.model, Tone::Plain);
        summary.add("Likelihood", detection.likelihood, tone);
        summary.add("Severity", severity, tone);
        summary.add_all("File quality", &detection.classification, Tone::Plain);
        summary.add_all(
            "Reasons",
            detection.reasoning.iter().map(|reason| hide(reason)),
            Tone::Plain,
        );
        summary.add_all("Failed checks", finding::failed_checks(&detection), Tone::Bad);
        summary.add_all("Tags", detection.tags.iter().map(tag_text), Tone::Plain);
        summary.add_all("Original", links(FileCategory::OriginalFile), Tone::Plain);
        summary.add_all("Heatmaps", links(FileCategory::Heatmap), Tone::Plain);
        summary.add_all("Saved", saved, Tone::Plain);
        summary.print(self.0)?;
        self.0.line(&format!("\n{LEGEND}\n--json gives every field."))
    }
}
