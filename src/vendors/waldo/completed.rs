//! The result of a wait.

use serde::{Deserialize, Serialize};

use super::generated::public::{Customer, KycOutcome};

/// A customer whose evaluation has finished. **Go by `outcome` and `fraud_score`**, which are this
/// evaluation's own.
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
    /// where Waldo's history does not show it or may not be read. `None` is no approval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outcome: Option<KycOutcome>,
}

impl CompletedEvaluation {
    /// One with every field empty, to fill in for your own tests.
    pub fn placeholder() -> Self {
        Self { customer: Customer::placeholder(), fraud_score: None, outcome: None }
    }
}
