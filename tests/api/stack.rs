//! Layers, and services of the user's in place of the pool.

use std::{
    future::poll_fn,
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll},
    time::Duration,
};

use axum::{
    Router,
    body::HttpBody,
    http::{HeaderName, HeaderValue, Request, Response},
    routing::post,
};
use fraudkit::{
    AttemptInfo, DeepXl, ErrorKind, HttpService, Once, RequestBody, ResponseBody, Upload,
    deepxl::Model, sandbox::Fault,
};
use futures_util::future::BoxFuture;
use tower_http::{set_header::SetRequestHeaderLayer, trace::TraceLayer};
use tower_layer::layer_fn;
use tower_service::Service;

use crate::{servers::*, support::*};

type BoxError = Box<dyn std::error::Error + Send + Sync>;
type Sending = BoxFuture<'static, Result<Response<ResponseBody>, BoxError>>;

#[derive(Clone)]
struct FromFn<F>(F);

impl<F: FnMut(Request<RequestBody>) -> Sending> Service<Request<RequestBody>> for FromFn<F> {
    type Response = Response<ResponseBody>;
    type Error = BoxError;
    type Future = Sending;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<RequestBody>) -> Sending {
        (self.0)(request)
    }
}

fn around(
    act: impl Fn(Request<RequestBody>, &mut HttpService) -> Sending + Clone + Send + 'static,
) -> impl tower_layer::Layer<
    HttpService,
    Service = FromFn<impl FnMut(Request<RequestBody>) -> Sending + Clone + Send>,
> {
    layer_fn(move |mut inner: HttpService| {
        let act = act.clone();
        FromFn(move |request| act(request, &mut inner))
    })
}

fn builder() -> fraudkit::ClientBuilder<DeepXl> {
    DeepXl::builder("dxl_key_123").base_url("http://127.0.0.1:9").backoff(Duration::ZERO)
}

/// Whether there was a chunk, unless reading it failed.
async fn read_chunk(body: &mut RequestBody) -> fraudkit::Result<bool> {
    Ok(poll_fn(|context| Pin::new(&mut *body).poll_frame(context)).await.transpose()?.is_some())
}

#[tokio::test]
async fn a_layer_sees_every_attempt_and_no_credential_in_debug() {
    let sandbox = demo_sandbox();
    let seen = Arc::<Mutex<Vec<_>>>::default();
    let watching = || {
        let seen = seen.clone();
        around(move |request, inner| {
            let info = *request.extensions().get::<AttemptInfo>().unwrap();
            seen.lock().unwrap().push((info.operation, info.attempt, format!("{request:?}")));
            inner.call(request)
        })
    };
    let deepxl =
        sandbox.deepxl_builder().backoff(Duration::ZERO).layer(watching()).build().unwrap();
    let waldo = sandbox.waldo_builder().layer(watching()).build().unwrap();
    sandbox.inject(Fault::status(503).on("list_detections"));
    detect(&deepxl).once(Once::derived()).await.unwrap();
    waldo.onboard(new_customer()).await.unwrap();

    let seen = seen.lock().unwrap();
    let attempts: Vec<_> =
        seen.iter().map(|(operation, attempt, _)| (*operation, *attempt)).collect();
    assert_eq!(
        attempts,
        [
            ("list_detections", 1),
            ("list_detections", 2),
            ("detect", 1),
            ("authenticate", 1),
            ("onboard", 1)
        ]
    );
    assert!(seen[2].2.contains(r#""x-api-key": Sensitive"#), "{}", seen[2].2);
    assert!(seen[4].2.contains(r#""authorization": Sensitive"#), "{}", seen[4].2);
}

#[tokio::test]
async fn tower_https_layers_work_in_order_over_a_pool_that_still_reuses() {
    let server = KeepAlive::start(kept_alive("", EMPTY_PAGE)).await;
    let set = |value| {
        SetRequestHeaderLayer::appending(
            HeaderName::from_static("x-via"),
            HeaderValue::from_static(value),
        )
    };
    let layered = |url: &str| {
        builder()
            .base_url(url)
            .layer(set("outer"))
            .layer(TraceLayer::new_for_http())
            .layer(set("inner"))
            .build()
            .unwrap()
    };
    let client = layered(&server.url);
    client.list_detections().await.unwrap();
    client.list_detections().await.unwrap();
    assert_eq!(server.connections(), [0, 0]);

    let server = Raw::start([http(200, "", &format!(r#"{{"result":{DETECTION}}}"#))]).await;
    detect(&layered(&server.url)).await.unwrap();
    assert!(server.requests()[0].contains("x-via: outer\r\nx-via: inner\r\n"));
}

#[tokio::test]
async fn a_layer_that_hides_an_error_does_not_change_what_is_known() {
    let hiding = || {
        around(|request, inner| {
            let sending = inner.call(request);
            Box::pin(async { sending.await.map_err(|_| "no".into()) })
        })
    };
    let server = Raw::start([""; 3]).await;
    let error = detect(&builder().base_url(&server.url).layer(hiding()).build().unwrap())
        .await
        .unwrap_err();
    assert!(error.may_have_been_processed() && server.requests().len() == 1, "{error}");

    let (_, closed) = listen().await;
    let error =
        detect(&builder().base_url(closed).layer(hiding()).build().unwrap()).await.unwrap_err();
    assert!(error.is_retryable() && error.to_string().contains("cannot connect"), "{error}");
}

#[tokio::test]
async fn a_layer_cannot_send_elsewhere_or_after_the_attempt() {
    let server = Raw::start([http(200, "", DETECTION)]).await;
    let elsewhere = server.url.clone();
    let moving = around(move |mut request, inner| {
        *request.uri_mut() = elsewhere.parse().unwrap();
        inner.call(request)
    });
    let error = detect(&builder().layer(moving).build().unwrap()).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Config, "{error}");

    let kept = Arc::<Mutex<Vec<Sending>>>::default();
    let keeper = kept.clone();
    let keeping = around(move |request, inner| {
        keeper.lock().unwrap().push(inner.call(request));
        Box::pin(async { Err("later".into()) })
    });
    let client = builder().base_url(&server.url).max_attempts(1).layer(keeping).build().unwrap();
    assert!(!detect(&client).await.unwrap_err().may_have_been_processed());
    let late = kept.lock().unwrap().remove(0);
    assert!(late.await.is_err() && server.requests().is_empty());
}

#[tokio::test]
async fn a_router_answers_with_no_socket() {
    let detect_route = post(|request: axum::extract::Request| async move {
        assert_eq!(request.headers()["x-api-key"], "dxl_key_123");
        let length: usize = request.headers()["content-length"].to_str().unwrap().parse().unwrap();
        assert_eq!(axum::body::to_bytes(request.into_body(), 1 << 20).await.unwrap().len(), length);
        format!(r#"{{"result":{DETECTION}}}"#)
    });
    let client =
        builder().http_service(Router::new().route("/v1/detection", detect_route)).build().unwrap();
    assert_eq!(detect(&client).await.unwrap().detection_id, 7);
    assert_eq!(client.get_detection(1).await.unwrap_err().kind(), ErrorKind::NotFound);
}

#[tokio::test]
async fn over_a_service_only_the_last_chunk_decides_whether_a_call_is_repeated() {
    let upload = || Upload::bytes("a.pdf", [PDF.as_bytes(), &[0; 300_000]].concat());
    let mut has_read_all = false;
    for chunks in 0..8 {
        let bodies = Arc::<Mutex<Vec<RequestBody>>>::default();
        let keeper = bodies.clone();
        let service = FromFn(move |request: Request<RequestBody>| -> Sending {
            let keeper = keeper.clone();
            Box::pin(async move {
                let mut body = request.into_body();
                for _ in 0..chunks {
                    read_chunk(&mut body).await?;
                }
                keeper.lock().unwrap().push(body);
                Err(std::io::Error::from(std::io::ErrorKind::ConnectionRefused).into())
            })
        });
        let client = builder().http_service(service).build().unwrap();
        let error = client.detect(Model::Document, upload()).await.unwrap_err();
        let mut bodies = std::mem::take(&mut *bodies.lock().unwrap());
        has_read_all = bodies[0].is_end_stream();
        assert_eq!(error.may_have_been_processed(), has_read_all, "{chunks}");
        assert_eq!(bodies.len(), if has_read_all { 1 } else { 3 }, "{chunks}");
        assert_eq!(read_chunk(&mut bodies[0]).await.is_err(), !has_read_all, "{chunks}");
    }
    assert!(has_read_all);
}

#[tokio::test]
async fn a_creating_call_with_no_body_is_in_doubt_once_a_service_has_it() {
    let failing = FromFn(|_| -> Sending { Box::pin(async { Err("https://a/?key=1".into()) }) });
    let error = builder()
        .http_service(failing)
        .build()
        .unwrap()
        .raw_request("POST", "/a")
        .await
        .unwrap_err();
    assert!(error.may_have_been_processed() && !error.to_string().contains("key=1"), "{error}");
}

#[tokio::test]
async fn reqwest_takes_no_key_to_another_origin() {
    let other = Raw::start([http(200, "", "file")]).await;
    let redirect = http(302, &format!("location: {}/there\r\n", other.url), "");
    let server = Raw::start([redirect.clone(), redirect]).await;
    let http = reqwest::Client::builder().no_proxy();
    let client = builder().base_url(&server.url).send_with_reqwest(http).build().unwrap();
    assert_eq!(client.list_detections().await.unwrap_err().status(), Some(302));
    assert!(other.requests().is_empty());
    assert_eq!(downloaded(&client, "a.png").await, b"file");
    assert!(
        server.requests()[1].contains("dxl_key_123")
            && !other.requests()[0].contains("dxl_key_123")
    );
}
