//! The result of an inquiry. Its serde form is stable, so it can be stored.

use std::{collections::BTreeMap, fmt};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind};

/// One customer's records at every vendor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[must_use = "a source may have failed; see `sources`"]
#[non_exhaustive]
pub struct Case {
    /// How asking each source went. **Read this before you take few events for a clean record.**
    pub sources: BTreeMap<Source, Outcome>,
    /// Oldest first. Any without a time come last.
    pub events: Vec<Event>,
}

impl Case {
    /// One with no source asked, to fill in for your own tests.
    pub fn placeholder() -> Self {
        Self {
            sources: Source::ALWAYS.into_iter().map(|source| (source, Outcome::NotAsked)).collect(),
            events: Vec::new(),
        }
    }

    /// Whether every source that was asked answered in full, with nothing pending.
    ///
    /// ```
    /// # let case = fraudkit::case::Case::placeholder();
    /// let has_no_record = case.is_complete() && case.events.is_empty();
    /// ```
    pub fn is_complete(&self) -> bool {
        !self
            .sources
            .values()
            .any(|outcome| matches!(outcome, Outcome::Failed { .. } | Outcome::Pending { .. }))
    }
}

/// One vendor's list of one kind of record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Source {
    /// DeepXL's fraud detections with the tag.
    DeepxlDetections,
    /// DeepXL's parses with the tag.
    DeepxlParses,
    /// DeepXL's verifications with the tag.
    DeepxlVerifications,
    /// The customer's fraud history at Waldo.
    WaldoFraud,
    /// The customer's KYC history at Waldo.
    WaldoKyc,
    /// Veriff's reports on the sessions.
    VeriffReports,
    /// Veriff's decisions on the sessions. A case has this source only if it was asked.
    VeriffDecisions,
    /// Veriff's watchlist screenings of the sessions. A case has this source only if it was asked.
    VeriffScreenings,
}

impl Source {
    const ALWAYS: [Self; 6] = [
        Self::DeepxlDetections,
        Self::DeepxlParses,
        Self::DeepxlVerifications,
        Self::WaldoFraud,
        Self::WaldoKyc,
        Self::VeriffReports,
    ];

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::DeepxlDetections => ("DeepXL", "detections"),
            Self::DeepxlParses => ("DeepXL", "parses"),
            Self::DeepxlVerifications => ("DeepXL", "verifications"),
            Self::WaldoFraud => ("Waldo", "fraud"),
            Self::WaldoKyc => ("Waldo", "KYC"),
            Self::VeriffReports => ("Veriff", "reports"),
            Self::VeriffDecisions => ("Veriff", "decisions"),
            Self::VeriffScreenings => ("Veriff", "screenings"),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (vendor, records) = self.words();
        f.pad(&format!("{vendor} {records}"))
    }
}

/// How asking one source went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(tag = "outcome", rename_all = "camelCase")]
#[non_exhaustive]
pub enum Outcome {
    /// The source answered in full, with records.
    Found {
        /// How many events it gave.
        events: usize,
    },
    /// The source answered in full, with none. Veriff answers so too for a report that you may not see,
    /// and Waldo for an unknown customer.
    NothingOnRecord,
    /// The inquiry had no tag or id for it.
    NotAsked,
    /// The source did not answer in full, so it may hold more than the timeline shows.
    Failed {
        /// How many events it gave all the same.
        events: usize,
        /// What went wrong; never empty.
        failures: Vec<Failure>,
    },
    /// The source has no result yet for some ids, which is neither a pass nor a clean record.
    Pending {
        /// How many events it gave for the others.
        events: usize,
        /// The ids still to come; never empty.
        ids: Vec<String>,
    },
}

/// An [`Error`] in a form that can be stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Failure {
    /// The id that failed, where a source was asked about several.
    pub id: Option<String>,
    /// The error's kind.
    pub kind: ErrorKind,
    /// The error's HTTP status.
    pub status: Option<u16>,
    /// The error, as it displays.
    pub message: String,
    /// The error itself, with its reply. It is not serialized.
    #[serde(skip)]
    pub error: Option<Error>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            id: None,
            kind: error.kind(),
            status: error.status(),
            message: error.to_string(),
            error: Some(error),
        }
    }
}

impl PartialEq for Failure {
    fn eq(&self, other: &Self) -> bool {
        (&self.id, self.kind, self.status, &self.message)
            == (&other.id, other.kind, other.status, &other.message)
    }
}

/// One record on the timeline. Make one for a test with `Event::from(record)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Event {
    /// `DeepXL`, `Waldo` or `Veriff`.
    pub vendor: String,
    /// Which of the vendor's lists it is from.
    pub source: Source,
    /// When it happened. Only Veriff's records can lack a time.
    pub time: Option<DateTime<Utc>>,
    /// What the vendor concluded, in its own terms.
    pub measure: Measure,
    /// The vendor's reasons, where it gives any.
    pub reasons: Vec<String>,
    /// The whole record.
    pub record: Record,
}

impl Event {
    pub(super) fn new(
        source: Source,
        time: Option<DateTime<Utc>>,
        measure: Measure,
        reasons: Vec<String>,
        record: Record,
    ) -> Self {
        Self { vendor: source.words().0.to_owned(), source, time, measure, reasons, record }
    }
}

/// A vendor's conclusion. Measures of different sources cannot be compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(tag = "kind", rename_all = "camelCase")]
#[non_exhaustive]
pub enum Measure {
    /// A number on the vendor's scale.
    #[non_exhaustive]
    Score {
        /// The vendor's name for it.
        name: String,
        /// The number.
        #[serde(deserialize_with = "number")]
        value: f64,
        /// The scale's lowest value.
        #[serde(deserialize_with = "number")]
        min: f64,
        /// The scale's highest value.
        #[serde(deserialize_with = "number")]
        max: f64,
        /// Which end is the risky one.
        direction: RiskDirection,
    },
    /// A word.
    #[non_exhaustive]
    Verdict {
        /// What it is a verdict on.
        name: String,
        /// The word.
        value: String,
    },
}

/// Serde's buffer for a tagged enum cannot give a plain `f64` once any crate turns on
/// serde_json's `arbitrary_precision`.
fn number<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    serde_json::Number::deserialize(deserializer)?
        .as_f64()
        .ok_or_else(|| serde::de::Error::custom("the number is out of range"))
}

impl Measure {
    pub(super) fn verdict(name: &str, value: impl fmt::Display) -> Self {
        Self::Verdict { name: name.to_owned(), value: value.to_string() }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Score { name, value, max, direction, .. } => {
                let meaning = if *direction == RiskDirection::HigherIsRiskier {
                    "riskiest"
                } else {
                    "safest"
                };
                write!(f, "{name} {value} ({max} = {meaning})")
            }
            Self::Verdict { name, value } => write!(f, "{name}: {value}"),
        }
    }
}

/// Which way a score runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
pub enum RiskDirection {
    /// As DeepXL's likelihood.
    HigherIsRiskier,
    /// As Waldo's score.
    HigherIsSafer,
}

/// A vendor's record, whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a case is small, and a box would be in every match")]
pub enum Record {
    /// DeepXL's analysis of a file.
    #[cfg(feature = "deepxl")]
    Detection(crate::deepxl::Detection),
    /// The fields that DeepXL read from a document.
    #[cfg(feature = "deepxl")]
    Parse(crate::deepxl::Parse),
    /// DeepXL's comparison of an ID with a selfie.
    #[cfg(feature = "deepxl")]
    Verification(crate::deepxl::Verification),
    /// One of Waldo's fraud checks.
    #[cfg(feature = "waldo")]
    FraudEntry(crate::waldo::FraudEntry),
    /// One of Waldo's KYC or document checks.
    #[cfg(feature = "waldo")]
    KycEntry(crate::waldo::KycEntry),
    /// A report that Veriff found.
    #[cfg(feature = "veriff")]
    ReportLookup(crate::veriff::ReportLookup),
    /// Veriff's decision on a session.
    #[cfg(feature = "veriff-sessions")]
    Decision(crate::veriff_sessions::Decision),
    /// Veriff's watchlist screening of a session.
    #[cfg(feature = "veriff-sessions")]
    Screening(crate::veriff_sessions::Screening),
    /// Veriff's result for a session on the Essential plan, with its `sessionId` in `extra`.
    #[cfg(feature = "veriff-sessions")]
    FullAutoResult(crate::veriff_sessions::FullAutoResult),
}
