//! The result of a wait.

use serde::{Deserialize, Serialize};

use super::generated::public::{Customer, Decision, KycOutcome};

/// A customer whose evaluation has finished. **Only a `decision` of `APPROVED` admits them.**
///
/// | After | Read | It says |
/// |---|---|---|
/// | `onboard` | `decision` and `is_preliminary` | whether to admit the customer |
/// | `check_fraud` | `fraud_score` | the new score; it admits nobody |
/// | `upload_document` | `outcome` | how the document's check came out; it admits nobody |
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CompletedEvaluation {
    /// The customer as Waldo holds them now. They can still show as approved after a document that
    /// was sent to review.
    pub customer: Customer,
    /// The score that this evaluation gave, from 0 to 1, where **1 is the safest**. It is `None`
    /// if no fraud check was part of it, and never an earlier score or a placeholder.
    pub fraud_score: Option<f64>,
    /// How this evaluation's KYC or document check came out. It is `None` for a fraud check alone, and
    /// where Waldo's history does not show it or may not be read.
    ///
    /// **`PASSED` is no approval.** The customer can be in review or rejected all the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outcome: Option<KycOutcome>,
    /// The status that this onboarding gave the customer, which governs their access. It is `None`
    /// after a document or a later fraud check, as those do not set it. `None` is no approval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decision: Option<Decision>,
    /// Whether this may be only Express KYC's quick result, which covers the identity and **not the
    /// watchlists**. Keep transactions blocked until Waldo reports the full result.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_preliminary: bool,
}

impl CompletedEvaluation {
    /// One with every field empty, to fill in for your own tests.
    pub fn placeholder() -> Self {
        Self {
            customer: Customer::placeholder(),
            fraud_score: None,
            outcome: None,
            decision: None,
            is_preliminary: false,
        }
    }
}
