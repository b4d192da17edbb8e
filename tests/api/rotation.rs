//! New keys on a live client.
#![cfg(feature = "veriff-sessions")]

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

use axum::http::{HeaderMap, StatusCode};
use fraudkit::{ErrorKind, TransientError, VeriffSessions, Waldo};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use tokio::sync::Notify;

use crate::support::*;

fn signature(secret: &str, body: &str) -> String {
    let hmac = Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes()).unwrap().chain_update(body);
    hmac.finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect()
}

async fn serve(router: axum::Router) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, router).into_future());
    url
}

/// The vendor takes only the newest set, so each call that is in flight at a rotation gets a 401.
#[tokio::test(flavor = "multi_thread")]
async fn keys_rotate_under_load_and_no_call_fails_or_is_paid_twice() {
    let (newest, paid) =
        (Arc::new(AtomicUsize::new(0)), Arc::new(Mutex::new(HashMap::<String, u32>::new())));
    let (valid, payments) = (newest.clone(), paid.clone());
    let url = serve(axum::Router::new().fallback(async move |headers: HeaderMap, body: String| {
        let number: usize =
            headers["x-auth-client"].to_str().unwrap()["key-".len()..].parse().unwrap();
        assert_eq!(
            headers["x-hmac-signature"],
            signature(&format!("secret-{number}"), &body),
            "a mix of two sets"
        );
        if number < valid.load(SeqCst) {
            return (StatusCode::UNAUTHORIZED, "{}");
        }
        *payments.lock().unwrap().entry(body).or_default() += 1;
        (StatusCode::CREATED, r#"{"verification":{"id":"s"}}"#)
    }))
    .await;
    let client = VeriffSessions::builder("key-0", "secret-0").base_url(url).build().unwrap();
    let mut tasks = tokio::task::JoinSet::new();
    for task in 0..200 {
        let client = client.clone();
        tasks.spawn(async move {
            for call in 0..5 {
                client.create_session().vendor_data(format!("{task}/{call}")).await.unwrap();
            }
        });
    }
    for number in 1..=5 {
        while paid.lock().unwrap().len() < number * 150
            && tasks.try_join_next().transpose().is_ok()
            && !tasks.is_empty()
        {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
        client.rotate_keys(format!("key-{number}"), format!("secret-{number}")).unwrap();
        newest.store(number, SeqCst);
    }
    tasks.join_all().await;
    let paid = paid.lock().unwrap();
    assert_eq!((paid.len(), paid.values().max()), (1000, Some(&1)));
}

#[tokio::test]
async fn a_token_that_is_being_fetched_is_dropped_and_both_secrets_are_masked() {
    let (asked, rotated) = (Arc::new(Notify::new()), Arc::new(Notify::new()));
    let (on_asked, on_rotated) = (asked.clone(), rotated.clone());
    let authenticate = axum::routing::post(async move |axum::Json(keys): axum::Json<Value>| {
        if keys["apiKey"] == "first-key" {
            on_asked.notify_one();
            on_rotated.notified().await;
        }
        format!(r#"{{"token":{}}}"#, keys["apiKey"])
    });
    let refuse = async |headers: HeaderMap| {
        assert_eq!(headers["authorization"], "Bearer second-key");
        (StatusCode::BAD_REQUEST, r#"{"message":"first-secret or second-secret"}"#)
    };
    let url =
        serve(axum::Router::new().route("/authenticate", authenticate).fallback(refuse)).await;
    let waldo = Waldo::builder("first-key", "first-secret").base_url(url).build().unwrap();
    let call = tokio::spawn(waldo.fraud_history("c").send());
    asked.notified().await;
    assert_eq!(waldo.rotate_keys("", "unused").unwrap_err().kind(), ErrorKind::Config);
    waldo.rotate_keys("second-key", "second-secret").unwrap();
    rotated.notify_one();
    assert_eq!(call.await.unwrap().unwrap_err().message(), Some("[redacted] or [redacted]"));
}

#[tokio::test(start_paused = true)]
async fn the_previous_secret_verifies_for_the_overlap() {
    for (minutes, overlap, verifies) in
        [(59, None, true), (61, None, false), (0, Some(Duration::ZERO), false)]
    {
        let builder = VeriffSessions::builder("key", "old").base_url("http://127.0.0.1:1");
        let client = overlap
            .into_iter()
            .fold(builder, fraudkit::ClientBuilder::rotation_overlap)
            .build()
            .unwrap();
        let verifier = client.webhook_verifier();
        client.rotate_keys("key", "new").unwrap();
        tokio::time::advance(Duration::from_secs(minutes * 60)).await;
        let accepts =
            |secret| verifier.verify([("x-hmac-signature", signature(secret, "{}"))], "{}").is_ok();
        assert_eq!([accepts("old"), accepts("new")], [verifies, true], "{minutes}");
    }
}

#[tokio::test]
async fn a_provider_is_asked_again_only_if_it_says_so_and_its_bearer_is_taken_off() {
    let mut server = mockito::Server::new_async().await;
    server
        .mock("GET", mockito::Matcher::Any)
        .match_header("authorization", "Bearer abc")
        .with_body(HISTORY)
        .create();
    for is_transient in [true, false] {
        let asked = AtomicUsize::new(0);
        let provider = move || {
            std::future::ready(match asked.fetch_add(1, SeqCst) {
                0 if is_transient => Err(Box::new(TransientError::new("sealed"))
                    as Box<dyn std::error::Error + Send + Sync>),
                0 => Err("denied".into()),
                _ => Ok("bearer  abc"),
            })
        };
        let builder = Waldo::builder_with_token_provider(provider).base_url(server.url());
        assert_eq!(
            builder.backoff(Duration::ZERO).build().unwrap().fraud_history("c").await.is_ok(),
            is_transient
        );
    }
}
