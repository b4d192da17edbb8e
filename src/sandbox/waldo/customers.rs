//! Customers, and their evaluations, which take a moment as Waldo's do.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use axum::response::Response;
use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::json;

use super::{Store, error};
use crate::{
    sandbox::{inputs::Inputs, now, service},
    waldo::{
        Customer, Decision, DocumentType, Evaluation, EvaluationKind, EvaluationStatus, FlagState,
        FraudEntry, KycEntry, KycOutcome, NewCustomer, OnboardOptions, PreviousValidation,
        StartedEvaluation, Validation,
    },
};

/// How one of the sandbox's Waldo evaluations ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EvaluationResult {
    /// The score, if a fraud check is part of it. The default is 0.5.
    pub fraud_score: f64,
    /// The outcome of a KYC or document check. The default is `Review`.
    pub kyc: KycOutcome,
    /// The overall decision. The default is `Review`, and a customer who was onboarded without a
    /// fraud check stays there, as at Waldo.
    pub decision: Decision,
    /// Whether it ends as `failed`, with no result.
    pub fails: bool,
    /// How long it runs. The default is 100 ms.
    pub duration: Duration,
}

impl Default for EvaluationResult {
    fn default() -> Self {
        Self {
            fraud_score: 0.5,
            kyc: KycOutcome::Review,
            decision: Decision::Review,
            fails: false,
            duration: Duration::from_millis(100),
        }
    }
}

pub(super) struct Account {
    pub customer: Customer,
    scores: Vec<FraudEntry>,
    outcomes: Vec<KycEntry>,
    running: VecDeque<Running>,
    stays_in_review: bool,
}

struct Running {
    began: Instant,
    kind: EvaluationKind,
    checks_fraud: bool,
    document: Option<DocumentType>,
    result: EvaluationResult,
}

impl Running {
    fn new(kind: EvaluationKind, results: &mut VecDeque<EvaluationResult>) -> Self {
        Self {
            began: Instant::now(),
            checks_fraud: kind == EvaluationKind::Fraud,
            kind,
            document: None,
            result: results.pop_front().unwrap_or_default(),
        }
    }
}

fn evaluation(kind: EvaluationKind, status: EvaluationStatus) -> Option<Evaluation> {
    let mut evaluation = Evaluation::placeholder();
    (evaluation.kind, evaluation.status) = (Some(kind), Some(status));
    Some(evaluation)
}

fn history(entries: &[impl Serialize]) -> Option<Response> {
    Some(service::json(200, &json!({ "active": entries.last()?, "history": entries })))
}

impl Store {
    /// The account with this id, opened if need be.
    pub(super) fn account(&mut self, id: &str) -> &mut Account {
        self.accounts.entry(id.to_owned()).or_insert_with(|| {
            let mut customer = Customer::placeholder();
            customer.customer_id = Some(id.to_owned());
            customer.created_at = Some(now());
            customer.evaluation = evaluation(EvaluationKind::Idle, EvaluationStatus::Idle);
            Account {
                customer,
                scores: Vec::new(),
                outcomes: Vec::new(),
                running: VecDeque::new(),
                stays_in_review: false,
            }
        })
    }

    pub(super) fn onboard(&mut self, inputs: &Inputs) -> Option<Response> {
        let given: NewCustomer = inputs.model()?;
        let options: Option<OnboardOptions> = inputs.get("options");
        let checks_fraud =
            options.as_ref().and_then(|options| options.include_fraud_check) == Some(true);
        let running = Running { checks_fraud, ..Running::new(EvaluationKind::Kyc, &mut self.next) };
        let id = (self.accounts.len() + 1..)
            .map(|number| format!("{number:024x}"))
            .find(|id| !self.accounts.contains_key(id))?;

        let account = self.account(&id);
        account.stays_in_review = !checks_fraud;
        let customer = &mut account.customer;
        customer.first_name = Some(given.first_name);
        customer.last_name = Some(given.last_name);
        customer.official_id = Some(given.official_id);
        customer.dob = Some(given.dob);
        customer.email = Some(given.email);
        customer.phone = Some(given.phone);
        customer.address = Some(given.address);
        customer.state = Some(given.state);
        customer.zip_code = Some(given.zip_code);
        customer.external_id = inputs.get("externalId").or(inputs.get("entityId"));
        let mut started = account.begin(running);
        (started.event, started.options) = (Some("onboard".to_owned()), options);
        Some(service::json(200, &started))
    }

    /// Every filter given must match, which Waldo does not promise.
    pub(super) fn search(&self, inputs: &Inputs) -> Response {
        if inputs.is_empty() {
            return error(400, "INVALID_DATA", "Give at least one filter.");
        }
        let matches = |customer: &&Customer| {
            let fields = [
                ("customerId", customer.customer_id.clone()),
                ("externalId", customer.external_id.clone()),
                ("email", customer.email.clone()),
                ("zipCode", customer.zip_code.clone()),
                ("dob", customer.dob.map(|date| date.to_string())),
                ("officialId", customer.official_id.as_ref().map(|id| id.value.clone())),
            ];
            fields.iter().all(|(name, value)| {
                inputs.text(name).is_none_or(|wanted| value.as_deref() == Some(wanted))
            })
        };
        let customers: Vec<_> =
            self.accounts.values().map(|account| &account.customer).filter(matches).collect();
        service::json(200, &json!({ "customers": customers }))
    }
}

impl Account {
    fn validation(&mut self) -> &mut Validation {
        self.customer.validation.get_or_insert_with(|| {
            let mut validation = Validation::placeholder();
            (validation.status, validation.kyc, validation.last_fraud_score) =
                (Some(Decision::Review), Some(KycOutcome::Pending), Some(0.0));
            validation
        })
    }

    pub(super) fn add_score(&mut self, date: DateTime<Utc>, score: f64) {
        let mut entry = FraudEntry::placeholder();
        (entry.date, entry.score) = (date, score);
        self.scores.push(entry);
        self.scores.sort_by_key(|entry| entry.date);
        self.validation().last_fraud_score = self.scores.last().map(|entry| entry.score);
    }

    pub(super) fn add_outcome(
        &mut self,
        date: DateTime<Utc>,
        outcome: KycOutcome,
        document: Option<DocumentType>,
    ) {
        let mut entry = KycEntry::placeholder();
        entry.kind =
            if document.is_some() { EvaluationKind::Document } else { EvaluationKind::Kyc };
        (entry.date, entry.outcome, entry.document_type) = (date, outcome, document);
        self.outcomes.push(entry);
        self.outcomes.sort_by_key(|entry| entry.date);
        self.validation().kyc = self.outcomes.last().map(|entry| entry.outcome.clone());
    }

    pub(super) fn fraud_history(&self) -> Option<Response> {
        history(&self.scores)
    }

    pub(super) fn kyc_history(&self) -> Option<Response> {
        history(&self.outcomes)
    }

    fn begin(&mut self, running: Running) -> StartedEvaluation {
        let current = self.validation().clone();
        let mut previous = PreviousValidation::placeholder();
        (previous.status, previous.kyc, previous.stale_fraud_score) =
            (current.status, current.kyc, current.last_fraud_score);
        self.customer.evaluation = evaluation(running.kind.clone(), EvaluationStatus::Initiated);
        self.running.push_back(running);

        let mut started = StartedEvaluation::placeholder();
        started.customer_id = self.customer.customer_id.clone().unwrap_or_default();
        started.external_id = self.customer.external_id.clone();
        started.request_id = Some(format!("sandbox-{:016x}", fastrand::u64(..)));
        started.event = Some("evaluation".to_owned());
        started.evaluation = self.customer.evaluation.clone();
        started.previous = Some(previous);
        started
    }

    /// Finishes the evaluations whose time is up.
    pub(super) fn catch_up(&mut self) {
        while self
            .running
            .front()
            .is_some_and(|running| running.began.elapsed() >= running.result.duration)
            && let Some(Running { kind, checks_fraud, document, result, .. }) =
                self.running.pop_front()
        {
            if !result.fails {
                if checks_fraud {
                    self.add_score(now(), result.fraud_score);
                }
                if kind != EvaluationKind::Fraud {
                    self.add_outcome(now(), result.kyc, document);
                }
                self.validation().status =
                    Some(if self.stays_in_review { Decision::Review } else { result.decision });
            }
            if self.running.is_empty() {
                self.customer.evaluation = evaluation(
                    kind,
                    if result.fails {
                        EvaluationStatus::Failed
                    } else {
                        EvaluationStatus::Completed
                    },
                );
            }
        }
    }

    pub(super) fn check_fraud(&mut self, results: &mut VecDeque<EvaluationResult>) -> Response {
        service::json(200, &self.begin(Running::new(EvaluationKind::Fraud, results)))
    }

    pub(super) fn check_document(
        &mut self,
        inputs: &Inputs,
        results: &mut VecDeque<EvaluationResult>,
    ) -> Option<Response> {
        let format = infer::get(&inputs.file("document")?.bytes).map(|found| found.extension());
        Some(match inputs.get("documentType")? {
            DocumentType::Unrecognized(_) => {
                error(400, "INVALID_DATA", "There is no such `documentType`.")
            }
            _ if !matches!(format, Some("jpg" | "png" | "pdf")) => {
                error(400, "INVALID_DATA", "`document` must be a JPEG, PNG or PDF.")
            }
            document => service::json(
                200,
                &self.begin(Running {
                    document: Some(document),
                    ..Running::new(EvaluationKind::Document, results)
                }),
            ),
        })
    }

    pub(super) fn flag(&mut self, flag: bool) -> Response {
        let mut state = FlagState::placeholder();
        let validation = self.validation();
        validation.fraud_flag = Some(flag);
        if flag {
            validation.status = Some(Decision::Rejected);
        }
        (state.flagged, state.status) = (flag, validation.status.clone());
        (state.customer_id, state.external_id) =
            (self.customer.customer_id.clone(), self.customer.external_id.clone());
        service::json(200, &state)
    }
}
