//! Which checks an evaluation is made of.

use super::generated::public::{EvaluationKind, OnboardOptions, StartedEvaluation};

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

impl FraudCheck {
    /// By what the receipt echoes, or else by what the call asked for.
    fn of(started: &StartedEvaluation) -> Self {
        let echoed = started.options.as_ref().and_then(|echo| echo.include_fraud_check);
        let asked = started._notes.stamp.as_ref().map(|stamp| {
            let mut inputs = stamp.options.iter().map(|(_, value)| value.clone());
            let options =
                inputs.find_map(|value| serde_json::from_value::<OnboardOptions>(value).ok());
            options.and_then(|options| options.include_fraud_check) == Some(true)
        });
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
