use std::sync::{Arc, Mutex};

use fraudkit::{DeepXl, ErrorKind};

use crate::support::*;

#[tokio::test]
async fn a_bad_reply_keeps_its_status_headers_and_body() {
    let paid = format!(r#"{{"result":{}}}"#, DETECTION.replace("85.2", r#""high""#));
    let cut_off =
        "HTTP/1.1 200 OK\r\nx-trace: 1\r\ncontent-length: 99\r\n\r\n{\"result\":".to_owned();
    for (reply, status, kind, body, maybe_processed) in [
        (
            http(502, "x-trace: 1\r\n", "<html>Bad</html>"),
            502,
            ErrorKind::Server,
            "<html>Bad</html>",
            true,
        ),
        (http(401, "x-trace: 1\r\n", ""), 401, ErrorKind::Unauthorized, "", false),
        (http(200, "x-trace: 1\r\n", &paid), 200, ErrorKind::Decode, &paid, true),
        (http(200, "x-trace: 1\r\n", ""), 200, ErrorKind::Decode, "", true),
        (cut_off, 200, ErrorKind::Connection, "{\"result\":", true),
    ] {
        let server = Raw::start([reply]).await;
        let error = detect(&deepxl(&server.url)).send().await.unwrap_err();
        assert_eq!(
            (error.status(), error.kind(), error.body(), error.may_have_been_processed()),
            (Some(status), kind, Some(body.as_bytes()), maybe_processed)
        );
        assert_eq!(
            (&error.headers().unwrap()["x-trace"], server.requests().len()),
            (&"1".parse().unwrap(), 1)
        );
    }
}

#[tokio::test]
async fn a_reply_that_is_not_utf8_is_kept_as_it_came() {
    let body: Vec<u8> =
        page(&[1], 1).bytes().map(|byte| if byte == b'E' { 0xc9 } else { byte }).collect();
    let server = answering(200, &body).await;
    let error = deepxl(&server.url()).list_detections().send().await.unwrap_err();
    assert_eq!((error.kind(), error.body()), (ErrorKind::Decode, Some(&body[..])));
    assert!(error.to_string().contains("invalid unicode"), "{error}");
}

#[tokio::test]
async fn tolerance_invents_nothing() {
    for (body, path, problem) in [
        (
            page(&[1], 1).replace(r#""likelihood":85.2,"#, ""),
            Some("data[0].likelihood"),
            "it is missing",
        ),
        (
            page(&[1], 1).replace("85.2", "null"),
            Some("data[0].likelihood"),
            "expected a number, found null",
        ),
        (page(&[1], 1).replace("85.2", r#"85.2,"likelihood":1"#), None, "a field appears twice"),
        (
            page(&[1], 1).replace("1769860800", "1769860800000"),
            Some("data[0].timestamp"),
            "it is out of range for Unix seconds",
        ),
        (
            page(&[1], 1).replace(r#"["Edited."]"#, "[7]"),
            Some("data[0].reasoning[0]"),
            "expected a string, found integer",
        ),
        (r#"{"error":"x"}"#.to_owned(), Some("totalCount"), "it is missing"),
        (format!("{EMPTY_PAGE}junk"), None, "trailing characters"),
    ] {
        let server = answering(200, body).await;
        let error = deepxl(&server.url()).list_detections().send().await.unwrap_err();
        assert_eq!((error.kind(), error.json_path()), (ErrorKind::Decode, path));
        assert!(error.to_string().contains(problem), "{error}");
    }
    let server = answering(200, r#"{"error":"x"}"#).await;
    assert_eq!(
        waldo(&server.url()).search_customers().email("a").send().await.unwrap_err().message(),
        Some("x")
    );
    assert_eq!(look_up(&veriff(&server.url())).await.unwrap_err().kind(), ErrorKind::Decode);
}

#[tokio::test]
async fn json_past_the_limits_is_refused() {
    // The body never comes, so this passes only if the announced length is enough.
    let announced =
        format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{}", (32 << 20) + 1, Raw::STALL);
    let server = Raw::start([announced]).await;
    assert_eq!(
        deepxl(&server.url).list_detections().send().await.unwrap_err().kind(),
        ErrorKind::ReplyTooLarge
    );

    let endless = format!(
        "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n{}{}",
        "5\r\n12345\r\n".repeat(30),
        Raw::STALL
    );
    let server = Raw::start([endless]).await;
    let client = DeepXl::builder("key").base_url(&server.url).max_reply_bytes(100).build().unwrap();
    assert_eq!(client.list_detections().send().await.unwrap_err().kind(), ErrorKind::ReplyTooLarge);

    let server = answering(200, format!(r#"{{"new":{}"#, "[".repeat(1 << 20))).await;
    assert!(
        deepxl(&server.url())
            .list_detections()
            .send()
            .await
            .unwrap_err()
            .to_string()
            .contains("recursion limit")
    );
}

#[tokio::test]
async fn unknown_fields_are_reported_on_request() {
    let server = answering(
        200,
        page(&[2, 1], 2).replace(r#""fileSize""#, r#""pages":3,"fileSize""#).replacen(
            '{',
            r#"{"next":null,"#,
            1,
        ),
    )
    .await;
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let builder =
        DeepXl::builder("key").base_url(server.url()).on_unknown_field(move |operation, path| {
            log.lock().unwrap().push(format!("{operation} {path}"))
        });
    assert_eq!(
        builder.build().unwrap().list_detections().send().await.unwrap().data[0].extra["pages"],
        3
    );
    assert_eq!(*seen.lock().unwrap(), ["list_detections data[].pages", "list_detections next"]);
}

#[test]
fn a_call_with_no_runtime_is_an_error() {
    let client = deepxl("http://127.0.0.1:9");
    let sent = futures_util::FutureExt::now_or_never(client.list_detections().send()).unwrap();
    let streamed =
        futures_util::FutureExt::now_or_never(ids(client.list_detections().stream())).unwrap();
    assert_eq!(
        (sent.unwrap_err().kind(), streamed.unwrap_err().kind()),
        (ErrorKind::Config, ErrorKind::Config)
    );
}
