//! Waiting for an evaluation to finish.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::time::{sleep, timeout_at};

use super::{Customer, EvaluationKind, EvaluationStatus, StartedEvaluation, generated::spec::API};
use crate::{
    Error, ErrorKind, Result, Waldo,
    runtime::{
        sync::{after, require_runtime},
        transport::backoff,
    },
};

/// A customer whose evaluation has finished.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CompletedEvaluation {
    /// The customer as Waldo holds them now.
    pub customer: Customer,
    /// The score that this evaluation gave, from 0 to 1, where **1 is the safest**. It is `None`
    /// if no fraud check was part of it, and never an earlier score or a placeholder.
    pub fraud_score: Option<f64>,
}

impl CompletedEvaluation {
    /// One with every field empty, to fill in for your own tests.
    pub fn placeholder() -> Self {
        Self { customer: Customer::placeholder(), fraud_score: None }
    }
}

/// A call to [`Waldo::wait_for_evaluation`].
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until you call `send`"]
pub struct WaitForEvaluation {
    waldo: Waldo,
    started: StartedEvaluation,
    timeout: Duration,
    first_pause: Duration,
}

impl Waldo {
    /// Polls the customer until an evaluation begun by [`onboard`](Self::onboard),
    /// [`check_fraud`](Self::check_fraud) or [`upload_document`](Self::upload_document) is done.
    ///
    /// Waldo does not say how to poll, and a customer shows only their latest evaluation, so run
    /// one at a time for each. It counts as done when one of its kind is `completed`, or when the
    /// customer is `idle` after being seen at work or with a changed result.
    ///
    /// ```no_run
    /// # async fn run(waldo: fraudkit::Waldo, customer_id: &str) -> fraudkit::Result<()> {
    /// let started = waldo.check_fraud(customer_id).send().await?;
    /// let done = waldo
    ///     .wait_for_evaluation(&started)
    ///     .timeout(std::time::Duration::from_secs(60))
    ///     .send()
    ///     .await?;
    /// println!("{:?}", done.fraud_score);
    /// # Ok(()) }
    /// ```
    pub fn wait_for_evaluation(&self, started: &StartedEvaluation) -> WaitForEvaluation {
        WaitForEvaluation {
            waldo: self.clone(),
            started: started.clone(),
            timeout: Duration::from_secs(120),
            first_pause: Duration::from_millis(500),
        }
    }
}

impl WaitForEvaluation {
    /// How long to wait in all. The default is 2 minutes. After a timeout you can wait again.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// The longest pause after the first poll. The default is half a second. It doubles each
    /// time, up to 16 times this.
    pub fn backoff(mut self, first_pause: Duration) -> Self {
        self.first_pause = first_pause;
        self
    }

    /// Waits.
    ///
    /// # Errors
    ///
    /// [`Timeout`](ErrorKind::Timeout) if it is still running, [`Server`](ErrorKind::Server) if
    /// Waldo says that it failed, or the error of a poll that failed through its retries.
    pub async fn send(self) -> Result<CompletedEvaluation> {
        let waited = async {
            require_runtime()?;
            let unfinished = format!(
                "the evaluation was not seen to finish within {:?}; wait again rather than start another",
                self.timeout
            );
            timeout_at(after(self.timeout), self.poll_until_done())
                .await
                .map_err(|_| Error::new(ErrorKind::Timeout, unfinished))?
        };
        waited.await.map_err(|error| error.during(API.vendor, "wait_for_evaluation"))
    }

    /// Like [`send`](Self::send), for code with no runtime. Needs the `blocking` feature.
    #[cfg(feature = "blocking")]
    pub fn send_blocking(self) -> Result<CompletedEvaluation> {
        crate::runtime::blocking::wait(self.send())?
    }

    async fn poll_until_done(&self) -> Result<CompletedEvaluation> {
        let id = &self.started.customer_id;
        let mut seen_at_work = false;
        let mut polls = 0;
        loop {
            let customers = self.waldo.search_customers().customer_id(id).send().await?;
            let is_alone = customers.len() == 1;
            let is_ours = |customer: &Customer| {
                customer
                    .customer_id
                    .as_ref()
                    .map_or(is_alone, |found| found.eq_ignore_ascii_case(id))
            };
            if let Some(customer) = customers.into_iter().find(is_ours)
                && self.has_finished(&customer, &mut seen_at_work)?
                && let Some(completed) = self.with_score(customer).await?
            {
                return Ok(completed);
            }
            polls += 1;
            sleep(backoff(self.first_pause, polls)).await;
        }
    }

    fn kind(&self) -> Option<&EvaluationKind> {
        self.started.evaluation.as_ref()?.kind.as_ref()
    }

    /// `None` if Waldo did not repeat the option.
    fn onboarding_checks_fraud(&self) -> Option<bool> {
        self.started.options.as_ref()?.include_fraud_check
    }

    fn is_onboarding(&self) -> bool {
        self.kind() == Some(&EvaluationKind::Kyc)
            || self.started.event.as_deref() == Some("onboard")
    }

    fn has_finished(&self, customer: &Customer, seen_at_work: &mut bool) -> Result<bool> {
        let evaluation = customer.evaluation.as_ref();
        let kind = evaluation.and_then(|evaluation| evaluation.kind.as_ref());
        let is_ours = kind.zip(self.kind()).is_none_or(|(kind, ours)| {
            kind == ours || (self.is_onboarding() && *kind == EvaluationKind::Fraud)
        });
        match evaluation.and_then(|evaluation| evaluation.status.as_ref()) {
            Some(EvaluationStatus::Completed) => Ok(is_ours),
            Some(EvaluationStatus::Failed) if is_ours => Err(Error::new(
                ErrorKind::Server,
                "the evaluation failed, so there is no new result",
            )),
            Some(EvaluationStatus::Initiated | EvaluationStatus::InProgress) => {
                *seen_at_work |= is_ours;
                Ok(false)
            }
            Some(EvaluationStatus::Idle) | None => {
                Ok((*seen_at_work && evaluation.is_some()) || self.has_changed(customer))
            }
            Some(_) => Ok(false),
        }
    }

    fn has_changed(&self, customer: &Customer) -> bool {
        fn differs<T: PartialEq>(before: &Option<T>, now: &Option<T>) -> bool {
            before.is_some() && now.is_some() && before != now
        }
        let Some((before, now)) = self.started.previous.as_ref().zip(customer.validation.as_ref())
        else {
            return false;
        };
        match self.kind() {
            // A flag changes the decision too, so only the score shows that a fraud check ran.
            Some(EvaluationKind::Fraud) => {
                differs(&before.stale_fraud_score, &now.last_fraud_score)
            }
            _ => differs(&before.kyc, &now.kyc),
        }
    }

    /// `None` while a score that was asked for has yet to come.
    async fn with_score(&self, customer: Customer) -> Result<Option<CompletedEvaluation>> {
        let is_expected = self.kind() == Some(&EvaluationKind::Fraud)
            || self.onboarding_checks_fraud() == Some(true);
        let is_possible =
            is_expected || (self.is_onboarding() && self.onboarding_checks_fraud().is_none());
        let fraud_score =
            match customer.validation.as_ref().and_then(|validation| validation.last_fraud_score) {
                _ if !is_possible => None,
                Some(score) if score != 0.0 => Some(score),
                // 0 is both the worst score and the placeholder; only a real one is in the history.
                Some(_) => match self.waldo.fraud_history(&self.started.customer_id).send().await {
                    Ok(history) => Some(history.active.score).filter(|score| *score == 0.0),
                    Err(error) if error.kind() == ErrorKind::NotFound => None,
                    Err(error) => return Err(error),
                },
                None => None,
            };
        Ok((fraud_score.is_some() || !is_expected)
            .then_some(CompletedEvaluation { customer, fraud_score }))
    }
}
