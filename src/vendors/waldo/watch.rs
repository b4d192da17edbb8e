//! Polling the histories and the customer for one evaluation.

use std::time::{Duration, SystemTime};

use chrono::{DateTime, Utc};

use super::{
    completed::CompletedEvaluation,
    evidence::{Entry, Moment, Trail},
    generated::public::{
        Customer, EvaluationKind, EvaluationStatus, KycOutcome, StartedEvaluation,
    },
    judge::Findings,
    work::Work,
};
use crate::{
    Error, ErrorKind, Result, Waldo,
    runtime::{
        poll::{SeenResults, Watch},
        wire::Times,
    },
};

/// How many more polls a document's outcome gets to reach the history, once the customer shows that
/// the evaluation has ended.
const POLLS_FOR_OUTCOME: u32 = 3;

/// The furthest that the customer has been seen to come, short of an ending.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Progress {
    /// Nothing, or only an ending, which could be an earlier evaluation's.
    Unseen,
    /// Another status, so that the next ending is this evaluation's.
    Moved,
    Running,
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    /// With no time for the call, entries cannot be dated. So the customer is asked first, and the
    /// history once the customer stops changing.
    NotYet,
    Reading,
    /// Waldo answers 403, as it does where an account lacks the service.
    Denied,
}

struct History {
    access: Access,
    trail: Trail,
}

/// What a request to Waldo found.
enum Found<T> {
    It(T),
    Nothing,
    Denied,
}

pub(super) struct Watcher {
    waldo: Waldo,
    started: StartedEvaluation,
    work: Work,
    called_at: DateTime<Utc>,
    call: Option<Moment>,
    scores: History,
    outcomes: History,
    /// The outcome of the new entry in `outcomes`.
    new_outcome: Option<KycOutcome>,
    polls: u32,
    polls_since_ending: u32,
    last_customer: Option<Customer>,
    /// The score that the customer showed at the first poll, or 0 for none.
    first_score: Option<f64>,
    /// This evaluation's status, as the customer last showed it.
    status: Option<EvaluationStatus>,
    progress: Progress,
}

/// Only Waldo's own 404 says that there is nothing. A gateway's says nothing of the customer.
fn found<T>(result: Result<T>) -> Result<Found<T>> {
    match result {
        Ok(value) => Ok(Found::It(value)),
        Err(error) if error.operation() == Some("authenticate") => Err(error),
        Err(error) if error.status() == Some(404) && error.code() == Some("NOT_FOUND") => {
            Ok(Found::Nothing)
        }
        Err(error)
            if error.kind() == ErrorKind::Forbidden
                && error.operation() != Some("search_customers") =>
        {
            Ok(Found::Denied)
        }
        Err(error) => Err(error),
    }
}

impl Watcher {
    pub fn new(waldo: Waldo, started: StartedEvaluation, given: Option<DateTime<Utc>>) -> Self {
        let stamp = started._notes.stamp.clone();
        let known = stamp.as_ref().map(|stamp| stamp.times.sent_at.into()).or(given);
        let called_at = known.unwrap_or_else(|| SystemTime::now().into());
        let access = if known.is_some() { Access::Reading } else { Access::NotYet };
        Self {
            waldo,
            work: Work::of(&started),
            started,
            called_at,
            call: stamp.map(|stamp| Moment::new(called_at, &stamp.times)),
            scores: History { access, trail: Trail::default() },
            outcomes: History { access, trail: Trail::default() },
            new_outcome: None,
            polls: 0,
            polls_since_ending: 0,
            last_customer: None,
            first_score: None,
            status: None,
            progress: Progress::Unseen,
        }
    }

    fn reads_scores(&self) -> bool {
        self.scores.access == Access::Reading && self.work.includes(&EvaluationKind::Fraud)
    }

    fn reads_outcomes(&self) -> bool {
        self.outcomes.access == Access::Reading && self.work != Work::Fraud
    }

    /// `trail` after a look at `entries`. An entry that an earlier wait returned is not new.
    fn looked(
        &self,
        mut trail: Trail,
        entries: Vec<Entry>,
        call: &Moment,
        previous: Option<f64>,
    ) -> Trail {
        let seen = self.waldo.transport.shared_state::<SeenResults>();
        let key = |entry: &Entry| {
            format!("{} {} {:?}", self.started.customer_id, entry.date, entry.score)
        };
        let was_seen = |entry: &Entry| {
            seen.first_seen(&key(entry))
                .is_some_and(|at| DateTime::<Utc>::from(at) <= self.called_at)
        };
        trail.look(entries, call, previous, was_seen);
        if let Some(entry) = &trail.new {
            seen.add(key(entry));
        }
        trail
    }

    async fn read_scores(&mut self, call: &Moment) -> Result<()> {
        let entries = match found(self.waldo.fraud_history(&self.started.customer_id).await)? {
            Found::It(history) => [history.history, vec![history.active]].concat(),
            Found::Nothing => Vec::new(),
            Found::Denied => {
                self.scores.access = Access::Denied;
                return Ok(());
            }
        };
        let entries =
            entries.iter().map(|entry| Entry { date: entry.date, score: Some(entry.score) });
        // 0 is also the placeholder.
        let previous = self.started.previous.as_ref().and_then(|before| before.stale_fraud_score);
        let trail = std::mem::take(&mut self.scores.trail);
        self.scores.trail =
            self.looked(trail, entries.collect(), call, previous.filter(|score| *score != 0.0));
        Ok(())
    }

    async fn read_outcomes(&mut self, call: &Moment) -> Result<()> {
        let mut entries = match found(self.waldo.kyc_history(&self.started.customer_id).await)? {
            Found::It(history) => [history.history, vec![history.active]].concat(),
            // Whoever has a document checked was onboarded, so no history at all is one that lags.
            Found::Nothing if self.work == Work::Document => return Ok(()),
            Found::Nothing => Vec::new(),
            Found::Denied => {
                self.outcomes.access = Access::Denied;
                return Ok(());
            }
        };
        entries.retain(|entry| {
            self.work.includes(&entry.kind) && entry.outcome != KycOutcome::Pending
        });
        let dates = entries.iter().map(|entry| Entry { date: entry.date, score: None });
        let trail = std::mem::take(&mut self.outcomes.trail);
        self.outcomes.trail = self.looked(trail, dates.collect(), call, None);
        let new_date = self.outcomes.trail.new.map(|entry| entry.date);
        self.new_outcome = entries
            .into_iter()
            .rfind(|entry| Some(entry.date) == new_date)
            .map(|entry| entry.outcome);
        Ok(())
    }

    async fn customer(&mut self) -> Result<Option<Customer>> {
        let id = &self.started.customer_id;
        let sent_at = SystemTime::now();
        let Found::It(reply) =
            found(self.waldo.search_customers().customer_id(id).send_detailed().await)?
        else {
            return Ok(None);
        };
        self.call.get_or_insert_with(|| {
            Moment::new(self.called_at, &Times::new(sent_at, &reply.headers))
        });
        let is_alone = reply.value.len() == 1;
        let is_ours = |customer: &Customer| {
            customer.customer_id.as_ref().map_or(is_alone, |found| found.eq_ignore_ascii_case(id))
        };
        Ok(reply.value.into_iter().find(is_ours))
    }

    /// Notes the status that the customer shows, and judges the evaluation unless it is running.
    fn observe(&mut self, customer: &Customer) -> Result<Option<CompletedEvaluation>> {
        use EvaluationStatus::{Completed, Failed, Idle, InProgress, Initiated};
        let evaluation = customer.evaluation.as_ref();
        let shown = evaluation.and_then(|evaluation| evaluation.status.clone());
        let kind = evaluation.and_then(|evaluation| evaluation.kind.as_ref());
        self.status = shown.clone().filter(|_| kind.is_none_or(|kind| self.work.includes(kind)));

        let score = customer.validation.as_ref().and_then(|now| now.last_fraud_score);
        let first_score = *self.first_score.get_or_insert(score.unwrap_or(0.0));
        // A placeholder says nothing of the score before, so only a change during the wait counts.
        let in_receipt = self.started.previous.as_ref().and_then(|before| before.stale_fraud_score);
        let score_before = in_receipt.map(|score| if score == 0.0 { first_score } else { score });

        let is_first = matches!(self.work, Work::Onboarding(_))
            && !self.call.is_some_and(|call| self.outcomes.trail.predates(&call));
        let is_ending_ours = self.progress > Progress::Unseen || is_first;
        let has_ended = match self.status {
            Some(Failed) if is_ending_ours => {
                return Err(Error::new(
                    ErrorKind::Server,
                    "the evaluation failed, so there is no new result",
                ));
            }
            Some(Failed) => false,
            Some(Completed) => is_ending_ours,
            None | Some(Idle) => {
                if shown.is_some() {
                    self.progress = self.progress.max(Progress::Moved);
                }
                // A failure could look the same, so the histories decide where they are read.
                let has_histories = self.reads_scores() || self.reads_outcomes();
                self.progress == Progress::Running && shown == Some(Idle) && !has_histories
            }
            Some(Initiated | InProgress) => {
                self.progress = Progress::Running;
                return Ok(None);
            }
            Some(_) => {
                self.progress = self.progress.max(Progress::Moved);
                return Ok(None);
            }
        };
        let findings = Findings {
            started: &self.started,
            customer,
            has_ended,
            is_first,
            score_before,
            new_score: self.scores.trail.new.and_then(|entry| entry.score),
            new_outcome: self.new_outcome.as_ref(),
        };
        Ok(findings.judge(self.work))
    }

    /// The customer can show an ending before the history has its outcome.
    async fn with_outcome(&mut self, mut done: CompletedEvaluation) -> Option<CompletedEvaluation> {
        let is_expected = self.work != Work::Fraud && self.outcomes.access != Access::Denied;
        let Some(call) = self.call.filter(|_| is_expected && done.outcome.is_none()) else {
            return Some(done);
        };
        // The evaluation has finished, whether or not this look succeeds.
        if self.read_outcomes(&call).await.is_ok() {
            done.outcome = self.new_outcome.clone();
        }
        self.polls_since_ending += 1;
        let may_lag = self.work == Work::Document
            && self.reads_outcomes()
            && self.polls_since_ending <= POLLS_FOR_OUTCOME;
        (done.outcome.is_some() || !may_lag).then_some(done)
    }
}

impl Watch for Watcher {
    type Done = CompletedEvaluation;

    /// The customer comes last, so that the one returned is no older than the entry.
    async fn poll(&mut self) -> Result<Option<CompletedEvaluation>> {
        if self.call.is_none() && self.outcomes.access == Access::Reading {
            // For Waldo's clock. Without the histories, an earlier result could pass for the first.
            self.customer().await?;
        }
        if let Some(call) = self.call {
            if self.reads_scores() {
                self.read_scores(&call).await?;
            }
            if self.reads_outcomes() {
                self.read_outcomes(&call).await?;
            }
        }
        let customer = self.customer().await?;
        if let Some(customer) = &customer
            && let Some(done) = self.observe(customer)?
        {
            return Ok(self.with_outcome(done).await);
        }
        if self.polls > 0 && self.last_customer == customer {
            for history in [&mut self.scores, &mut self.outcomes] {
                if history.access == Access::NotYet {
                    history.access = Access::Reading;
                }
            }
        }
        self.polls += 1;
        self.last_customer = customer;
        Ok(None)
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
