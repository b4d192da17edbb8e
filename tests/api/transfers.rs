//! Uploads, downloads and replies that stall, end early or never end.

use std::{io::Write, time::Duration};

use fraudkit::{DeepXl, ErrorKind, Once, Upload, deepxl::Model};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpListener,
};

use crate::{servers::*, support::*};

const MOMENT: Duration = Duration::from_millis(200);

fn result() -> String {
    format!(r#"{{"result":{DETECTION}}}"#)
}

fn blank_pdf(bytes: usize) -> Upload {
    Upload::bytes("a.pdf", vec![b' '; bytes])
}

async fn encoded(encoding: &str, body: &[u8]) -> mockito::ServerGuard {
    let mut server = mockito::Server::new_async().await;
    for method in ["GET", "POST"] {
        let mock = server.mock(method, mockito::Matcher::Any);
        mock.with_header("content-encoding", encoding).with_body(body).create_async().await;
    }
    server
}

#[tokio::test]
async fn a_reader_that_stalls_times_out_and_never_holds_its_key() {
    let (sandbox, client) = sandbox_with(0).await;
    for key in [None, Some(Once::derived()), Some("k".into())] {
        let (_open_end, reader) = tokio::io::duplex(1);
        let call = client.detect(Model::Document, Upload::reader("a.pdf", reader)).timeout(MOMENT);
        let error = key.into_iter().fold(call, |call, key| call.once(key)).await.unwrap_err();
        assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Timeout, false));
    }

    let (_open_end, reader) = tokio::io::duplex(1);
    let look_ups = count(&sandbox, "list_detections");
    let stalled = client.detect(Model::Document, Upload::reader("a.pdf", reader)).once("k");
    let meanwhile = async {
        until(|| count(&sandbox, "list_detections") > look_ups).await;
        detect(&client).once("k").timeout(Duration::from_secs(20)).send_detailed().await
    };
    tokio::select! {
        _ = stalled.send() => panic!("the reader never ends"),
        paid = meanwhile => assert!(!paid.unwrap().is_reused),
    }
}

/// How many bytes of a request the system takes while the server reads none.
async fn unread_capacity(listener: &TcpListener) -> usize {
    let mut stream = tokio::net::TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    let _unread = listener.accept().await.unwrap();
    let mut taken = 0;
    while let Ok(written) = tokio::time::timeout(MOMENT, stream.write(&[0; 128 << 10])).await {
        taken += written.unwrap();
    }
    taken
}

#[tokio::test]
async fn an_upload_whose_last_bytes_were_only_buffered_is_sent_again() {
    let (listener, url) = listen().await;
    // The end fits in hyper's buffer, and not in the socket's.
    let file = blank_pdf(unread_capacity(&listener).await + (250 << 10));
    let serve = async {
        let unread = listener.accept().await.unwrap();
        tokio::time::sleep(MOMENT).await;
        drop(unread);
        answer(&mut listener.accept().await.unwrap().0, &http(200, "", &result())).await;
    };
    let call = deepxl(&url).detect(Model::Document, file);
    let (detection, ()) = tokio::join!(async { call.await.unwrap() }, serve);
    assert_eq!(detection.detection_id, 7);
}

#[tokio::test]
async fn a_success_during_an_upload_counts_only_once_the_rest_is_sent() {
    const BYTES: usize = 20 << 20;
    let (listener, url) = listen().await;
    let client = deepxl(&url);
    let upload = async |most_read: u64| {
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            stream.read_exact(&mut [0; 100]).await.unwrap();
            stream.write_all(kept_alive("", &result()).as_bytes()).await.unwrap();
            tokio::io::copy(&mut stream.take(most_read), &mut tokio::io::sink()).await.unwrap()
        };
        tokio::join!(client.detect(Model::Document, blank_pdf(BYTES)).send(), serve)
    };
    let (finished, taken) = upload(u64::MAX).await;
    assert!(finished.is_ok() && taken > BYTES as u64, "{taken}");

    let error = upload(1 << 20).await.0.unwrap_err();
    assert!(
        error.to_string().contains("before the upload ended") && error.may_have_been_processed()
    );
    assert_eq!(error.body(), Some(result().as_bytes()));
}

#[tokio::test]
async fn a_download_that_is_always_ready_keeps_its_deadline() {
    let server = answering(200, "file").await;
    let mut download = deepxl(&server.url()).download_file("a").timeout(MOMENT * 5).await.unwrap();
    tokio::time::sleep(MOMENT * 5).await;
    assert_eq!(download.chunk().await.unwrap_err().kind(), ErrorKind::Timeout);
}

#[tokio::test]
async fn a_download_over_the_limit_leaves_no_file() {
    let zeros = vec![0; 2 << 20];
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&zeros).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for server in [answering(200, &zeros).await, encoded("gzip", &gzip.finish().unwrap()).await] {
        let save = async |limit| {
            let client = DeepXl::builder("key").base_url(server.url()).max_download_bytes(limit);
            client.build()?.download_file("a").await?.save(folder.path().join("a")).await
        };
        let error = save((2 << 20) - 1).await.unwrap_err();
        assert!(
            error.kind() == ErrorKind::ReplyTooLarge
                && error.to_string().contains("max_download_bytes")
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        assert_eq!(save(2 << 20).await.unwrap(), 2 << 20);
        std::fs::remove_file(folder.path().join("a")).unwrap();
    }
}

#[tokio::test]
async fn a_body_that_cannot_be_decompressed_is_kept_as_it_was_sent() {
    let sent = b"\x28\xb5\x2f\xfd".repeat(50_000);
    for encoding in ["zstd", "br", "gzip, br", "gzip"] {
        let server = encoded(encoding, &sent).await;
        let error = detect(&deepxl(&server.url())).await.unwrap_err();
        assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Decode, true));
        assert!(error.body() == Some(&sent), "{encoding}");
    }
    let server = encoded("zstd", &sent).await;
    assert!(deepxl(&server.url()).download_file("a").await.unwrap_err().body() == Some(&sent));
}

#[tokio::test]
async fn a_redirect_that_asks_to_send_again_was_not_processed() {
    for (status, is_in_doubt) in
        [(301, false), (307, false), (308, false), (302, true), (303, true)]
    {
        let server = Raw::start([http(status, "location: /v2\r\n", "")]).await;
        let error = detect(&deepxl(&server.url)).await.unwrap_err();
        assert_eq!(
            (error.may_have_been_processed(), server.requests().len()),
            (is_in_doubt, 1),
            "{status}"
        );
    }
}

#[tokio::test]
async fn a_cdns_failure_is_retried_for_a_read_only() {
    for status in 520..=524 {
        let server =
            Raw::start([http(status, "", ""), http(200, "", EMPTY_PAGE), http(status, "", "")])
                .await;
        let client = deepxl(&server.url);
        assert_eq!(client.list_detections().await.unwrap().total_count, 0);
        assert!(detect(&client).await.unwrap_err().may_have_been_processed());
        assert_eq!(server.requests().len(), 3);
    }
}

#[tokio::test]
async fn an_attempt_timeout_retries_a_read_that_hangs_and_spares_a_paid_call() {
    let client = |url: &str| {
        let builder = DeepXl::builder("key").base_url(url).backoff(Duration::ZERO);
        builder.max_attempts(10).attempt_timeout(MOMENT).build().unwrap()
    };
    let whole = http(200, "", EMPTY_PAGE);
    let cut_short = format!("{}{}", &whole[..whole.len() - 5], Raw::STALL);
    let replies = [Raw::STALL, &cut_short, &whole];
    let server = Raw::start(replies).await;
    assert_eq!(client(&server.url).list_detections().await.unwrap().total_count, 0);
    let server = Raw::start(replies).await;
    assert_eq!(downloaded(&client(&server.url), "a").await, EMPTY_PAGE.as_bytes());

    let (sandbox, _) = sandbox_with(0).await;
    sandbox.inject(fraudkit::sandbox::Fault::delay(MOMENT * 3));
    detect(&sandbox.deepxl_builder().attempt_timeout(MOMENT).build().unwrap()).await.unwrap();
}

#[tokio::test]
async fn a_download_can_be_shared_between_threads() {
    let server = answering(200, "file").await;
    let download = deepxl(&server.url()).download_file("a").await.unwrap();
    let length = std::thread::scope(|scope| scope.spawn(|| download.content_length()).join());
    assert_eq!(length.unwrap(), Some(4));
}
