//! Veriff's part of a case.

use super::{
    Event, Failure, Inquiry, Measure, Record, Source, Vendors,
    inquiry::{Findings, distinct, limited},
};
use crate::{
    BatchItem, Error, ErrorKind, Veriff,
    veriff::{LookupStatus, ReportLookup},
};

impl Vendors {
    /// Uses this client for Veriff.
    pub fn veriff(mut self, client: Veriff) -> Self {
        self.veriff = Ok(client);
        self
    }
}

impl Inquiry {
    /// Asks Veriff for the reports on these sessions. With none, Veriff is not asked.
    pub fn veriff_sessions(self, session_ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let ids = distinct(session_ids);
        if ids.is_empty() {
            return self.skip(Source::VeriffReports);
        }
        let client = self.vendors.veriff.clone();
        self.ask(Source::VeriffReports, client, move |veriff, limits| {
            let call = limited!(veriff.fraud_reports(&ids), limits, concurrency);
            async { call.send().await.map_or_else(Findings::from, gather) }
        })
    }
}

fn gather(items: Vec<BatchItem<ReportLookup>>) -> Findings {
    let mut findings = Findings::default();
    for BatchItem { id, result } in items {
        let error = match result {
            Ok(lookup) if lookup.status == LookupStatus::NotFound => continue,
            Ok(lookup) if lookup.status == LookupStatus::Found || lookup.details.is_some() => {
                findings.events.push(lookup.into());
                continue;
            }
            Ok(lookup) => Error::new(
                ErrorKind::UnexpectedReply,
                format!("the status `{}` does not say whether there is a report", lookup.status),
            )
            .for_vendor("Veriff"),
            Err(error) => error,
        };
        findings.failures.push(Failure { id: Some(id), ..error.into() });
    }
    findings
}

impl From<ReportLookup> for Event {
    fn from(lookup: ReportLookup) -> Self {
        let report = lookup.details.as_ref();
        let time = report
            .and_then(|report| report.reported_at.or(report.reviewed_at).or(report.verified_at));
        // The first decision is what the report disputes, so it must not stand as the verdict.
        let measure = match report.and_then(|report| report.final_decision.as_ref()) {
            Some(decision) => Measure::verdict("final decision", decision),
            None => Measure::verdict("fraud reported", "no final decision"),
        };
        let reasons = report
            .iter()
            .flat_map(|report| &report.fraud_type_reported)
            .map(ToString::to_string)
            .collect();
        Self::new(Source::VeriffReports, time, measure, reasons, Record::ReportLookup(lookup))
    }
}
