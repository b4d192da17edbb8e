//! DeepXL's requests and documented responses, in literal bytes.

use fraudkit::{
    ErrorKind, Upload,
    chrono::DateTime,
    deepxl::{
        Classification, Country, DetectionSort, Direction, Model, ParseModel, ParseSort, Severity,
        VerificationSort,
    },
};
use mockito::{Mock, Server, ServerGuard};

use crate::support::*;

const PARSE: &str = r#"{"parseId":3,"timestamp":1769860800,"likelihood":-1,"documentType":"other","parsedData":{}}"#;
const VERIFICATION: &str = r#"{"verificationId":4,"timestamp":1769860800,"verified":true,"files":[{"fileName":"id.pdf"}]}"#;

fn keyed(server: &mut ServerGuard, method: &str, target: &str) -> Mock {
    server
        .mock(method, target)
        .match_header("x-api-key", "dxl_key_123")
        .match_header("api-version", mockito::Matcher::Missing)
}

fn result(record: &str) -> String {
    format!(r#"{{"result":{record}}}"#)
}

fn page_of(record: &str) -> String {
    format!(r#"{{"totalCount":41,"count":1,"data":[{record}]}}"#)
}

#[tokio::test]
async fn detect_sends_a_form() {
    let mut server = Server::new_async().await;
    let form = "--B\r\nContent-Disposition: form-data; name=\"model\"\r\n\r\ndocument\r\n\
        --B\r\nContent-Disposition: form-data; name=\"country\"\r\n\r\nbr\r\n\
        --B\r\nContent-Disposition: form-data; name=\"tags\"\r\n\r\n{\"customerId\":\"9999\",\"note\":\"a \\\"b\\\" ç\"}\r\n\
        --B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.pdf\"\r\nContent-Type: application/pdf\r\n\r\n%PDF-1.4 sample\r\n--B--\r\n";
    with_form(keyed(&mut server, "POST", "/v1/detection"), form)
        .with_body(result(DETECTION))
        .create_async()
        .await;
    let call = detect(&deepxl(&server.url()))
        .tag("customerId", "9999")
        .tag("note", "a \"b\" ç")
        .country(Country::Br);
    let detection = call.send().await.unwrap();
    assert_eq!((detection.likelihood, &detection.fraud_severity), (85.2, &Some(Severity::High)));
    assert_eq!(detection.timestamp.to_rfc3339(), "2026-01-31T12:00:00+00:00");
    assert_json(&detection, DETECTION);
}

#[tokio::test]
async fn list_detections_sends_all_fifteen_parameters() {
    let mut server = Server::new_async().await;
    let target = "/v1/detection?limit=1&offset=40&sortBy=createdOn&direction=asc&tagFilter=customerName%3DA+%26+B&mediaType=image\
        &fileType=png&fileName=a%2Bb.png&model=object&minLikelihood=70&maxLikelihood=99.5&fraudSeverity=high&classification=verified\
        &minTimestamp=1769817600&maxTimestamp=1769903999";
    keyed(&mut server, "GET", target).with_body(page_of(DETECTION)).create_async().await;
    let call = deepxl(&server.url())
        .list_detections()
        .limit(1)
        .offset(40)
        .sort_by(DetectionSort::CreatedOn)
        .direction(Direction::Asc);
    let call = call
        .tag("customerName", "A & B")
        .media_type("image")
        .file_type("png")
        .file_name("a+b.png")
        .model(Model::Object);
    let call = call
        .min_likelihood(70.0)
        .max_likelihood(99.5)
        .fraud_severity(Severity::High)
        .classification(Classification::Verified);
    let call = call
        .min_timestamp(DateTime::from_timestamp(1_769_817_600, 0).unwrap())
        .max_timestamp(DateTime::from_timestamp(1_769_903_999, 5).unwrap());
    assert_json(&call.send().await.unwrap(), &page_of(DETECTION));
}

#[tokio::test]
async fn parse_sends_a_form() {
    let mut server = Server::new_async().await;
    let form = "--B\r\nContent-Disposition: form-data; name=\"model\"\r\n\r\nlight\r\n\
        --B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.pdf\"\r\nContent-Type: application/pdf\r\n\r\n%PDF-1.4 sample\r\n--B--\r\n";
    with_form(keyed(&mut server, "POST", "/v1/parse"), form)
        .with_body(result(PARSE))
        .create_async()
        .await;
    assert_json(
        &deepxl(&server.url()).parse(ParseModel::Light, pdf()).send().await.unwrap(),
        PARSE,
    );
}

#[tokio::test]
async fn verify_sends_two_files() {
    let mut server = Server::new_async().await;
    let form = "--B\r\nContent-Disposition: form-data; name=\"tags\"\r\n\r\n{\"a\":\"b\"}\r\n\
        --B\r\nContent-Disposition: form-data; name=\"idFile\"; filename=\"a.pdf\"\r\nContent-Type: application/pdf\r\n\r\n%PDF-1.4 sample\r\n\
        --B\r\nContent-Disposition: form-data; name=\"selfieFile\"; filename=\"me\"\r\nContent-Type: image/webp\r\n\r\nRIFF0000WEBPVP8 \r\n--B--\r\n";
    with_form(keyed(&mut server, "POST", "/v1/verification"), form)
        .with_body(result(VERIFICATION))
        .create_async()
        .await;
    let call =
        deepxl(&server.url()).verify(pdf(), Upload::bytes("me", "RIFF0000WEBPVP8 ")).tag("a", "b");
    assert_json(&call.send().await.unwrap(), VERIFICATION);
}

#[tokio::test]
async fn the_other_lists_send_their_filters() {
    let mut server = Server::new_async().await;
    let client = deepxl(&server.url());
    keyed(
        &mut server,
        "GET",
        "/v1/parse?sortBy=confidence&minSize=5&model=performance&documentType=passport",
    )
    .with_body(page_of(PARSE))
    .create_async()
    .await;
    let call = client
        .list_parses()
        .sort_by(ParseSort::Confidence)
        .min_size(5)
        .model(ParseModel::Performance)
        .document_type("passport");
    assert_json(&call.send().await.unwrap(), &page_of(PARSE));

    keyed(
        &mut server,
        "GET",
        "/v1/verification?sortBy=idSize&tagFilter=a%3Db&idName=id.pdf&verified=true",
    )
    .with_body(page_of(VERIFICATION))
    .create_async()
    .await;
    let call = client
        .list_verifications()
        .sort_by(VerificationSort::IdSize)
        .tag("a", "b")
        .id_name("id.pdf")
        .verified(true);
    assert_json(&call.send().await.unwrap(), &page_of(VERIFICATION));
}

#[tokio::test]
async fn records_and_models_are_fetched_by_path() {
    let mut server = Server::new_async().await;
    let client = deepxl(&server.url());
    for (target, record) in [
        ("/v1/detection/7", DETECTION),
        ("/v1/parse/3", PARSE),
        ("/v1/verification/4", VERIFICATION),
    ] {
        keyed(&mut server, "GET", target).with_body(result(record)).create_async().await;
    }
    assert_json(&client.get_detection(7).send().await.unwrap(), DETECTION);
    assert_json(&client.get_parse(3).send().await.unwrap(), PARSE);
    assert_json(&client.get_verification(4).send().await.unwrap(), VERIFICATION);

    keyed(&mut server, "GET", "/v1/detection-models")
        .with_body(r#"[{"name":"object","ownedBy":"x"}]"#)
        .create_async()
        .await;
    keyed(&mut server, "GET", "/v1/parsing-models")
        .with_body(r#"[{"name":"light","tags":null}]"#)
        .create_async()
        .await;
    assert_json(
        &client.list_detection_models().send().await.unwrap(),
        r#"[{"name":"object","ownedBy":"x"}]"#,
    );
    assert_json(
        &client.list_parsing_models().send().await.unwrap(),
        r#"[{"name":"light","tags":null}]"#,
    );
}

#[tokio::test]
async fn download_file_takes_a_link_or_a_name() {
    let mut server = Server::new_async().await;
    let mock = keyed(&mut server, "GET", "/v1/files/fd_7_a%20b%231.png")
        .with_header("content-type", "image/png")
        .with_body(PNG)
        .expect(4)
        .create_async()
        .await;
    let own_link = format!("{}/v1/files/fd_7_a%20b%231.png", server.url());
    // The vendor's own link goes to the configured server too.
    for link in [
        &own_link,
        "https://api.deepxl.ai/v1/files/fd_7_a b#1.png",
        "/v1/files/fd_7_a%20b%231.png",
        "fd_7_a b#1.png",
    ] {
        let download = deepxl(&server.url()).download_file(link).send().await.unwrap();
        assert_eq!(
            (download.content_type(), download.content_length()),
            (Some("image/png"), Some(14))
        );
        assert_eq!(download.bytes().await.unwrap(), PNG);
    }
    mock.assert_async().await;
}

#[tokio::test]
async fn every_operation_explains_every_documented_error() {
    let validation =
        r#"{"detail":[{"loc":["query",0],"msg":"too big","type":"le","input":"SECRET INPUT"}]}"#;
    for (status, body, kind, message) in [
        (400, r#"{"detail":"Bad sort"}"#, ErrorKind::Rejected, Some("Bad sort")),
        (
            401,
            r#"{"statusCode":401,"error":"Unauthorized","message":"No key"}"#,
            ErrorKind::Unauthorized,
            Some("No key"),
        ),
        (402, r#"{"message":"Quota"}"#, ErrorKind::PaymentRequired, Some("Quota")),
        (403, "", ErrorKind::Forbidden, None),
        (404, "", ErrorKind::NotFound, None),
        (413, "", ErrorKind::Rejected, None),
        (415, "", ErrorKind::Rejected, None),
        (422, validation, ErrorKind::Rejected, Some("query.0: too big")),
        (500, "", ErrorKind::Server, None),
    ] {
        let server = answering(status, body).await;
        let client = deepxl(&server.url());
        for error in [
            detect(&client).send().await.unwrap_err(),
            client.parse(ParseModel::Light, pdf()).send().await.unwrap_err(),
            client.verify(pdf(), pdf()).send().await.unwrap_err(),
            client.list_detections().send().await.unwrap_err(),
            client.list_parses().send().await.unwrap_err(),
            client.list_verifications().send().await.unwrap_err(),
            client.get_detection(1).send().await.unwrap_err(),
            client.get_parse(1).send().await.unwrap_err(),
            client.get_verification(1).send().await.unwrap_err(),
            client.list_detection_models().send().await.unwrap_err(),
            client.list_parsing_models().send().await.unwrap_err(),
            client.download_file("a").send().await.unwrap_err(),
        ] {
            assert_eq!(
                (error.vendor(), error.kind(), error.status(), error.message()),
                (Some("DeepXL"), kind, Some(status as u16), message)
            );
            assert_eq!(error.body(), Some(body.as_bytes()));
        }
    }
}

#[tokio::test]
async fn inputs_out_of_bounds_are_not_sent() {
    let (sandbox, client) = sandbox_with(0).await;
    let list = || client.list_detections();
    for (call, expected) in [
        (list().limit(101), "`limit` must be at most 100"),
        (list().limit(0), "`limit` must be at least 1"),
        (list().offset(-1), "`offset` must be at least 0"),
        (list().min_likelihood(f64::NAN), "`minLikelihood` must be a finite number"),
        (list().max_likelihood(100.5), "`maxLikelihood` must be at most 100"),
        (
            list().min_timestamp(DateTime::from_timestamp(-5, 0).unwrap()),
            "`minTimestamp` must be at least 0",
        ),
        (list().direction("up".into()), r#"`direction` must be one of "asc", "desc""#),
        (list().tag("a=b", "c"), "the name in `tagFilter` must not be empty or contain `=`"),
        (list().concurrency(0), "`concurrency` and `max_attempts` must be at least 1"),
    ] {
        let expected = format!("DeepXL list_detections: {expected}");
        assert_eq!(ids(call.clone().stream()).await.unwrap_err().to_string(), expected);
        assert_eq!(call.send().await.unwrap_err().to_string(), expected);
    }
    assert_eq!(
        detect(&client).country("de".into()).send().await.unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    assert!(sandbox.requests().is_empty());
}
