//! One customer, and their evaluations, which take a moment as Waldo's do.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use axum::response::Response;
use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;
use serde_json::json;

use super::{
    error,
    results::{EvaluationResult, Request, scenario},
};
use crate::{
    sandbox::{inputs::Inputs, now, service},
    waldo::{
        Customer, Decision, DocumentType, Evaluation, EvaluationKind, EvaluationStatus, FlagState,
        FraudEntry, KycEntry, KycOutcome, PreviousValidation, StartedEvaluation, Validation,
        WarningTag,
    },
};

type Results = VecDeque<EvaluationResult>;

pub(super) struct Account {
    pub customer: Customer,
    scores: Vec<FraudEntry>,
    outcomes: Vec<KycEntry>,
    running: VecDeque<Running>,
    stays_in_review: bool,
    /// A failure, which shows once a poll has seen the customer without it.
    failure: Option<Evaluation>,
}

struct Running {
    began: (Instant, DateTime<Utc>),
    request: Request,
    document: Option<DocumentType>,
    result: EvaluationResult,
    is_scripted: bool,
}

impl Request {
    /// The type at the start, and at the end.
    fn kinds(self) -> [EvaluationKind; 2] {
        match self {
            Self::Onboarding { checks_fraud: true, .. } => {
                [EvaluationKind::Kyc, EvaluationKind::Fraud]
            }
            Self::Onboarding { .. } => [EvaluationKind::Kyc, EvaluationKind::Kyc],
            Self::Fraud => [EvaluationKind::Fraud, EvaluationKind::Fraud],
            Self::Document => [EvaluationKind::Document, EvaluationKind::Document],
        }
    }
}

fn idle() -> Option<Evaluation> {
    evaluation(EvaluationKind::Idle, EvaluationStatus::Idle)
}

fn evaluation(kind: EvaluationKind, status: EvaluationStatus) -> Option<Evaluation> {
    let mut evaluation = Evaluation::placeholder();
    evaluation.kind = Some(kind);
    evaluation.status = Some(status);
    Some(evaluation)
}

fn history(entries: &[impl Serialize]) -> Option<Response> {
    Some(service::json(200, &json!({ "active": entries.last()?, "history": entries })))
}

impl Account {
    pub(super) fn new(id: &str) -> Self {
        let mut customer = Customer::placeholder();
        customer.customer_id = Some(id.to_owned());
        customer.created_at = Some(now());
        customer.evaluation = idle();
        Self {
            customer,
            scores: Vec::new(),
            outcomes: Vec::new(),
            running: VecDeque::new(),
            stays_in_review: false,
            failure: None,
        }
    }

    /// The customer as a search shows them.
    pub(super) fn polled(&mut self) -> Customer {
        let shown = self.customer.clone();
        if let Some(failure) = self.failure.take_if(|_| self.running.is_empty()) {
            self.customer.evaluation = Some(failure);
        }
        shown
    }

    fn validation(&mut self) -> &mut Validation {
        self.customer.validation.get_or_insert_with(|| {
            let mut validation = Validation::placeholder();
            validation.status = Some(Decision::Review);
            validation.kyc = Some(KycOutcome::Pending);
            validation.last_fraud_score = Some(0.0);
            validation
        })
    }

    pub(super) fn add_score(&mut self, date: DateTime<Utc>, score: f64) {
        let mut entry = FraudEntry::placeholder();
        entry.date = date;
        entry.score = score;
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
        entry.date = date;
        entry.outcome = outcome;
        entry.document_type = document;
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

    pub(super) fn begin(
        &mut self,
        request: Request,
        document: Option<DocumentType>,
        results: &mut Results,
    ) -> StartedEvaluation {
        let scripted = results.pop_front();
        let scenario = self
            .customer
            .external_id
            .as_deref()
            .and_then(|id| scenario(id, request))
            .filter(|_| scripted.is_none());
        let (chosen, quick) = scenario.unwrap_or_default();
        let is_scripted = scripted.is_some();
        let result = scripted.unwrap_or(chosen);

        let mut previous = PreviousValidation::placeholder();
        let current = self.validation();
        previous.status = current.status.clone();
        previous.kyc = current.kyc.clone();
        previous.stale_fraud_score = current.last_fraud_score;
        if let Request::Onboarding { checks_fraud, is_express } = request {
            current.status = Some("PENDING".into());
            current.kyc = quick.or(current.kyc.take());
            if is_express {
                previous.status = current.status.clone();
                previous.kyc = current.kyc.clone();
            }
            self.stays_in_review = !checks_fraud;
        }
        let [kind, _] = request.kinds();
        let initiated = evaluation(kind, EvaluationStatus::Initiated);
        // Otherwise the last evaluation's ending stays on show while this one runs.
        if result.shows_progress {
            self.customer.evaluation = initiated.clone();
        } else if result.fails {
            self.customer.evaluation = idle();
        }
        self.running.push_back(Running {
            began: (Instant::now(), now()),
            request,
            document,
            result,
            is_scripted,
        });

        let mut started = StartedEvaluation::placeholder();
        started.customer_id = self.customer.customer_id.clone().unwrap_or_default();
        started.external_id = self.customer.external_id.clone();
        started.request_id = Some(format!("sandbox-{:016x}", fastrand::u64(..)));
        started.event = Some("evaluation".to_owned());
        started.evaluation = initiated;
        started.previous = Some(previous);
        started
    }

    /// Finishes the evaluations whose time is up.
    pub(super) fn catch_up(&mut self) {
        // Entries are dated to the millisecond, and must fall after their call.
        let length = |running: &Running| running.result.duration.max(Duration::from_millis(2));
        while self
            .running
            .front()
            .is_some_and(|running| running.began.0.elapsed() >= length(running))
            && let Some(running) = self.running.pop_front()
        {
            let ([_, kind], EvaluationResult { fails, shows_progress, .. }) =
                (running.request.kinds(), &running.result);
            let ending = evaluation(
                kind,
                if *fails { EvaluationStatus::Failed } else { EvaluationStatus::Completed },
            );
            self.failure = ending.clone().filter(|_| *fails);
            if self.running.is_empty() {
                self.customer.evaluation = if *shows_progress { ending } else { idle() };
            }
            if !fails {
                self.record(
                    running.began.1 + TimeDelta::from_std(length(&running)).unwrap_or_default(),
                    running,
                );
            }
        }
    }

    fn record(
        &mut self,
        date: DateTime<Utc>,
        Running { request, document, result, is_scripted, .. }: Running,
    ) {
        let before = self.validation().clone();
        if request.kinds().contains(&EvaluationKind::Fraud) {
            self.add_score(date, result.fraud_score);
        }
        if request != Request::Fraud {
            self.add_outcome(date, result.kyc.clone(), document);
        }
        self.validation().status =
            Some(if self.stays_in_review { Decision::Review } else { result.decision });
        if request == Request::Document {
            // In Waldo's sample a document changes nothing but the tags, even when checks fail.
            if !is_scripted {
                *self.validation() = before;
            }
            let mut tag = WarningTag::placeholder();
            tag.tag = "image_integrity".to_owned();
            tag.is_doc = Some(true);
            tag.passed = Some(result.kyc == KycOutcome::Passed);
            self.validation().warning_tags = vec![tag];
        }
    }

    pub(super) fn check_fraud(&mut self, results: &mut Results) -> Response {
        service::json(200, &self.begin(Request::Fraud, None, results))
    }

    pub(super) fn check_document(
        &mut self,
        inputs: &Inputs,
        results: &mut Results,
    ) -> Option<Response> {
        let format = infer::get(&inputs.file("document")?.bytes).map(|found| found.extension());
        Some(match inputs.get("documentType")? {
            DocumentType::Unrecognized(_) => {
                error(400, "INVALID_DATA", "There is no such `documentType`.")
            }
            _ if !matches!(format, Some("jpg" | "png" | "pdf")) => {
                error(400, "INVALID_DATA", "`document` must be a JPEG, PNG or PDF.")
            }
            document => service::json(200, &self.begin(Request::Document, Some(document), results)),
        })
    }

    pub(super) fn flag(&mut self, flag: bool) -> Response {
        let mut state = FlagState::placeholder();
        let validation = self.validation();
        validation.fraud_flag = Some(flag);
        if flag {
            validation.status = Some(Decision::Rejected);
        }
        state.flagged = flag;
        state.status = validation.status.clone();
        state.customer_id = self.customer.customer_id.clone();
        state.external_id = self.customer.external_id.clone();
        service::json(200, &state)
    }
}
