//! What the network can do to a call.

use std::{io::Write, time::Duration};

use fraudkit::{DeepXl, ErrorKind, Upload, Waldo, deepxl::Model};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpListener,
};

use crate::support::*;

async fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    (listener, url)
}

fn detected() -> String {
    http(200, "", &format!(r#"{{"result":{DETECTION}}}"#))
}

/// Answers the first request as soon as its head is in, and closes. The next gets `then`.
async fn refusing_early(refusal: String, then: String) -> String {
    let (listener, url) = listen().await;
    tokio::spawn(async move {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.read_exact(&mut [0; 100]).await.unwrap();
        stream.write_all(refusal.as_bytes()).await.unwrap();
        drop(stream);
        let (mut stream, _) = listener.accept().await.unwrap();
        read_request(&mut stream).await;
        stream.write_all(then.as_bytes()).await.unwrap();
    });
    url
}

#[tokio::test]
async fn a_refusal_in_the_middle_of_an_upload_is_that_refusal() {
    let big = Upload::bytes("a.pdf", vec![b' '; 30 << 20]);
    let upload = async |refusal| {
        deepxl(&refusing_early(refusal, detected()).await)
            .detect(Model::Document, big.clone())
            .await
    };
    for status in [401, 413] {
        let error = upload(http(status, "", "No.")).await.unwrap_err();
        assert_eq!(
            (error.status(), error.message(), error.may_have_been_processed()),
            (Some(status), Some("No."), false)
        );
    }
    for passing in [http(429, "", ""), http(503, "", ""), String::new()] {
        assert_eq!(upload(passing).await.unwrap().detection_id, 7);
    }
    let url = refusing_early(http(401, "", ""), http(200, "", r#"{"customerId":"c1"}"#)).await;
    let waldo = Waldo::builder_with_token_provider(|| async { Ok::<_, std::io::Error>("t") })
        .base_url(url)
        .max_upload_bytes(u64::MAX)
        .max_attempts(1);
    assert_eq!(
        waldo
            .build()
            .unwrap()
            .upload_document("c1", "passport".into(), "front".into(), big)
            .await
            .unwrap()
            .customer_id,
        "c1"
    );
}

#[tokio::test]
async fn a_refused_upload_stops_though_the_server_would_take_the_rest() {
    let (listener, url) = listen().await;
    let call =
        deepxl(&url).detect(Model::Document, Upload::bytes("a.pdf", vec![b' '; 50 << 20])).send();
    let serve = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.read_exact(&mut [0; 100]).await.unwrap();
        stream.write_all(http(413, "", "").as_bytes()).await.unwrap();
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await.unwrap_or(0)
    };
    let (result, taken) = tokio::join!(call, serve);
    assert!(result.unwrap_err().status() == Some(413) && taken < 25 << 20, "{taken}");
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
#[tokio::test]
async fn a_silent_tls_port_did_not_process_and_is_tried_again() {
    let (listener, url) = listen().await;
    let client = deepxl(&url.replace("http", "https"));
    let error = detect(&client).connect_timeout(Duration::from_millis(50)).await.unwrap_err();
    assert!(error.kind() == ErrorKind::Connection && error.is_retryable(), "{error}");
    for _ in 0..3 {
        tokio::time::timeout(Duration::from_secs(5), listener.accept()).await.unwrap().unwrap();
    }
    let error = detect(&client).timeout(Duration::from_millis(50)).await.unwrap_err();
    assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Timeout, false));
}

#[tokio::test]
async fn a_call_that_creates_something_never_takes_an_idle_connection() {
    let (listener, url) = listen().await;
    let client = deepxl(&url);
    let calls =
        async { (client.list_detections().await, detect(&client).await, detect(&client).await) };
    let serve = async {
        let mut kept_open = Vec::new();
        for reply in [http(200, "", EMPTY_PAGE), detected(), detected()] {
            let (mut stream, _) = listener.accept().await.unwrap();
            read_request(&mut stream).await;
            stream.write_all(reply.replace("connection: close\r\n", "").as_bytes()).await.unwrap();
            kept_open.push(stream);
        }
        kept_open
    };
    let ((list, first, second), _) =
        tokio::time::timeout(Duration::from_secs(20), async { tokio::join!(calls, serve) })
            .await
            .unwrap();
    assert!(list.is_ok() && first.is_ok() && second.is_ok());
}

#[tokio::test]
async fn a_proxy_works_or_is_refused_when_the_client_is_built() {
    let origin = Raw::start([detected()]).await;
    let builder = |proxy: &str| DeepXl::builder("key").base_url(&origin.url).proxy(proxy).build();
    for unusable in ["htp://me:hunter2@127.0.0.1:1", "ftp://127.0.0.1", "http:/127.0.0.1", ""] {
        let error = builder(unusable).unwrap_err().to_string();
        assert!(error.contains("socks5") && !error.contains("hunter2"), "{error}");
    }
    let proxy = Raw::start([detected()]).await;
    detect(&builder(&proxy.url.replace("//", "//me:p%40ss@")).unwrap()).await.unwrap();
    let request = proxy.requests().remove(0);
    assert!(
        request.starts_with(&format!("POST {}/v1/detection ", origin.url))
            && request.contains("proxy-authorization: Basic bWU6cEBzcw==")
    );

    let (listener, url) = listen().await;
    let socks = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.read_exact(&mut [0; 3]).await.unwrap();
        stream.write_all(&[5, 0]).await.unwrap();
        stream.read_exact(&mut [0; 10]).await.unwrap();
        stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).await.unwrap();
        assert!(read_request(&mut stream).await.starts_with("POST /v1/detection "));
        stream.write_all(detected().as_bytes()).await.unwrap();
    };
    assert!(
        tokio::join!(detect(&builder(&url.replace("http", "socks5")).unwrap()).send(), socks)
            .0
            .is_ok()
    );
    assert!(origin.requests().is_empty());
}

#[tokio::test]
async fn another_origins_wait_holds_only_its_download() {
    let storage = Raw::start([http(503, "retry-after: 3600\r\n", "")]).await;
    let home = Raw::start([
        http(302, &format!("location: {}/a\r\n", storage.url), ""),
        http(200, "", EMPTY_PAGE),
    ])
    .await;
    let client =
        DeepXl::builder("key").base_url(&home.url).header("x-team", "lending").build().unwrap();
    assert_eq!(
        client.download_file("a").await.unwrap_err().retry_after(),
        Some(Duration::from_secs(3600))
    );
    assert_eq!(client.list_detections().await.unwrap().total_count, 0);
    assert!(home.requests()[0].contains("lending") && !storage.requests()[0].contains("lending"));
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
#[tokio::test]
async fn a_plain_loopback_server_can_send_a_download_to_https() {
    use tokio_rustls::{TlsAcceptor, rustls};

    let rcgen::CertifiedKey { cert, signing_key } =
        rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let provider = rustls::crypto::aws_lc_rs::default_provider().into();
    let config = rustls::ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth();
    let config = config
        .with_single_cert(vec![cert.der().clone()], signing_key.serialize_der().try_into().unwrap())
        .unwrap();
    let (listener, url) = listen().await;
    tokio::spawn(async move {
        let acceptor = TlsAcceptor::from(std::sync::Arc::new(config));
        for reply in [http(200, "", "file"), detected()] {
            let mut stream = acceptor.accept(listener.accept().await.unwrap().0).await.unwrap();
            read_request(&mut stream).await;
            stream.write_all(reply.as_bytes()).await.unwrap();
        }
    });
    let url = url.replace("http", "https");
    let home = Raw::start([http(302, &format!("location: {url}/a\r\n"), "")]).await;
    let client =
        |url| DeepXl::builder("key").base_url(url).root_certificates(cert.pem()).build().unwrap();
    assert_eq!(downloaded(&client(&home.url), "a").await, b"file");
    assert_eq!(detect(&client(&url)).await.unwrap().detection_id, 7);
}

async fn compressed(status: usize, bytes: &[u8], keep: usize) -> mockito::ServerGuard {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    let (mut body, mut server) = (encoder.finish().unwrap(), mockito::Server::new_async().await);
    body.truncate(keep);
    for method in ["GET", "POST"] {
        let mock =
            server.mock(method, mockito::Matcher::Any).match_header("accept-encoding", "identity");
        mock.with_status(status)
            .with_header("content-encoding", "gzip")
            .with_body(&body)
            .create_async()
            .await;
    }
    server
}

#[tokio::test]
async fn a_reply_that_is_compressed_unasked_is_decoded_within_the_limit() {
    let result = format!(r#"{{"result":{DETECTION}}}{}"#, " ".repeat(1 << 20));
    let server = compressed(200, result.as_bytes(), usize::MAX).await;
    let client = deepxl(&server.url());
    assert_eq!(
        (
            detect(&client).await.unwrap().detection_id,
            client.get_detection(7).await.unwrap().detection_id
        ),
        (7, 7)
    );
    assert_eq!(downloaded(&client, "a").await, result.as_bytes());
    let small =
        DeepXl::builder("key").base_url(server.url()).max_reply_bytes(100_000).build().unwrap();
    assert_eq!(small.get_detection(7).await.unwrap_err().kind(), ErrorKind::ReplyTooLarge);

    let server = compressed(200, result.as_bytes(), 400).await;
    assert_eq!(
        deepxl(&server.url()).download_file("a").await.unwrap().bytes().await.unwrap_err().kind(),
        ErrorKind::Decode
    );
    let server = compressed(400, br#"{"detail":"No."}"#, usize::MAX).await;
    assert_eq!(deepxl(&server.url()).get_detection(7).await.unwrap_err().message(), Some("No."));
}

#[tokio::test]
async fn an_errors_words_are_found_in_any_usual_form_and_masked() {
    for (body, message) in [
        ("  Key dxl_key_123 is\nunknown\n", Some("Key [redacted] is unknown")),
        (
            r#"{"errors":[{"title":"Bad","detail":"First"},{"message":"Second"}]}"#,
            Some("First; Second"),
        ),
        (r#"{"error":{"code":"E1","message":"Nested"}}"#, Some("Nested")),
        ("<html>Bad</html>", None),
        (r#"{"input":"Holder"#, None),
    ] {
        let server = answering(400, body).await;
        assert_eq!(deepxl(&server.url()).get_detection(1).await.unwrap_err().message(), message);
    }
    let server = answering(400, "long ".repeat(100_000)).await;
    assert_eq!(
        deepxl(&server.url())
            .get_detection(1)
            .await
            .unwrap_err()
            .message()
            .unwrap()
            .chars()
            .count(),
        601
    );
}

#[tokio::test]
async fn a_patient_client_sits_out_a_wait_longer_than_its_timeout() {
    let server = Raw::start([http(429, "retry-after: 2\r\n", ""), detected()]).await;
    let (pauses, heard) = std::sync::mpsc::channel();
    let builder = DeepXl::builder("key")
        .base_url(&server.url)
        .timeout(Duration::from_secs(1))
        .max_attempts(1);
    let client = builder
        .wait_out_rate_limits(Duration::from_secs(60), move |pause| pauses.send(pause).unwrap())
        .build()
        .unwrap();
    assert_eq!(detect(&client).await.unwrap().detection_id, 7);
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), [Duration::from_secs(2)]);
}
