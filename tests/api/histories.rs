//! Waiting for Waldo when its customers show nothing of use, and the sandbox's other habits.

use std::time::{Duration, SystemTime};

use fraudkit::{
    ErrorKind, Result, Sandbox, Upload, Waldo,
    deepxl::{Classification, Country, FaceId},
    sandbox::Fault,
    waldo::{
        CompletedEvaluation, Decision, DocumentSide, DocumentType, EvaluationStatus, KycOutcome,
        OnboardOptions, StartedEvaluation,
    },
};

use crate::support::*;

async fn wait(waldo: &Waldo, started: &StartedEvaluation) -> Result<CompletedEvaluation> {
    waldo
        .wait_for_evaluation(started)
        .backoff(Duration::from_millis(5))
        .timeout(Duration::from_secs(10))
        .await
}

fn with_score(score: f64) -> Sandbox {
    let sandbox = Sandbox::start_on(0).unwrap();
    sandbox.seed_kyc_outcome("c1", SystemTime::now(), KycOutcome::Passed);
    sandbox.seed_fraud_score("c1", SystemTime::now(), score);
    sandbox
}

#[tokio::test]
async fn a_result_equal_to_the_last_is_found_though_every_poll_says_idle() {
    let sandbox = with_score(0.5);
    let waldo = sandbox.waldo();
    for (checks, milliseconds) in (2..).zip([0, 80, 0]) {
        sandbox.next_evaluation(|result| result.duration = Duration::from_millis(milliseconds));
        let done = wait(&waldo, &waldo.check_fraud("c1").await.unwrap()).await.unwrap();
        assert_eq!(
            (done.fraud_score, done.customer.evaluation.unwrap().status),
            (Some(0.5), Some(EvaluationStatus::Idle))
        );
        assert_eq!(waldo.fraud_history("c1").await.unwrap().history.len(), checks);
    }
    for checks in 2..4 {
        let started = waldo
            .upload_document("c1", DocumentType::Passport, DocumentSide::Front, pdf())
            .await
            .unwrap();
        assert_eq!(
            wait(&waldo, &started).await.unwrap().customer.validation.unwrap().kyc,
            Some(KycOutcome::Passed)
        );
        assert_eq!(waldo.kyc_history("c1").await.unwrap().history.len(), checks);
    }
}

#[tokio::test]
async fn the_previous_evaluations_ending_is_not_this_ones() {
    for fails in [false, true] {
        let sandbox = with_score(0.9);
        sandbox.next_evaluation(|result| (result.fails, result.shows_progress) = (fails, true));
        assert_eq!(
            wait(&sandbox.waldo(), &sandbox.waldo().check_fraud("c1").await.unwrap())
                .await
                .is_err(),
            fails
        );

        let waldo = sandbox.waldo_builder().build().unwrap();
        sandbox.next_evaluation(|result| {
            (result.fraud_score, result.duration) = (0.1, Duration::from_secs(1))
        });
        let started = waldo.check_fraud("c1").await.unwrap();
        let error = waldo
            .wait_for_evaluation(&started)
            .timeout(Duration::from_millis(400))
            .await
            .unwrap_err();
        assert!(
            error.kind() == ErrorKind::Timeout
                && error.to_string().contains("may be an earlier evaluation's"),
            "{error}"
        );
        assert_eq!(wait(&waldo, &started).await.unwrap().fraud_score, Some(0.1));
    }
}

#[tokio::test]
async fn an_outage_does_not_end_the_wait() {
    let sandbox = with_score(0.5);
    let waldo = sandbox.waldo_builder().backoff(Duration::ZERO).build().unwrap();
    let started = waldo.check_fraud("c1").await.unwrap();
    sandbox.inject(Fault::status(503).times(12));
    assert_eq!(wait(&waldo, &started).await.unwrap().fraud_score, Some(0.5));
    sandbox.revoke_waldo_key();
    assert_eq!(wait(&waldo, &started).await.unwrap_err().kind(), ErrorKind::Forbidden);
}

#[tokio::test]
async fn a_stored_receipt_needs_its_time_to_find_a_result_that_came_before_the_wait() {
    let (sandbox, before) = (with_score(0.5), SystemTime::now() + Duration::from_millis(1));
    tokio::time::sleep(Duration::from_millis(5)).await;
    let stored = serde_json::to_string(&sandbox.waldo().check_fraud("c1").await.unwrap()).unwrap();
    tokio::time::sleep(Duration::from_millis(150)).await;
    let call = sandbox
        .waldo()
        .wait_for_evaluation(&serde_json::from_str(&stored).unwrap())
        .backoff(Duration::from_millis(5));
    assert!(
        call.clone()
            .timeout(Duration::from_millis(200))
            .await
            .unwrap_err()
            .to_string()
            .contains("cannot tell")
    );
    assert_eq!(call.started_at(before).await.unwrap().fraud_score, Some(0.5));
}

#[tokio::test]
async fn the_seventeen_scenarios_give_what_their_names_say() {
    let sandbox = Sandbox::start().await.unwrap();
    let play = async |(id, decision, score): (&str, Decision, Option<f64>)| {
        let waldo = sandbox.waldo();
        let options = OnboardOptions::new()
            .with_include_fraud_check(id.contains("raud-"))
            .with_use_express_kyc(id.starts_with("express"));
        let mut done = wait(
            &waldo,
            &waldo.onboard(new_customer()).external_id(id).options(options).await.unwrap(),
        )
        .await
        .unwrap();
        let customer = done.customer.customer_id.clone().unwrap();
        if id.starts_with("fraudCheck") {
            done = wait(&waldo, &waldo.check_fraud(&customer).await.unwrap()).await.unwrap();
        } else if id.starts_with("document") {
            done = wait(
                &waldo,
                &waldo
                    .upload_document(&customer, DocumentType::Passport, DocumentSide::Front, pdf())
                    .await
                    .unwrap(),
            )
            .await
            .unwrap();
        }
        assert_eq!(
            (done.customer.validation.unwrap().status, done.fraud_score),
            (Some(decision), score),
            "{id}"
        );
        assert_eq!(
            waldo.kyc_history(&customer).await.unwrap().active.outcome == KycOutcome::Passed,
            (id.ends_with("-pass") || id.ends_with("-reject")) && !id.starts_with("fraudCheck"),
            "{id}"
        );
    };
    let unscored = [
        "kyc-pass",
        "kyc-review",
        "expressKYC-pass",
        "expressKYC-review",
        "expressKYC-delay",
        "documentUpload-pass",
        "documentUpload-warn",
    ];
    let scored = [
        ("fraud-pass", Decision::Approved, 0.9),
        ("fraud-review", Decision::Review, 0.5),
        ("fraud-reject", Decision::Rejected, 0.1),
        ("expressKYCFraud-pass", Decision::Approved, 0.9),
        ("expressKYCFraud-review", Decision::Review, 0.5),
        ("expressKYCFraud-reject", Decision::Rejected, 0.1),
        ("expressKYCFraud-delay", Decision::Review, 0.5),
        ("fraudCheck-pass", Decision::Review, 0.9),
        ("fraudCheck-review", Decision::Review, 0.5),
        ("fraudCheck-reject", Decision::Review, 0.1),
    ];
    let all = unscored
        .map(|id| (id, Decision::Review, None))
        .into_iter()
        .chain(scored.map(|(id, decision, score)| (id, decision, Some(score))));
    futures_util::future::join_all(all.map(play)).await;
}

#[tokio::test]
async fn deepxls_records_have_what_its_samples_have() {
    let (sandbox, client) = sandbox_with(0).await;
    let verification = client.verify(pdf(), Upload::bytes("me.png", PNG)).await.unwrap();
    assert_eq!(
        verification.technical_checks().unwrap()[0].selfie_faces[0].face_id,
        Some(FaceId::Text("face_1".into()))
    );
    assert!(
        verification.timestamp_iso.is_some() && sandbox.seed_parse(|_| {}).timestamp_iso.is_some()
    );
    assert_eq!(sandbox.seed_detection(|_| {}).classification, Some(Classification::Verified));

    let form = "--B\r\nContent-Disposition: form-data; name=\"model\"\r\n\r\nlight\r\n--B\r\nContent-Disposition: form-data; name=\"country\"\r\n\r\n BR\r\n\
        --B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\n%PDF-1\r\n--B--\r\n";
    let request = reqwest::Client::builder()
        .no_proxy()
        .build()
        .unwrap()
        .post(format!("{}/v1/parse", sandbox.url()));
    request
        .header("x-api-key", "sandbox-deepxl-key")
        .header("content-type", "multipart/form-data; boundary=B")
        .body(form)
        .send()
        .await
        .unwrap();
    assert_eq!(client.get_parse(2).await.unwrap().country, Some(Country::Br));
}

#[tokio::test]
async fn a_fault_for_no_operation_fails_the_test_that_scripted_it() {
    let (sandbox, client) = sandbox_with(0).await;
    assert_eq!(
        sandbox.try_inject(Fault::status(503).on("detcet")).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    assert!(client.list_detections().await.is_ok());
    sandbox.inject(Fault::status(503).on("detcet"));
    assert!(client.list_detections().await.unwrap_err().to_string().contains("`detcet`"));
}
