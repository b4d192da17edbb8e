//! The table of fraud reports.

use fraudkit::veriff::{LookupStatus, ReportLookup, Submission, SubmissionStatus};
use serde::Deserialize;
use serde_json::Value;

use crate::{
    id_list::IdKind,
    output::{Output, Stop},
    print::{View, table::Table, unprintable},
};

pub const SESSION_IDS: IdKind = IdKind {
    names: &["session", "veriff", "verification"],
    looks_right: |id| {
        id.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
    },
};

pub fn refusals(json: &str) -> Vec<(String, String)> {
    let submissions: Vec<Submission> = serde_json::from_str(json).unwrap_or_default();
    let refused = submissions
        .into_iter()
        .filter(|submission| submission.status != SubmissionStatus::Reported);
    refused
        .map(|submission| {
            (
                submission.session_id,
                format!(
                    "not reported: {}",
                    submission.details.unwrap_or(submission.status.to_string())
                ),
            )
        })
        .collect()
}

pub struct Reports<'o>(Table<'o>);

impl<'o> Reports<'o> {
    pub fn new(output: &'o Output) -> Self {
        Self(Table::new(
            output,
            &[("SESSION", 36), ("REPORT", 9), ("REPORTED", 10), ("FINAL DECISION", 14)],
        ))
    }
}

impl View for Reports<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let lookup = ReportLookup::deserialize(record).map_err(unprintable)?;
        let Some(report) = lookup.details.as_ref().filter(|_| lookup.status == LookupStatus::Found)
        else {
            let status = if lookup.status == LookupStatus::NotFound {
                "not found"
            } else {
                lookup.status.as_str()
            };
            return self.0.row(&[&lookup.session_id, status]);
        };
        let status = report.status.as_ref().map_or("found", |status| status.as_str());
        let day = report.reported_at.map(|time| time.date_naive().to_string()).unwrap_or_default();
        self.0.row(&[
            lookup.session_id.as_str(),
            status,
            &day,
            report.final_decision.as_ref().map_or("none yet", |decision| decision.as_str()),
        ])?;
        report.fraud_type_reported.iter().try_for_each(|category| self.0.remark(category.as_str()))
    }

    fn finish(&mut self) -> Result<(), Stop> {
        self.0.legend("Not found: there is no report, or your integration may not see it.")
    }
}
