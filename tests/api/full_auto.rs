//! The Essential plan's result, and everyday slips around Veriff.

use std::time::Duration;

use base64::{Engine, prelude::BASE64_STANDARD};
use fraudkit::{
    ErrorKind, Sandbox, Upload, VeriffSessions,
    case::{Event, Outcome, Source, Vendors},
    veriff_sessions::{
        Decision, FullAutoResult, MediaContext, SessionStatus, Webhook, WebhookVerifier,
        calls::WaitForFullAutoDecision,
    },
};
use hmac::{Hmac, KeyInit, Mac};

use crate::support::*;

const DECLINED: &str = r#"{"decision":"declined","decisionScore":0.25}"#;
const NO_DECISION: &str = r#"{"verification":null}"#;
const NOT_FOUND: &str = r#"{"status":"fail","code":"1101","message":"Not found"}"#;

fn client(url: &str) -> VeriffSessions {
    VeriffSessions::builder("key", SECRET).base_url(url).build().unwrap()
}

fn wait(client: &VeriffSessions) -> WaitForFullAutoDecision {
    client.wait_for_full_auto_decision("s").backoff(Duration::ZERO).timeout(Duration::from_secs(20))
}

async fn serving(replies: &[(u16, &str)]) -> Raw {
    Raw::start(replies.iter().map(|(status, body)| http(*status, "", body))).await
}

async fn waited(replies: &[(u16, &str)]) -> fraudkit::Result<FullAutoResult> {
    wait(&client(&serving(replies).await.url)).await
}

fn signature(body: &str) -> [(&'static str, String); 1] {
    let mut mac = Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes()).unwrap();
    mac.update(body.as_bytes());
    let digits = mac.finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect();
    [("x-hmac-signature", digits)]
}

#[tokio::test]
async fn a_404_is_settled_by_the_ordinary_route() {
    let approved = r#"{"verification":{"id":"s","status":"approved"}}"#;
    let result = waited(&[(404, NOT_FOUND), (200, approved)]).await.unwrap();
    assert_eq!((result.decision, result.decision_score), (SessionStatus::Approved, None));

    for not_yet in [(200, NO_DECISION), (403, NOT_FOUND)] {
        let result = waited(&[(404, NOT_FOUND), not_yet, (200, DECLINED)]).await.unwrap();
        assert_eq!(result.decision_score, Some(0.25));
    }
    for replies in [[(404, NOT_FOUND); 2], [(404, "<html>"), (200, NO_DECISION)]] {
        assert_eq!(waited(&replies).await.unwrap_err().kind(), ErrorKind::NotFound);
    }
}

#[tokio::test]
async fn the_wait_goes_on_past_each_form_of_not_yet() {
    for not_yet in [
        (200, ""),
        (202, r#"{"status":"processing"}"#),
        (202, r#"{"decision":"approved"}"#),
        (204, ""),
        (200, r#"{"decision":"pending"}"#),
        (200, r#"{"decision":null}"#),
        (200, r#"{"data":{"verification":{"decision":null}}}"#),
    ] {
        let result = waited(&[not_yet, (200, DECLINED)]).await.unwrap();
        assert_eq!(result.decision, SessionStatus::Declined, "{not_yet:?}");
    }
    let error = waited(&[(200, r#"{"error":"x"}"#)]).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Decode);
}

#[tokio::test]
async fn a_result_is_read_in_each_form_and_only_for_its_own_session() {
    for form in [
        r#"{"sessionId":"ID","decision":"declined","decisionScore":0.25}"#,
        r#"{"verification":{"id":"ID","decision":"declined","decisionScore":0.25}}"#,
        r#"{"sessionId":"ID","data":{"verification":{"decision":"declined","decisionScore":0.25}}}"#,
    ] {
        let result = waited(&[(200, &form.replace("ID", "s"))]).await.unwrap();
        assert_eq!((result.decision, result.decision_score), (SessionStatus::Declined, Some(0.25)));
        let error = waited(&[(200, &form.replace("ID", "theirs"))]).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedReply, "{form}");
    }
}

#[tokio::test]
async fn each_request_to_resubmit_is_returned_once() {
    let again = (200, r#"{"decision":"resubmission_requested"}"#);
    let first = (200, r#"{"verifications":[{"id":"a1","status":"resubmission_requested"}]}"#);
    let second = (
        200,
        r#"{"verifications":[{"id":"a2","status":"resubmission_requested"},{"id":"a1","status":"resubmission_requested"}]}"#,
    );
    let server =
        serving(&[again, first, again, first, again, second, again, second, (200, DECLINED)]).await;
    let sessions = client(&server.url);
    assert_eq!(wait(&sessions).await.unwrap().extra["attemptId"], "a1");
    let latest = wait(&sessions).await.unwrap();
    assert_eq!(latest.extra["attemptId"], "a2");

    let stored = serde_json::from_str(&serde_json::to_string(&latest).unwrap()).unwrap();
    let result = wait(&client(&server.url)).after(&stored).await.unwrap();
    assert_eq!(result.decision, SessionStatus::Declined);

    // One from a webhook names no attempt.
    let server = serving(&[again, first, again, second]).await;
    let result = wait(&client(&server.url)).after(&serde_json::from_str(again.1).unwrap()).await;
    assert_eq!(result.unwrap().extra["attemptId"], "a2");
}

#[tokio::test]
async fn a_case_has_the_full_auto_result_of_a_session_with_no_decision() {
    let server = serving(&[(200, NO_DECISION), (200, DECLINED)]).await;
    let case =
        Vendors::new().veriff_sessions(client(&server.url)).case().veriff_decisions(["s"]).await;
    assert_eq!(case.sources[&Source::VeriffDecisions], Outcome::Found { events: 1 });
    assert_eq!(case.events[0].measure.to_string(), "decision: declined");
    let stored = serde_json::to_string(&case).unwrap();
    assert_eq!(serde_json::from_str::<fraudkit::case::Case>(&stored).unwrap(), case);
}

#[test]
fn a_failed_match_is_among_a_decisions_reasons() {
    let json = r#"{"id":"s","status":"approved","additionalVerifiedData":{"proofOfAddress":{"nameMatch":false}},
        "udocs":{"validations":{"matchingResults":[{"type":"full_name","match":false},{"type":"bank_account","match":true}]}}}"#;
    assert_eq!(
        Event::from(serde_json::from_str::<Decision>(json).unwrap()).reasons,
        ["proof of address: the name does not match", "document: full name does not match"]
    );
}

#[tokio::test]
async fn half_an_emoji_costs_no_decision() {
    let body = r#"{"verification":{"id":"s","status":"declined","vendorData":"ref \ud83d"}}"#;
    let [(name, value)] = signature(body);
    let server = Raw::start([http(200, &format!("{name}: {value}\r\n"), body)]).await;
    let polled = client(&server.url).get_decision("s").await.unwrap().unwrap();
    assert_eq!(polled.vendor_data.as_deref(), Some("ref \u{fffd}"));
    let delivered = WebhookVerifier::new(SECRET).verify(signature(body), body).unwrap();
    assert!(matches!(delivered, Webhook::Decision(webhook) if webhook.decision == polled));
}

#[tokio::test]
async fn a_heif_photo_with_no_heic_brand_is_sent_as_heif() {
    let photo = Upload::bytes("me.heif", &b"\0\0\0\x18ftypmif1\0\0\0\0mif1heixdata"[..]);
    let server = serving(&[(200, r#"{"image":{"id":"m"}}"#)]).await;
    client(&server.url).upload_media("s", MediaContext::Face, photo.clone()).await.unwrap();
    assert!(server.requests()[0].contains("data:image/heif;base64,"));

    let sandbox = Sandbox::start().await.unwrap();
    let id = sandbox.veriff_sessions().create_session().await.unwrap().id;
    sandbox.veriff_sessions().upload_media(id, MediaContext::Face, photo).await.unwrap();
}

#[tokio::test]
async fn a_refusal_names_a_doubled_path_or_quotes() {
    let server = serving(&[(404, NOT_FOUND), (404, NOT_FOUND), (401, "")]).await;
    let error = client(&format!("{}/v1/", server.url)).get_decision("s").await.unwrap_err();
    assert!(error.to_string().contains("`/v1` twice"), "{error}");
    let error = client(&format!("{}/v", server.url)).get_decision("s").await.unwrap_err();
    assert!(!error.to_string().contains("twice"), "{error}");

    let quoted = VeriffSessions::builder("key", format!("\"{SECRET}\"")).base_url(&server.url);
    let quoted = quoted.build().unwrap();
    for error in [
        quoted.get_decision("s").await.unwrap_err(),
        quoted.webhook_verifier().verify(signature("{}"), "{}").unwrap_err(),
    ] {
        let line = error.to_string();
        assert!(
            line.contains("quotes") && !line.contains("rotated") && !line.contains(SECRET),
            "{line}"
        );
    }
}

#[test]
fn a_mangled_webhook_is_refused_with_its_cause() {
    let body = r#"{"id":"s"}"#;
    for (delivered, cause) in [
        (String::new(), "is empty"),
        (BASE64_STANDARD.encode(body), "base64"),
        (r#"{"id": "s"}"#.to_owned(), "; pass the bytes as they came"),
    ] {
        let error = WebhookVerifier::new(SECRET).verify(signature(body), delivered).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadSignature);
        assert!(error.to_string().contains(cause), "{error}");
    }
}
