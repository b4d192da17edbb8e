//! The stand-in for Waldo.
//!
//! This file checks and routes each request, with `tokens` for its credentials. `customers` makes
//! and finds an `account`, whose evaluations end in one of the `results`. A test drives it through
//! `controls`.

mod account;
mod controls;
mod customers;
mod errors;
mod results;
mod tokens;

use std::{
    collections::{BTreeMap, VecDeque},
    time::Duration,
};

use axum::response::Response;
use serde_json::json;

pub use results::EvaluationResult;

use self::{account::Account, errors::error, tokens::Tokens};
use super::{
    ReceivedRequest,
    inputs::{Inputs, Reason, Rejection},
    service::{self, Service},
};
use crate::{
    ClientBuilder, Waldo,
    runtime::spec::{Api, Credential, Operation},
    waldo::generated::spec::API,
};

const API_KEY: &str = "sandbox-waldo-key";
const CLIENT_SECRET: &str = "sandbox-waldo-secret";

pub(super) fn builder(url: &str) -> ClientBuilder<Waldo> {
    super::service::pointed_at(url, Waldo::builder(API_KEY, CLIENT_SECRET))
}

#[derive(Default)]
pub(super) struct Store {
    tokens: Tokens,
    is_revoked: bool,
    accounts: BTreeMap<String, Account>,
    next: VecDeque<EvaluationResult>,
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
