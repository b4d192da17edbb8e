//! What there is to go on after a failure.

use std::{
    io::Write,
    sync::{Arc, Mutex},
    time::Duration,
};

use fraudkit::{DeepXl, Once, Upload, deepxl::Detection, sandbox::Fault};
use tracing_subscriber::fmt::format::FmtSpan;

use crate::support::*;

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// What `work` logs at INFO, with a line as each span closes.
async fn logged(work: impl Future) -> String {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .with_span_events(FmtSpan::CLOSE)
        .with_writer(move || writer.clone());
    // With one subscriber only, tracing asks the thread that first meets a span, which may have none.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    let _guard = tracing::subscriber::set_default(subscriber.finish());
    work.await;
    String::from_utf8(log.0.lock().unwrap().clone()).unwrap()
}

#[tokio::test]
async fn a_broken_connection_shows_at_info_with_no_id_or_key() {
    let server = Raw::start([String::new(), http(200, "", HISTORY)]).await;
    let log = logged(waldo(&server.url).fraud_history("customer-4711").send()).await;
    let first = log.lines().next().unwrap();
    for expected in [
        r#"fraudkit.call{vendor="Waldo" operation="fraud_history"}:fraudkit.attempt{"#,
        r#"http.request.method="GET" url.template="/"#,
        r#"server.address="127.0.0.1""#,
        r#"error.type="connection""#,
        "the attempt failed",
    ] {
        assert!(first.contains(expected), "{expected}: {log}");
    }
    assert!(
        log.contains("http.request.resend_count=1")
            && log.contains("http.response.status_code=200"),
        "{log}"
    );
    assert!(!log.contains("4711") && !log.contains("token-123"), "{log}");
}

#[tokio::test]
async fn one_span_covers_a_call_with_its_look_ups() {
    let sandbox = demo_sandbox();
    sandbox.inject(Fault::disconnect().after_processing().on("detect"));
    let log = logged(detect(&sandbox.deepxl()).once(Once::derived()).send()).await;
    let (attempts, calls): (Vec<_>, Vec<_>) =
        log.lines().partition(|line| line.contains("fraudkit.attempt"));
    assert!(attempts.len() >= 3 && calls.len() == 1, "{log}");
    assert!(
        log.lines()
            .all(|line| line.contains(r#"fraudkit.call{vendor="DeepXL" operation="detect"}"#)),
        "{log}"
    );
}

#[tokio::test]
async fn a_token_provider_with_no_use_is_warned_of() {
    let provider = || async { Ok::<_, std::io::Error>("token") };
    let log = logged(async { DeepXl::builder("key").token_provider(provider).build() }).await;
    assert!(log.contains("WARN") && log.contains("token_provider"), "{log}");
    assert_eq!(
        logged(async { fraudkit::Waldo::builder_with_token_provider(provider).build() }).await,
        ""
    );
}

#[tokio::test]
async fn a_request_id_is_given_and_shown() {
    let ids = "cf-ray: edge\r\nx-request-id: req-7\r\n";
    let replies = [
        http(200, ids, EMPTY_PAGE),
        http(404, ids, "{}"),
        http(404, "x-request-id: a b\r\n", "{}"),
    ];
    let client = deepxl(&Raw::start(replies).await.url);
    assert_eq!(client.list_detections().send_detailed().await.unwrap().request_id(), Some("req-7"));
    let error = client.list_detections().await.unwrap_err();
    assert!(error.to_string().contains("(HTTP 404, request id req-7)"), "{error}");
    let stored = serde_json::to_string(&fraudkit::BatchItem::<u8>::new("a", Err(error))).unwrap();
    let restored: fraudkit::BatchItem<u8> = serde_json::from_str(&stored).unwrap();
    assert_eq!(restored.result.unwrap_err().request_id(), Some("req-7"));
    assert_eq!(client.list_detections().await.unwrap_err().request_id(), None);
}

#[tokio::test]
async fn a_wait_sends_its_header_with_each_poll_and_no_later_call() {
    let sandbox = demo_sandbox();
    let waldo = sandbox.waldo();
    let started = waldo.onboard(new_customer()).await.unwrap();
    let before = sandbox.requests().len();
    let wait = || waldo.wait_for_evaluation(&started).backoff(Duration::from_millis(20));
    wait().header("x-trace", "t1").await.unwrap();
    let polls = sandbox.requests().split_off(before);
    assert!(polls.len() > 1 && polls.iter().all(|poll| poll.headers["x-trace"] == "t1"));
    waldo.search_customers().customer_id(&started.customer_id).await.unwrap();
    assert!(!sandbox.requests().pop().unwrap().headers.contains_key("x-trace"));
    assert!(wait().header("authorization", "a").await.is_err());
}

#[test]
fn a_files_name_is_masked_in_debug() {
    let detection: Detection =
        serde_json::from_str(&DETECTION.replace("a.pdf", "holder.pdf")).unwrap();
    let shown = format!(
        "{:?} {:?} {detection:?}",
        Upload::path("holder.pdf"),
        Upload::bytes("holder.pdf", PDF)
    );
    assert!(!shown.contains("holder"), "{shown}");
}
