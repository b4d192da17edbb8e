//! Veriff's requests and documented responses, in literal bytes. The signatures were made with OpenSSL.

use fraudkit::{
    ErrorKind, Veriff,
    veriff::{Category, Decision, NewReport, Signing, SubmissionStatus},
};
use mockito::{Mock, Server, ServerGuard};

use crate::support::*;

const RETRIEVE: &str = "/v1/feedback/fraud-reports/retrieve";
const ONE_ID: &str = r#"{"sessionIds":["00000000-0000-4000-8000-000000000001"]}"#;
const ONE_ID_SIGNED: &str = "7a272336027e02055cfda15c897775c80d7bfa0cdaa45a8e20847b03c473211d";
const ITEM: &str = r#"{"sessionId":"00000000-0000-4000-8000-000000000001","status":"FOUND","details":{"reportId":"no-uuid","sessionId":"nor-this","reportedAt":"2026-01-31T14:00:00+02:00","reviewedAt":null,"finalDecision":"Escalate","fraudTypeReported":["CATEGORY_1"]},"errorMessage":"Odd.","processedCount":2,"foundCount":1,"notFoundCount":1}"#;

fn signed(server: &mut ServerGuard, method: &str, path: &str, body: &str, signature: &str) -> Mock {
    server
        .mock(method, path)
        .match_header("VRF-AUTH-CLIENT", "veriff-key-123")
        .match_header("VRF-HMAC-SIGNATURE", signature)
        .match_body(body)
}

fn reply() -> String {
    format!(r#"{{"reports":[{ITEM}]}}"#)
}

#[tokio::test]
async fn fraud_reports_signs_the_path_and_the_body() {
    let mut server = Server::new_async().await;
    signed(&mut server, "POST", RETRIEVE, ONE_ID, ONE_ID_SIGNED)
        .match_header("content-type", "application/json")
        .with_body(reply())
        .create_async()
        .await;
    let lookup = look_up(&veriff(&server.url())).await.unwrap();
    assert_json(&lookup, ITEM);
    let report = lookup.details.unwrap();
    assert_eq!(report.reported_at.unwrap().timestamp(), 1_769_860_800);
    assert_eq!(report.final_decision, Some(Decision::Unrecognized("Escalate".into())));
}

#[tokio::test]
async fn path_only_signing_is_a_setting() {
    let mut server = Server::new_async().await;
    signed(
        &mut server,
        "POST",
        RETRIEVE,
        ONE_ID,
        "b6ec6b74f24b78e878e08075e61f920595b041ee2b4f21b11775d6b6644b416c",
    )
    .with_body(reply())
    .create_async()
    .await;
    let client = Veriff::builder("veriff-key-123", SECRET)
        .base_url(server.url())
        .signing(Signing::PathOnly)
        .build()
        .unwrap();
    assert_json(
        client.fraud_reports([session(1)]).send().await.unwrap()[0].result.as_ref().unwrap(),
        ITEM,
    );
}

#[tokio::test]
async fn a_gateways_prefix_is_not_signed() {
    let mut server = Server::new_async().await;
    signed(&mut server, "POST", &format!("/gateway{RETRIEVE}"), ONE_ID, ONE_ID_SIGNED)
        .with_body(reply())
        .create_async()
        .await;
    let items = veriff(&format!("{}/gateway/", server.url()))
        .fraud_reports([session(1)])
        .send()
        .await
        .unwrap();
    assert_json(items[0].result.as_ref().unwrap(), ITEM);
}

#[tokio::test]
async fn fraud_categories_signs_the_path_alone() {
    let mut server = Server::new_async().await;
    let signature = "987508e74ee08cd2fa17bead496b22090f1a4ff9a8fcdb6ea0a207489d07b2c7";
    let reply = r#"{"categories":[{"category":"injected_media","description":"Fed in."}]}"#;
    signed(&mut server, "GET", "/v1/feedback/fraud-categories", "", signature)
        .with_body(reply)
        .create_async()
        .await;
    assert_eq!(
        veriff(&server.url()).fraud_categories().send().await.unwrap()[0].category,
        Category::InjectedMedia
    );
}

#[tokio::test]
async fn submit_reports_takes_partial_success_under_any_2xx() {
    let body = r#"{"reports":[{"categories":["injected_media"],"comment":"não","sessionId":"00000000-0000-4000-8000-000000000001"},{"categories":["new_kind"],"sessionId":"00000000-0000-4000-8000-000000000002"}]}"#;
    let reply = r#"{"reports":[{"sessionId":"a","status":"reported","reportId":"r"},{"sessionId":"b","status":"error","details":"No such kind."}]}"#;
    for status in [200, 201, 207] {
        let mut server = Server::new_async().await;
        signed(
            &mut server,
            "POST",
            "/v1/feedback/fraud-reports",
            body,
            "ec94259c1216293064eaa7073790cd747e7caa042e0515677cdf0c42f299687a",
        )
        .with_status(status)
        .with_body(reply)
        .create_async()
        .await;
        let reports = [
            NewReport::new(session(1), [Category::InjectedMedia]).with_comment("não"),
            NewReport::new(session(2), ["new_kind".into()]),
        ];
        let results = veriff(&server.url()).submit_reports(reports).send().await.unwrap();
        assert_eq!(
            results.into_iter().map(|result| result.status).collect::<Vec<_>>(),
            [SubmissionStatus::Reported, SubmissionStatus::Error]
        );
    }
}

#[tokio::test]
async fn reports_out_of_bounds_are_not_sent() {
    let server = Raw::start([""]).await;
    let report = |categories: &[Category]| NewReport::new(session(1), categories.to_vec());
    let one = [Category::InjectedMedia];
    for (reports, expected) in [
        (vec![], "`reports` must have 1 or more items"),
        (vec![report(&one), report(&[])], "`reports[1].categories` must have 1 or more items"),
        (
            vec![report(&[Category::InjectedMedia, Category::InjectedMedia])],
            "`reports[0].categories` must not repeat an item",
        ),
        (
            vec![report(&one).with_comment("x".repeat(501))],
            "`reports[0].comment` must have at most 500 characters",
        ),
        (vec![NewReport::new("nope", one.clone())], "`reports[0].sessionId` must be a UUID"),
    ] {
        let error = veriff(&server.url).submit_reports(reports).send().await.unwrap_err();
        assert_eq!(error.to_string(), format!("Veriff submit_reports: {expected}"));
    }
    assert!(server.requests().is_empty());
}

#[tokio::test]
async fn every_operation_explains_every_documented_error() {
    for (status, code, kind) in [
        (400, "BAD_REQUEST", ErrorKind::Rejected),
        (401, "1803", ErrorKind::Unauthorized),
        (422, "BAD_REQUEST", ErrorKind::Rejected),
        (429, "RATE_LIMIT_EXCEEDED", ErrorKind::RateLimited),
        (500, "INTERNAL_SERVER_ERROR", ErrorKind::Server),
    ] {
        let server = answering(status, format!(r#"{{"code":"{code}","message":"Why."}}"#)).await;
        let client = veriff(&server.url());
        let retrieving = look_up(&client).await.unwrap_err();
        assert_eq!(retrieving.to_string().contains("path-only signing"), status == 401);
        let submitting = client
            .submit_reports([NewReport::new(session(1), [Category::InjectedMedia])])
            .send()
            .await
            .unwrap_err();
        for error in [retrieving, submitting, client.fraud_categories().send().await.unwrap_err()] {
            assert_eq!(
                (error.kind(), error.status(), error.code(), error.message()),
                (kind, Some(status as u16), Some(code), Some("Why."))
            );
        }
    }
}
