//! The stand-in for Veriff's fraud reports. Any UUID can be reported once, and one of the sandbox's own
//! sessions brings its decision along.
//!
//! A test drives it through `controls`.

mod controls;

use std::collections::HashMap;

use axum::response::Response;
use serde_json::json;

use super::{
    NOTICE, ReceivedRequest,
    inputs::{Inputs, Rejection},
    now,
    service::{self, Service},
    veriff_keys::{self, API_KEY, SHARED_SECRET},
};
use crate::{
    ClientBuilder, Veriff,
    runtime::spec::{Api, Credential, Operation},
    veriff::{
        Category, FraudReport, LookupStatus, NewReport, ReportLookup, ReportStatus, Signing,
        Submission, SubmissionStatus, generated::spec::API,
    },
};

pub(super) fn builder(url: &str) -> ClientBuilder<Veriff> {
    super::service::pointed_at(url, Veriff::builder(API_KEY, SHARED_SECRET))
}

#[derive(Default)]
pub(super) struct Store {
    signing: Signing,
    /// By session id, in lower case.
    reports: HashMap<String, FraudReport>,
    filed: u64,
    #[cfg(feature = "veriff-sessions")]
    pub sessions: super::veriff_sessions::Shared,
}

impl Store {
    /// The session's report, filed now if it has none.
    fn report(&mut self, session_id: &str) -> &mut FraudReport {
        self.reports.entry(session_id.to_ascii_lowercase()).or_insert_with_key(|session_id| {
            self.filed += 1;
            let mut report = FraudReport::placeholder();
            report.report_id = Some(format!("5a4db0c5-0000-4000-8000-{:012x}", self.filed));
            report.session_id = Some(session_id.clone());
            report.reported_by = Some(NOTICE.to_owned());
            report.reported_at = Some(now());
            report.status = Some(ReportStatus::Received);
            #[cfg(feature = "veriff-sessions")]
            if let Some((status, time)) = self.sessions.verdict(session_id) {
                use crate::veriff::Decision;
                report.verified_at = time;
                report.initial_decision = match status.as_str() {
                    "approved" => Some(Decision::Approve),
                    "declined" => Some(Decision::Decline),
                    "resubmission_requested" => Some(Decision::Resubmission),
                    "review" => Some(Decision::Review),
                    _ => None,
                };
            }
            report
        })
    }

    fn submit(&mut self, new: NewReport) -> Submission {
        let mut result = Submission::placeholder();
        result.status = SubmissionStatus::Error;
        if new.categories.iter().any(|category| matches!(category, Category::Unrecognized(_))) {
            result.details = Some("There is no such category.".to_owned());
        } else if self.reports.contains_key(&new.session_id.to_ascii_lowercase()) {
            result.details = Some("A report on this session already exists.".to_owned());
        } else {
            let report = self.report(&new.session_id);
            report.fraud_type_reported = new.categories;
            report.customer_comment = new.comment;
            result.status = SubmissionStatus::Reported;
            result.report_id = report.report_id.clone();
        }
        result.session_id = new.session_id;
        result
    }

    fn look_up(&self, session_id: String) -> ReportLookup {
        let mut item = ReportLookup::placeholder();
        item.details = self.reports.get(&session_id.to_ascii_lowercase()).cloned();
        item.status =
            if item.details.is_some() { LookupStatus::Found } else { LookupStatus::NotFound };
        item.error_message =
            item.details.is_none().then(|| "Nothing is filed for this session.".to_owned());
        item.session_id = session_id;
        item
    }
}

impl Service for Store {
    fn api(&self) -> &'static Api {
        &API
    }

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)> {
        vec![
            ("VERIFF_API_KEY", API_KEY),
            ("VERIFF_SHARED_SECRET", SHARED_SECRET),
            ("VERIFF_FEEDBACK_BASE_URL", url),
        ]
    }

    fn deny(
        &self,
        _: &Operation,
        credential: &Credential,
        request: &ReceivedRequest,
    ) -> Option<Response> {
        let (start, signs_body) = self.signing.start(&request.path, !request.body.is_empty());
        let (code, message) = veriff_keys::refusal(credential, request, &start, signs_body)?;
        Some(service::json(401, &json!({ "code": code, "message": message })))
    }

    fn reject(&self, _: &Operation, rejection: &Rejection) -> Option<Response> {
        Some(self.error(400, &rejection.message))
    }

    fn error(&self, status: u16, message: &str) -> Response {
        let code = match status {
            401 => "1803",
            429 => "RATE_LIMIT_EXCEEDED",
            500.. => "INTERNAL_SERVER_ERROR",
            _ => "BAD_REQUEST",
        };
        service::json(status, &json!({ "code": code, "message": message }))
    }

    fn serve(&mut self, operation: &Operation, inputs: &Inputs) -> Option<Response> {
        let body = match operation.name {
            "submit_reports" => {
                let results: Vec<_> = inputs
                    .get::<Vec<NewReport>>("reports")?
                    .into_iter()
                    .map(|report| self.submit(report))
                    .collect();
                json!({ "reports": results })
            }
            "fraud_reports" => {
                let items: Vec<_> = inputs
                    .get::<Vec<String>>("sessionIds")?
                    .into_iter()
                    .map(|id| self.look_up(id))
                    .collect();
                let found = items.iter().filter(|item| item.details.is_some()).count();
                json!({ "reports": items, "processedCount": items.len(), "foundCount": found, "notFoundCount": items.len() - found })
            }
            _ => return None,
        };
        Some(service::json(200, &body))
    }
}
