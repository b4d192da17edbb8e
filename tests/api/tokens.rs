use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use fraudkit::{ErrorKind, Sandbox, Waldo, sandbox::Fault};
use futures_util::future::join_all;

use crate::support::*;

async fn seeded() -> Sandbox {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.seed_fraud_score("c1", std::time::SystemTime::now(), 0.9);
    sandbox
}

/// The outcomes of 200 calls at once, each from a clone.
async fn crowd(waldo: &Waldo) -> Vec<Result<(), ErrorKind>> {
    let calls = (0..200).map(|_| waldo.clone().fraud_history("c1").send());
    join_all(calls)
        .await
        .into_iter()
        .map(|result| result.map(drop).map_err(|error| error.kind()))
        .collect()
}

#[tokio::test]
async fn a_crowd_authenticates_once_and_once_more_after_expiry() {
    let sandbox = seeded().await;
    assert_eq!(crowd(&sandbox.waldo()).await, [Ok(()); 200]);
    assert_eq!(count(&sandbox, "authenticate"), 1);
    sandbox.expire_waldo_tokens();
    assert_eq!(crowd(&sandbox.waldo()).await, [Ok(()); 200]);
    assert_eq!((count(&sandbox, "authenticate"), count(&sandbox, "fraud_history")), (2, 600));
}

#[tokio::test]
async fn wrong_or_revoked_keys_fail_a_crowd_with_one_request() {
    let sandbox = seeded().await;
    let wrong = Waldo::builder("wrong", "keys").base_url(sandbox.url()).build().unwrap();
    assert_eq!(crowd(&wrong).await, [Err(ErrorKind::Unauthorized); 200]);
    sandbox.revoke_waldo_key();
    assert_eq!(crowd(&sandbox.waldo()).await, [Err(ErrorKind::Forbidden); 200]);
    assert_eq!(sandbox.requests().len(), 2);
}

#[tokio::test]
async fn a_rejected_token_replays_a_create_once_and_no_more() {
    let sandbox = seeded().await;
    sandbox.inject(Fault::status(401).on("check_fraud"));
    sandbox.waldo().check_fraud("c1").max_attempts(1).send().await.unwrap();
    sandbox.inject(Fault::status(401).on("check_fraud").times(99));
    assert_eq!(
        sandbox.waldo().check_fraud("c1").send().await.unwrap_err().code(),
        Some("INVALID_TOKEN")
    );
    assert_eq!((count(&sandbox, "check_fraud"), count(&sandbox, "authenticate")), (4, 3));
}

#[tokio::test]
async fn a_failed_exchange_is_named_and_was_not_processed() {
    let sandbox = seeded().await;
    sandbox.inject(Fault::status(500).times(99));
    let waldo = sandbox.waldo_builder().max_attempts(1).build().unwrap();
    let error = waldo.check_fraud("c1").send().await.unwrap_err();
    assert_eq!(
        (error.operation(), error.may_have_been_processed(), sandbox.requests().len()),
        (Some("authenticate"), false, 1)
    );
}

#[tokio::test]
async fn the_token_in_a_reply_is_adopted() {
    let server = Raw::start([
        http(200, "authorization: Bearer newer\r\n", HISTORY),
        http(200, "authorization: junk\r\n", HISTORY),
    ])
    .await;
    let client = waldo(&server.url);
    for _ in 0..3 {
        client.fraud_history("c1").send().await.unwrap();
    }
    let bearers: Vec<_> = server
        .requests()
        .iter()
        .map(|request| request.split("Bearer ").nth(1).unwrap().lines().next().unwrap().to_owned())
        .collect();
    assert_eq!(bearers, ["token-123", "newer", "newer"]);
}

#[tokio::test]
async fn a_fixed_token_is_not_replayed() {
    let server = Raw::start([http(401, "", "")]).await;
    assert_eq!(
        waldo(&server.url).fraud_history("c1").send().await.unwrap_err().kind(),
        ErrorKind::Unauthorized
    );
    assert_eq!(server.requests().len(), 1);
}

#[tokio::test]
async fn a_provider_is_asked_again_after_a_401() {
    let server = Raw::start([http(401, "", ""), http(200, "", HISTORY)]).await;
    let asked = Arc::new(AtomicUsize::new(0));
    let provider = move || {
        std::future::ready(Ok::<_, std::io::Error>(format!(
            "t{}",
            asked.fetch_add(1, Ordering::Relaxed)
        )))
    };
    let client =
        Waldo::builder_with_token_provider(provider).base_url(&server.url).build().unwrap();
    client.fraud_history("c1").send().await.unwrap();
    assert!(
        server.requests()[0].contains("Bearer t0") && server.requests()[1].contains("Bearer t1")
    );

    let broken =
        Waldo::builder_with_token_provider(|| async { Err::<String, _>("vault is sealed") })
            .base_url(&server.url)
            .build()
            .unwrap();
    let error = broken.fraud_history("c1").send().await.unwrap_err();
    assert_eq!(std::error::Error::source(&error).unwrap().to_string(), "vault is sealed");
}

#[tokio::test]
async fn dropping_the_call_that_fetches_strands_no_other() {
    let sandbox = seeded().await;
    sandbox.inject(Fault::delay(std::time::Duration::from_secs(3600)).on("authenticate"));
    let first = tokio::spawn(sandbox.waldo().fraud_history("c1").send());
    until(|| count(&sandbox, "authenticate") == 1).await;
    let second = tokio::spawn(sandbox.waldo().fraud_history("c1").send());
    tokio::task::yield_now().await;
    first.abort();
    assert_eq!(second.await.unwrap().unwrap().active.score, 0.9);
}
