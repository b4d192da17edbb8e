//! Waiting for Waldo.

use std::time::Duration;

use fraudkit::{
    ErrorKind, Result, Sandbox,
    waldo::{
        CompletedEvaluation, Decision, DocumentSide, DocumentType, KycOutcome, OnboardOptions,
        StartedEvaluation,
    },
};
use serde_json::json;

use crate::support::*;

async fn wait(waldo: &fraudkit::Waldo, started: &StartedEvaluation) -> Result<CompletedEvaluation> {
    waldo.wait_for_evaluation(started).backoff(Duration::from_millis(5)).send().await
}

#[tokio::test]
async fn the_whole_flow_gives_only_fresh_scores() {
    let sandbox = Sandbox::start().await.unwrap();
    let waldo = sandbox.waldo();
    sandbox.next_evaluation(|result| {
        (result.kyc, result.decision) = (KycOutcome::Passed, Decision::Approved)
    });
    let started = waldo.onboard(new_customer()).send().await.unwrap();
    let (id, onboarded) = (&started.customer_id, wait(&waldo, &started).await.unwrap());
    let validation = onboarded.customer.validation.unwrap();
    assert_eq!(
        (onboarded.fraud_score, validation.last_fraud_score, validation.status),
        (None, Some(0.0), Some(Decision::Review))
    );

    for (score, stale) in [(0.8, 0.0), (0.0, 0.8), (0.3, 0.0)] {
        sandbox.next_evaluation(|result| result.fraud_score = score);
        let started = waldo.check_fraud(id).send().await.unwrap();
        assert_eq!(started.previous.as_ref().unwrap().stale_fraud_score, Some(stale));
        assert_eq!(wait(&waldo, &started).await.unwrap().fraud_score, Some(score));
    }
    let started = waldo
        .upload_document(id, DocumentType::Passport, DocumentSide::Front, pdf())
        .send()
        .await
        .unwrap();
    assert_eq!(wait(&waldo, &started).await.unwrap().fraud_score, None);

    assert_eq!(waldo.fraud_history(id).send().await.unwrap().history.len(), 3);
    assert_eq!(
        waldo.kyc_history(id).send().await.unwrap().active.document_type,
        Some(DocumentType::Passport)
    );
    assert_eq!(
        waldo.flag_customer(id, true).send().await.unwrap().status,
        Some(Decision::Rejected)
    );
}

#[tokio::test]
async fn a_failed_or_endless_evaluation_is_an_error() {
    let sandbox = Sandbox::start().await.unwrap();
    let waldo = sandbox.waldo();
    sandbox.next_evaluation(|result| result.fails = true);
    let started = waldo
        .onboard(new_customer())
        .options(OnboardOptions::new().with_include_fraud_check(true))
        .send()
        .await
        .unwrap();
    assert_eq!(wait(&waldo, &started).await.unwrap_err().kind(), ErrorKind::Server);

    sandbox.next_evaluation(|result| result.duration = Duration::MAX);
    let started = waldo.check_fraud(&started.customer_id).send().await.unwrap();
    let error = waldo
        .wait_for_evaluation(&started)
        .timeout(Duration::from_millis(100))
        .send()
        .await
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.operation()),
        (ErrorKind::Timeout, Some("wait_for_evaluation"))
    );
}

fn customer(kind: &str, status: &str, score: f64) -> String {
    let customer = json!({ "customerId": "c1", "evaluation": { "type": kind, "status": status }, "validation": { "fraudScore": score } });
    http(200, "", &json!({ "customers": [customer] }).to_string())
}

#[tokio::test]
async fn an_earlier_state_is_not_taken_for_the_result() {
    let started = json!({ "customerId": "c1", "evaluation": { "type": "fraud", "status": "initiated" }, "validation": { "fraudScore": 0.9 } });
    let nobody = http(200, "", r#"{"customers":[]}"#);
    for (replies, score) in [
        (
            vec![
                nobody,
                customer("idle", "idle", 0.9),
                customer("kyc", "completed", 0.9),
                customer("fraud", "paused", 0.9),
                customer("idle", "idle", 0.2),
            ],
            0.2,
        ),
        (vec![customer("fraud", "in_progress", 0.9), customer("idle", "idle", 0.9)], 0.9),
    ] {
        let server = Raw::start(replies.clone()).await;
        let done = wait(&waldo(&server.url), &serde_json::from_value(started.clone()).unwrap())
            .await
            .unwrap();
        assert_eq!((done.fraud_score, server.requests().len()), (Some(score), replies.len()));
    }
}

#[tokio::test]
async fn onboarding_waits_out_the_placeholder() {
    let started = json!({ "customerId": "c1", "evaluation": { "type": "kyc" }, "options": { "includeFraudCheck": true } });
    let server = Raw::start([
        customer("kyc", "completed", 0.0),
        http(404, "", r#"{"code":"NOT_FOUND"}"#),
        customer("fraud", "completed", 0.7),
    ])
    .await;
    assert_eq!(
        wait(&waldo(&server.url), &serde_json::from_value(started).unwrap())
            .await
            .unwrap()
            .fraud_score,
        Some(0.7)
    );
}

/// A document check for a customer whom Waldo has approved.
async fn start_document_check(sandbox: &Sandbox, outcome: KycOutcome) -> StartedEvaluation {
    sandbox.seed_customer("c1", |_| {});
    sandbox.seed_kyc_outcome("c1", std::time::UNIX_EPOCH, KycOutcome::Passed);
    sandbox.next_evaluation(|result| (result.kyc, result.decision) = (outcome, Decision::Approved));
    sandbox
        .waldo()
        .upload_document("c1", DocumentType::Passport, DocumentSide::Front, pdf())
        .await
        .unwrap()
}

#[tokio::test]
async fn a_document_in_review_is_told_apart_from_its_approved_customer() {
    let sandbox = Sandbox::start().await.unwrap();
    let started = start_document_check(&sandbox, KycOutcome::Review).await;
    let done = wait(&sandbox.waldo(), &started).await.unwrap();
    assert_eq!(done.outcome, Some(KycOutcome::Review));
    assert_eq!(done.customer.validation.unwrap().status, Some(Decision::Approved));
}

#[tokio::test]
async fn a_history_that_may_not_be_read_leaves_the_wait_to_the_customer() {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.seed_customer("c1", |_| {});
    sandbox.next_evaluation(|result| {
        result.shows_progress = true;
        result.duration = Duration::from_millis(500);
    });
    let upload =
        sandbox.waldo().upload_document("c1", DocumentType::Passport, DocumentSide::Front, pdf());
    let started = upload.await.unwrap();
    sandbox.inject(fraudkit::sandbox::Fault::status(403).on("kyc_history").times(1000));
    let done = wait(&sandbox.waldo(), &started).await.unwrap();
    assert_eq!((done.outcome, count(&sandbox, "kyc_history")), (None, 1));
}
