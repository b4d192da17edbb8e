//! That a session's result is the right one: its own, its newest, and with nothing dropped.

use std::time::Duration;

use fraudkit::{
    ErrorKind, Sandbox, VeriffSessions,
    case::Event,
    veriff_sessions::{
        CollectedDevice, CollectedNetwork, FraudRisk, SessionStatus, Webhook, WebhookVerifier,
    },
};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::json;

use crate::support::*;

const QUICK: Duration = Duration::from_millis(5);

fn client(url: &str) -> VeriffSessions {
    VeriffSessions::builder("key", SECRET).base_url(url).build().unwrap()
}

fn signature(body: &str) -> String {
    let mut mac = Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes()).unwrap();
    mac.update(body.as_bytes());
    mac.finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn delivered(body: &str) -> Webhook {
    WebhookVerifier::new(SECRET).verify([("x-hmac-signature", signature(body))], body).unwrap()
}

#[tokio::test]
async fn a_final_decision_is_returned_whatever_the_attempts_show() {
    let decision = r#"{"verification":{"id":"s","attemptId":"a2","status":"declined"}}"#;
    let attempts =
        r#"{"verifications":[{"id":"a1","status":"expired"},{"id":"a2","status":"submitted"}]}"#;
    let server = Raw::start([http(200, "", decision), http(200, "", attempts)]).await;
    let decision = client(&server.url).wait_for_decision("s").backoff(QUICK).await.unwrap();
    assert_eq!(decision.status, SessionStatus::Declined);
}

#[tokio::test]
async fn a_signed_decision_for_another_session_is_an_error() {
    let body = r#"{"verification":{"id":"theirs","status":"approved"}}"#;
    let signed = format!("x-hmac-signature: {}\r\n", signature(body));
    let server = Raw::start([http(200, &signed, body)]).await;
    let client = client(&server.url);
    assert!(client.get_decision("theirs").await.unwrap().is_some());
    let errors = [
        client.get_decision("ours").await.unwrap_err(),
        client.wait_for_decision("ours").await.unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.json_path(), Some("verification.id"), "{error}");
    }
}

#[test]
fn a_reply_to_a_create_or_a_submit_is_no_decision() {
    for reply in [
        r#"{"status":"success","verification":{"id":"s","url":"https://flow.example/t","sessionToken":"t","status":"created"}}"#,
        r#"{"status":"success","verification":{"id":"s","status":"submitted"}}"#,
    ] {
        let webhook = delivered(reply);
        assert!(matches!(webhook, Webhook::Unknown(_)), "{reply}");
        assert_eq!(webhook.session_id(), Some("s"));
    }
}

#[tokio::test]
async fn json_is_never_signed_as_an_id_and_no_error_shows_a_signature() {
    let echo = json!({ "message": format!("Signature {} does not match", signature("s")) });
    let server = Raw::start([http(401, "", &echo.to_string())]).await;
    let client = client(&server.url);
    let forged = r#" {"verification":{"id":"s","status":"approved"}}"#;
    assert_eq!(client.get_decision(forged).await.unwrap_err().kind(), ErrorKind::InvalidInput);
    assert!(server.requests().is_empty());

    let error = client.get_decision("s").await.unwrap_err();
    let shown = format!("{error} {error:?}");
    assert!(shown.contains("does not match") && !shown.contains(&signature("s")), "{shown}");
}

#[test]
fn a_fingerprint_is_equal_only_for_a_repeat() {
    let event = |code| json!({ "id": "s", "attemptId": "a", "feature": "selfid", "code": code, "action": "submitted" });
    let approval = |time| json!({ "verification": { "id": "s", "attemptId": "a", "status": "approved", "decisionTime": time } });
    let screening = |hits| json!({ "sessionId": "s", "attemptId": "a", "checkType": "updated_result", "matchStatus": "possible_match", "totalHits": hits, "hits": [] });
    for (first, second) in [
        (event(7002), event(7005)),
        (approval("2026-01-31T10:00:00Z"), approval("2026-01-31T12:00:00Z")),
        (screening(1), screening(2)),
        (json!({ "curp": 1 }), json!({ "curp": 2 })),
    ] {
        let repeat = delivered(&serde_json::to_string_pretty(&first).unwrap());
        let (first, second) = (delivered(&first.to_string()), delivered(&second.to_string()));
        assert_eq!(first.fingerprint(), repeat.fingerprint());
        assert_ne!(first.fingerprint(), second.fingerprint());
    }
}

/// Users store fingerprints, so these values must hold in every release. They are from `sha256sum`.
#[test]
fn a_fingerprint_keeps_its_value() {
    let unknown = delivered(r#"{"b":[1.0,"x"],"c":null,"a":true}"#);
    assert_eq!(unknown.fingerprint(), "fw1-654427f8ddece654ee0bf1dba626b0dfc326497b");
    let decision = delivered(
        r#"{"verification":{"status":"approved","id":"s","decisionTime":"2026-01-31T10:00:00.000Z"}}"#,
    );
    assert_eq!(decision.fingerprint(), "fw1-71a883899679da7deaed70a468b914a0b133d463");
}

#[test]
fn an_odd_date_of_birth_is_kept_and_costs_no_decision() {
    let body = r#"{"verification":{"id":"s","status":"approved","person":{"dateOfBirth":"1967","yearOfBirth":1967}}}"#;
    let Webhook::Decision(webhook) = delivered(body) else { panic!("no decision") };
    let person = webhook.decision.person.clone().unwrap();
    assert_eq!((person.date_of_birth, &person.extra["dateOfBirth"]), (None, &json!("1967")));
    assert_eq!(person.year_of_birth.as_deref(), Some("1967"));
    assert_json(&webhook, body);
}

#[tokio::test]
async fn a_session_on_the_essential_plan_takes_collected_data_and_has_its_own_wait() {
    let sandbox = Sandbox::start().await.unwrap();
    let client = sandbox.veriff_sessions();
    let id = client.create_session().await.unwrap().id;
    let (device, network) = (CollectedDevice::new("f1"), CollectedNetwork::new("192.0.2.7"));
    let collect = client.send_collected_data(&id, "acme", device, network);
    collect.clone().await.unwrap();
    let wait = client.wait_for_full_auto_decision(&id).backoff(QUICK);
    assert_eq!(wait.clone().timeout(QUICK * 10).await.unwrap_err().kind(), ErrorKind::Timeout);

    sandbox.next_decision(|result| result.status = SessionStatus::Declined);
    client.submit_session(&id).await.unwrap();
    assert_eq!(wait.await.unwrap().decision, SessionStatus::Declined);
    assert_eq!(collect.await.unwrap_err().status(), Some(400));
}

#[tokio::test]
async fn an_approval_shows_the_risk_of_its_proof_of_address() {
    let (sandbox, id) = (Sandbox::start().await.unwrap(), session(1));
    sandbox.decide_session(&id, |result| {
        result.status = SessionStatus::Approved;
        result.proof_of_address_risk = Some(FraudRisk::MediumRisk);
    });
    let decision = sandbox.veriff_sessions().get_decision(&id).await.unwrap().unwrap();
    let finding = decision.proof_of_address_fraud().unwrap().unwrap();
    assert_eq!(finding.risk_level, Some(FraudRisk::MediumRisk));
    let reasons = Event::from(decision).reasons;
    let is_shown = |reason: &String| reason.starts_with("proof of address: MEDIUM_RISK");
    assert!(reasons.iter().any(is_shown), "{reasons:?}");
}
