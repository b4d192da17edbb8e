//! Which checks an evaluation is made of.

use super::generated::public::{EvaluationKind, KycOutcome, OnboardOptions, StartedEvaluation};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Work {
    Onboarding(FraudCheck),
    Fraud,
    Document,
    /// Waldo's oldest receipts do not say.
    Unknown,
}

/// Whether an onboarding has a fraud check too.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FraudCheck {
    Included,
    Excluded,
    Unknown,
}

/// The options that the call was given, if the receipt still knows its call.
fn asked_options(started: &StartedEvaluation) -> Option<OnboardOptions> {
    let inputs = &started._notes.stamp.as_ref()?.options;
    let options = inputs.iter().find_map(|(_, value)| serde_json::from_value(value.clone()).ok());
    Some(options.unwrap_or_else(OnboardOptions::new))
}

/// Whether an onboarding used Express KYC. Nothing known tells its quick result from its full one.
pub(super) fn may_be_express(started: &StartedEvaluation) -> bool {
    let asked = asked_options(started).map(|options| options.use_express_kyc == Some(true));
    let echoed = started.options.as_ref().and_then(|echo| echo.use_express_kyc);
    // A stored receipt need not echo the option, but only Express KYC puts a result in it.
    let kyc = started.previous.as_ref().and_then(|before| before.kyc.as_ref());
    let has_quick_result = kyc.is_some_and(|kyc| *kyc != KycOutcome::Pending)
        || started.extra.keys().any(|key| key.to_lowercase().contains("express"));
    echoed == Some(true) || asked.or(echoed).unwrap_or(has_quick_result)
}

impl FraudCheck {
    /// By what the receipt echoes, or else by what the call asked for.
    fn of(started: &StartedEvaluation) -> Self {
        let echoed = started.options.as_ref().and_then(|echo| echo.include_fraud_check);
        let asked = asked_options(started).map(|options| options.include_fraud_check == Some(true));
        match echoed.or(asked) {
            Some(true) => Self::Included,
            Some(false) => Self::Excluded,
            None => Self::Unknown,
        }
    }
}

impl Work {
    pub fn of(started: &StartedEvaluation) -> Self {
        let operation = started._notes.stamp.as_ref().map(|stamp| stamp.operation);
        let shown = started.evaluation.as_ref().and_then(|evaluation| evaluation.kind.as_ref());
        let onboarding = Self::Onboarding(FraudCheck::of(started));
        match (operation, shown) {
            (Some("check_fraud"), _) => Self::Fraud,
            (Some("upload_document"), _) => Self::Document,
            (Some("onboard"), _) | (_, Some(EvaluationKind::Kyc)) => onboarding,
            _ if started.event.as_deref() == Some("onboard") => onboarding,
            (_, Some(EvaluationKind::Fraud)) => Self::Fraud,
            (_, Some(EvaluationKind::Document)) => Self::Document,
            _ => Self::Unknown,
        }
    }

    pub fn includes(self, kind: &EvaluationKind) -> bool {
        match self {
            Self::Unknown => true,
            Self::Fraud => *kind == EvaluationKind::Fraud,
            Self::Document => *kind == EvaluationKind::Document,
            Self::Onboarding(FraudCheck::Excluded) => *kind == EvaluationKind::Kyc,
            Self::Onboarding(_) => matches!(kind, EvaluationKind::Kyc | EvaluationKind::Fraud),
        }
    }
}
