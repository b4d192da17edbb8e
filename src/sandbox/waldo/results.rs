//! How an evaluation ends: as a test says, as one of Waldo's scenarios does, or by default.

use std::time::Duration;

use crate::waldo::{Decision, KycOutcome};

/// How one of the sandbox's Waldo evaluations ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EvaluationResult {
    /// The score, if a fraud check is part of it. The default is 0.5.
    pub fraud_score: f64,
    /// The outcome of a KYC or document check. The default is `Review`.
    pub kyc: KycOutcome,
    /// The overall decision. The default is `Review`, and a customer who was onboarded without a
    /// fraud check stays there, as at Waldo.
    pub decision: Decision,
    /// Whether it ends as `failed`, with no result.
    pub fails: bool,
    /// How long it runs. The default is 100 ms.
    pub duration: Duration,
    /// Whether a polled customer shows it running and then `completed`. By default they stay
    /// `idle`, the only state that Waldo's pages show for one.
    pub shows_progress: bool,
}

impl Default for EvaluationResult {
    fn default() -> Self {
        Self {
            fraud_score: 0.5,
            kyc: KycOutcome::Review,
            decision: Decision::Review,
            fails: false,
            duration: Duration::from_millis(100),
            shows_progress: false,
        }
    }
}

/// What a request asks for, which a scenario must suit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Request {
    Onboarding { checks_fraud: bool, is_express: bool },
    Fraud,
    Document,
}

/// The result of the scenario that `external_id` names, and the quick outcome of Express KYC.
/// Waldo gives the names; what each leads to is read from the name, and the scores are ours.
pub(super) fn scenario(
    external_id: &str,
    request: Request,
) -> Option<(EvaluationResult, Option<KycOutcome>)> {
    let onboarding = |checks_fraud, is_express| Request::Onboarding { checks_fraud, is_express };
    let (family, ending) = external_id.split_once('-')?;
    let (suited, endings): (_, &[&str]) = match family {
        "kyc" => (onboarding(false, false), &["pass", "review"]),
        "fraud" => (onboarding(true, false), &["pass", "review", "reject"]),
        "expressKYC" => (onboarding(false, true), &["pass", "review", "delay"]),
        "expressKYCFraud" => (onboarding(true, true), &["pass", "review", "reject", "delay"]),
        "fraudCheck" => (Request::Fraud, &["pass", "review", "reject"]),
        "documentUpload" => (Request::Document, &["pass", "warn"]),
        _ => return None,
    };
    let (fraud_score, kyc, decision) = match ending {
        _ if request != suited || !endings.contains(&ending) => return None,
        "pass" => (0.9, KycOutcome::Passed, Decision::Approved),
        // The score rejects the customer, whose identity is in order.
        "reject" => (0.1, KycOutcome::Passed, Decision::Rejected),
        _ => (0.5, KycOutcome::Review, Decision::Review),
    };
    let quick = (family.starts_with("express") && ending != "delay").then(|| kyc.clone());
    Some((EvaluationResult { fraud_score, kyc, decision, ..EvaluationResult::default() }, quick))
}
