//! The whole service, over HTTP.

use fraudkit::{
    sandbox::{Fault, SessionResult, WebhookKind},
    veriff_sessions::{FraudRisk, MatchStatus, SessionStatus},
    waldo::{Decision, KycOutcome},
};
use serde_json::{Value, json};

use crate::demo::Demo;

async fn applied(demo: &Demo, reference: &str) -> Value {
    demo.apply(reference).await.unwrap().error_for_status().unwrap().json().await.unwrap()
}

fn paid_calls(demo: &Demo) -> [usize; 3] {
    let requests = demo.sandbox.requests();
    ["detect", "onboard", "create_session"]
        .map(|name| requests.iter().filter(|request| request.operation == Some(name)).count())
}

#[tokio::test]
async fn an_applicant_is_approved_although_two_replies_are_lost() {
    let demo = Demo::start().await.unwrap();
    demo.sandbox.inject(Fault::disconnect().after_processing().on("detect"));
    demo.sandbox.inject(Fault::disconnect().after_processing().on("onboard"));
    assert_eq!(applied(&demo, "a").await["status"], "awaitingIdentity");
    assert_eq!(demo.verify_identity("a", |_| {}).await.unwrap(), json!({ "status": "approved" }));
    assert_eq!(applied(&demo, "a").await["status"], "approved");
    assert_eq!(paid_calls(&demo), [1, 1, 1]);
}

#[tokio::test]
async fn after_an_outage_an_application_goes_on_and_pays_for_nothing_twice() {
    let demo = Demo::start().await.unwrap();
    demo.sandbox.inject(Fault::status(503).times(3).on("authenticate"));
    assert_eq!(demo.apply("a").await.unwrap().status(), 503);
    assert_eq!(paid_calls(&demo), [1, 0, 0]);
    assert_eq!(applied(&demo, "a").await["status"], "awaitingIdentity");
    assert_eq!(paid_calls(&demo), [1, 1, 1]);
}

#[tokio::test]
async fn an_upload_that_gets_a_503_ends_at_the_handlers_timeout() {
    let demo = Demo::start().await.unwrap();
    demo.sandbox.inject(Fault::status(503).on("detect"));
    assert_eq!(demo.apply("a").await.unwrap().status(), 503);
    assert_eq!(paid_calls(&demo), [1, 0, 0]);
}

#[tokio::test]
async fn only_a_clean_statement_and_waldos_approval_open_a_session() {
    let demo = Demo::start().await.unwrap();
    applied(&demo, "first").await;
    demo.sandbox.next_detection(|detection| detection.likelihood = 90.0);
    assert_eq!(applied(&demo, "forged").await, json!({ "status": "referred", "by": "DeepXL" }));
    demo.sandbox.next_detection(|detection| detection.likelihood = 1.0);
    demo.sandbox.next_evaluation(|result| {
        result.kyc = KycOutcome::Passed;
        result.decision = Decision::Rejected;
    });
    assert_eq!(applied(&demo, "rejected").await, json!({ "status": "declined", "by": "Waldo" }));
    assert_eq!(paid_calls(&demo), [3, 2, 1]);

    let unsigned = demo.http.post(format!("{}/webhooks/veriff", demo.url)).body("{}");
    assert_eq!(unsigned.send().await.unwrap().status(), 401);
}

#[tokio::test]
async fn an_application_survives_a_503_from_veriff_and_a_restart() {
    let mut demo = Demo::start().await.unwrap();
    demo.sandbox.inject(Fault::status(503).on("create_session"));
    let before = applied(&demo, "a").await;
    demo.start_service().await.unwrap();
    assert_eq!(demo.status("a").await.unwrap(), before);
    assert_eq!(demo.verify_identity("a", |_| {}).await.unwrap()["status"], "approved");
}

#[tokio::test]
async fn an_approval_with_a_risk_or_a_possible_match_is_referred() {
    let doubts: [fn(&mut SessionResult); 2] = [
        |result| result.proof_of_address_risk = Some(FraudRisk::HighRisk),
        |result| result.screening = Some(MatchStatus::PossibleMatch),
    ];
    for doubt in doubts {
        let demo = Demo::start().await.unwrap();
        applied(&demo, "a").await;
        assert_eq!(demo.verify_identity("a", doubt).await.unwrap()["status"], "referred");
    }
}

#[tokio::test]
async fn a_full_auto_webhook_decides() {
    let demo = Demo::start().await.unwrap();
    let id = applied(&demo, "a").await["sessionId"].as_str().unwrap().to_owned();
    demo.sandbox.deliver_webhooks_to(format!("{}/nowhere", demo.url)).unwrap();
    demo.sandbox.decide_session(&id, |result| result.status = SessionStatus::Declined);
    let webhook = demo.sandbox.veriff_webhook(&id, WebhookKind::FullAuto).unwrap();
    let post = demo.http.post(format!("{}/webhooks/veriff", demo.url));
    assert_eq!(
        post.headers(webhook.headers).body(webhook.body).send().await.unwrap().status(),
        200
    );
    assert_eq!(demo.status("a").await.unwrap()["status"], "declined");
}
