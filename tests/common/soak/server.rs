//! A lean stand-in. A base URL's prefix is `/<latency in ms>/<records or bytes>/<one failure in>`.

use std::{
    collections::{HashMap, HashSet},
    io,
    mem::take,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use axum::{
    body::{Body, Bytes},
    extract::Request,
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
    serve::ListenerExt,
};
use futures_util::{StreamExt, stream};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// How late a new record can be in the list.
pub const LONGEST_LAG: Duration = Duration::from_millis(200);

/// What the server has done since it was last asked. A paid call goes by its file's name or its
/// customer's id.
#[derive(Default, Serialize, Deserialize)]
pub struct Counts {
    /// How often each paid call was processed.
    pub created: HashMap<String, u32>,
    /// The paid calls whose success was written whole.
    pub answered: HashSet<String>,
    pub requests: u64,
    pub failures: u64,
}

struct State {
    rng: fastrand::Rng,
    /// The keys of `once`, and when each is listed.
    keys: HashMap<String, Instant>,
    counts: Counts,
}

/// Serves on the current runtime, and gives the address.
pub fn start() -> io::Result<String> {
    let socket = tokio::net::TcpSocket::new_v4()?;
    socket.bind(([127, 0, 0, 1], 0).into())?;
    let listener = socket.listen(4096)?;
    let url = format!("http://{}", listener.local_addr()?);
    let state = Arc::new(Mutex::new(State {
        rng: fastrand::Rng::with_seed(1),
        keys: HashMap::new(),
        counts: Counts::default(),
    }));
    let app = axum::Router::new().fallback(move |request| async move {
        handle(&state, request).await.unwrap_or(StatusCode::BAD_REQUEST.into_response())
    });
    tokio::spawn(
        axum::serve(listener.tap_io(|stream| _ = stream.set_nodelay(true)), app).into_future(),
    );
    Ok(url)
}

pub async fn take_counts(server: &str) -> reqwest::Result<Counts> {
    let client = reqwest::Client::builder().no_proxy().build()?;
    client.post(format!("{server}/0/0/0/take-counts")).send().await?.json().await
}

impl Counts {
    fn add_paid(&mut self, name: &str, is_answered: bool) {
        *self.created.entry(name.to_owned()).or_default() += 1;
        if is_answered {
            self.answered.insert(name.to_owned());
        }
    }
}

fn record(id: u64) -> String {
    format!(
        r#"{{"detectionId":{id},"mediaType":"image","fileType":"jpeg","fileName":"statement-{id}.jpg","fileSize":231433,"timestamp":1769860800,"timestampISO":"2026-01-31T12:00:00.000000","model":"document","modelVersion":"1.1.0","likelihood":15.5,"fraudSeverity":"low","country":"us","classification":"verified","reasoning":["The layout is that of its kind.","No region was pasted in."],"modelResults":{{"technicalChecks":[{{"type":"DOCUMENT_STRUCTURE","status":"PASS","details":"Consistent."}}]}},"tags":[{{"name":"customerId","value":"9999"}},{{"name":"documentId","value":"D-{id}"}}],"files":[{{"category":"original_file","fileName":"statement-{id}.jpg","fileSize":231433,"contentType":"image/jpeg","timestamp":1769860800,"timestampISO":"2026-01-31T12:00:00.000000","url":"https://api.deepxl.ai/v1/files/fd_{id}_statement.jpg"}}]}}"#
    )
}

fn tagged(key: &str) -> String {
    record(1).replace(r#""documentId","value":"D-1""#, &format!(r#""fraudkitKey","value":"{key}""#))
}

async fn handle(state: &Mutex<State>, request: Request) -> Option<Response> {
    let (head, body) = request.into_parts();
    let mut steps = head.uri.path().splitn(5, '/').skip(1);
    let [latency, size, failing] = [(); 3].map(|()| steps.next()?.parse::<u64>().ok());
    let latency = latency?;
    let size = size?;
    let failing = failing?;
    let route = steps.next()?;
    // Only the start of a body is kept, so that uploads cost no memory here.
    let mut chunks = body.into_data_stream();
    let mut start = Vec::new();
    while let Some(chunk) = chunks.next().await {
        start.extend(chunk.ok()?.iter().take(4096_usize.saturating_sub(start.len())));
    }
    // An upload's analysis takes ten times as long as a look-up.
    let factor = if (head.method.as_str(), route) == ("POST", "v1/detection") { 10 } else { 1 };
    let due = Instant::now() + Duration::from_millis(latency * factor);
    // The reply is written within the latency, or this one thread's queue would be timed too.
    let response = respond(state, &head, route, &start, size, failing);
    if latency > 0 {
        tokio::time::sleep_until(due.into()).await;
    }
    response
}

fn respond(
    state: &Mutex<State>,
    head: &Parts,
    route: &str,
    start: &[u8],
    size: u64,
    failing: u64,
) -> Option<Response> {
    let mut state = state.lock().ok()?;
    let fault = (failing > 0 && state.rng.u64(..failing) == 0).then(|| state.rng.u8(..5));
    state.counts.requests += u64::from(failing > 0);
    state.counts.failures += u64::from(fault.is_some());
    match fault {
        Some(0) => return Some(StatusCode::TOO_MANY_REQUESTS.into_response()),
        Some(1) if head.headers.contains_key("authorization") => {
            return Some(StatusCode::UNAUTHORIZED.into_response());
        }
        Some(1 | 2) => return Some(StatusCode::SERVICE_UNAVAILABLE.into_response()),
        _ => {}
    }
    let reply = match (head.method.as_str(), route) {
        ("GET", "v1/detection") if head.uri.query()?.contains("tagFilter") => {
            let (_, filter) = form_urlencoded::parse(head.uri.query()?.as_bytes()).find(|(name, _)| name == "tagFilter")?;
            let key = filter.split_once('=')?.1;
            let row = state.keys.get(key).filter(|listed| **listed <= Instant::now()).map(|_| tagged(key));
            format!(r#"{{"totalCount":{0},"count":{0},"data":[{1}]}}"#, u8::from(row.is_some()), row.unwrap_or_default())
        }
        ("GET", "v1/detection") => {
            let query: HashMap<_, _> = form_urlencoded::parse(head.uri.query()?.as_bytes()).collect();
            let number = |name: &str| query.get(name).and_then(|value| value.parse().ok()).unwrap_or(0);
            let rows: Vec<_> = (1..=size.saturating_sub(number("offset"))).rev().take(number("limit") as usize).map(record).collect();
            format!(r#"{{"totalCount":{size},"count":{},"data":[{}]}}"#, rows.len(), rows.join(","))
        }
        ("POST", "v1/detection") => {
            let name = String::from_utf8_lossy(start).split("filename=\"").nth(1)?.split('"').next()?.to_owned();
            state.counts.add_paid(&name, fault.is_none());
            let key = String::from_utf8_lossy(start).split(r#""fraudkitKey":""#).nth(1).and_then(|rest| Some(rest.split_once('"')?.0.to_owned()));
            let listed = Instant::now() + LONGEST_LAG.mul_f64(state.rng.f64());
            state.keys.extend(key.clone().map(|key| (key, listed)));
            format!(r#"{{"result":{}}}"#, key.map_or_else(|| record(1), |key| tagged(&key)))
        }
        ("POST", "v1/sessions/s/media") => r#"{"image":{"id":"m"}}"#.to_owned(),
        ("GET", "v1/files/file") => {
            static CHUNK: [u8; 50_000] = [7; 50_000];
            return Some(Body::from_stream(stream::iter((0..size / 50_000).map(|_| Ok::<_, io::Error>(Bytes::from_static(&CHUNK))))).into_response());
        }
        ("POST", "v1/feedback/fraud-reports/retrieve") => {
            let asked: Value = serde_json::from_slice(start).ok()?;
            let items: Vec<_> = asked["sessionIds"].as_array()?.iter().map(|id| json!({ "sessionId": id, "status": "NOT_FOUND" })).collect();
            json!({ "reports": items }).to_string()
        }
        ("POST", "check-fraud") => {
            let asked: Value = serde_json::from_slice(start).ok()?;
            state.counts.add_paid(asked["customerId"].as_str()?, fault.is_none());
            json!({ "customerId": asked["customerId"] }).to_string()
        }
        ("POST", "authenticate") => r#"{"token":"token"}"#.to_owned(),
        ("GET", "history/fraud/c1") => r#"{"active":{"date":1769860800123,"score":0.9},"history":[{"date":1769860800123,"score":0.9}]}"#.to_owned(),
        ("POST", "take-counts") => {
            state.keys.clear();
            json!(take(&mut state.counts)).to_string()
        }
        _ => return None,
    };
    // The rest of the faults strike after the work is done.
    Some(match fault {
        Some(3) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
        Some(_) => Body::from_stream(stream::iter([Err::<Bytes, _>(io::Error::other("dropped"))]))
            .into_response(),
        None => ([("content-type", "application/json")], reply).into_response(),
    })
}
