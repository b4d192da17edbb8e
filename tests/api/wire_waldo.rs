//! Waldo's requests and documented responses, in literal bytes.

use fraudkit::{
    ErrorKind, Waldo,
    waldo::{DocumentSide, DocumentType, KycOutcome, OnboardOptions},
};
use mockito::{Matcher, Mock, Server, ServerGuard};

use crate::support::*;

const STARTED: &str = r#"{"requestId":"r1","event":"evaluation","evaluation":{"type":"fraud","status":"initiated"},"validation":{"status":"REVIEW","kyc":"PENDING","fraudScore":0},"customerId":"c1","errors":[]}"#;

fn bearing(server: &mut ServerGuard, method: &str, target: &str) -> Mock {
    server.mock(method, target).match_header("authorization", "Bearer token-123")
}

fn json_call(server: &mut ServerGuard, method: &str, target: &str, body: &str) -> Mock {
    bearing(server, method, target)
        .match_header("content-type", "application/json")
        .match_body(body)
}

#[tokio::test]
async fn fraud_history_follows_authenticate() {
    let mut server = Server::new_async().await;
    let exchange = server
        .mock("POST", "/authenticate")
        .match_header("authorization", Matcher::Missing)
        .match_header("content-type", "application/json");
    let exchange = exchange
        .match_body(r#"{"apiKey":"wk.1","clientSecret":"ws.2"}"#)
        .with_body(r#"{"token":"token-123"}"#)
        .create_async()
        .await;
    json_call(&mut server, "GET", "/history/fraud/c1", "").with_body(HISTORY).create_async().await;

    let client = Waldo::builder(" wk.1\n", "ws.2").base_url(server.url()).build().unwrap();
    let history = client.fraud_history("c1").send().await.unwrap();
    assert_eq!(
        (history.active.score, history.active.date.to_rfc3339().as_str()),
        (0.9, "2026-01-31T12:00:00.123+00:00")
    );
    assert_json(&history, HISTORY);
    exchange.assert_async().await;
}

#[tokio::test]
async fn kyc_history() {
    let mut server = Server::new_async().await;
    let reply = r#"{"active":{"date":1769860800123,"type":"document","outcome":"PASSED","documentType":"passport","issuingDate":"2020-02-29"},"history":[]}"#;
    json_call(&mut server, "GET", "/history/kyc/c1", "").with_body(reply).create_async().await;
    let history = waldo(&server.url()).kyc_history("c1").send().await.unwrap();
    assert_eq!(history.active.outcome, KycOutcome::Passed);
    assert_json(&history, reply);
}

#[tokio::test]
async fn onboard() {
    let mut server = Server::new_async().await;
    let body = r#"{"address":"5 Sample Way","city":"Sampleville","country":"US","dob":"1990-04-05","email":"holder@example.org","externalId":"e1","firstName":"Sample","lastName":"Holder","officialId":{"country":"US","docType":"SSN","value":"000-12-3456"},"options":{"includeFraudCheck":true,"useExpressKYC":false},"phone":"+12025550147","state":"OR","zipCode":"00001"}"#;
    json_call(&mut server, "POST", "/onboard", body).with_body(STARTED).create_async().await;
    let options = OnboardOptions::new().with_include_fraud_check(true).with_use_express_kyc(false);
    assert_json(
        &waldo(&server.url())
            .onboard(new_customer())
            .external_id("e1")
            .options(options)
            .send()
            .await
            .unwrap(),
        STARTED,
    );
}

#[tokio::test]
async fn check_fraud() {
    let mut server = Server::new_async().await;
    json_call(&mut server, "POST", "/check-fraud", r#"{"customerId":"c1"}"#)
        .with_body(STARTED)
        .create_async()
        .await;
    let started = waldo(&server.url()).check_fraud("c1").send().await.unwrap();
    assert_eq!(started.previous.unwrap().stale_fraud_score, Some(0.0));
}

#[tokio::test]
async fn upload_document() {
    let mut server = Server::new_async().await;
    let form = "--B\r\nContent-Disposition: form-data; name=\"customerId\"\r\n\r\nc1\r\n\
        --B\r\nContent-Disposition: form-data; name=\"documentType\"\r\n\r\ndriving_licence\r\n\
        --B\r\nContent-Disposition: form-data; name=\"side\"\r\n\r\nback\r\n\
        --B\r\nContent-Disposition: form-data; name=\"issuingCountry\"\r\n\r\nUSA\r\n\
        --B\r\nContent-Disposition: form-data; name=\"document\"; filename=\"a.pdf\"\r\nContent-Type: application/pdf\r\n\r\n%PDF-1.4 sample\r\n--B--\r\n";
    with_form(bearing(&mut server, "POST", "/document"), form)
        .with_body(STARTED)
        .create_async()
        .await;
    let call = waldo(&server.url()).upload_document(
        "c1",
        DocumentType::DrivingLicence,
        DocumentSide::Back,
        pdf(),
    );
    assert_eq!(
        call.clone().issuing_country("US").send().await.unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    assert_json(&call.issuing_country("USA").send().await.unwrap(), STARTED);
}

#[tokio::test]
async fn flag_customer() {
    let mut server = Server::new_async().await;
    let reply = r#"{"flagged":true,"status":"REJECTED","customerId":"c1"}"#;
    json_call(&mut server, "POST", "/flag", r#"{"customerId":"c1","flag":true,"note":"why"}"#)
        .with_body(reply)
        .create_async()
        .await;
    assert_json(
        &waldo(&server.url()).flag_customer("c1", true).note("why").send().await.unwrap(),
        reply,
    );
}

#[tokio::test]
async fn search_customers() {
    let mut server = Server::new_async().await;
    let customers = r#"[{"customerId":"c1","createdAt":1769860800123,"dob":"1990-04-05","validation":{"fraudScore":1}}]"#;
    let target = "/customer?customerId=c1&email=a%2Bb%40example.org&officialId=000-12-3456&zipCode=00001&dob=1990-04-05&externalId=e1";
    json_call(&mut server, "GET", target, "")
        .with_body(format!(r#"{{"customers":{customers}}}"#))
        .create_async()
        .await;
    let call = waldo(&server.url())
        .search_customers()
        .customer_id("c1")
        .email("a+b@example.org")
        .official_id("000-12-3456");
    assert_json(
        &call
            .zip_code("00001")
            .dob("1990-04-05".parse().unwrap())
            .external_id("e1")
            .send()
            .await
            .unwrap(),
        customers,
    );
}

#[tokio::test]
async fn every_operation_explains_every_documented_error() {
    for (status, code, kind) in [
        (400, "MISSING_PARAMETERS", ErrorKind::Rejected),
        (400, "INVALID_DATA", ErrorKind::Rejected),
        (400, "MISSING_DATA", ErrorKind::Rejected),
        (400, "INVALID_QUERY", ErrorKind::Rejected),
        (401, "INVALID_API_KEY", ErrorKind::Unauthorized),
        (401, "INVALID_TOKEN", ErrorKind::Unauthorized),
        (403, "NOT_AUTHORIZED", ErrorKind::Forbidden),
        (403, "API_KEY_REVOKED", ErrorKind::Forbidden),
        (404, "NOT_FOUND", ErrorKind::NotFound),
    ] {
        let server = answering(status, format!(r#"{{"code":"{code}","message":"Why."}}"#)).await;
        let client = waldo(&server.url());
        for error in [
            client.authenticate("wk.1", "ws.2").send().await.unwrap_err(),
            client.onboard(new_customer()).send().await.unwrap_err(),
            client.check_fraud("c1").send().await.unwrap_err(),
            client
                .upload_document("c1", DocumentType::Passport, DocumentSide::Front, pdf())
                .send()
                .await
                .unwrap_err(),
            client.flag_customer("c1", false).send().await.unwrap_err(),
            client.search_customers().email("a@example.org").send().await.unwrap_err(),
            client.kyc_history("c1").send().await.unwrap_err(),
            client.fraud_history("c1").send().await.unwrap_err(),
        ] {
            assert_eq!(
                (error.kind(), error.status(), error.code(), error.message()),
                (kind, Some(status as u16), Some(code), Some("Why."))
            );
            assert!(!error.may_have_been_processed());
        }
    }
}
