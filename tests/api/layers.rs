//! Whatever a layer or a service does, nothing is paid twice and no key leaks.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::http::{HeaderValue, Request, Response, StatusCode};
use fraudkit::{
    ClientBuilder, DeepXl, ErrorKind, HttpService, RequestBody, ResponseBody, Upload, Waldo,
    deepxl::Model,
};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tower::{BoxError, Service, ServiceBuilder, ServiceExt, layer::layer_fn, service_fn};

use crate::{servers::listen, support::*};

type Sent = Result<Response<ResponseBody>, BoxError>;

fn with_layer<C, F>(
    builder: ClientBuilder<C>,
    act: impl Fn(Request<RequestBody>, HttpService) -> F + Clone + Send + 'static,
) -> ClientBuilder<C>
where
    F: Future<Output = Sent> + Send + 'static,
{
    builder.layer(layer_fn(move |inner: HttpService| {
        let act = act.clone();
        service_fn(move |request| act(request, inner.clone()))
    }))
}

fn builder(url: &str) -> ClientBuilder<DeepXl> {
    DeepXl::builder("dxl_key_123").base_url(url).backoff(Duration::ZERO)
}

fn over_reqwest<C>(builder: ClientBuilder<C>) -> ClientBuilder<C> {
    builder.send_with_reqwest(reqwest::Client::builder())
}

/// One of the things that a layer can do to a request.
async fn meddle(seed: u64, request: Request<RequestBody>, mut inner: HttpService) -> Sent {
    let mut rng = fastrand::Rng::with_seed(seed);
    let status = StatusCode::from_u16([200, 401, 403, 429, 503][rng.usize(..5)]).unwrap();
    let moment = Duration::from_micros(rng.u64(..3000));
    match rng.u8(..10) {
        0 | 1 => inner.oneshot(request).await.map(|mut response| {
            *response.status_mut() = status;
            response
        }),
        2 => Ok(Response::builder().status(status).body(ResponseBody::default())?),
        3 => inner.oneshot(request).await.and(Err("dropped".into())),
        4 => tokio::time::timeout(moment, inner.oneshot(request)).await?,
        5 => {
            tokio::time::timeout(moment, tokio::spawn(inner.ready().await?.call(request))).await??
        }
        6 => {
            tokio::time::sleep(moment).await;
            inner.oneshot(request).await
        }
        _ => inner.oneshot(request).await,
    }
}

/// Processes four requests in five, and counts them by their customer. It refuses the rest with a 429.
async fn counting_server() -> (String, Arc<Mutex<HashMap<String, usize>>>) {
    let (listener, url) = listen().await;
    let counts = Arc::<Mutex<HashMap<String, usize>>>::default();
    let state = (counts.clone(), Arc::new(Mutex::new(fastrand::Rng::with_seed(1))));
    let app = axum::Router::new().fallback(async move |body: String| {
        let (counts, rng) = state;
        if rng.lock().unwrap().u8(..5) == 0 {
            return (StatusCode::TOO_MANY_REQUESTS, String::new());
        }
        let customer = parsed(&body)["customerId"].as_str().unwrap().to_owned();
        *counts.lock().unwrap().entry(customer).or_default() += 1;
        (StatusCode::OK, body)
    });
    tokio::spawn(axum::serve(listener, app).into_future());
    (url, counts)
}

#[tokio::test(flavor = "multi_thread")]
async fn no_stack_of_layers_pays_twice_or_denies_a_processed_call() {
    let (url, counts) = counting_server().await;
    let mut outcomes = Vec::new();
    for seed in 0..12 {
        let mut builder = Waldo::builder_with_token("token").base_url(&url).backoff(Duration::ZERO);
        if seed % 3 == 0 {
            builder = over_reqwest(builder);
        }
        let rng = Arc::new(Mutex::new(fastrand::Rng::with_seed(seed)));
        for _ in 0..=seed % 4 {
            let rng = rng.clone();
            builder = with_layer(builder, move |request, inner| {
                meddle(rng.lock().unwrap().u64(..), request, inner)
            });
        }
        let waldo = builder.build().unwrap();
        for call in 0..40 {
            let customer = format!("c{seed}-{call}");
            outcomes.push((waldo.check_fraud(&customer).await, customer));
        }
    }
    // A request that a layer gave to a task may still be on its way.
    tokio::time::sleep(Duration::from_millis(100)).await;
    let counts = counts.lock().unwrap();
    let mut kinds = [0; 3];
    for (outcome, customer) in &outcomes {
        let (kind, allowed) = match outcome {
            Ok(_) => (0, 1..=1),
            Err(error) if error.may_have_been_processed() => (1, 0..=1),
            Err(_) => (2, 0..=0),
        };
        kinds[kind] += 1;
        let processed = counts.get(customer).copied().unwrap_or(0);
        assert!(allowed.contains(&processed), "{customer}: {processed} times, and {outcome:?}");
    }
    assert!(kinds.iter().all(|count| *count > 20), "{kinds:?}");
}

#[tokio::test]
async fn a_success_that_a_layer_turns_into_a_refusal_stays_in_doubt() {
    for status in [StatusCode::TOO_MANY_REQUESTS, StatusCode::FORBIDDEN] {
        let server = Raw::start([http(200, "", DETECTION)]).await;
        let rewriting = with_layer(builder(&server.url), move |request, inner| async move {
            let mut response = inner.oneshot(request).await?;
            *response.status_mut() = status;
            Ok(response)
        });
        let error = detect(&rewriting.build().unwrap()).await.unwrap_err();
        assert!(error.may_have_been_processed() && server.requests().len() == 1, "{error}");
    }
}

#[tokio::test]
async fn a_layers_refusal_is_permanent_and_a_timeout_has_its_kind() {
    let asked = Arc::new(Mutex::new(0));
    let counter = asked.clone();
    let refusing = with_layer(builder("http://127.0.0.1:9"), move |_, _| {
        *counter.lock().unwrap() += 1;
        async { Err("egress is closed".into()) }
    });
    let error = refusing.build().unwrap().list_detections().await.unwrap_err();
    assert_eq!((*asked.lock().unwrap(), error.is_retryable()), (1, false), "{error}");

    let moment = Duration::from_millis(30);
    let in_head = Raw::start([Raw::STALL]).await;
    let in_body =
        Raw::start([format!("HTTP/1.1 200 X\r\ncontent-length: 9\r\n\r\n{}", Raw::STALL)]).await;
    let hasty = || reqwest::Client::builder().timeout(moment);
    for builder in [
        builder(&in_head.url).layer(tower::timeout::TimeoutLayer::new(moment)),
        builder(&in_head.url).send_with_reqwest(hasty()),
        builder(&in_body.url).send_with_reqwest(hasty()),
    ] {
        let error = builder.max_attempts(1).build().unwrap().list_detections().await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Timeout, "{error}");
    }
}

#[tokio::test]
async fn a_layer_that_logs_a_reply_shows_no_credential() {
    let headers = "authorization: Bearer renewed-1\r\nx-echo: Bearer token-1\r\nx-plain: shown\r\n";
    let server = Raw::start([http(200, headers, HISTORY)]).await;
    let builder = || Waldo::builder_with_token("token-1").base_url(&server.url);
    for builder in [builder(), over_reqwest(builder())] {
        let logging = with_layer(builder, |request, inner| async {
            let response = inner.oneshot(request).await?;
            let line = format!("{:?}", response.headers());
            assert!(line.contains("shown") && !line.contains("Bearer"), "{line}");
            Ok(response)
        });
        logging.build().unwrap().fraud_history("c1").await.unwrap();
    }
}

#[tokio::test]
async fn reqwests_default_headers_do_not_follow_a_download_to_another_origin() {
    let other = Raw::start([http(200, "", "file")]).await;
    let server = Raw::start([http(302, &format!("location: {}/there\r\n", other.url), "")]).await;
    let headers = [(reqwest::header::AUTHORIZATION, HeaderValue::from_static("Bearer gateway"))];
    let http = reqwest::Client::builder().default_headers(headers.into_iter().collect());
    let client = builder(&server.url).send_with_reqwest(http).build().unwrap();
    assert_eq!(downloaded(&client, "a.png").await, b"file");
    assert!(server.requests()[0].contains("gateway") && !other.requests()[0].contains("gateway"));
}

/// The variable is for a whole process, so the test runs itself again.
#[tokio::test]
async fn reqwest_sends_no_plain_request_to_the_environments_proxy() {
    let server = Raw::start([http(200, "", EMPTY_PAGE)]).await;
    if std::env::var_os("FRAUDKIT_TEST_HAS_PROXY").is_some() {
        over_reqwest(builder(&server.url)).build().unwrap().list_detections().await.unwrap();
        return;
    }
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    again.arg("reqwest_sends_no_plain_request").env_clear();
    again.envs([("FRAUDKIT_TEST_HAS_PROXY", "1"), ("HTTP_PROXY", &server.url)]);
    let run = tokio::task::spawn_blocking(move || again.output().unwrap()).await.unwrap();
    assert!(
        String::from_utf8_lossy(&run.stdout).contains("1 passed") && server.requests().is_empty()
    );

    let own = reqwest::Client::builder().proxy(reqwest::Proxy::all(&server.url).unwrap());
    builder("http://127.0.0.1:9")
        .send_with_reqwest(own)
        .build()
        .unwrap()
        .list_detections()
        .await
        .unwrap();
}

#[tokio::test]
async fn over_reqwest_an_early_success_waits_for_the_whole_upload() {
    const LENGTH: usize = 30 << 20;
    for reads_the_rest in [true, false] {
        let (listener, url) = listen().await;
        let server = async move {
            let (mut stream, _) = listener.accept().await.unwrap();
            stream.read_exact(&mut [0; 1024]).await.unwrap();
            let reply = crate::servers::kept_alive("", &format!(r#"{{"result":{DETECTION}}}"#));
            stream.write_all(reply.as_bytes()).await.unwrap();
            tokio::time::sleep(Duration::from_millis(100)).await;
            if reads_the_rest {
                stream.read_exact(&mut vec![0; LENGTH - 1024]).await.unwrap();
            }
            reads_the_rest.then_some(stream)
        };
        let client = over_reqwest(builder(&url)).build().unwrap();
        let call = client.detect(Model::Document, Upload::bytes("a.pdf", vec![0; LENGTH]));
        match tokio::join!(call.send(), server).0 {
            Ok(_) => assert!(reads_the_rest),
            Err(error) => assert!(!reads_the_rest && error.may_have_been_processed(), "{error}"),
        }
    }
}

#[tokio::test]
async fn a_layers_host_header_is_kept_and_a_buffer_carries_a_rate_limit() {
    let server = Raw::start([http(200, "", EMPTY_PAGE)]).await;
    let limit = ServiceBuilder::new().buffer(64).rate_limit(1, Duration::from_secs(3600));
    let builder = with_layer(builder(&server.url).layer(limit), |mut request, inner| {
        request.headers_mut().insert("host", HeaderValue::from_static("mesh.internal"));
        inner.oneshot(request)
    });
    let client = builder.build().unwrap();
    client.list_detections().await.unwrap();
    let error = detect(&client).timeout(Duration::from_millis(50)).await.unwrap_err();
    assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Timeout, false));
    assert!(matches!(&server.requests()[..], [only] if only.contains("host: mesh.internal\r\n")));
}
