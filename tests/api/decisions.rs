//! What admits a customer at Waldo.

use std::time::{Duration, SystemTime};

use fraudkit::{
    ErrorKind, Sandbox, Waldo,
    sandbox::Fault,
    waldo::{CompletedEvaluation, Decision, KycOutcome, OnboardOptions, StartedEvaluation},
};
use mockito::Matcher;

use crate::support::*;

const QUICK: Duration = Duration::from_millis(5);

fn options(checks_fraud: bool, is_express: bool) -> OnboardOptions {
    OnboardOptions::new().with_include_fraud_check(checks_fraud).with_use_express_kyc(is_express)
}

async fn onboard(waldo: &Waldo, scenario: &str) -> fraudkit::Result<StartedEvaluation> {
    let asked = options(scenario.to_lowercase().contains("fraud"), scenario.starts_with("express"));
    waldo.onboard(new_customer()).external_id(scenario).options(asked).await
}

async fn finished(waldo: &Waldo, started: &StartedEvaluation) -> CompletedEvaluation {
    waldo.wait_for_evaluation(started).backoff(QUICK).await.unwrap()
}

#[tokio::test]
async fn kyc_passes_for_customers_who_are_not_admitted() {
    let sandbox = Sandbox::start().await.unwrap();
    let waldo = sandbox.waldo();
    for (scenario, decision, is_preliminary) in [
        ("fraud-pass", Decision::Approved, false),
        ("fraud-reject", Decision::Rejected, false),
        ("kyc-pass", Decision::Review, false),
        ("expressKYC-pass", Decision::Review, true),
        ("expressKYCFraud-pass", Decision::Approved, true),
    ] {
        let done = finished(&waldo, &onboard(&waldo, scenario).await.unwrap()).await;
        let json = serde_json::to_value(&done).unwrap();
        assert_eq!(json["decision"], decision.as_str());
        assert_eq!(json["isPreliminary"] == true, is_preliminary);
        assert_eq!(
            (done.outcome, done.decision, done.is_preliminary),
            (Some(KycOutcome::Passed), Some(decision), is_preliminary),
            "{scenario}"
        );
    }
}

#[tokio::test]
async fn a_stored_express_receipt_still_gives_a_preliminary_result() {
    let sandbox = Sandbox::start().await.unwrap();
    let waldo = sandbox.waldo();
    for (scenario, is_preliminary) in [("expressKYC-pass", true), ("kyc-pass", false)] {
        let started_at = SystemTime::now();
        let stored = serde_json::to_string(&onboard(&waldo, scenario).await.unwrap()).unwrap();
        let wait = waldo.wait_for_evaluation(&serde_json::from_str(&stored).unwrap());
        let done = wait.started_at(started_at).backoff(QUICK).await.unwrap();
        assert_eq!(done.is_preliminary, is_preliminary);
    }
}

#[tokio::test]
async fn a_later_check_gives_no_decision() {
    let sandbox = demo_sandbox();
    let waldo = sandbox.waldo();
    let done = finished(&waldo, &waldo.check_fraud("9999").await.unwrap()).await;
    assert!(done.customer.validation.unwrap().status.is_some());
    assert_eq!(done.decision, None);
}

#[tokio::test]
async fn an_onboarding_whose_reply_was_lost_is_found_and_waited_for() {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.inject(Fault::disconnect().after_processing().on("onboard"));
    let waldo = sandbox.waldo();
    let started_at = SystemTime::now();
    assert!(onboard(&waldo, "fraud-reject").await.unwrap_err().may_have_been_processed());

    let found = waldo.search_customers().external_id("fraud-reject").await.unwrap();
    let wait = waldo.wait_for_onboarding(found[0].customer_id.as_ref().unwrap(), started_at);
    let done = wait.clone().options(options(true, false)).backoff(QUICK).await.unwrap();
    assert_eq!(
        (done.decision, done.fraud_score, done.is_preliminary),
        (Some(Decision::Rejected), Some(0.1), false)
    );
    assert!(wait.backoff(QUICK).await.unwrap().is_preliminary);
    assert_eq!(count(&sandbox, "onboard"), 1);
}

#[tokio::test]
async fn a_placeholder_in_the_receipt_does_not_make_the_old_score_new() {
    let mut server = mockito::Server::new_async().await;
    let receipt = r#"{"customerId":"c1","validation":{"fraudScore":0}}"#;
    server.mock("POST", "/check-fraud").with_body(receipt).create_async().await;
    server.mock("GET", "/history/fraud/c1").with_body(HISTORY).create_async().await;
    let customer = r#"{"customers":[{"customerId":"c1","validation":{"fraudScore":0.9}}]}"#;
    let search = server.mock("GET", Matcher::Regex("customerId=c1".into())).with_body(customer);
    let search = search.expect_at_least(1).create_async().await;
    let waldo = waldo(&server.url());
    let started = waldo.check_fraud("c1").await.unwrap();
    assert_eq!(started.previous.as_ref().unwrap().stale_fraud_score, Some(0.0));
    let waited = waldo.wait_for_evaluation(&started).backoff(QUICK).timeout(QUICK * 60).await;
    assert_eq!(waited.unwrap_err().kind(), ErrorKind::Timeout);
    search.assert_async().await;
}
