//! DeepXL's short names, and the table of detections.

use fraudkit::deepxl::Detection;
use serde::Deserialize;
use serde_json::Value;

use super::profile::{Extras, Profile, TableStyle};
use crate::{
    output::{Output, Stop},
    print::{
        View,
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
            ..Extras::of("detect")
        },
        Extras {
            alias: Some("history"),
            table: DETECTIONS,
            has_heatmaps: true,
            ..Extras::of("list_detections")
        },
        Extras {
            table: TableStyle::WithLegend(LEGEND),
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
const LEGEND: &str = "Likelihood of fraud: 0 to 100, and 100 is the riskiest.";

pub struct Detections<'o> {
    output: &'o Output,
    table: Table<'o>,
    is_list: bool,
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
        Self { output, table: Table::new(output, &columns), is_list }
    }
}

impl View for Detections<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let detection = Detection::deserialize(record).map_err(unprintable)?;
        self.table.row(&[
            detection.detection_id.to_string().as_str(),
            &minute(detection.timestamp),
            &format!("{:>10.2}", detection.likelihood),
            detection.fraud_severity.as_ref().map_or("rejected", |severity| severity.as_str()),
            detection.model.as_str(),
            record["input"].as_str().unwrap_or(&detection.file_name),
        ])?;
        let reused = (record["reused"] == true).then_some("Reused: nothing was paid for it now.");
        let reasons = detection.reasoning.iter().map(String::as_str).chain(reused);
        reasons.filter(|_| !self.is_list).try_for_each(|reason| self.table.remark(reason))
    }

    fn finish(&mut self) -> Result<(), Stop> {
        match self.is_list && self.table.is_empty() && !self.output.has_failed() {
            true => self.output.line("No detection matches."),
            false => self.table.legend(LEGEND),
        }
    }
}
