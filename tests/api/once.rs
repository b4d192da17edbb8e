//! Paying for an upload once.

use std::time::Duration;

use fraudkit::{
    DeepXl, ErrorKind, Once, Sandbox, Upload,
    deepxl::{Country, Model, ParseModel},
    sandbox::Fault,
};
use futures_util::future::join_all;

use crate::support::*;

const HOUR: Duration = Duration::from_secs(3600);

fn another_client(sandbox: &Sandbox) -> DeepXl {
    sandbox.deepxl_builder().backoff(Duration::ZERO).build().unwrap()
}

fn tagged(name: &str, value: &str) -> String {
    DETECTION.replace(
        r#""modelResults""#,
        &format!(r#""tags":[{{"name":"{name}","value":"{value}"}}],"modelResults""#),
    )
}

fn listing(rows: &[String], total: usize) -> String {
    http(
        200,
        "",
        &format!(r#"{{"totalCount":{total},"count":{},"data":[{}]}}"#, rows.len(), rows.join(",")),
    )
}

#[tokio::test]
async fn the_key_is_looked_up_and_then_sent_as_a_tag() {
    let mut server = mockito::Server::new_async().await;
    let look_up = server
        .mock("GET", "/v1/detection?limit=100&offset=0&tagFilter=documentId%3Dloan+1")
        .match_header("x-trace", "t")
        .with_body(EMPTY_PAGE)
        .create_async()
        .await;
    let form = "--B\r\nContent-Disposition: form-data; name=\"model\"\r\n\r\ndocument\r\n\
        --B\r\nContent-Disposition: form-data; name=\"tags\"\r\n\r\n{\"a\":\"b\",\"documentId\":\"loan 1\"}\r\n\
        --B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.pdf\"\r\nContent-Type: application/pdf\r\n\r\n%PDF-1.4 sample\r\n--B--\r\n";
    let upload = with_form(server.mock("POST", "/v1/detection"), form)
        .with_body(format!(r#"{{"result":{DETECTION}}}"#))
        .create_async()
        .await;
    let client =
        DeepXl::builder("key").base_url(server.url()).once_tag("documentId").build().unwrap();
    for is_reused in [false, true] {
        let paid = detect(&client)
            .tag("a", "b")
            .header("x-trace", "t")
            .once("loan 1")
            .send_detailed()
            .await
            .unwrap();
        assert_eq!(
            (paid.value.detection_id, paid.is_reused, paid.is_tag_lost),
            (7, is_reused, true)
        );
    }
    look_up.assert_async().await;
    upload.assert_async().await;
}

#[tokio::test]
async fn another_client_finds_each_kind_of_record() {
    let (sandbox, _) = sandbox_with(0).await;
    for is_reused in [false, true] {
        let client = another_client(&sandbox);
        let detection = detect(&client).once("k").send_detailed().await.unwrap();
        let parse = client.parse(ParseModel::Light, pdf()).once("k").send_detailed().await.unwrap();
        let verification = client
            .verify(pdf(), Upload::bytes("me.png", PNG))
            .once("k")
            .send_detailed()
            .await
            .unwrap();
        assert_eq!(
            [detection.is_reused, parse.is_reused, verification.is_reused, detection.is_tag_lost],
            [is_reused, is_reused, is_reused, false]
        );
    }
    assert_eq!(["detect", "parse", "verify"].map(|operation| count(&sandbox, operation)), [1; 3]);
}

#[tokio::test]
async fn a_row_counts_only_by_its_own_exact_tag_on_any_page() {
    let near =
        [tagged("fraudkitKey", "k2"), tagged("fraudkitkey", "k"), tagged("fraudkitKey", "K")];
    let server = Raw::start([
        listing(&near, 4),
        listing(&[tagged("fraudkitKey", "k").replace(":7,", ":3,")], 4),
    ])
    .await;
    assert_eq!(detect(&deepxl(&server.url)).once("k").await.unwrap().detection_id, 3);
    assert!(server.requests()[1].contains("offset=3") && server.requests().len() == 2);
}

#[tokio::test]
async fn a_look_up_that_fails_uploads_nothing() {
    let unreadable_tags =
        DETECTION.replace(r#""modelResults""#, r#""tags":{"fraudkitKey":"k"},"modelResults""#);
    for reply in [
        http(500, "", ""),
        http(200, "", r#"{"error":"x"}"#),
        listing(&[], 5),
        listing(&[DETECTION.into()], 5),
        listing(&[unreadable_tags], 1),
    ] {
        let server = Raw::start([reply]).await;
        let error = detect(&deepxl(&server.url)).once("k").await.unwrap_err();
        assert!(
            !error.may_have_been_processed() && error.to_string().contains("nothing was uploaded"),
            "{error}"
        );
        assert!(server.requests().iter().all(|request| request.starts_with("GET")));
    }
    let server =
        Raw::start([listing(&[tagged("fraudkitKey", "k").replace("85.2", "null")], 1)]).await;
    let error = detect(&deepxl(&server.url)).once("k").await.unwrap_err();
    assert_eq!((error.kind(), server.requests().len()), (ErrorKind::Decode, 1));
}

#[tokio::test]
async fn a_lost_reply_is_settled_from_a_history_that_lags() {
    for fault in [Fault::disconnect(), Fault::status(502), Fault::delay(HOUR)] {
        let (sandbox, client) = sandbox_with(0).await;
        sandbox.delay_deepxl_records(Duration::from_millis(100));
        sandbox.inject(fault.after_processing().on("detect"));
        let paid = detect(&client)
            .once("k")
            .timeout(Duration::from_secs(3))
            .send_detailed()
            .await
            .unwrap();
        assert_eq!(
            (paid.value.detection_id, paid.is_reused, count(&sandbox, "detect")),
            (1, false, 1)
        );
    }
}

#[tokio::test]
async fn an_upload_that_never_shows_stays_in_doubt_and_is_not_sent_again() {
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.inject(Fault::status(503).on("detect"));
    for _ in 0..2 {
        let error =
            detect(&client).once("k").timeout(Duration::from_millis(500)).await.unwrap_err();
        assert!(error.may_have_been_processed() && !error.is_retryable(), "{error}");
    }
    assert_eq!(count(&sandbox, "detect"), 1);
}

#[tokio::test]
async fn a_refused_upload_leaves_its_key_free() {
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.set_deepxl_credits(0);
    assert_eq!(detect(&client).once("k").await.unwrap_err().kind(), ErrorKind::PaymentRequired);
    sandbox.set_deepxl_credits(1);
    assert_eq!(detect(&client).once("k").await.unwrap().detection_id, 1);
    for call in [detect(&client).once(" "), detect(&client).tag("fraudkitKey", "other").once("k")] {
        assert_eq!(call.await.unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}

#[tokio::test]
async fn calls_with_one_key_share_one_upload_even_if_the_first_is_dropped() {
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.delay_deepxl_records(HOUR);
    let crowd = join_all((0..30).map(|_| detect(&client.clone()).once("a").send_detailed())).await;
    assert_eq!(crowd.into_iter().filter(|paid| !paid.as_ref().unwrap().is_reused).count(), 1);

    sandbox.delay_deepxl_records(Duration::from_millis(200));
    sandbox.inject(Fault::delay(HOUR).after_processing().on("detect"));
    let first = tokio::spawn(detect(&client).once("b").send());
    until(|| count(&sandbox, "detect") == 2).await;
    first.abort();
    assert_eq!(
        (detect(&client).once("b").await.unwrap().detection_id, count(&sandbox, "detect")),
        (2, 2)
    );
}

/// Users' records hold such keys. A change here makes them pay again, so never edit it.
#[tokio::test]
async fn a_derived_key_is_fixed_by_the_bytes_and_the_inputs() {
    let (_sandbox, client) = sandbox_with(0).await;
    let key = async |call: fraudkit::deepxl::calls::Detect| {
        let tags = call.once(Once::derived()).await.unwrap().tags;
        tags.into_iter().find(|tag| tag.name == "fraudkitKey").unwrap().value
    };
    let plain = key(detect(&client)).await;
    assert_eq!(plain, "fk1-3072cfce9660e8613408a222244abf930334748a");
    assert_eq!(
        key(detect(&client).tag("b", "2").tag("a", "1").country(Country::Br)).await,
        "fk1-59fe926620b4da954b6f9e118b33a433f5ec0913"
    );
    assert_eq!(
        key(client.detect(Model::Document, Upload::reader("renamed.pdf", PDF.as_bytes()))).await,
        plain
    );
    assert_ne!(
        key(client.detect(Model::Document, Upload::bytes("a.pdf", format!("{PDF}!")))).await,
        plain
    );
}

#[tokio::test]
async fn a_named_key_with_another_file_or_model_says_so_or_fails_if_strict() {
    let (sandbox, client) = sandbox_with(0).await;
    let first = detect(&client).once("loan").send_detailed().await.unwrap();
    let forged = || Upload::bytes("a.pdf", "%PDF-1.4 another sample");
    for client in [client, another_client(&sandbox)] {
        let same = detect(&client).once(Once::strict("loan")).send_detailed().await.unwrap();
        assert!(same.is_reused && !same.is_for_other_inputs);
        for other in [client.detect(Model::Document, forged()), client.detect(Model::Object, pdf())]
        {
            let reused = other.clone().once("loan").send_detailed().await.unwrap();
            assert!(
                reused.is_for_other_inputs && reused.value.detection_id == first.value.detection_id
            );
            let error = other.once(Once::strict("loan")).await.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::KeyReused);
        }
    }
    assert!(!first.is_for_other_inputs && count(&sandbox, "detect") == 1);
}

#[tokio::test]
async fn of_several_records_with_one_key_the_oldest_is_taken() {
    let row = |id: u32| tagged("fraudkitKey", "k").replace(":7,", &format!(":{id},"));
    let server = Raw::start([listing(&[row(9), row(3), row(5)], 3)]).await;
    assert_eq!(detect(&deepxl(&server.url)).once("k").await.unwrap().detection_id, 3);
}
