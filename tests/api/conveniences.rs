//! Readers and streams, headers, stored items, and the limits of a walk.

use fraudkit::{
    BatchItem, DeepXl, ErrorKind, Upload, deepxl::Model, sandbox::Fault, veriff::ReportLookup,
    waldo::Customer,
};
use futures_util::{StreamExt, TryStreamExt};
use serde_json::json;

use crate::support::*;

#[tokio::test]
async fn a_reader_is_sent_whole_again_and_a_download_streams_it_back() {
    let (sandbox, client) = sandbox_with(0).await;
    let content = PDF.repeat(200_000).into_bytes();
    sandbox.inject(Fault::status(429));
    let detection = client
        .detect(Model::Document, Upload::reader("in/a.pdf", std::io::Cursor::new(content.clone())))
        .await
        .unwrap();
    let download = client.download_file(detection.files[0].url.as_ref().unwrap()).await.unwrap();
    let parts: Vec<_> = download.into_stream().try_collect().await.unwrap();
    assert!(detection.file_name == "a.pdf" && parts.concat() == content);

    let endless = client
        .detect(Model::Document, Upload::reader("a.pdf", tokio::io::repeat(1)))
        .await
        .unwrap_err();
    assert!(endless.to_string().contains("over the limit of 52428800"), "{endless}");
    assert_eq!(count(&sandbox, "detect"), 2);
}

#[tokio::test]
async fn a_download_that_is_cut_off_never_ends_as_if_whole() {
    let server = Raw::start(["HTTP/1.1 200 OK\r\ncontent-length: 100\r\n\r\nthe start"]).await;
    let mut download = deepxl(&server.url).download_file("a").await.unwrap();
    assert!(
        download.chunk().await.is_ok()
            && download.chunk().await.is_err()
            && download.chunk().await.is_err()
    );
}

#[tokio::test]
async fn extra_headers_go_along_but_replace_no_credential() {
    let server = Raw::start([http(200, "x-left: 9\r\n", EMPTY_PAGE)]).await;
    let builder = || {
        DeepXl::builder("key")
            .base_url(&server.url)
            .header("x-team", "a")
            .header("x-trace", "client")
    };
    let client = builder().build().unwrap();
    let page = client.list_detections().header("X-Trace", "call").send_detailed().await.unwrap();
    assert_eq!(
        (page.status, page.headers["x-left"].as_bytes(), page.value.total_count),
        (200, &b"9"[..], 0)
    );
    let request = server.requests().remove(0);
    assert!(
        request.contains("x-team: a\r\n")
            && request.contains("x-trace: call\r\n")
            && !request.contains("client"),
        "{request}"
    );

    for (name, value) in [
        ("X-API-Key", "mine"),
        ("authorization", "a"),
        ("host", "a"),
        ("content-length", "0"),
        ("a b", "c"),
        ("a", "b\r\nc: d"),
    ] {
        assert_eq!(
            builder().header(name, value).build().unwrap_err().kind(),
            ErrorKind::Config,
            "{name}"
        );
        assert_eq!(
            client.list_detections().header(name, value).await.unwrap_err().kind(),
            ErrorKind::InvalidInput,
            "{name}"
        );
    }
    assert_eq!(server.requests().len(), 1);
}

#[tokio::test]
async fn an_error_is_retryable_only_if_that_is_safe_and_could_help() {
    for (status, for_a_read, for_an_upload) in
        [(429, true, true), (503, true, false), (501, false, false), (402, false, false)]
    {
        let server = answering(status, "").await;
        let client = deepxl(&server.url());
        let errors =
            [client.get_detection(1).await.unwrap_err(), detect(&client).await.unwrap_err()];
        assert_eq!(
            errors.map(|error| error.is_retryable()),
            [for_a_read, for_an_upload],
            "{status}"
        );
    }
}

#[tokio::test]
async fn a_chain_of_errors_names_each_cause_once() {
    let server = Raw::start([""]).await;
    let client = deepxl(&server.url);
    for error in [
        client.detect(Model::Document, Upload::path("absent.pdf")).await.unwrap_err(),
        client.get_detection(1).await.unwrap_err(),
    ] {
        let sources =
            std::iter::successors(std::error::Error::source(&error), |source| source.source());
        assert!(
            sources.map(ToString::to_string).all(|source| !error.to_string().contains(&source)),
            "{error}"
        );
    }
}

#[tokio::test]
async fn batch_items_are_stored_with_their_errors() {
    let server = answering(429, r#"{"code":"SLOW","message":"Later."}"#).await;
    let mut items = veriff(&server.url()).fraud_reports([session(1)]).await.unwrap();
    items.push(BatchItem::new(
        "b",
        Ok(serde_json::from_value(json!({ "sessionId": "b", "status": "NOT_FOUND" })).unwrap()),
    ));
    let message = "Veriff fraud_reports: too many requests (HTTP 429, SLOW): Later";
    let stored = json!([
        { "id": session(1), "error": { "kind": "rateLimited", "status": 429, "code": "SLOW", "message": message, "mayHaveBeenProcessed": false } },
        { "id": "b", "result": { "sessionId": "b", "status": "NOT_FOUND" } },
    ]);
    assert_eq!(json!(items), stored);
    let opened: Vec<BatchItem<ReportLookup>> = serde_json::from_value(stored.clone()).unwrap();
    assert!(json!(opened) == stored && opened[0].result.as_ref().unwrap_err().is_retryable());
}

#[tokio::test]
async fn a_walk_can_be_cut_short_and_narrowed_by_several_tags() {
    let (sandbox, client) = sandbox_with(300).await;
    assert_eq!(
        ids(client.list_detections().max_records(3).concurrency(8).stream()).await.unwrap(),
        [300, 299, 298]
    );
    assert_eq!(
        sandbox.requests().into_iter().map(|request| request.query).collect::<Vec<_>>(),
        ["limit=3&offset=0"]
    );

    for (customer, kind) in [("a", "id"), ("a", "slip"), ("b", "id")] {
        detect(&client).tag("customer", customer).tag("kind", kind).await.unwrap();
    }
    let both = || client.list_detections().tag("customer", "a").and_tag("kind", "id");
    assert_eq!(ids(both().stream()).await.unwrap(), [301]);
    assert!(both().await.unwrap_err().to_string().contains("only be used with `stream`"));
    let of_one_tag = client.list_detections().tag("customer", "a").stream().checkpoint();
    assert_eq!(ids(both().resume(of_one_tag)).await.unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[tokio::test]
async fn a_record_that_does_not_fit_is_its_own_error_and_the_walk_goes_on() {
    let mut body = parsed(&page(&[5, 4, 3, 2, 1], 5));
    (body["data"][1]["likelihood"], body["data"][3]["reasoning"]) = (json!(null), json!(null));
    let server = answering(200, body.to_string()).await;
    let client = deepxl(&server.url());
    let walked: Vec<_> = client
        .list_detections()
        .stream()
        .map(|record| {
            record
                .map(|record| record.detection_id)
                .map_err(|error| error.record_id().unwrap().to_owned())
        })
        .collect()
        .await;
    assert_eq!(walked, [Ok(5), Err("4".to_owned()), Ok(3), Err("2".to_owned()), Ok(1)]);

    let mut records = client.list_detections().stream();
    records.try_next().await.unwrap();
    let error = records.try_next().await.unwrap_err();
    assert_eq!(
        (error.json_path(), parsed(str::from_utf8(error.body().unwrap()).unwrap())),
        (Some("data[1].likelihood"), body["data"][1].clone())
    );
    assert_eq!(
        client
            .list_detections()
            .resume(records.checkpoint())
            .try_next()
            .await
            .unwrap()
            .unwrap()
            .detection_id,
        3
    );
    #[cfg(feature = "blocking")]
    assert_eq!(client.list_detections().stream().iter_blocking().count(), 5);
}

#[test]
fn a_blank_date_is_absent_and_a_databases_time_is_read() {
    let customer: Customer = serde_json::from_str(r#"{"dob":""}"#).unwrap();
    assert_eq!(customer.dob, None);
    assert_json(&customer, r#"{"dob":""}"#);
    let time = |text: &str| {
        let lookup = serde_json::from_value::<ReportLookup>(
            json!({ "sessionId": "a", "status": "FOUND", "details": { "reportedAt": text } }),
        );
        lookup
            .ok()
            .map(|lookup| lookup.details.unwrap().reported_at.map(|time| time.timestamp_micros()))
    };
    for text in [
        "2024-01-15 09:30:00.761555+00",
        "2024-01-15T11:30:00.761555+0200",
        "2024-01-15 09:30:00.761555Z",
    ] {
        assert_eq!(time(text), Some(Some(1_705_311_000_761_555)), "{text}");
    }
    // A time with no zone is no moment, so it is not guessed at. It stays in `extra`.
    assert_eq!([time(""), time("2024-01-15 09:30:00")], [Some(None), Some(None)]);
}

/// Users hold cases like this one. It must open in every release, so never edit it.
#[test]
fn a_case_of_the_first_release_opens() {
    let stored = r#"{"sources":{"waldoFraud":{"outcome":"found","events":1},"veriffReports":{"outcome":"failed","events":0,"failures":[{"id":null,"kind":"rejected","status":402,"message":"No"}]}},"events":[{"vendor":"Waldo","source":"waldoFraud","time":"2026-01-31T12:00:00.123Z","measure":{"kind":"score","name":"score","value":0.9,"min":0.0,"max":1.0,"direction":"higherIsSafer"},"reasons":[],"record":{"fraudEntry":{"date":1769860800123,"score":0.9}}}]}"#;
    assert_json(&serde_json::from_str::<fraudkit::case::Case>(stored).unwrap(), stored);
}
