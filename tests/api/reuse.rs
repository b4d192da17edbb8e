//! Which calls share a connection.

use std::time::Duration;

use fraudkit::{ClientBuilder, Waldo};
use tokio::io::AsyncReadExt;

use crate::{servers::*, support::*};

const RECEIPT: &str = r#"{"customerId":"c1"}"#;
const HOUR: Duration = Duration::from_secs(3600);

fn builder(url: &str) -> ClientBuilder<Waldo> {
    Waldo::builder_with_token("token").base_url(url).max_attempts(1)
}

/// The connections of three checks in a row, with `pause` before each.
async fn connections_of_checks(headers: &str, window: Duration, pause: Duration) -> Vec<usize> {
    let server = KeepAlive::start(kept_alive(headers, RECEIPT)).await;
    let waldo = builder(&server.url).connection_reuse_window(window).build().unwrap();
    for _ in 0..3 {
        tokio::time::sleep(pause).await;
        waldo.check_fraud("c1").await.unwrap();
    }
    server.connections()
}

#[tokio::test]
async fn a_small_creating_call_reuses_a_connection_only_within_the_window() {
    let moment = Duration::from_millis(20);
    assert_eq!(connections_of_checks("", HOUR, moment).await, [0, 0, 0]);
    assert_eq!(connections_of_checks("", moment / 2, moment).await, [0, 1, 2]);
    assert_eq!(connections_of_checks("", Duration::ZERO, Duration::ZERO).await, [0, 1, 2]);
}

#[tokio::test]
async fn a_creating_call_avoids_a_connection_that_the_server_says_it_will_close() {
    for (header, connections) in [
        ("connection: close\r\n", [0, 1, 2]),
        ("keep-alive: timeout=1\r\n", [0, 1, 2]),
        ("keep-alive: timeout=600, max=0\r\n", [0, 1, 2]),
        ("keep-alive: timeout=600, max=99\r\n", [0, 0, 0]),
    ] {
        // The helper takes `connection: close` out in lower case.
        let header = header.to_uppercase();
        assert_eq!(
            connections_of_checks(&header, HOUR, Duration::ZERO).await,
            connections,
            "{header}"
        );
    }
}

#[tokio::test]
async fn a_creating_call_notices_a_close_that_came_while_the_runtime_was_busy() {
    let (listener, url) = listen().await;
    let waldo = builder(&url).connection_reuse_window(HOUR).build().unwrap();
    for _ in 0..3 {
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            answer(&mut stream, &kept_alive("", RECEIPT)).await;
            stream
        };
        let checking = async { waldo.check_fraud("c1").await.unwrap() };
        let (_, stream) = tokio::join!(checking, serve);
        drop(stream);
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[tokio::test]
async fn calls_with_different_connect_timeouts_share_a_connection() {
    let server = KeepAlive::start(kept_alive("", EMPTY_PAGE)).await;
    let client = deepxl(&server.url);
    for seconds in [60, 1, 2, 90, 10] {
        client.list_detections().connect_timeout(Duration::from_secs(seconds)).await.unwrap();
    }
    assert_eq!(server.connections(), [0; 5]);
}

#[tokio::test]
async fn an_idle_connection_is_closed_once_the_server_closes_it_or_the_client_is_dropped() {
    let (listener, url) = listen().await;
    let mut client = Some(deepxl(&url));
    for server_closes in [true, false] {
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            answer(&mut stream, &kept_alive("", EMPTY_PAGE)).await;
            stream
        };
        let (_, mut stream) =
            tokio::join!(client.as_ref().unwrap().list_detections().send(), serve);
        if server_closes {
            tokio::io::AsyncWriteExt::shutdown(&mut stream).await.unwrap();
        } else {
            client = None;
        }
        let closed = tokio::time::timeout(Duration::from_secs(20), stream.read(&mut [0])).await;
        assert_eq!(closed.unwrap().unwrap(), 0);
    }
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
#[tokio::test]
async fn an_upload_with_once_connects_during_the_look_up() {
    use tokio::io::AsyncWriteExt;

    let server = tls::TlsServer::start(tls::Clients::Any).await;
    let client = server.trusting_client().connection_reuse_window(HOUR).build().unwrap();
    let serve = async {
        // Nothing is answered until both connections are open.
        let streams = [server.accept().await.unwrap(), server.accept().await.unwrap()];
        let replies = streams.map(async |mut stream| {
            let request = read_request(&mut stream).await;
            let result = format!(r#"{{"result":{DETECTION}}}"#);
            let body = if request.starts_with("GET") { EMPTY_PAGE } else { &result };
            stream.write_all(kept_alive("", body).as_bytes()).await.unwrap();
            stream
        });
        futures_util::future::join_all(replies).await
    };
    let call = detect(&client).once("k").timeout(Duration::from_secs(20));
    let (detection, _streams) = tokio::join!(async { call.await.unwrap() }, serve);
    assert_eq!(detection.detection_id, 7);
}
