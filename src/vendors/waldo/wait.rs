//! Waiting for an evaluation to finish.

use std::time::Duration;

use chrono::{DateTime, Utc};

use super::{
    OnboardOptions, StartedEvaluation, completed::CompletedEvaluation, generated::spec::API,
    watch::Watcher,
};
use crate::{
    Result, Waldo,
    runtime::poll::{Wait, wait_methods},
};

/// A call to [`Waldo::wait_for_evaluation`].
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct WaitForEvaluation {
    waldo: Waldo,
    started: StartedEvaluation,
    started_at: Option<DateTime<Utc>>,
    wait: Wait,
}

impl Waldo {
    /// Polls until an evaluation begun by [`onboard`](Self::onboard),
    /// [`check_fraud`](Self::check_fraud) or [`upload_document`](Self::upload_document) is done:
    /// for 2 minutes, at first about every half second.
    ///
    /// A polled customer may show `idle` throughout, or an earlier evaluation's `completed` or
    /// `failed`. So an evaluation counts as done when its history has an entry from after the call,
    /// or when the customer is seen to finish it or to get another score. Nothing ties an entry to
    /// a request, so run one evaluation at a time for each customer.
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
            started_at: None,
            wait: Wait {
                timeout: Duration::from_secs(120),
                first_pause: Duration::from_millis(500),
            },
        }
    }

    /// Waits for an onboarding that has no receipt, as when the reply to [`onboard`](Self::onboard)
    /// was lost. `started_at` is this machine's time just before that call.
    ///
    /// Give the call's [`options`](WaitForEvaluation::options) too. Without them the wait can end
    /// before a fraud check does, and its result is marked as preliminary.
    ///
    /// ```no_run
    /// # use fraudkit::waldo::OnboardOptions;
    /// # async fn run(waldo: fraudkit::Waldo, started_at: std::time::SystemTime, options: OnboardOptions) -> fraudkit::Result<()> {
    /// let found = waldo.search_customers().external_id("loan-4711").await?;
    /// if let Some(id) = found.first().and_then(|customer| customer.customer_id.as_ref()) {
    ///     let done = waldo.wait_for_onboarding(id, started_at).options(options).await?;
    /// }
    /// # Ok(()) }
    /// ```
    pub fn wait_for_onboarding(
        &self,
        customer_id: impl AsRef<str>,
        started_at: impl Into<DateTime<Utc>>,
    ) -> WaitForEvaluation {
        let mut started = StartedEvaluation::placeholder();
        started.customer_id = customer_id.as_ref().to_owned();
        started.event = Some("onboard".to_owned());
        // Until the caller says otherwise, it may have been Express KYC.
        let mut unknown = OnboardOptions::new();
        unknown.use_express_kyc = Some(true);
        started.options = Some(unknown);
        self.wait_for_evaluation(&started).started_at(started_at)
    }
}

impl WaitForEvaluation {
    /// When the evaluation was asked for, by this machine's clock. A receipt knows that itself
    /// unless it has been serialized, and without it only a result that comes during the wait counts.
    pub fn started_at(mut self, time: impl Into<DateTime<Utc>>) -> Self {
        self.started_at = Some(time.into());
        self
    }

    /// The options that the onboarding was given. A receipt knows them itself unless it has been
    /// serialized.
    pub fn options(mut self, mut options: OnboardOptions) -> Self {
        options.include_fraud_check.get_or_insert(false);
        options.use_express_kyc.get_or_insert(false);
        self.started.options = Some(options);
        self
    }

    /// Waits.
    ///
    /// # Errors
    ///
    /// [`Timeout`](crate::ErrorKind::Timeout), with what Waldo shows, if it cannot tell that the
    /// evaluation has finished. [`Server`](crate::ErrorKind::Server) if it failed. Or the error of
    /// a poll that is not worth repeating.
    pub async fn send(self) -> Result<CompletedEvaluation> {
        let watcher = Watcher::new(self.waldo, self.started, self.started_at);
        self.wait.until(watcher, API.vendor, "wait_for_evaluation").await
    }
}

wait_methods!(WaitForEvaluation -> CompletedEvaluation, waldo);
