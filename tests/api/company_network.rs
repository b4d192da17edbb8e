//! Client certificates, plain HTTP by name, and the sandbox's webhooks.

use fraudkit::{DeepXl, ErrorKind};

use crate::support::*;

#[cfg(any(feature = "rustls", feature = "native-tls"))]
mod certificates {
    use std::sync::Arc;

    use tokio::io::AsyncWriteExt;
    use tokio_rustls::{
        TlsAcceptor,
        rustls::{self, server::WebPkiClientVerifier},
    };

    use super::*;
    use crate::servers::listen;

    type Identity = rcgen::CertifiedKey<rcgen::KeyPair>;

    fn identity() -> Identity {
        rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap()
    }

    fn pem(certificate: &Identity, key: &Identity) -> String {
        certificate.cert.pem() + &key.signing_key.serialize_pem()
    }

    /// A server with this identity, which gives `reply` to a client that shows the same one.
    async fn demanding_server(identity: &Identity, reply: String) -> String {
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let mut roots = rustls::RootCertStore::empty();
        roots.add(identity.cert.der().clone()).unwrap();
        let clients = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
        let key = identity.signing_key.serialize_der().try_into().unwrap();
        let config = rustls::ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_client_cert_verifier(clients.build().unwrap())
            .with_single_cert(vec![identity.cert.der().clone()], key);
        let acceptor = TlsAcceptor::from(Arc::new(config.unwrap()));
        let (listener, url) = listen().await;
        tokio::spawn(async move {
            let mut refused = Vec::new();
            while let Ok((socket, _)) = listener.accept().await {
                match acceptor.accept(socket).into_fallible().await {
                    Ok(mut stream) => {
                        read_request(&mut stream).await;
                        stream.write_all(reply.as_bytes()).await.unwrap();
                        _ = stream.shutdown().await;
                    }
                    // Kept open, so that the client reads the alert.
                    Err((_, socket)) => refused.push(socket),
                }
            }
        });
        url.replace("http", "https")
    }

    #[tokio::test]
    async fn a_server_that_demands_a_certificate_gets_it_however_the_file_was_saved() {
        let ours = identity();
        let url = demanding_server(&ours, http(200, "", EMPTY_PAGE)).await;
        let builder = || DeepXl::builder("key").base_url(&url).root_certificates(ours.cert.pem());
        let (certificate, key) = (ours.cert.pem(), ours.signing_key.serialize_pem());
        for text in [
            pem(&ours, &ours),
            format!("\u{feff}{key}\u{feff}{certificate}").replace('\n', "\r\n"),
            format!("Bag Attributes\n{}{key}", certificate.trim_end()),
        ] {
            builder().client_certificate(text).build().unwrap().list_detections().await.unwrap();
        }
        // The next tenant shares the loaded roots, and not the certificate.
        let error = builder().build().unwrap().list_detections().await.unwrap_err();
        let line = error.to_string().to_lowercase().replace(' ', "");
        assert!(line.contains("certificaterequired"), "{error}");
    }

    #[tokio::test]
    async fn another_origin_is_not_shown_the_certificate() {
        let ours = identity();
        let other = demanding_server(&ours, http(200, "", "file")).await;
        let url = demanding_server(&ours, http(302, &format!("location: {other}/a\r\n"), "")).await;
        let builder = DeepXl::builder("key").base_url(url).root_certificates(ours.cert.pem());
        let client = builder.client_certificate(pem(&ours, &ours)).build().unwrap();
        let error = client.download_file("a.png").await.unwrap_err();
        assert!(error.to_string().to_lowercase().contains("certificate"), "{error}");
    }

    #[test]
    fn an_unusable_certificate_fails_the_build_and_says_why() {
        let ours = identity();
        for (text, cause) in [
            (ours.cert.pem(), "no private key"),
            (ours.signing_key.serialize_pem(), "no certificate"),
            (pem(&ours, &ours).replace("PRIVATE KEY", "ENCRYPTED PRIVATE KEY"), "encrypted"),
            (pem(&ours, &identity()), "cannot set up TLS"),
        ] {
            let error = DeepXl::builder("key").client_certificate(text).build().unwrap_err();
            assert!(
                error.kind() == ErrorKind::Config && error.to_string().contains(cause),
                "{error}"
            );
        }
    }
}

#[tokio::test]
async fn plain_http_reaches_a_host_that_is_allowed_by_name() {
    let proxy = Raw::start([http(200, "", EMPTY_PAGE)]).await;
    let builder = || DeepXl::builder("key").base_url("http://mock.invalid:8080").proxy(&proxy.url);
    assert_eq!(
        builder().allow_plain_http("other.invalid").build().unwrap_err().kind(),
        ErrorKind::Config
    );
    builder().allow_plain_http("mock.invalid").build().unwrap().list_detections().await.unwrap();
    assert!(proxy.requests()[0].starts_with("GET http://mock.invalid:8080/v1/detection "));
}

#[cfg(feature = "veriff-sessions")]
#[tokio::test]
async fn the_sandbox_posts_signed_webhooks_until_they_are_taken() {
    use axum::{
        body::Bytes,
        http::{HeaderMap, StatusCode},
    };
    use fraudkit::veriff_sessions::{MediaContext, Webhook};

    let sandbox = demo_sandbox();
    let sessions = sandbox.veriff_sessions();
    let verifier = sessions.webhook_verifier();
    let (taken, mut received) = tokio::sync::mpsc::unbounded_channel();
    let refused = std::sync::Arc::<std::sync::Mutex<std::collections::HashSet<_>>>::default();
    let handler = move |headers: HeaderMap, body: Bytes| async move {
        let webhook = verifier.verify(&headers, body).unwrap();
        if refused.lock().unwrap().insert(webhook.fingerprint()) {
            return StatusCode::INTERNAL_SERVER_ERROR;
        }
        taken.send(webhook).unwrap();
        StatusCode::OK
    };
    let (listener, url) = crate::servers::listen().await;
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(handler)).into_future());
    assert!(sandbox.deliver_webhooks_to("localhost:3000").is_err());
    sandbox.deliver_webhooks_to(url).unwrap();

    let id = sessions.create_session().await.unwrap().id;
    sessions.upload_media(&id, MediaContext::DocumentFront, pdf()).await.unwrap();
    sessions.submit_session(&id).await.unwrap();
    let mut webhooks = Vec::new();
    while webhooks.len() < 4 {
        webhooks.push(received.recv().await.unwrap());
    }
    assert!(webhooks.iter().all(|webhook| webhook.session_id() == Some(&id)));
    assert_eq!(
        webhooks.iter().filter(|webhook| matches!(webhook, Webhook::Decision(_))).count(),
        1
    );
}
