//! Connections that TLS or a proxy refuses, and TLS connections that are cut.

use std::time::Duration;

use fraudkit::{ClientBuilder, DeepXl, ErrorKind};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::{
    servers::{tls::*, *},
    support::*,
};

/// `serve` takes one connection. A retry would wait for an answer, and time out.
async fn assert_refused_for_good(client: ClientBuilder<DeepXl>, serve: impl Future, cause: &str) {
    let client = client.backoff(Duration::ZERO).timeout(Duration::from_secs(10)).build().unwrap();
    let (result, _kept_open) = tokio::join!(detect(&client).send(), serve);
    let error = result.unwrap_err();
    assert!(error.to_string().to_lowercase().contains(cause), "{error}");
    assert_eq!(
        (error.kind(), error.is_retryable(), error.may_have_been_processed()),
        (ErrorKind::Connection, false, false),
        "{error}"
    );
}

#[tokio::test]
async fn an_unknown_certificate_is_not_retried() {
    let server = TlsServer::start(Clients::Any).await;
    let client = DeepXl::builder("key").base_url(&server.url);
    assert_refused_for_good(client, server.accept(), "certificate").await;
}

#[tokio::test]
async fn a_server_that_wants_a_client_certificate_did_not_process() {
    let server = TlsServer::start(Clients::WithCertificate).await;
    assert_refused_for_good(server.trusting_client(), server.accept(), "certificate").await;
}

#[tokio::test]
async fn a_port_without_tls_is_not_retried() {
    let (listener, url) = listen().await;
    let serve = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.write_all(http(400, "", "").as_bytes()).await.unwrap();
        stream
    };
    let client = DeepXl::builder("key").base_url(url.replace("http", "https"));
    assert_refused_for_good(client, serve, "cannot connect").await;
}

#[tokio::test]
async fn a_wrong_proxy_password_is_not_retried() {
    let (listener, url) = listen().await;
    let through = |scheme: &str| {
        let proxy = url.replace("http://", &format!(r"{scheme}://CORP\me:p^ss@"));
        DeepXl::builder("key").base_url("https://127.0.0.1:1").proxy(proxy)
    };
    let http_proxy = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        let request = answer(&mut stream, &http(407, "", "")).await;
        assert!(request.contains("Basic Q09SUFxtZTpwXnNz"), "{request}");
    };
    assert_refused_for_good(through("http"), http_proxy, "proxy").await;

    let socks_proxy = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.read_exact(&mut [0; 3]).await.unwrap();
        stream.write_all(&[5, 2]).await.unwrap();
        let mut login = [0; 14];
        stream.read_exact(&mut login).await.unwrap();
        assert_eq!(&login, b"\x01\x07CORP\\me\x04p^ss");
        stream.write_all(&[1, 1]).await.unwrap();
    };
    assert_refused_for_good(through("socks5"), socks_proxy, "socks").await;
}

#[tokio::test]
async fn a_download_with_no_length_is_whole_only_if_tls_says_so() {
    let server = TlsServer::start(Clients::Any).await;
    let client = server.trusting_client().max_attempts(1).build().unwrap();
    let download = async |is_cut: bool| {
        let serve = async {
            let mut stream = server.accept().await.unwrap();
            read_request(&mut stream).await;
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\nfile").await.unwrap();
            stream.flush().await.unwrap();
            if !is_cut {
                stream.shutdown().await.unwrap();
            }
        };
        tokio::join!(async { client.download_file("a").await?.bytes().await }, serve).0
    };
    assert_eq!(download(true).await.unwrap_err().kind(), ErrorKind::Connection);
    if cfg!(any(target_os = "linux", not(feature = "native-tls"))) {
        assert_eq!(download(false).await.unwrap(), b"file");
    }
}
