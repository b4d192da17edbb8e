//! Reading one evaluation's progress from the histories and the customer.

use std::time::{Duration, SystemTime};

use chrono::{DateTime, Utc};

use super::{
    CompletedEvaluation, Customer, Decision, EvaluationKind, EvaluationStatus, KycOutcome,
    OnboardOptions, StartedEvaluation,
    evidence::{Entry, Moment, Trail},
};
use crate::{
    Error, ErrorKind, Result, Waldo,
    runtime::{poll::Watch, sync::lock, transport::Stamp},
};

#[derive(Clone, Copy, PartialEq)]
enum Work {
    /// With whether a fraud check is part of it, if that is known.
    Onboarding(Option<bool>),
    Fraud,
    Document,
    /// Waldo's oldest receipts do not say.
    Unknown,
}

impl Work {
    fn of(started: &StartedEvaluation) -> Self {
        let stamp = started._notes.stamp.as_deref();
        let asked = stamp.map(|stamp| {
            let options = stamp.options.iter().find_map(|(_, value)| {
                serde_json::from_value::<OnboardOptions>(value.clone()).ok()
            });
            options.and_then(|options| options.include_fraud_check) == Some(true)
        });
        let onboarding = Self::Onboarding(
            started.options.as_ref().and_then(|echo| echo.include_fraud_check).or(asked),
        );
        match (
            stamp.map(|stamp| stamp.operation),
            started.evaluation.as_ref().and_then(|evaluation| evaluation.kind.as_ref()),
        ) {
            (Some("check_fraud"), _) => Self::Fraud,
            (Some("upload_document"), _) => Self::Document,
            (Some("onboard"), _) | (_, Some(EvaluationKind::Kyc)) => onboarding,
            _ if started.event.as_deref() == Some("onboard") => onboarding,
            (_, Some(EvaluationKind::Fraud)) => Self::Fraud,
            (_, Some(EvaluationKind::Document)) => Self::Document,
            _ => Self::Unknown,
        }
    }

    fn includes(self, kind: &EvaluationKind) -> bool {
        matches!(
            (self, kind),
            (Self::Unknown, _)
                | (Self::Fraud | Self::Onboarding(Some(true) | None), EvaluationKind::Fraud)
                | (Self::Onboarding(_), EvaluationKind::Kyc)
                | (Self::Document, EvaluationKind::Document)
        )
    }
}

pub(super) struct Watcher {
    waldo: Waldo,
    started: StartedEvaluation,
    work: Work,
    called_at: DateTime<Utc>,
    call: Option<Moment>,
    /// With no time for the call, entries cannot be dated. Then the customer is asked first, and
    /// the histories once the customer stops changing.
    reads_histories: bool,
    scores: Trail,
    outcomes: Trail,
    last_poll: Option<Option<Customer>>,
    /// This evaluation's status, as the customer last showed it.
    status: Option<EvaluationStatus>,
    /// Whether the customer has shown anything but an ending, which could be an earlier one's.
    has_moved: bool,
    was_at_work: bool,
}

/// `None` for Waldo's own 404. Any other, such as a gateway's, says nothing of the customer.
fn if_any<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error)
            if error.status() == Some(404)
                && error.code() == Some("NOT_FOUND")
                && error.operation() != Some("authenticate") =>
        {
            Ok(None)
        }
        result => result.map(Some),
    }
}

impl Watcher {
    pub fn new(waldo: Waldo, started: StartedEvaluation, given: Option<DateTime<Utc>>) -> Self {
        let stamp = started._notes.stamp.clone();
        let known = stamp.as_ref().map(|stamp| stamp.sent_at.into()).or(given);
        let called_at = known.unwrap_or_else(|| SystemTime::now().into());
        Self {
            waldo,
            work: Work::of(&started),
            started,
            called_at,
            call: stamp.map(|stamp| Moment::new(called_at, &stamp)),
            reads_histories: known.is_some(),
            scores: Trail::default(),
            outcomes: Trail::default(),
            last_poll: None,
            status: None,
            has_moved: false,
            was_at_work: false,
        }
    }

    /// 0 is also the placeholder.
    fn previous_score(&self) -> Option<f64> {
        self.started.previous.as_ref()?.stale_fraud_score.filter(|score| *score != 0.0)
    }

    fn mark(&self, entry: &Entry) -> String {
        format!("{} {} {:?}", self.started.customer_id, entry.date, entry.score)
    }

    async fn read_histories(&mut self, call: Moment) -> Result<()> {
        let id = &self.started.customer_id;
        let (mut scores, mut outcomes) = (None, None);
        if self.work.includes(&EvaluationKind::Fraud) {
            let history = if_any(self.waldo.fraud_history(id).await)?;
            let entries = history
                .into_iter()
                .flat_map(|history| history.history.into_iter().chain([history.active]));
            scores = Some(
                entries.map(|entry| Entry { date: entry.date, score: Some(entry.score) }).collect(),
            );
        }
        if self.work != Work::Fraud {
            let history = if_any(self.waldo.kyc_history(id).await)?;
            // Whoever has a document checked was onboarded, so no history at all is one that lags.
            let counts = history.is_some() || self.work != Work::Document;
            let entries = history
                .into_iter()
                .flat_map(|history| history.history.into_iter().chain([history.active]));
            let entries = entries.filter(|entry| {
                self.work.includes(&entry.kind) && entry.outcome != KycOutcome::Pending
            });
            outcomes = counts
                .then(|| entries.map(|entry| Entry { date: entry.date, score: None }).collect());
        }
        let (mut trails, seen) = (
            [std::mem::take(&mut self.scores), std::mem::take(&mut self.outcomes)],
            &self.waldo.transport.0.seen,
        );
        let was_seen = |entry: &Entry| {
            lock(seen)
                .get(&self.mark(entry))
                .is_some_and(|at| DateTime::<Utc>::from(*at) <= self.called_at)
        };
        for (trail, (entries, previous)) in
            trails.iter_mut().zip([(scores, self.previous_score()), (outcomes, None)])
        {
            if let Some(entries) = entries {
                trail.look(entries, &call, previous, was_seen);
                trail.new.inspect(|entry| lock(seen).add(self.mark(entry), SystemTime::now()));
            }
        }
        [self.scores, self.outcomes] = trails;
        Ok(())
    }

    async fn customer(&mut self) -> Result<Option<Customer>> {
        let (id, sent_at) = (&self.started.customer_id, SystemTime::now());
        let Some(found) =
            if_any(self.waldo.search_customers().customer_id(id).send_detailed().await)?
        else {
            return Ok(None);
        };
        self.call.get_or_insert_with(|| {
            Moment::new(self.called_at, &Stamp::new(sent_at, &found.headers))
        });
        let is_alone = found.value.len() == 1;
        let is_ours = |customer: &Customer| {
            customer.customer_id.as_ref().map_or(is_alone, |found| found.eq_ignore_ascii_case(id))
        };
        Ok(found.value.into_iter().find(is_ours))
    }

    fn judge(&mut self, customer: Customer) -> Result<Option<CompletedEvaluation>> {
        use EvaluationStatus::{Completed, Failed, Idle, InProgress, Initiated};
        let (kind, shown) = customer
            .evaluation
            .clone()
            .map_or((None, None), |evaluation| (evaluation.kind, evaluation.status));
        self.status =
            shown.clone().filter(|_| kind.as_ref().is_none_or(|kind| self.work.includes(kind)));
        // Nothing that a new customer shows can be an earlier evaluation's.
        let is_first = matches!(self.work, Work::Onboarding(_))
            && !self.call.is_some_and(|call| self.outcomes.predates(&call));
        let has_ended = match self.status {
            Some(Failed) if self.has_moved || is_first => {
                return Err(Error::new(
                    ErrorKind::Server,
                    "the evaluation failed, so there is no new result",
                ));
            }
            Some(Completed) => self.has_moved || is_first,
            Some(Failed) => false,
            None | Some(Idle) => {
                self.has_moved |= shown.is_some();
                // A failure could look the same, so the histories decide where they are read.
                self.was_at_work && shown == Some(Idle) && !self.reads_histories
            }
            Some(_) => {
                self.was_at_work |= matches!(self.status, Some(Initiated | InProgress));
                self.has_moved = true;
                return Ok(None);
            }
        };

        let (before, now) = (self.started.previous.as_ref(), customer.validation.as_ref());
        let (decision, kyc) =
            (now.and_then(|now| now.status.as_ref()), now.and_then(|now| now.kyc.as_ref()));
        let shown_score = now.and_then(|now| now.last_fraud_score).filter(|score| *score != 0.0);
        let written_score = self.scores.new.and_then(|entry| entry.score);
        let has_outcome = self.outcomes.new.is_some();
        let fraud_score = match self.work {
            Work::Fraud => {
                let has_changed = before
                    .and_then(|before| before.stale_fraud_score)
                    .is_some_and(|stale| Some(stale) != shown_score);
                written_score.or(shown_score.filter(|_| has_ended || has_changed)).map(Some)
            }
            Work::Document => (has_outcome || has_ended).then_some(None),
            Work::Unknown => {
                (has_outcome || has_ended || written_score.is_some()).then_some(written_score)
            }
            Work::Onboarding(checks_fraud) => {
                let is_pending = kyc == Some(&KycOutcome::Pending)
                    || decision
                        .is_some_and(|decision| decision.as_str().eq_ignore_ascii_case("pending"));
                let has_changed = is_first
                    && before
                        .and_then(|before| before.kyc.as_ref())
                        .zip(kyc)
                        .is_some_and(|(before, now)| before != now);
                // The placeholder may be written too, but only a real 0 gets a customer rejected.
                let is_real = |score: &f64| {
                    *score != 0.0
                        || decision == Some(&Decision::Rejected)
                        || (has_ended && kind == Some(EvaluationKind::Fraud))
                };
                let score = written_score
                    .filter(is_real)
                    .or(shown_score.filter(|_| is_first))
                    .filter(|_| checks_fraud != Some(false));
                let is_done =
                    (has_outcome || has_ended || has_changed || score.is_some()) && !is_pending;
                (is_done && (score.is_some() || checks_fraud != Some(true))).then_some(score)
            }
        };
        Ok(fraud_score.map(|fraud_score| CompletedEvaluation { customer, fraud_score }))
    }
}

impl Watch for Watcher {
    type Done = CompletedEvaluation;

    /// The customer comes last, so that the one returned is no older than the entry.
    async fn poll(&mut self) -> Result<Option<CompletedEvaluation>> {
        if let Some(call) = self.call.filter(|_| self.reads_histories) {
            self.read_histories(call).await?;
        }
        let customer = self.customer().await?;
        let done = customer.clone().map(|customer| self.judge(customer)).transpose()?.flatten();
        self.reads_histories |= self.last_poll.replace(customer.clone()) == Some(customer);
        Ok(done)
    }

    fn unfinished(&self, timeout: Duration) -> String {
        let seen = match &self.status {
            Some(status @ (EvaluationStatus::Completed | EvaluationStatus::Failed)) => {
                format!(
                    "Waldo shows `{status}`, which may be an earlier evaluation's, and its \
                     history has no new result"
                )
            }
            Some(EvaluationStatus::Initiated | EvaluationStatus::InProgress) => {
                "Waldo shows it as running".to_owned()
            }
            _ => "Waldo shows no result that is surely new".to_owned(),
        };
        format!(
            "cannot tell after {timeout:?} that the evaluation has finished: {seen}; wait again rather than start another"
        )
    }
}
