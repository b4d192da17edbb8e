//! TLS through proxies, and how a TLS connection ends.

use std::time::Duration;

use fraudkit::{DeepXl, ErrorKind};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional},
    net::TcpStream,
};

use crate::{
    servers::{tls::*, *},
    support::*,
};

#[tokio::test]
async fn a_refused_tunnel_is_retried_only_if_its_status_can_pass() {
    for (status, tries) in [(403, 1), (405, 1), (502, 3), (503, 3)] {
        let proxy = Raw::start([http(status, "", "")]).await;
        let client = DeepXl::builder("key").base_url("https://127.0.0.1:1").proxy(&proxy.url);
        let client = client.backoff(Duration::ZERO).build().unwrap();
        let error = detect(&client).await.unwrap_err();
        assert!(error.to_string().contains(&format!("status {status}")), "{error}");
        assert_eq!((proxy.requests().len(), error.is_retryable()), (tries, tries > 1));
        assert!(!error.may_have_been_processed());
    }
}

#[tokio::test]
async fn each_kind_of_proxy_carries_a_call() {
    for scheme in ["http", "socks4", "socks4a", "socks5", "socks5h"] {
        let server = TlsServer::start(Clients::Any).await;
        let address = server.url.trim_start_matches("https://");
        let (listener, url) = listen().await;
        let client = server.trusting_client().proxy(url.replace("http", scheme)).build().unwrap();
        let proxy = async {
            let (mut near, _) = listener.accept().await.unwrap();
            if scheme == "http" {
                let request = answer(&mut near, "HTTP/1.1 200 OK\r\n\r\n").await;
                assert_eq!(
                    request,
                    format!("CONNECT {address} HTTP/1.1\r\nHost: {address}\r\n\r\n")
                );
            } else if scheme.starts_with("socks4") {
                let mut request = [0; 64];
                assert!(near.read(&mut request).await.unwrap() >= 9);
                assert_eq!(request[4..8], [127, 0, 0, 1]);
                near.write_all(&[0, 90, 0, 0, 0, 0, 0, 0]).await.unwrap();
            } else {
                near.read_exact(&mut [0; 3]).await.unwrap();
                near.write_all(&[5, 0]).await.unwrap();
                near.read_exact(&mut [0; 10]).await.unwrap();
                near.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).await.unwrap();
            }
            _ = copy_bidirectional(&mut near, &mut TcpStream::connect(address).await.unwrap())
                .await;
        };
        let serve = async {
            let mut stream = server.accept().await.unwrap();
            read_request(&mut stream).await;
            stream.write_all(http(200, "", EMPTY_PAGE).as_bytes()).await.unwrap();
        };
        let call = async { client.list_detections().await.unwrap() };
        assert_eq!(tokio::join!(call, proxy, serve).0.total_count, 0, "{scheme}");
    }
}

#[tokio::test]
async fn json_with_no_length_needs_no_close_notify_unless_it_is_cut() {
    let server = TlsServer::start(Clients::Any).await;
    let client = server.trusting_client().build().unwrap();
    let whole = format!(r#"{{"result":{DETECTION}}}"#);
    let call = async |body: &str| {
        let serve = async {
            let mut stream = server.accept().await.unwrap();
            read_request(&mut stream).await;
            stream.write_all(format!("HTTP/1.1 200 OK\r\n\r\n{body}").as_bytes()).await.unwrap();
            stream.flush().await.unwrap();
        };
        tokio::join!(detect(&client).send(), serve).0
    };
    assert_eq!(call(&whole).await.unwrap().detection_id, 7);
    let error = call(&whole[..40]).await.unwrap_err();
    assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Connection, true));
}

#[tokio::test]
async fn we_end_tls_with_close_notify() {
    let server = TlsServer::start(Clients::Any).await;
    for reply in [http(200, "", EMPTY_PAGE), kept_alive("", EMPTY_PAGE)] {
        let client = server.trusting_client().build().unwrap();
        let serve = async {
            let mut stream = server.accept().await.unwrap();
            read_request(&mut stream).await;
            stream.write_all(reply.as_bytes()).await.unwrap();
            // rustls reports an end with no `close_notify` as an error.
            stream.read(&mut [0]).await
        };
        let call = async move { client.list_detections().await.unwrap() };
        assert_eq!(tokio::join!(call, serve).1.unwrap(), 0);
    }
}
