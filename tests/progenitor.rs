//! progenitor's clients, as a second reading of our specs.
//!
//! Each call is made with the main client, which the sandbox answers, and then with progenitor's, which gets
//! the same reply. The two must send the same request and read the same values.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
};

use axum::{
    body::{Bytes, to_bytes},
    extract::Request,
    http::{HeaderMap, Method, StatusCode},
};
use fraudkit::{
    DeepXl, Sandbox, Upload,
    progenitor::deepxl::{ClientInfo, Error},
    sandbox::Fault,
    veriff::{Category, NewReport},
    veriff_sessions::{CollectedDevice, CollectedNetwork, MediaContext, SessionStatus},
    waldo::NewCustomer,
};
use futures_util::TryStreamExt;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

const SESSION: &str = "00000000-0000-4000-8000-000000000001";

#[derive(Debug, PartialEq)]
struct Sent {
    method: Method,
    path: String,
    /// The order of parameters means nothing.
    query: BTreeSet<String>,
    headers: HeaderMap,
    body: Bytes,
}

type Reply = (StatusCode, HeaderMap, Bytes);

/// Stands between both clients and the sandbox.
#[derive(Clone, Default)]
struct Relay(Arc<Mutex<Relayed>>);

#[derive(Default)]
struct Relayed {
    requests: Vec<Sent>,
    last_reply: Option<Reply>,
    is_replaying: bool,
    compared: BTreeSet<&'static str>,
}

impl Relay {
    async fn start(sandbox: &Sandbox) -> (Self, String) {
        let relay = Self::default();
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (own, sandbox) = (relay.clone(), sandbox.url().to_owned());
        let app = axum::Router::new().fallback(move |request| own.answer(sandbox, request));
        tokio::spawn(axum::serve(listener, app).into_future());
        (relay, url)
    }

    async fn answer(self, sandbox: String, request: Request) -> Reply {
        let (head, body) = request.into_parts();
        let body = to_bytes(body, usize::MAX).await.unwrap();
        let replayed = {
            let mut state = self.0.lock().unwrap();
            state.requests.push(Sent {
                method: head.method.clone(),
                path: head.uri.path().to_owned(),
                query: head.uri.query().unwrap_or_default().split('&').map(str::to_owned).collect(),
                headers: head.headers.clone(),
                body: body.clone(),
            });
            state.last_reply.clone().filter(|_| state.is_replaying)
        };
        if let Some(reply) = replayed {
            return reply;
        }
        let http = reqwest::Client::builder().no_proxy().build().unwrap();
        let forwarded = http.request(head.method, format!("{sandbox}{}", head.uri));
        let reply = forwarded.headers(head.headers).body(body).send().await.unwrap();
        let mut headers = reply.headers().clone();
        // A renewed token would make the second request differ from the first.
        headers.remove("authorization");
        let reply = (reply.status(), headers, reply.bytes().await.unwrap());
        self.0.lock().unwrap().last_reply = Some(reply.clone());
        reply
    }

    /// `place` is where progenitor's reply has what ours returns.
    async fn compare<A: Serialize, B: Serialize>(
        &self,
        operation: &'static str,
        place: &str,
        ours: impl IntoFuture<Output = fraudkit::Result<A>>,
        theirs: impl Future<Output = B>,
    ) -> A {
        let ours = ours.await.unwrap();
        self.0.lock().unwrap().is_replaying = true;
        let theirs = json!(theirs.await);
        let mut state = self.0.lock().unwrap();
        state.is_replaying = false;
        state.compared.insert(operation);
        assert_eq!(state.requests.pop(), state.requests.pop(), "{operation}");
        let theirs = theirs.pointer(place).unwrap_or(&Value::Null);
        assert_eq!(plain(theirs), plain(&json!(ours)), "{operation}");
        ours
    }

    /// Fails if the API has an operation that is neither compared nor a multipart upload.
    fn assert_covers(&self, client: &str, uploads: &[&str]) {
        let prefix = format!("{client}::");
        let lines = include_str!("golden/public-api.txt").lines();
        let methods = lines.filter_map(|line| Some(line.strip_prefix(&prefix)?.split_once('(')?.0));
        let mut compared = self.0.lock().unwrap().compared.clone();
        compared.extend(uploads);
        assert_eq!(compared, methods.filter(|name| !name.contains('.')).collect());
    }
}

/// Without what the two spell differently: absent values, and whole numbers.
fn plain(json: &Value) -> Value {
    let is_absent = |value: &Value| [json!(null), json!([]), json!({})].contains(value);
    match json {
        Value::Object(members) => (members.iter())
            .map(|(key, value)| (key.clone(), plain(value)))
            .filter(|(_, value)| !is_absent(value))
            .collect(),
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Number(number) => json!(number.as_f64()),
        other => other.clone(),
    }
}

fn typed<T: DeserializeOwned>(json: Value) -> T {
    serde_json::from_value(json).unwrap()
}

/// `both!(relay, place, ours.method(..).setter(..), theirs.setter(..))`
macro_rules! both {
    ($relay:ident, $place:literal, $ours:ident.$method:ident$arguments:tt$(.$setter:ident$value:tt)*, $theirs:ident$(.$other:ident$given:tt)*) => {
        $relay.compare(stringify!($method), $place, $ours.$method$arguments$(.$setter$value)*, async {
            $theirs.$method()$(.$other$given)*.send().await.unwrap().into_inner()
        }).await
    };
}

async fn bytes_of(stream: fraudkit::progenitor::deepxl::ByteStream) -> Vec<u8> {
    stream.into_inner().map_ok(Vec::from).try_concat().await.unwrap()
}

async fn demo() -> (Sandbox, Relay, String) {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.seed_demo();
    let (relay, url) = Relay::start(&sandbox).await;
    (sandbox, relay, url)
}

#[tokio::test]
async fn deepxl_is_read_alike() {
    let (sandbox, relay, url) = demo().await;
    let ours = sandbox.deepxl_builder().base_url(url).header("x-team", "lending").build().unwrap();
    let theirs = ours.progenitor().unwrap();
    let detection = sandbox.seed_detection(|_| {}).detection_id;
    let parse = sandbox.seed_parse(|_| {}).parse_id;
    let verification = sandbox.seed_verification(|_| {}).verification_id;

    both!(
        relay,
        "",
        ours.list_detections().limit(3).tag("customerId", "9999"),
        theirs.limit(3).tag_filter("customerId=9999")
    );
    both!(relay, "", ours.list_parses().offset(0), theirs.offset(0));
    both!(relay, "", ours.list_verifications().limit(2), theirs.limit(2));
    let found =
        both!(relay, "/result", ours.get_detection(detection), theirs.detection_id(detection));
    both!(relay, "/result", ours.get_parse(parse), theirs.parse_id(parse));
    both!(
        relay,
        "/result",
        ours.get_verification(verification),
        theirs.verification_id(verification)
    );
    both!(relay, "", ours.list_detection_models(), theirs);
    both!(relay, "", ours.list_parsing_models(), theirs);

    let name = found.files[0].url.as_ref().unwrap().rsplit('/').next().unwrap();
    let our_file = async { ours.download_file(name).await?.bytes().await };
    let their_file = async {
        bytes_of(theirs.download_file().name(name).send().await.unwrap().into_inner()).await
    };
    relay.compare("download_file", "", our_file, their_file).await;
    relay.assert_covers("DeepXl", &["detect", "parse", "verify"]);
}

#[tokio::test]
async fn waldo_is_read_alike() {
    use fraudkit::progenitor::waldo::types;
    let (sandbox, relay, url) = demo().await;
    let ours = sandbox.waldo_builder().base_url(url).build().unwrap();
    let theirs = ours.progenitor().unwrap();
    let variables = sandbox.variables();
    let variable = |name| &variables.iter().find(|(own, _)| *own == name).unwrap().1;
    let (key, secret) = (variable("WALDO_API_KEY"), variable("WALDO_CLIENT_SECRET"));
    let customer = json!({
        "firstName": "Sample", "lastName": "Holder", "dob": "1990-04-05", "email": "holder@example.org",
        "officialId": { "docType": "SSN", "value": "000-12-3456", "country": "US" }, "phone": "+12025550147",
        "address": "5 Sample Way", "city": "Sampleville", "state": "OR", "zipCode": "00001", "country": "US",
    });

    both!(
        relay,
        "",
        ours.authenticate(key, secret),
        theirs.body_map(|body| body.api_key(key).client_secret(secret))
    );
    let (new, body) =
        (typed::<NewCustomer>(customer.clone()), typed::<types::OnboardBody>(customer));
    let id = &both!(relay, "", ours.onboard(new), theirs.body(body)).customer_id;
    both!(relay, "", ours.check_fraud(id), theirs.body_map(|body| body.customer_id(id)));
    both!(
        relay,
        "",
        ours.flag_customer(id, true),
        theirs.body_map(|body| body.customer_id(id).flag(true))
    );
    both!(relay, "", ours.fraud_history("9999"), theirs.customer_id("9999"));
    both!(relay, "", ours.kyc_history("9999"), theirs.customer_id("9999"));
    both!(
        relay,
        "/customers",
        ours.search_customers().email("holder@example.org"),
        theirs.email("holder@example.org")
    );
    relay.assert_covers("Waldo", &["upload_document"]);
}

#[tokio::test]
async fn veriffs_reports_are_read_alike() {
    use fraudkit::progenitor::veriff::types;
    let (sandbox, relay, url) = demo().await;
    let ours = sandbox.veriff_builder().base_url(url).build().unwrap();
    let theirs = ours.progenitor().unwrap();

    both!(relay, "/categories", ours.fraud_categories(), theirs);
    let report = NewReport::new(SESSION, [Category::InjectedMedia]);
    let body = typed::<types::SubmitReportsBody>(json!({ "reports": [report] }));
    both!(relay, "/reports", ours.submit_reports([report]), theirs.body(body));
    let our_report = async { ours.fraud_reports([SESSION]).await?.remove(0).result };
    let their_call = theirs.fraud_reports().body_map(|body| body.session_ids([SESSION.to_owned()]));
    let their_report = async { their_call.send().await.unwrap().into_inner() };
    relay.compare("fraud_reports", "/reports/0", our_report, their_report).await;
    relay.assert_covers("Veriff", &[]);
}

#[tokio::test]
async fn veriffs_sessions_are_read_alike() {
    use fraudkit::progenitor::veriff_sessions::types;
    let (sandbox, relay, url) = demo().await;
    let ours = sandbox.veriff_sessions_builder().base_url(url).build().unwrap();
    let theirs = ours.progenitor().unwrap();

    let body =
        typed::<types::CreateSessionBody>(json!({ "verification": { "vendorData": "loan-1" } }));
    let id = &both!(
        relay,
        "/verification",
        ours.create_session().vendor_data("loan-1"),
        theirs.body(body)
    )
    .id;
    let (device, network) = (json!({ "fingerprint": "f" }), json!({ "ip": "192.0.2.1" }));
    let body = typed::<types::SendCollectedDataBody>(
        json!({ "providerName": "own", "device": device, "network": network }),
    );
    let (device, network) = (typed::<CollectedDevice>(device), typed::<CollectedNetwork>(network));
    both!(
        relay,
        "",
        ours.send_collected_data(id, "own", device, network),
        theirs.id(id).body(body)
    );
    let image = json!({ "context": "face", "content": "data:image/png;base64,iVBORw0KGgo=" });
    let body = typed::<types::UploadMediaBody>(json!({ "image": image }));
    let file = Upload::bytes("a.png", b"\x89PNG\r\n\x1a\n");
    let media = &both!(
        relay,
        "/image",
        ours.upload_media(id, MediaContext::Face, file),
        theirs.id(id).body(body)
    )
    .id;
    let body =
        typed::<types::SubmitSessionBody>(json!({ "verification": { "status": "submitted" } }));
    both!(relay, "/verification", ours.submit_session(id), theirs.id(id).body(body));
    sandbox.decide_session(id, |result| result.status = SessionStatus::Approved);

    both!(relay, "/verification", ours.get_decision(id), theirs.id(id));
    both!(relay, "", ours.get_full_auto_decision(id), theirs.id(id).version("1.0.0"));
    both!(relay, "", ours.get_ine_result(id), theirs.id(id).version("1.0.0"));
    both!(relay, "", ours.get_curp_result(id), theirs.id(id).version("1.0.0"));
    let person =
        json!({ "idNumber": "1", "fullName": "Sample Holder", "dateOfBirth": "1990-04-05" });
    let body =
        typed::<types::ValidateRegistryBody>(json!({ "verification": { "person": person } }));
    both!(relay, "", ours.validate_registry(typed(person)), theirs.body(body));
    both!(relay, "/person", ours.get_person(id), theirs.id(id));
    both!(relay, "/data", ours.get_watchlist_screening(id), theirs.id(id));
    let body = typed::<types::UpdateWatchlistScreeningBody>(json!({ "monitorStatus": "disabled" }));
    both!(
        relay,
        "",
        ours.update_watchlist_screening(id).monitor_status("disabled".into()),
        theirs.id(id).body(body)
    );
    let attempt = &both!(relay, "/verifications", ours.list_attempts(id), theirs.id(id))[0].id;
    both!(relay, "", ours.list_attempt_media(attempt), theirs.id(attempt));
    both!(relay, "", ours.list_session_media(id), theirs.id(id));
    let our_file = async { ours.download_media(media).await?.bytes().await };
    let their_file = async {
        bytes_of(theirs.download_media().id(media).send().await.unwrap().into_inner()).await
    };
    relay.compare("download_media", "", our_file, their_file).await;
    both!(relay, "/verification", ours.delete_session(id), theirs.id(id));
    relay.assert_covers("VeriffSessions", &[]);
}

#[tokio::test]
async fn no_input_changes_the_path_and_no_request_leaves_the_origin() {
    let sandbox = Sandbox::start().await.unwrap();
    let stock = sandbox.waldo().progenitor().unwrap();
    for id in ["", ".", "..", r"a\b", r"..\kyc\other", r"x\..\other", "a/../b"] {
        let error = stock.fraud_history().customer_id(id).send().await.unwrap_err();
        assert!(matches!(error, Error::Custom(_) | Error::InvalidRequest(_)), "{id}: {error}");
    }
    let other = Sandbox::start().await.unwrap();
    let moved =
        fraudkit::progenitor::waldo::Client::new(other.url(), stock.inner().clone()).unwrap();
    let error = moved.fraud_history().customer_id("c1").send().await.unwrap_err();
    assert!(error.to_string().contains("would leave the configured server"), "{error}");
    assert!(sandbox.requests().is_empty() && other.requests().is_empty());
}

#[tokio::test]
async fn nothing_is_repeated_or_redirected_and_a_refused_token_is_replaced() {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.seed_demo();
    let stock = sandbox.waldo().progenitor().unwrap();
    let status = async || match stock.fraud_history().customer_id("9999").send().await {
        Ok(reply) => reply.status().as_u16(),
        Err(error) => error.status().unwrap().as_u16(),
    };
    sandbox.inject(Fault::status(503).on("fraud_history"));
    assert_eq!(status().await, 503);
    sandbox.expire_waldo_tokens();
    assert_eq!([status().await, status().await], [401, 200]);

    let mut server = mockito::Server::new_async().await;
    let moved =
        server.mock("GET", "/v1/detection").with_status(302).with_header("location", sandbox.url());
    moved.create_async().await;
    let stock =
        DeepXl::builder("dxl_secret").base_url(server.url()).build().unwrap().progenitor().unwrap();
    let error = stock.list_detections().send().await.unwrap_err();
    assert_eq!(error.status(), Some(StatusCode::FOUND));
    assert!(!format!("{stock:?}").contains("dxl_secret"));
}
