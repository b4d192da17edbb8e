//! The methods with which a test drives the stand-in for Waldo.

use chrono::{DateTime, Utc};

use super::{EvaluationResult, builder};
use crate::{
    ClientBuilder, Sandbox, Waldo,
    waldo::{Customer, KycOutcome},
};

/// The stand-in for Waldo.
impl Sandbox {
    /// A client for this sandbox.
    pub fn waldo(&self) -> Waldo {
        self.waldo.clone()
    }

    /// Settings for another client, with the keys and the address filled in.
    pub fn waldo_builder(&self) -> ClientBuilder<Waldo> {
        builder(&self.url)
    }

    /// Adds a customer with this id and no history, or edits the one that has it.
    ///
    /// ```
    /// # use fraudkit::{chrono::DateTime, waldo::KycOutcome};
    /// # let (sandbox, yesterday) = (fraudkit::Sandbox::start_on(0)?, DateTime::UNIX_EPOCH);
    /// sandbox.seed_customer("c1", |customer| customer.email = Some("holder@example.org".into()));
    /// sandbox.seed_kyc_outcome("c1", yesterday, KycOutcome::Passed);
    /// sandbox.seed_fraud_score("c1", yesterday, 0.9);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_customer(&self, customer_id: &str, edit: impl FnOnce(&mut Customer)) -> Customer {
        let mut customer = self.state().waldo.account(customer_id).customer.clone();
        edit(&mut customer);
        self.state().waldo.account(customer_id).customer = customer.clone();
        customer
    }

    /// Adds a score to a customer's fraud history, and the customer too if they are new.
    pub fn seed_fraud_score(&self, customer_id: &str, time: impl Into<DateTime<Utc>>, score: f64) {
        self.state().waldo.account(customer_id).add_score(time.into(), score);
    }

    /// Adds an outcome to a customer's KYC history, and the customer too if they are new.
    pub fn seed_kyc_outcome(
        &self,
        customer_id: &str,
        time: impl Into<DateTime<Utc>>,
        outcome: KycOutcome,
    ) {
        self.state().waldo.account(customer_id).add_outcome(time.into(), outcome, None);
    }

    /// Sets how the next evaluation ends; several wait in line. Without one, a customer whose
    /// `externalId` is one of Waldo's 17 test scenarios, such as `fraud-reject`, gets its outcome.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.next_evaluation(|result| result.fraud_score = 0.1);
    /// sandbox.next_evaluation(|result| result.fails = true);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn next_evaluation(&self, edit: impl FnOnce(&mut EvaluationResult)) {
        let mut result = EvaluationResult::default();
        edit(&mut result);
        self.state().waldo.next.push_back(result);
    }

    /// Makes every token issued so far expire.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.expire_waldo_tokens(); // the client's next call gets a 401, and a new token
    /// sandbox.revoke_waldo_key(); // and now every call fails
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn expire_waldo_tokens(&self) {
        self.state().waldo.tokens.expire_all();
    }

    /// Makes every later call fail with `API_KEY_REVOKED`.
    pub fn revoke_waldo_key(&self) {
        self.state().waldo.is_revoked = true;
    }
}
