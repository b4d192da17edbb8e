use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use fraudkit::{
    DeepXl, Records, Sandbox, Upload, Veriff, Waldo,
    deepxl::{Detection, Model, calls::Detect},
    veriff::ReportLookup,
    waldo::{NewCustomer, OfficialId},
};
use mockito::{Matcher, Mock, ServerGuard};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader},
    net::TcpListener,
};

pub const PDF: &str = "%PDF-1.4 sample";
pub const PNG: &[u8] = b"\x89PNG\r\n\x1a\nsample";
pub const SECRET: &str = "abcdef12-abcd-abcd-abcd-abcdef012345";
pub const DETECTION: &str = r#"{"detectionId":7,"mediaType":"document","fileType":"pdf","fileName":"a.pdf","fileSize":15,"timestamp":1769860800,"timestampISO":"2026-01-31T13:00:00.000000","model":"document","likelihood":85.2,"fraudSeverity":"high","reasoning":["Edited."],"modelResults":{}}"#;
pub const HISTORY: &str = r#"{"active":{"date":1769860800123,"score":0.9},"history":[{"date":1769860800123,"score":0.9}]}"#;
pub const EMPTY_PAGE: &str = r#"{"totalCount":0,"count":0,"data":[]}"#;

pub fn deepxl(url: &str) -> DeepXl {
    DeepXl::builder("dxl_key_123").base_url(url).backoff(Duration::ZERO).build().unwrap()
}

pub fn waldo(url: &str) -> Waldo {
    Waldo::builder_with_token("token-123").base_url(url).backoff(Duration::ZERO).build().unwrap()
}

pub fn veriff(url: &str) -> Veriff {
    Veriff::builder("veriff-key-123", SECRET).base_url(url).backoff(Duration::ZERO).build().unwrap()
}

pub fn pdf() -> Upload {
    Upload::bytes("a.pdf", PDF)
}

pub fn detect(deepxl: &DeepXl) -> Detect {
    deepxl.detect(Model::Document, pdf())
}

pub async fn downloaded(deepxl: &DeepXl, link: &str) -> Vec<u8> {
    deepxl.download_file(link).send().await.unwrap().bytes().await.unwrap()
}

/// The result for the first sample session, which must not fail the call as a whole.
pub async fn look_up(veriff: &Veriff) -> fraudkit::Result<ReportLookup> {
    veriff.fraud_reports([session(1)]).send().await.unwrap().remove(0).result
}

pub fn session(number: usize) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

pub fn new_customer() -> NewCustomer {
    NewCustomer {
        first_name: "Sample".into(),
        last_name: "Holder".into(),
        official_id: OfficialId::new("SSN", "000-12-3456", "US"),
        dob: "1990-04-05".parse().unwrap(),
        email: "holder@example.org".into(),
        phone: "+12025550147".into(),
        address: "5 Sample Way".into(),
        city: "Sampleville".into(),
        state: "OR".into(),
        zip_code: "00001".into(),
        country: "US".into(),
    }
}

pub fn parsed(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

#[track_caller]
pub fn assert_json(model: &impl Serialize, expected: &str) {
    assert_eq!(serde_json::to_value(model).unwrap(), parsed(expected));
}

pub fn page(ids: &[i64], total: i64) -> String {
    let record = |id: &i64| parsed(&DETECTION.replace(":7,", &format!(":{id},")));
    json!({ "totalCount": total, "count": ids.len(), "data": ids.iter().map(record).collect::<Vec<_>>() }).to_string()
}

pub async fn ids(mut records: Records<Detection>) -> fraudkit::Result<Vec<i64>> {
    let mut ids = Vec::new();
    while let Some(record) = records.try_next().await? {
        ids.push(record.detection_id);
    }
    Ok(ids)
}

/// A sandbox with this many detections, and a client that retries at once.
pub async fn sandbox_with(detections: usize) -> (Sandbox, DeepXl) {
    let sandbox = Sandbox::start().await.unwrap();
    (0..detections).for_each(|_| drop(sandbox.seed_detection(|_| {})));
    let client = sandbox.deepxl_builder().backoff(Duration::ZERO).build().unwrap();
    (sandbox, client)
}

/// A sandbox with the demo's records. It needs no runtime.
pub fn demo_sandbox() -> Sandbox {
    let sandbox = Sandbox::start_on(0).unwrap();
    sandbox.seed_demo();
    sandbox
}

pub fn count(sandbox: &Sandbox, operation: &str) -> usize {
    sandbox.requests().iter().filter(|request| request.operation == Some(operation)).count()
}

pub async fn until(mut condition: impl FnMut() -> bool) {
    for _ in 0..2000 {
        if condition() {
            return;
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    panic!("the condition never came true");
}

/// A server that gives this answer to anything.
pub async fn answering(status: usize, body: impl AsRef<[u8]>) -> ServerGuard {
    let mut server = mockito::Server::new_async().await;
    for method in ["GET", "POST"] {
        server.mock(method, Matcher::Any).with_status(status).with_body(&body).create_async().await;
    }
    server
}

/// Matches a form of exactly these bytes, with `B` for its random boundary.
pub fn with_form(mock: Mock, expected: &'static str) -> Mock {
    mock.match_header("content-type", Matcher::Regex("^multipart/form-data; boundary=".into()))
        .match_request(move |request| {
            let header = |name| request.header(name)[0].to_str().unwrap().to_owned();
            let body = request.body().unwrap();
            let boundary = header("content-type").split_once('=').unwrap().1.to_owned();
            String::from_utf8_lossy(body).replace(&boundary, "B") == expected
                && header("content-length") == body.len().to_string()
        })
}

pub fn http(status: u16, headers: &str, body: &str) -> String {
    format!(
        "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\n{headers}\r\n{body}",
        body.len()
    )
}

pub async fn read_request(stream: impl AsyncRead + Unpin) -> String {
    let (mut reader, mut request) = (BufReader::new(stream), String::new());
    while !request.ends_with("\r\n\r\n") && reader.read_line(&mut request).await.unwrap_or(0) > 0 {}
    let length = request
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "))
        .map_or(0, |length| length.parse().unwrap());
    let mut body = Vec::new();
    let _ = reader.take(length).read_to_end(&mut body).await;
    request + &String::from_utf8_lossy(&body)
}

/// A server that writes these bytes, one reply a connection, and then repeats the last.
pub struct Raw {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Raw {
    /// A reply that ends in this stays open until the client hangs up.
    pub const STALL: &str = "<stall>";

    pub async fn start(replies: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let replies: Vec<String> = replies.into_iter().map(Into::into).collect();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = server.requests.clone();
        tokio::spawn(async move {
            for reply in replies.iter().chain(replies.last().into_iter().cycle()) {
                let (mut stream, _) = listener.accept().await.unwrap();
                let request = read_request(&mut stream).await;
                requests.lock().unwrap().push(request);
                let _ = stream.write_all(reply.trim_end_matches(Self::STALL).as_bytes()).await;
                if reply.ends_with(Self::STALL) {
                    let _ = stream.read(&mut [0]).await;
                    requests.lock().unwrap().push("hung up".to_owned());
                }
            }
        });
        server
    }

    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}
