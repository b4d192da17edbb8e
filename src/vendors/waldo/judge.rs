//! Deciding from one poll whether an evaluation has finished, and what it gave.

use super::{
    completed::CompletedEvaluation,
    generated::public::{
        Customer, Decision, EvaluationKind, KycOutcome, StartedEvaluation, Validation,
    },
    work::{FraudCheck, Work, may_be_express},
};

/// What is known of the evaluation after a poll.
pub(super) struct Findings<'f> {
    pub started: &'f StartedEvaluation,
    pub customer: &'f Customer,
    /// Whether the customer was seen to finish this evaluation, rather than an earlier one.
    pub has_ended: bool,
    /// Whether this is the customer's first, so that nothing they show can be an earlier one's.
    pub is_first: bool,
    /// The score before this evaluation, where 0 is none.
    pub score_before: Option<f64>,
    /// From the entries that the histories have gained.
    pub new_score: Option<f64>,
    pub new_outcome: Option<&'f KycOutcome>,
}

impl Findings<'_> {
    /// `None` while it is not known to have finished.
    pub fn judge(&self, work: Work) -> Option<CompletedEvaluation> {
        let has_finished = self.has_ended || self.new_outcome.is_some();
        match work {
            Work::Fraud => self.of_fraud_check(),
            Work::Onboarding(fraud_check) => self.of_onboarding(fraud_check),
            Work::Document => has_finished.then(|| self.completed(None)),
            Work::Unknown => {
                (has_finished || self.new_score.is_some()).then(|| self.completed(self.new_score))
            }
        }
    }

    fn completed(&self, fraud_score: Option<f64>) -> CompletedEvaluation {
        let own_kyc = self.shown_kyc().filter(|_| self.is_first);
        let outcome = self.new_outcome.or(own_kyc).cloned();
        CompletedEvaluation {
            customer: self.customer.clone(),
            fraud_score,
            outcome,
            decision: None,
            is_preliminary: false,
        }
    }

    fn validation(&self) -> Option<&Validation> {
        self.customer.validation.as_ref()
    }

    fn shown_kyc(&self) -> Option<&KycOutcome> {
        self.validation()?.kyc.as_ref()
    }

    /// 0 is also the placeholder.
    fn shown_score(&self) -> Option<f64> {
        self.validation()?.last_fraud_score.filter(|score| *score != 0.0)
    }

    fn of_fraud_check(&self) -> Option<CompletedEvaluation> {
        let has_changed = self.score_before.is_some() && self.score_before != self.shown_score();
        let shown = self.shown_score().filter(|_| self.has_ended || has_changed);
        self.new_score.or(shown).map(|score| self.completed(Some(score)))
    }

    fn of_onboarding(&self, fraud_check: FraudCheck) -> Option<CompletedEvaluation> {
        let decision = self.validation().and_then(|now| now.status.as_ref());
        let is_pending = self.shown_kyc() == Some(&KycOutcome::Pending)
            || decision.is_some_and(|decision| decision.as_str().eq_ignore_ascii_case("pending"));
        let score = self.onboarding_score(decision).filter(|_| fraud_check != FraudCheck::Excluded);
        if is_pending || (fraud_check == FraudCheck::Included && score.is_none()) {
            return None;
        }
        let kyc_before = self.started.previous.as_ref().and_then(|before| before.kyc.as_ref());
        let has_changed = self.is_first
            && kyc_before.zip(self.shown_kyc()).is_some_and(|(before, now)| before != now);
        let has_finished =
            self.new_outcome.is_some() || self.has_ended || has_changed || score.is_some();
        has_finished.then(|| CompletedEvaluation {
            decision: decision.cloned(),
            is_preliminary: may_be_express(self.started),
            ..self.completed(score)
        })
    }

    /// The placeholder may be written to the history too, but only a real 0 gets a customer rejected.
    fn onboarding_score(&self, decision: Option<&Decision>) -> Option<f64> {
        let kind =
            self.customer.evaluation.as_ref().and_then(|evaluation| evaluation.kind.as_ref());
        let is_zero_real = decision == Some(&Decision::Rejected)
            || (self.has_ended && kind == Some(&EvaluationKind::Fraud));
        let written = self.new_score.filter(|score| *score != 0.0 || is_zero_real);
        written.or(self.shown_score().filter(|_| self.is_first))
    }
}
