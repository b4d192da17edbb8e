use std::time::{Duration, SystemTime};

use fraudkit::{DeepXl, ErrorKind, sandbox::Fault};

use crate::support::*;

const HOUR: Duration = Duration::from_secs(3600);

#[tokio::test]
async fn a_safe_call_is_tried_three_times_on_passing_failures_only() {
    for (status, attempts) in [
        (408, 3),
        (429, 3),
        (500, 3),
        (502, 3),
        (503, 3),
        (504, 3),
        (400, 1),
        (401, 1),
        (404, 1),
        (501, 1),
    ] {
        let server = Raw::start([http(status, "", "")]).await;
        let error = deepxl(&server.url).list_detections().send().await.unwrap_err();
        assert_eq!(
            (server.requests().len(), error.status(), error.may_have_been_processed()),
            (attempts, Some(status), false)
        );
    }
    let server = Raw::start([
        String::new(),
        http(200, "", EMPTY_PAGE)[..70].to_owned(),
        http(200, "", EMPTY_PAGE),
    ])
    .await;
    assert_eq!(deepxl(&server.url).list_detections().send().await.unwrap().total_count, 0);
}

#[tokio::test]
async fn the_posts_marked_repeatable_are_retried() {
    let (sandbox, _) = sandbox_with(0).await;
    sandbox.inject(Fault::status(502).times(2).on("authenticate"));
    sandbox.inject(Fault::disconnect().times(2).on("fraud_reports"));
    let waldo = sandbox.waldo_builder().backoff(Duration::ZERO).build().unwrap();
    assert_eq!(waldo.fraud_history("c1").send().await.unwrap_err().kind(), ErrorKind::NotFound);
    let veriff = sandbox.veriff_builder().backoff(Duration::ZERO).build().unwrap();
    assert!(veriff.fraud_reports([session(1)]).send().await.unwrap()[0].result.is_ok());
    assert_eq!((count(&sandbox, "authenticate"), count(&sandbox, "fraud_reports")), (3, 3));
}

#[tokio::test]
async fn an_upload_that_may_have_been_processed_is_never_repeated() {
    let statuses = [408, 500, 502, 503, 504].map(Fault::status);
    for fault in statuses.into_iter().chain([Fault::disconnect(), Fault::delay(HOUR)]) {
        let (sandbox, client) = sandbox_with(0).await;
        sandbox.inject(fault.after_processing());
        let error = detect(&client).timeout(Duration::from_secs(1)).send().await.unwrap_err();
        assert!(
            error.may_have_been_processed()
                && error.to_string().contains("may have been processed"),
            "{error}"
        );
        assert_eq!(count(&sandbox, "detect"), 1);
        assert_eq!(client.list_detections().send().await.unwrap().total_count, 1);
    }
}

#[tokio::test]
async fn an_upload_is_sent_whole_again_after_a_429() {
    let folder = tempfile::tempdir().unwrap();
    let (path, content) = (folder.path().join("big.pdf"), PDF.repeat(50_000));
    std::fs::write(&path, &content).unwrap();
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.inject(Fault::status(429).times(2));
    let detection =
        client.detect("document".into(), fraudkit::Upload::path(path)).send().await.unwrap();
    assert_eq!((detection.detection_id, detection.file_size), (1, 750_000));
    let whole = sandbox
        .requests()
        .iter()
        .filter(|request| String::from_utf8_lossy(&request.body).contains(&content))
        .count();
    assert_eq!(whole, 3);
}

#[tokio::test]
async fn an_upload_is_repeated_when_no_connection_was_made() {
    // Bound but not listening, so that connections are refused and nobody else gets the port.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}", socket.local_addr().unwrap());
    let error = detect(&deepxl(&url)).send().await.unwrap_err();
    assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Connection, false));

    let client = DeepXl::builder("key")
        .base_url(url)
        .backoff(Duration::from_millis(20))
        .max_attempts(50)
        .build()
        .unwrap();
    let upload = tokio::spawn(detect(&client).send());
    tokio::time::sleep(Duration::from_millis(50)).await;
    let (mut stream, _) = socket.listen(1).unwrap().accept().await.unwrap();
    assert!(read_request(&mut stream).await.contains(PDF));
    tokio::io::AsyncWriteExt::write_all(
        &mut stream,
        http(200, "", &format!(r#"{{"result":{DETECTION}}}"#)).as_bytes(),
    )
    .await
    .unwrap();
    assert_eq!(upload.await.unwrap().unwrap().detection_id, 7);
}

#[tokio::test]
async fn a_wait_past_the_deadline_fails_at_once_and_holds_back_other_calls() {
    for asked in ["3600".to_owned(), httpdate::fmt_http_date(SystemTime::now() + HOUR)] {
        let server = Raw::start([http(429, &format!("retry-after: {asked}\r\n"), "")]).await;
        let client = deepxl(&server.url);
        let (first, other) = (
            client.list_detections().send().await.unwrap_err(),
            detect(&client.clone()).send().await.unwrap_err(),
        );
        for error in [first, other] {
            assert_eq!(
                (error.kind(), error.may_have_been_processed()),
                (ErrorKind::RateLimited, false)
            );
            assert!(
                (3500..=3600).contains(&error.retry_after().unwrap().as_secs())
                    && error.to_string().contains("wait 3"),
                "{error}"
            );
        }
        assert_eq!(server.requests().len(), 1);
    }
}

#[tokio::test]
async fn a_short_wait_is_sat_out() {
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.inject(Fault::status(503).retry_after(Duration::from_secs(1)));
    let began = std::time::Instant::now();
    client.list_detections().send().await.unwrap();
    assert!(began.elapsed() >= Duration::from_secs(1));
}

#[tokio::test]
async fn the_budget_stops_a_retry_storm() {
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.inject(Fault::status(503).times(usize::MAX));
    futures_util::future::join_all((0..200).map(|_| client.list_detections().send())).await;
    assert!(
        (250..300).contains(&sandbox.requests().len()),
        "{} of a possible 600",
        sandbox.requests().len()
    );
}

#[tokio::test]
async fn timeouts_are_set_for_a_client_or_a_call() {
    let server = Raw::start([Raw::STALL]).await;
    let builder = || DeepXl::builder("key").base_url(&server.url);
    let brief = Duration::from_millis(50);
    let client = builder().timeout(brief).build().unwrap();
    let patient = builder()
        .timeout(Duration::MAX)
        .connect_timeout(Duration::MAX)
        .transfer_timeout(brief)
        .build()
        .unwrap();
    for error in [
        client.list_detections().send().await.unwrap_err(),
        detect(&client).send().await.unwrap_err(),
        detect(&patient).send().await.unwrap_err(),
        patient.list_detections().timeout(brief).connect_timeout(HOUR).send().await.unwrap_err(),
    ] {
        assert!(
            error.kind() == ErrorKind::Timeout && error.to_string().contains("after 50ms"),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_call_that_times_out_in_the_queue_was_not_processed() {
    let (sandbox, _) = sandbox_with(0).await;
    let client = sandbox.deepxl_builder().requests_per_second(0.001).build().unwrap();
    client.list_detections().send().await.unwrap();
    let error = detect(&client).timeout(Duration::from_millis(50)).send().await.unwrap_err();
    assert_eq!(
        (error.kind(), error.may_have_been_processed(), sandbox.requests().len()),
        (ErrorKind::Timeout, false, 1)
    );
}

#[tokio::test]
async fn dropping_a_future_or_a_stream_hangs_up() {
    let server = Raw::start([Raw::STALL]).await;
    let client = deepxl(&server.url);
    let mut records = client.list_detections().concurrency(4).stream();
    tokio::select! {
        _ = records.try_next() => panic!("the server never answers"),
        () = until(|| server.requests().len() == 1) => drop(records),
    }
    tokio::select! {
        _ = detect(&client).send() => panic!("the server never answers"),
        () = until(|| server.requests().len() == 3) => {}
    }
    until(|| server.requests().len() == 4).await;
    assert_eq!([&server.requests()[1], &server.requests()[3]], ["hung up"; 2]);
}

#[test]
fn unusable_settings_are_named() {
    let builder = || DeepXl::builder("key").base_url("http://127.0.0.1:9");
    for (builder, expected) in [
        (builder().max_attempts(0), "max_attempts"),
        (builder().requests_per_second(0.0), "requests_per_second"),
        (builder().requests_per_second(f64::NAN), "requests_per_second"),
        (builder().proxy("http://["), "the proxy"),
        (builder().root_certificates("nonsense"), "root certificates"),
        (builder().base_url("http://example.org"), "must use https"),
        (DeepXl::builder(" \n"), "the API key is empty"),
        (DeepXl::builder("two\nlines"), "the API key has a line break"),
    ] {
        let error = builder.build().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Config && error.to_string().contains(expected),
            "{error}"
        );
    }
}
