//! What gateways and proxies do to a call.

use std::{
    fmt::Debug,
    sync::{Arc, Mutex},
    time::Duration,
};

use fraudkit::{DeepXl, ErrorKind};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tracing::{
    Subscriber,
    field::{Field, Visit},
    span::{Attributes, Id},
};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::{servers::*, support::*};

#[tokio::test]
async fn a_paid_reply_is_read_with_a_mark_a_folded_header_or_many_headers() {
    let body = format!(r#"{{"result":{DETECTION}}}"#);
    let many: String = (0..900).map(|number| format!("x-hop-{number}: a\r\n")).collect();
    for reply in [
        http(200, "", &format!("\u{feff}{body}")),
        http(200, "x-policy: a;\r\n b\r\n", &body),
        http(200, &many, &body),
    ] {
        let server = Raw::start([reply]).await;
        let builder = || DeepXl::builder("key").base_url(&server.url);
        for builder in [builder(), builder().send_with_reqwest(reqwest::Client::builder())] {
            assert_eq!(detect(&builder.build().unwrap()).await.unwrap().detection_id, 7);
        }
    }
    let server = Raw::start([http(400, "", "\u{feff}{\"message\":\"No model\"}")]).await;
    assert_eq!(detect(&deepxl(&server.url)).await.unwrap_err().message(), Some("No model"));
}

#[tokio::test]
async fn a_download_follows_a_location_in_raw_utf8() {
    let server =
        Raw::start([http(302, "location: /files/résumé 1.pdf\r\n", ""), http(200, "", "file")])
            .await;
    assert_eq!(downloaded(&deepxl(&server.url), "a.pdf").await, b"file");
    assert!(server.requests()[1].starts_with("GET /files/r%C3%A9sum%C3%A9%201.pdf "));
}

#[tokio::test]
async fn a_paid_reply_that_is_too_dense_to_decode_is_in_its_error() {
    let body = format!(r#"{{"result":{DETECTION},"new":[{}0]}}"#, r#"{"":0},"#.repeat(100_000));
    let server = Raw::start([http(200, "", &body)]).await;
    let builder = || DeepXl::builder("key").base_url(&server.url);
    let error = detect(&builder().max_reply_bytes(1 << 20).build().unwrap()).await.unwrap_err();
    assert_eq!((error.kind(), error.body()), (ErrorKind::ReplyTooLarge, Some(body.as_bytes())));
    assert!(error.may_have_been_processed());
    detect(&builder().build().unwrap()).await.unwrap();
}

#[tokio::test]
async fn a_raw_requests_error_does_not_repeat_its_path() {
    let words = r#"{"message":"Cannot GET /history/people/ada-4711: no ada-4711, no 19900405"}"#;
    let server = Raw::start([http(404, "", words)]).await;
    let error =
        waldo(&server.url).raw_request("GET", "/history/people/ada-4711?born=19900405").await;
    assert_eq!(
        error.unwrap_err().message(),
        Some("Cannot GET [redacted]: no [redacted], no [redacted]")
    );
}

async fn error_through(proxy: String) -> String {
    let builder = DeepXl::builder("key").base_url("https://127.0.0.1:1").proxy(proxy);
    builder.max_attempts(1).build().unwrap().list_detections().await.unwrap_err().to_string()
}

#[tokio::test]
async fn a_proxys_failure_names_the_proxy_and_what_it_wants() {
    let closed = listen().await.1.replace("http://", "");
    for scheme in ["http", "socks5"] {
        let line = error_through(format!("{scheme}://me:hunter2@{closed}")).await;
        assert!(
            line.contains(&format!("the proxy {closed}: ")) && !line.contains("hunter2"),
            "{line}"
        );
    }

    let challenges = "proxy-authenticate: NTLM\r\nproxy-authenticate: Digest realm=\"a, b\", qop=auth, Negotiate\r\n";
    let proxy = Raw::start([http(407, challenges, "")]).await;
    let advice = "the proxy asks for NTLM or Digest or Negotiate, and fraudkit speaks only Basic";
    let line = error_through(proxy.url.clone()).await;
    assert!(line.contains(advice), "{line}");
    let forwarded = DeepXl::builder("key").base_url("http://127.0.0.1:1").proxy(&proxy.url);
    let error = forwarded.build().unwrap().list_detections().await.unwrap_err();
    assert!(error.to_string().contains(advice), "{error}");

    for choice in [0x00, 0xff] {
        let (listener, url) = listen().await;
        let wants_no_login = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            stream.read_exact(&mut [0; 3]).await.unwrap();
            stream.write_all(&[5, choice]).await.unwrap();
            stream
        };
        let (line, _) =
            tokio::join!(error_through(url.replace("http://", "socks5://me:pw@")), wants_no_login);
        assert!(line.contains("take the login out"), "{line}");
    }
}

#[cfg(all(feature = "rustls", not(feature = "native-tls")))]
#[test]
fn a_version_1_certificate_is_explained() {
    let certificate = "MIIBHjCBxQIUJHoj/QBdpptcnl7mkb6dArh9dbUwCgYIKoZIzj0EAwIwETEPMA0GA1UEAwwGc2FtcGxlMCAXDTI2MTIyNDIzNTgwNVoYDzIxMjYxMTMwMjM1ODA1WjARMQ8wDQYDVQQDDAZzYW1wbGUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAAR+qn0XT6jUPwNh1NfdHwBsRaFb77qkNOq6Mf48gItH79ubQZY/nGt+QFh+F/Yzs7stRDJEBl65YFWfXkxCe7FxMAoGCCqGSM49BAMCA0gAMEUCIBAaOllReFyodbC8mLJ+p1N4XFNUx8FZDYAmxthNXDNSAiEAnAGgNdb7RkLZ1m8ob8ptnE2LRLOmeMsRMGt5hI+m87Q=";
    let key = rcgen::KeyPair::generate().unwrap().serialize_pem();
    let pem =
        format!("-----BEGIN CERTIFICATE-----\n{certificate}\n-----END CERTIFICATE-----\n{key}");
    let line = DeepXl::builder("key").client_certificate(pem).build().unwrap_err().to_string();
    assert!(line.contains("X.509 v1") && line.contains("-extfile"), "{line}");
}

/// The fields that each client span has as it begins, which is when an exporter reads its kind.
#[derive(Clone, Default)]
struct FirstFields(Arc<Mutex<Vec<String>>>);

impl Visit for FirstFields {
    fn record_i64(&mut self, field: &Field, value: i64) {
        self.0.lock().unwrap().push(format!("{field}={value}"));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.0.lock().unwrap().push(format!("{field}=text {value:?}"));
    }
}

impl<S: Subscriber> Layer<S> for FirstFields {
    fn on_new_span(&self, span: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
        if span.metadata().name() == "fraudkit.http" {
            span.record(&mut self.clone());
        }
    }
}

#[tokio::test]
async fn a_cancelled_attempt_has_a_client_span_with_a_numeric_port() {
    let fields = FirstFields::default();
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    let _guard =
        tracing::subscriber::set_default(tracing_subscriber::registry().with(fields.clone()));
    let server = Raw::start([Raw::STALL]).await;
    let call = waldo(&server.url).fraud_history("c1").send();
    tokio::time::timeout(Duration::from_millis(50), call).await.unwrap_err();
    let port = server.url.rsplit(':').next().unwrap();
    assert_eq!(
        fields.0.lock().unwrap().join(", "),
        format!(
            "otel.kind=text \"client\", http.request.method=text \"GET\", \
             url.template=text \"/history/fraud/{{customerId}}\", server.address=text \"127.0.0.1\", server.port={port}"
        )
    );
}

#[cfg(feature = "veriff-sessions")]
#[tokio::test]
async fn the_sandbox_opens_few_sockets_to_a_receiver_that_hangs() {
    let sandbox = fraudkit::Sandbox::start().await.unwrap();
    let (listener, url) = listen().await;
    sandbox.deliver_webhooks_to(url).unwrap();
    (0..100).for_each(|number| drop(sandbox.decide_session(&session(number), |_| {})));
    let mut held = vec![listener.accept().await.unwrap()];
    while let Ok(next) = tokio::time::timeout(Duration::from_millis(300), listener.accept()).await {
        held.push(next.unwrap());
    }
    assert!(held.len() <= 16, "{}", held.len());
}

/// A blocking call has no help from Tokio's budget in giving way.
#[cfg(feature = "blocking")]
#[tokio::test(flavor = "multi_thread")]
async fn endless_tiny_chunks_end_with_the_timeout_in_any_host() {
    let (listener, url) = listen().await;
    tokio::spawn(async move {
        while let Ok((mut stream, _)) = listener.accept().await {
            tokio::spawn(async move {
                answer(&mut stream, "HTTP/1.1 200 X\r\ntransfer-encoding: chunked\r\n\r\n").await;
                let chunks = "1\r\n \r\n".repeat(100_000);
                while stream.write_all(chunks.as_bytes()).await.is_ok() {}
            });
        }
    });
    let builder = || DeepXl::builder("key").base_url(&url).timeout(Duration::from_millis(100));
    for builder in [builder(), builder().send_with_reqwest(reqwest::Client::builder())] {
        let call = detect(&builder.build().unwrap());
        let waiting = tokio::task::spawn_blocking(|| call.send_blocking());
        let error = tokio::time::timeout(Duration::from_secs(20), waiting)
            .await
            .unwrap()
            .unwrap()
            .unwrap_err();
        assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Timeout, true));
    }
}
