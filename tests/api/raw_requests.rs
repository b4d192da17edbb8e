//! Routes that no spec has.

use fraudkit::ErrorKind;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};

use crate::support::*;

fn signature(text: &str) -> String {
    let mac = Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes()).unwrap().chain_update(text);
    mac.finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[tokio::test]
async fn a_raw_request_has_the_clients_credentials_and_exact_bytes() {
    let mut server = mockito::Server::new_async().await;
    let mock = server
        .mock("POST", "/gate/v1/thing?a=1&b%20c=d%26e")
        .match_header("vrf-auth-client", "veriff-key-123")
        .match_header("vrf-hmac-signature", &*signature("/v1/thing\n{\"n\":1}"))
        .match_header("content-type", "application/json")
        .match_body(r#"{"n":1}"#)
        .with_body(r#"{"ok":true}"#)
        .create();
    let call = veriff(&format!("{}/gate", server.url())).raw_request("post", "/v1/thing?a=1");
    assert_eq!(
        call.query("b c", "d&e").json(&json!({ "n": 1 })).await.unwrap(),
        json!({ "ok": true })
    );
    mock.assert();

    server
        .mock("DELETE", "/a")
        .match_header("authorization", "Bearer token-123")
        .with_status(204)
        .create();
    assert_eq!(waldo(&server.url()).raw_request("DELETE", "/a").await.unwrap(), Value::Null);
}

#[cfg(feature = "veriff-sessions")]
#[tokio::test]
async fn a_session_route_signs_its_id_or_its_body() {
    let mut server = mockito::Server::new_async().await;
    for (method, signed) in [("GET", "s1"), ("PATCH", "[1]")] {
        server
            .mock(method, "/v1/s1")
            .match_header("x-hmac-signature", &*signature(signed))
            .create();
    }
    let sessions =
        fraudkit::VeriffSessions::builder("key", SECRET).base_url(server.url()).build().unwrap();
    sessions.raw_request("GET", "/v1/s1").signs("s1").await.unwrap();
    sessions.raw_request("PATCH", "/v1/s1").json(&[1]).await.unwrap();
    let forged = sessions.raw_request("GET", "/v1/s1").signs("{}").await;
    assert_eq!(forged.unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[tokio::test]
async fn only_a_read_is_repeated_unless_the_caller_says_so() {
    for (method, repeatable, attempts) in [
        ("GET", None, 3),
        ("PUT", None, 1),
        ("DELETE", None, 1),
        ("POST", Some(true), 3),
        ("GET", Some(false), 1),
    ] {
        let server = Raw::start(vec![http(500, "", "{}"); 3]).await;
        let call = deepxl(&server.url).raw_request(method, "/a");
        let error =
            repeatable.into_iter().fold(call, fraudkit::RawRequest::repeatable).await.unwrap_err();
        assert_eq!(
            (server.requests().len(), error.may_have_been_processed()),
            (attempts, attempts == 1)
        );
    }
}

#[tokio::test]
async fn a_path_that_could_leave_is_refused() {
    let server = Raw::start([http(200, "", "{}")]).await;
    let client = deepxl(&format!("{}/gate", server.url));
    for path in [
        "",
        "a",
        "@127.0.0.2/",
        "//127.0.0.2/",
        "/\\127.0.0.2",
        "http://127.0.0.2/",
        "/../a",
        "/a/%2E%2e/b",
        "/a%2f..",
        "/a#b",
        "/a\nb",
    ] {
        let error = client.raw_request("GET", path).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput, "{path}");
    }
    assert!(client.raw_request("CONNECT", "/a").await.is_err());
    assert!(client.raw_request("GET", "/a").signs("id").await.is_err());
    assert!(server.requests().is_empty());
}
