//! Veriff's fraud reports, and their table.

use fraudkit::veriff::{LookupStatus, ReportLookup, Submission, SubmissionStatus};
use serde::Deserialize;
use serde_json::Value;

use super::profile::{Extras, Profile, Refusal, TableStyle, UUIDS};
use crate::{
    id_list::IdKind,
    output::{Output, Stop},
    print::{Tone, View, table::Table, unprintable},
};

pub static PROFILE: Profile = Profile {
    operations: &[
        Extras {
            alias: Some("reports"),
            table: TableStyle::Own(|output, _| Box::new(Reports::new(output))),
            ..Extras::of("fraud_reports")
        },
        Extras { refusals: Some(refusals), ..Extras::of("submit_reports") },
    ],
    ids: &IdKind { names: &["session", "veriff", "verification"], ..UUIDS },
    ..Profile::of("veriff")
};

fn refusals(json: &str) -> Vec<Refusal> {
    let mut submissions: Vec<Submission> = serde_json::from_str(json).unwrap_or_default();
    submissions.retain(|submission| submission.status != SubmissionStatus::Reported);
    let refusal = |Submission { session_id, status, details, .. }| Refusal {
        input: session_id,
        reason: format!("not reported: {}", details.unwrap_or(status.to_string())),
    };
    submissions.into_iter().map(refusal).collect()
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
            return self.0.row(&[lookup.session_id.as_str(), status]);
        };
        let status = report.status.as_ref().map_or("found", |status| status.as_str());
        let day = report.reported_at.map(|time| time.date_naive().to_string()).unwrap_or_default();
        let decision =
            report.final_decision.as_ref().map_or("none yet", |decision| decision.as_str());
        let tones = [Tone::Plain, Tone::Plain, Tone::Plain, Tone::of_verdict(decision)];
        self.0.toned_row(&[lookup.session_id.as_str(), status, &day, decision], |column| {
            tones[column]
        })?;
        report.fraud_type_reported.iter().try_for_each(|category| self.0.remark(category.as_str()))
    }

    fn finish(&mut self) -> Result<(), Stop> {
        self.0.legend("Not found: there is no report, or your integration may not see it.")
    }
}
