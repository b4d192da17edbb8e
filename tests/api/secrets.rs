use std::sync::{Arc, Mutex};

use fraudkit::{Error, ErrorKind, Sandbox, Veriff, Waldo, sandbox::Fault};
use tracing_subscriber::fmt::format::FmtSpan;

use crate::support::*;

/// All that logging an error and its sources could show.
fn shown(error: &Error) -> String {
    let chain =
        std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    chain.map(|error| format!("{error} {error:?}")).collect()
}

#[tokio::test]
async fn a_key_that_the_vendor_repeats_is_masked() {
    let sandbox = Sandbox::start().await.unwrap();
    let client =
        Veriff::builder("my-veriff-key", "secret").base_url(sandbox.url()).build().unwrap();
    let error = client.fraud_categories().send().await.unwrap_err();
    assert!(String::from_utf8_lossy(error.body().unwrap()).contains("my-veriff-key"));
    assert_eq!(error.message(), Some("No integration has the key [redacted]."));
    assert!(!shown(&error).contains("my-veriff-key"));
}

#[tokio::test]
async fn personal_inputs_stay_out_of_errors() {
    let echo = r#"{"code":"INVALID_DATA","message":"Holder (000-12-3456, holder%40example.org) token-123\u001b[2J\nnext"}"#;
    let wrong_type =
        r#"{"customers":[{"validation":"Holder 000-12-3456"}],"customerId":["Holder"]}"#;
    for reply in [
        String::new(),
        http(400, "", echo),
        http(200, "authorization: Bearer token-123\r\n", wrong_type),
    ] {
        let server = Raw::start([reply]).await;
        let client = waldo(&server.url);
        let search = client
            .search_customers()
            .email("holder@example.org")
            .official_id("000-12-3456")
            .external_id("Holder");
        for error in [
            search.send().await.unwrap_err(),
            client.onboard(new_customer()).send().await.unwrap_err(),
        ] {
            let text = format!("{} {:?}", shown(&error), error.headers());
            assert!(
                ["older", "3456", "token-123", "\x1b", "\n"]
                    .iter()
                    .all(|private| !text.contains(private)),
                "{text}"
            );
        }
    }
}

#[tokio::test]
async fn debug_masks_keys_and_personal_fields() {
    let sandbox = Sandbox::start().await.unwrap();
    let waldo = sandbox.waldo();
    let call = waldo.onboard(new_customer());
    let started = call.clone().send().await.unwrap();
    let customers =
        waldo.search_customers().customer_id(&started.customer_id).send().await.unwrap();
    assert_eq!(customers[0].last_name.as_deref(), Some("Holder"));
    let parse = sandbox.seed_parse(|parse| {
        parse.parsed_data.insert("name".into(), "Holder".into());
        parse.extra.insert("newField".into(), "Holder".into());
    });
    let token =
        waldo.authenticate("sandbox-waldo-key", "sandbox-waldo-secret").send().await.unwrap();
    let builder = Waldo::builder("sandbox-waldo-key", "b").proxy("http://me:Holder@127.0.0.1:9");
    let text = format!(
        "{:?}",
        (
            &waldo,
            sandbox.deepxl(),
            sandbox.veriff(),
            builder,
            call,
            new_customer(),
            customers,
            parse,
            &token,
            detect(&sandbox.deepxl())
        )
    );
    for private in
        ["older", "Sample", "3456", "1990", "-key", "-secret", "c0de", "%PDF", token.token.expose()]
    {
        assert!(!text.contains(private), "{private} in {text}");
    }
    assert!(text.contains("newField") && text.contains(r#"state: Some("OR")"#));
}

#[tokio::test]
async fn credentials_never_leave_the_configured_origin() {
    let elsewhere = Raw::start([http(200, "", "file")]).await;
    let home =
        Raw::start([http(307, &format!("location: {}/v1/files/a\r\n", elsewhere.url), "")]).await;
    let client = deepxl(&home.url);
    assert_eq!(
        client.list_detections().send().await.unwrap_err().kind(),
        ErrorKind::UnexpectedReply
    );
    assert_eq!(detect(&client).send().await.unwrap_err().status(), Some(307));
    assert_eq!(
        waldo(&home.url).authenticate("a", "b").send().await.unwrap_err().status(),
        Some(307)
    );
    let port = elsewhere.url.trim_start_matches("http://");
    for link in [
        format!("{}/v1/files/a", elsewhere.url),
        format!("{}@{port}/v1/files/a", home.url),
        format!("{}/v1/detection", home.url),
    ] {
        assert_eq!(
            client.download_file(link).send().await.unwrap_err().kind(),
            ErrorKind::InvalidInput
        );
    }
    assert!(elsewhere.requests().is_empty());

    // A download may be handed to a storage host, which gets no key.
    assert_eq!(downloaded(&client, "a").await, b"file");
    assert!(!elsewhere.requests()[0].contains("dxl_key_123"));
}

#[tokio::test]
async fn a_get_follows_redirects_at_home_but_not_for_ever() {
    let server =
        Raw::start([http(307, "location: /v1/detection/\r\n", ""), http(200, "", EMPTY_PAGE)])
            .await;
    deepxl(&server.url).list_detections().send().await.unwrap();
    assert!(
        server.requests()[1].starts_with("GET /v1/detection/ ")
            && server.requests()[1].contains("dxl_key_123")
    );

    let server = Raw::start([http(302, "location: /again\r\n", "")]).await;
    assert_eq!(deepxl(&server.url).list_detections().send().await.unwrap_err().status(), Some(302));
    assert_eq!(server.requests().len(), 6);
}

#[tokio::test]
async fn a_path_parameter_cannot_change_the_route() {
    let server = Raw::start([http(200, "", HISTORY)]).await;
    let client = waldo(&server.url);
    for refused in ["", " ", ".", "..", "../flag", "..\\..\\other"] {
        assert_eq!(
            client.fraud_history(refused).send().await.unwrap_err().kind(),
            ErrorKind::InvalidInput,
            "{refused}"
        );
    }
    for refused in ["/v1/files/%2e%2e", "/v1/files/../detection", "/v1/files/"] {
        assert_eq!(
            deepxl(&server.url).download_file(refused).send().await.unwrap_err().kind(),
            ErrorKind::InvalidInput,
            "{refused}"
        );
    }
    assert!(server.requests().is_empty());
    for (id, escaped) in [
        ("a\\b", "a%5Cb"),
        ("a/b", "a%2Fb"),
        ("a?b#c", "a%3Fb%23c"),
        ("%2e%2e", "%252e%252e"),
        (".\t.", ".%09."),
    ] {
        client.fraud_history(id).send().await.unwrap();
        assert!(
            server.requests().pop().unwrap().starts_with(&format!("GET /history/fraud/{escaped} "))
        );
    }
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl std::io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[tokio::test]
async fn spans_say_what_happened_and_hold_no_values() {
    // Global, because another thread can otherwise switch a call site off for all.
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::TRACE)
        .with_span_events(FmtSpan::CLOSE);
    tracing::subscriber::set_global_default(
        subscriber.with_writer(move || writer.clone()).finish(),
    )
    .unwrap();

    let sandbox = Sandbox::start().await.unwrap();
    sandbox.inject(Fault::status(503));
    let client = sandbox.deepxl_builder().backoff(std::time::Duration::ZERO).build().unwrap();
    let call = client.list_parses().tag("customerName", "Traceable").send();
    tracing::Instrument::instrument(call, tracing::info_span!("this_test")).await.unwrap();

    let text = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    for attempt in ["attempt=1 status=503 duration_ms=", "attempt=2 status=200 duration_ms="] {
        assert!(
            text.contains(&format!(
                r#"this_test:fraudkit.attempt{{vendor="DeepXL" operation="list_parses" {attempt}"#
            )),
            "{text}"
        );
    }
    assert!(!text.contains("Traceable") && !text.contains("sandbox-deepxl-key"));
}
