//! Made-up records, for trying things with no account.

use chrono::{DateTime, TimeDelta, Utc};

use super::Sandbox;

/// The demo's records lie after 2026-01-01, 09:00 UTC.
fn hour(hours: i64) -> DateTime<Utc> {
    DateTime::UNIX_EPOCH + TimeDelta::seconds(1_767_258_000) + TimeDelta::hours(hours)
}

impl Sandbox {
    /// Adds made-up records, the same each time:
    ///
    /// - 250 detections, a parse and a verification. Five of these have the tag `customerId=9999`.
    /// - The Waldo customer `9999`, with a KYC outcome and three scores.
    /// - Veriff reports on the sessions `00000000-0000-4000-8000-000000000001` to `…000000000020`.
    ///   With the `veriff-sessions` feature those sessions exist too, and were approved.
    ///
    /// ```
    /// # #[tokio::main] async fn main() -> fraudkit::Result<()> {
    /// let sandbox = fraudkit::Sandbox::start().await?;
    /// sandbox.seed_demo();
    /// assert_eq!(sandbox.waldo().fraud_history("9999").send().await?.history.len(), 3);
    /// # Ok(()) }
    /// ```
    pub fn seed_demo(&self) {
        #[cfg(feature = "deepxl")]
        self.seed_deepxl_demo();
        #[cfg(feature = "waldo")]
        {
            self.seed_kyc_outcome("9999", hour(30), crate::waldo::KycOutcome::Passed);
            for (hours, score) in [(31, 0.92), (400, 0.71), (730, 0.18)] {
                self.seed_fraud_score("9999", hour(hours), score);
            }
        }
        #[cfg(feature = "veriff-sessions")]
        for number in 1..=20 {
            self.decide_session(&format!("00000000-0000-4000-8000-{number:012}"), |result| {
                result.status = crate::veriff_sessions::SessionStatus::Approved;
                result.decided_at = Some(hour(700 + number));
            });
        }
        #[cfg(feature = "veriff")]
        for number in 1..=20 {
            use crate::veriff::{Category, Decision, ReportStatus};
            self.seed_fraud_report(&format!("00000000-0000-4000-8000-{number:012}"), |report| {
                report.reported_at = Some(hour(740 + number));
                report.initial_decision = Some(Decision::Approve);
                report.fraud_type_reported = vec![if number % 3 == 0 {
                    Category::InjectedMedia
                } else {
                    Category::DocumentIsManipulated
                }];
                if number % 2 == 1 {
                    report.status = Some(ReportStatus::Reviewed);
                    report.reviewed_at = Some(hour(764 + number));
                    report.final_decision = Some(Decision::Decline);
                }
            });
        }
    }

    #[cfg(feature = "deepxl")]
    fn seed_deepxl_demo(&self) {
        let tags = |customer: i64| {
            vec![super::deepxl::tag(("customerId".to_owned(), customer.to_string()))]
        };
        for number in 1..=250_i64 {
            let is_shown = [11, 130, 241].contains(&number);
            let edit = |detection: &mut crate::deepxl::Detection| {
                detection.file_name = format!(
                    "{}-{number}.png",
                    if number % 2 == 0 { "statement" } else { "payslip" }
                );
                detection.timestamp = hour(number * 3);
                detection.likelihood = (number * 373 % 1000) as f64 / 10.0;
                detection.tags = tags(if is_shown { 9999 } else { 1000 + number % 40 });
            };
            if is_shown {
                self.seed_pictured_detection(edit)
            } else {
                self.seed_detection(edit)
            };
        }
        self.seed_parse(|parse| {
            parse.timestamp = hour(28);
            parse.tags = tags(9999);
            parse.likelihood = 100.0;
            parse.document_type = Some("passport".to_owned());
        });
        self.seed_verification(|verification| {
            verification.timestamp = hour(29);
            verification.tags = tags(9999);
            verification.verified = true;
        });
    }
}
