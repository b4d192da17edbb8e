//! What a refusal means, and what its line says.
#![cfg(feature = "veriff-sessions")]

use fraudkit::{
    Reason::*,
    Sandbox, VeriffSessions,
    sandbox::Fault,
    waldo::{ErrorBody, ErrorBodyCode},
};
use serde_json::json;

use crate::support::*;

#[tokio::test]
async fn a_reason_goes_by_the_operation_the_status_and_the_code() {
    let sandbox = Sandbox::start().await.unwrap();
    let (sessions, id) = (sandbox.veriff_sessions(), session(1));
    for (operation, status, code, reason) in [
        ("detect", 402, json!(null), Some(QuotaExhausted)),
        ("detect", 400, json!(null), None),
        ("fraud_history", 403, json!("API_KEY_REVOKED"), Some(KeyRevoked)),
        ("fraud_history", 403, json!("NOT_AUTHORIZED"), Some(NotEnabled)),
        ("fraud_history", 402, json!(null), None),
        ("get_watchlist_screening", 402, json!("1101"), Some(NotEnabled)),
        ("submit_session", 402, json!("1101"), None),
        ("submit_session", 400, json!("1304"), Some(WrongState)),
        ("submit_session", 400, json!(1304), Some(WrongState)),
        ("submit_session", 401, json!(1819), Some(SignatureRefused)),
        ("delete_session", 403, json!("1101"), Some(NotEnabled)),
        ("delete_session", 403, json!("1804"), Some(KeyRevoked)),
    ] {
        sandbox.inject(
            Fault::status(status).body(json!({ "code": code, "message": "No." })).on(operation),
        );
        let error = match operation {
            "detect" => detect(&sandbox.deepxl()).await.unwrap_err(),
            "fraud_history" => sandbox.waldo().fraud_history("c").await.unwrap_err(),
            "get_watchlist_screening" => sessions.get_watchlist_screening(&id).await.unwrap_err(),
            "submit_session" => sessions.submit_session(&id).await.unwrap_err(),
            _ => sessions.delete_session(&id).await.unwrap_err(),
        };
        assert_eq!((error.reason(), error.is_retryable()), (reason, false), "{error}");
        if code == "API_KEY_REVOKED" {
            let body: ErrorBody = serde_json::from_slice(error.body().unwrap()).unwrap();
            assert_eq!(body.code, ErrorBodyCode::ApiKeyRevoked);
        }
    }
}

#[tokio::test]
async fn a_400_names_its_bad_fields_and_masks_their_values() {
    let sandbox = Sandbox::start().await.unwrap();
    let words = "holder@example.org is taken";
    for (body, message) in [
        (
            json!({ "message": "Invalid", "errors": [{ "field": "email", "message": words }] }),
            "Invalid (email: [redacted] is taken)",
        ),
        (
            json!({ "title": "Invalid", "errors": { "email": [words], "zip": ["too short"] } }),
            "Invalid (email: [redacted] is taken; zip: too short)",
        ),
        (
            json!({ "error": { "message": "Invalid", "details": [{ "path": ["a", 0], "message": "absent" }] } }),
            "Invalid (a.0: absent)",
        ),
        (
            json!({ "errors": [{ "field": "email", "message": "absent", "value": "x" }] }),
            "email: absent",
        ),
    ] {
        sandbox.inject(Fault::status(400).body(body).on("onboard"));
        assert_eq!(
            sandbox.waldo().onboard(new_customer()).await.unwrap_err().message(),
            Some(message)
        );
    }
}

/// The service stands in for the network, so no socket is opened.
#[tokio::test]
async fn a_failure_to_reach_veriffs_old_host_names_the_variable_and_the_new_hosts() {
    let unreachable = tower::service_fn(|_: axum::http::Request<fraudkit::RequestBody>| async {
        Err::<axum::response::Response, _>(std::io::Error::from(
            std::io::ErrorKind::HostUnreachable,
        ))
    });
    let builder = VeriffSessions::builder("key", SECRET).base_url("https://stationapi.veriff.com");
    let client = builder.http_service(unreachable).max_attempts(1).build().unwrap();
    let line = client.get_decision(session(1)).await.unwrap_err().to_string();
    assert!(
        ["VERIFF_BASE_URL", "api-saas.", "api-eu.", "api-us."]
            .iter()
            .all(|part| line.contains(part)),
        "{line}"
    );
}
