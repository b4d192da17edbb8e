//! When `once` believes an empty history, and sends again.

use std::time::Duration;

use fraudkit::{DeepXl, Sandbox, sandbox::Fault};

use crate::support::*;

const LAG: Duration = Duration::from_millis(100);

async fn lagging(fault: Fault) -> (Sandbox, DeepXl) {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.inject(fault.on("detect"));
    let builder = sandbox.deepxl_builder().backoff(Duration::ZERO);
    let client = builder.once_history_lag(LAG).build().unwrap();
    (sandbox, client)
}

#[tokio::test]
async fn an_upload_with_no_record_after_the_lag_is_sent_again() {
    let (sandbox, client) = lagging(Fault::status(503).times(2)).await;
    let paid = detect(&client).once("k").send_detailed().await.unwrap();
    assert!(!paid.is_reused);
    assert_eq!(count(&sandbox, "detect"), 3);
    assert_eq!(client.list_detections().await.unwrap().total_count, 1);
}

#[tokio::test]
async fn an_upload_whose_record_shows_is_not_sent_again() {
    let (sandbox, client) = lagging(Fault::status(503).after_processing()).await;
    detect(&client).once("k").await.unwrap();
    assert_eq!(count(&sandbox, "detect"), 1);
}

#[tokio::test]
async fn uploads_that_all_fail_end_as_not_processed() {
    let (sandbox, client) = lagging(Fault::status(503).times(2)).await;
    let error = detect(&client).once("k").max_attempts(2).await.unwrap_err();
    assert!(error.status() == Some(503) && error.is_retryable(), "{error}");
    assert_eq!(count(&sandbox, "detect"), 2);
    detect(&client).once("k").await.unwrap();
}

#[tokio::test]
async fn a_history_that_fails_or_a_success_that_is_lost_allows_no_second_upload() {
    let page = http(200, "", EMPTY_PAGE);
    let failure = http(503, "", "");
    for replies in [[&page, &failure, &failure], [&page, &http(200, "", "<html>"), &page]] {
        let server = Raw::start(replies).await;
        let builder = DeepXl::builder("key").base_url(&server.url).backoff(Duration::ZERO);
        let client = builder.once_history_lag(LAG).build().unwrap();
        let error = detect(&client).once("k").timeout(LAG * 10).await.unwrap_err();
        assert!(error.may_have_been_processed(), "{error}");
        assert_eq!(
            server.requests().iter().filter(|request| request.starts_with("POST")).count(),
            1
        );
    }
}

#[tokio::test]
async fn calls_that_share_a_key_share_the_second_upload_too() {
    let (sandbox, client) = lagging(Fault::status(503)).await;
    let calls = (0..8).map(|_| detect(&client).once("k").send_detailed());
    let results = futures_util::future::try_join_all(calls).await.unwrap();
    assert_eq!(count(&sandbox, "detect"), 2);
    assert!(results.iter().all(|result| result.value.detection_id == 1));
}
