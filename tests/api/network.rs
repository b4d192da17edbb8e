use fraudkit::DeepXl;
use futures_util::future::join_all;
use tokio::io::AsyncWriteExt;

use crate::support::*;

#[tokio::test]
async fn a_base_url_may_have_a_prefix_and_a_trailing_slash() {
    let server = Raw::start([http(200, "", EMPTY_PAGE)]).await;
    for (ending, path) in [
        ("/", "/v1/detection"),
        ("/gw/deepxl", "/gw/deepxl/v1/detection"),
        ("/gw/", "/gw/v1/detection"),
    ] {
        deepxl(&format!("{}{ending}", server.url)).list_detections().send().await.unwrap();
        assert!(server.requests().pop().unwrap().starts_with(&format!("GET {path} HTTP")));
    }
}

#[tokio::test]
async fn requests_go_through_the_proxy() {
    let (proxy, origin) = (Raw::start([http(200, "", EMPTY_PAGE)]).await, Raw::start([""]).await);
    DeepXl::builder("key")
        .base_url(&origin.url)
        .proxy(&proxy.url)
        .build()
        .unwrap()
        .list_detections()
        .send()
        .await
        .unwrap();
    assert!(proxy.requests()[0].starts_with(&format!("GET {}/v1/detection ", origin.url)));
    assert!(origin.requests().is_empty());
}

#[tokio::test]
async fn a_burst_of_calls_leaves_64_sockets_open() {
    const CALLS: usize = 80;
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let client = deepxl(&format!("http://{}", listener.local_addr().unwrap()));
    let calls = join_all((0..CALLS).map(|_| client.list_detections().send()));
    let serve = async {
        let mut streams = Vec::new();
        for _ in 0..CALLS {
            streams.push(listener.accept().await.unwrap().0);
        }
        let reply = http(200, "", EMPTY_PAGE).replace("connection: close\r\n", "");
        for stream in &mut streams {
            read_request(&mut *stream).await;
            stream.write_all(reply.as_bytes()).await.unwrap();
        }
        streams
    };
    let (pages, streams) = tokio::join!(calls, serve);
    assert!(pages.iter().all(Result::is_ok));
    let is_open = |stream: &&tokio::net::TcpStream| !matches!(stream.try_read(&mut [0]), Ok(0));
    until(|| streams.iter().filter(is_open).count() == 64).await;
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
#[tokio::test]
async fn tls_trusts_an_extra_root_and_nothing_else() {
    use tokio_rustls::{TlsAcceptor, rustls};

    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(identity.signing_key.serialize_der().into());
    let config = rustls::ServerConfig::builder_with_provider(
        rustls::crypto::aws_lc_rs::default_provider().into(),
    )
    .with_safe_default_protocol_versions()
    .unwrap()
    .with_no_client_auth()
    .with_single_cert(vec![identity.cert.der().clone()], key)
    .unwrap();
    let acceptor = TlsAcceptor::from(std::sync::Arc::new(config));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("https://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            if let Ok(mut stream) = acceptor.accept(stream).await {
                read_request(&mut stream).await;
                stream.write_all(http(200, "", EMPTY_PAGE).as_bytes()).await.unwrap();
            }
        }
    });

    let builder = || DeepXl::builder("key").base_url(&url).max_attempts(1);
    let error = detect(&builder().build().unwrap()).send().await.unwrap_err();
    assert!(
        error.to_string().contains("certificate") && !error.may_have_been_processed(),
        "{error}"
    );
    let trusting = builder().root_certificates(identity.cert.pem()).build().unwrap();
    assert_eq!(trusting.list_detections().send().await.unwrap().total_count, 0);
}

/// Read, never called.
#[cfg(any(feature = "rustls", feature = "native-tls"))]
#[test]
fn the_default_servers_are_the_vendors() {
    let clients = (
        DeepXl::builder("a").build(),
        fraudkit::Waldo::builder("a", "b").build(),
        fraudkit::Veriff::builder("a", "b").build(),
    );
    for server in
        ["https://api.deepxl.ai/", "https://api.waldo.ai/", "https://feedback.api.veriff.com/"]
    {
        assert!(format!("{clients:?}").contains(server), "{clients:?}");
    }
}
