//! The stand-in for Waldo.

mod account;
mod customers;
mod results;
mod tokens;

use std::{
    collections::{BTreeMap, VecDeque},
    time::Duration,
};

use axum::response::Response;
use chrono::{DateTime, Utc};
use serde_json::json;

pub use results::EvaluationResult;

use self::{account::Account, tokens::Tokens};
use super::{
    ReceivedRequest, Sandbox,
    inputs::{Inputs, Reason, Rejection},
    service::{self, Service},
};
use crate::{
    ClientBuilder, Waldo,
    runtime::spec::{Api, Credential, Operation},
    waldo::{Customer, KycOutcome, generated::spec::API},
};

const API_KEY: &str = "sandbox-waldo-key";
const CLIENT_SECRET: &str = "sandbox-waldo-secret";

pub(super) fn builder(url: &str) -> ClientBuilder<Waldo> {
    Waldo::builder(API_KEY, CLIENT_SECRET).base_url(url)
}

#[derive(Default)]
pub(super) struct Store {
    tokens: Tokens,
    is_revoked: bool,
    accounts: BTreeMap<String, Account>,
    next: VecDeque<EvaluationResult>,
}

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

fn error(status: u16, code: &str, message: &str) -> Response {
    service::json(status, &json!({ "code": code, "message": message }))
}

fn revoked() -> Response {
    error(403, "API_KEY_REVOKED", "The key is switched off.")
}

impl Store {
    fn authenticate(&mut self, inputs: &Inputs) -> Response {
        if (inputs.text("apiKey"), inputs.text("clientSecret"))
            != (Some(API_KEY), Some(CLIENT_SECRET))
        {
            return error(401, "INVALID_API_KEY", "The key pair is wrong.");
        }
        if self.is_revoked {
            revoked()
        } else {
            service::json(200, &json!({ "token": self.tokens.issue() }))
        }
    }
}

impl Service for Store {
    fn api(&self) -> &'static Api {
        &API
    }

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)> {
        vec![
            ("WALDO_API_KEY", API_KEY),
            ("WALDO_CLIENT_SECRET", CLIENT_SECRET),
            ("WALDO_BASE_URL", url),
        ]
    }

    fn deny(
        &self,
        _: &Operation,
        credential: &Credential,
        request: &ReceivedRequest,
    ) -> Option<Response> {
        let lifetime = if let Credential::Bearer { lifetime, .. } = credential {
            *lifetime
        } else {
            Duration::ZERO
        };
        let Some(header) = request.header("authorization") else {
            return Some(error(403, "NOT_AUTHORIZED", "No token came with the request."));
        };
        if !header.strip_prefix("Bearer ").is_some_and(|token| self.tokens.is_live(token, lifetime))
        {
            return Some(error(401, "INVALID_TOKEN", "The token is wrong or has run out."));
        }
        self.is_revoked.then(revoked)
    }

    fn reject(&self, operation: &Operation, rejection: &Rejection) -> Option<Response> {
        let code = match (operation.name, rejection.reason) {
            ("authenticate", _) => "MISSING_PARAMETERS",
            ("upload_document", Reason::Missing) => "MISSING_DATA",
            ("flag_customer", Reason::Missing) => "INVALID_QUERY",
            _ => "INVALID_DATA",
        };
        Some(error(400, code, &rejection.message))
    }

    fn error(&self, status: u16, message: &str) -> Response {
        let code = match status {
            400 => "INVALID_DATA",
            401 => "INVALID_TOKEN",
            403 => "NOT_AUTHORIZED",
            404 => "NOT_FOUND",
            // Waldo documents no code for the rest.
            _ => "SANDBOX",
        };
        error(status, code, message)
    }

    fn serve(&mut self, operation: &Operation, inputs: &Inputs) -> Option<Response> {
        self.accounts.values_mut().for_each(Account::catch_up);
        let account = inputs.text("customerId").and_then(|id| self.accounts.get_mut(id));
        let no_history = || error(404, "NOT_FOUND", "There is no such history.");
        Some(match (operation.name, account) {
            ("authenticate", _) => self.authenticate(inputs),
            ("onboard", _) => self.onboard(inputs)?,
            ("search_customers", _) => self.search(inputs),
            ("fraud_history", account) => {
                account.and_then(|account| account.fraud_history()).unwrap_or_else(no_history)
            }
            ("kyc_history", account) => {
                account.and_then(|account| account.kyc_history()).unwrap_or_else(no_history)
            }
            ("check_fraud" | "upload_document" | "flag_customer", None) => {
                error(400, "INVALID_DATA", "No customer has this `customerId`.")
            }
            ("check_fraud", Some(account)) => account.check_fraud(&mut self.next),
            ("upload_document", Some(account)) => account.check_document(inputs, &mut self.next)?,
            ("flag_customer", Some(account)) => account.flag(inputs.get("flag")?),
            _ => return None,
        })
    }

    fn decorate(&mut self, operation: &Operation, _: &ReceivedRequest, response: &mut Response) {
        for credential in operation.security.iter().copied().flatten() {
            if let Credential::Bearer { renewal_header: Some(header), .. } = credential {
                service::set_header(response, header, &format!("Bearer {}", self.tokens.issue()));
            }
        }
    }
}
