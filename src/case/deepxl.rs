//! DeepXL's part of a case.

use super::{
    Event, Failure, Inquiry, Measure, Record, RiskDirection, Source, Vendors,
    inquiry::{Findings, limited},
};
use crate::{
    DeepXl, Records,
    deepxl::{Detection, Parse, Verification},
};

impl Vendors {
    /// Uses this client for DeepXL.
    pub fn deepxl(mut self, client: DeepXl) -> Self {
        self.deepxl = Ok(client);
        self
    }
}

impl Inquiry {
    /// Asks DeepXL for the detections, parses and verifications that carry this tag.
    pub fn tag(self, name: impl AsRef<str>, value: impl AsRef<str>) -> Self {
        macro_rules! ask {
            ($inquiry:expr, $source:ident, $list:ident) => {{
                let inquiry = $inquiry;
                let name = name.as_ref().to_owned();
                let value = value.as_ref().to_owned();
                let client = inquiry.vendors.deepxl.clone();
                inquiry.ask(Source::$source, client, move |deepxl, limits| {
                    gather(
                        limited!(deepxl.$list().tag(&name, &value), limits, concurrency).stream(),
                    )
                })
            }};
        }
        let inquiry = ask!(self, DeepxlDetections, list_detections);
        let inquiry = ask!(inquiry, DeepxlParses, list_parses);
        ask!(inquiry, DeepxlVerifications, list_verifications)
    }
}

/// Keeps what came before a failure, and around a record that does not decode.
async fn gather<T: Send + Into<Event>>(mut records: Records<T>) -> Findings {
    let mut findings = Findings::default();
    loop {
        match records.try_next().await {
            Ok(Some(record)) => findings.events.push(record.into()),
            Ok(None) => break,
            Err(error) => findings
                .failures
                .push(Failure { id: error.record_id().map(str::to_owned), ..error.into() }),
        }
    }
    // Newest came first, and records of the same second should stay in their order.
    findings.events.reverse();
    findings
}

impl From<Detection> for Event {
    fn from(detection: Detection) -> Self {
        let is_rejected = detection.fraud_severity.is_none();
        // What the likelihood of a rejected document means is not known, and a 0 would read as safe.
        let measure = match is_rejected {
            true => Measure::verdict(
                "rejected",
                format_args!("no severity, likelihood {}", detection.likelihood),
            ),
            false => Measure::Score {
                name: "likelihood".to_owned(),
                value: detection.likelihood,
                min: 0.0,
                max: 100.0,
                direction: RiskDirection::HigherIsRiskier,
            },
        };
        Self::new(
            Source::DeepxlDetections,
            Some(detection.timestamp),
            measure,
            detection.reasoning.clone(),
            Record::Detection(detection),
        )
    }
}

impl From<Parse> for Event {
    /// A parse's likelihood is no fraud score, so it is not shown as one.
    fn from(parse: Parse) -> Self {
        let read_as = if parse.likelihood < 0.0 {
            "not read"
        } else {
            parse.document_type.as_deref().unwrap_or("read")
        };
        Self::new(
            Source::DeepxlParses,
            Some(parse.timestamp),
            Measure::verdict("document", read_as),
            Vec::new(),
            Record::Parse(parse),
        )
    }
}

impl From<Verification> for Event {
    fn from(verification: Verification) -> Self {
        // Checks of an unknown shape give no reasons, and are still in the record.
        let reasons = verification
            .technical_checks()
            .unwrap_or_default()
            .into_iter()
            .filter_map(|check| check.details)
            .collect();
        let measure = Measure::verdict("verified", verification.verified);
        Self::new(
            Source::DeepxlVerifications,
            Some(verification.timestamp),
            measure,
            reasons,
            Record::Verification(verification),
        )
    }
}
