//! The HTTP side: route, record, misbehave if asked, check, serve.

use std::{
    io,
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
};

use axum::{
    body::{Body, Bytes},
    extract::Request,
    http::uri::Authority,
    response::Response,
    serve::ListenerExt,
};
use tokio::{runtime::Handle, sync::oneshot};

use super::{
    ReceivedRequest,
    fault::{self, Effect},
    inputs,
    service::{self, Service, set_header},
    state::State,
};
use crate::{
    Error, Result,
    runtime::{
        spec::{Operation, ReplyKind},
        sync::lock,
    },
};

const KEPT_REQUESTS: usize = 10_000;
const MAX_BODY_BYTES: usize = 256 << 20;

pub(super) struct Server {
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
    /// Where this machine reaches it.
    address: SocketAddr,
    #[cfg_attr(not(feature = "veriff-sessions"), allow(dead_code, reason = "for webhooks"))]
    pub runtime: Handle,
}

impl Server {
    /// Returns its URL too.
    pub fn start(wanted: SocketAddr, state: Arc<Mutex<State>>) -> Result<(Self, String)> {
        let start = || {
            let listener = TcpListener::bind(wanted)?;
            listener.set_nonblocking(true)?;
            let address = reachable(listener.local_addr()?);
            let url = format!("http://{address}");
            lock(&state).url_to_replace = (!wanted.ip().is_loopback()).then(|| url.clone());
            let (stop, stopped) = oneshot::channel();
            let (report, started) = std::sync::mpsc::channel();
            let thread =
                thread::Builder::new().name("fraudkit-sandbox".to_owned()).spawn(move || {
                    if let Err(error) =
                        run(listener, state, stopped, || _ = report.send(Ok(Handle::current())))
                    {
                        let _ = report.send(Err(error));
                    }
                })?;
            let runtime = started.recv().map_err(io::Error::other)??;
            Ok((Self { running: Some((stop, thread)), address, runtime }, url))
        };
        start().map_err(|error| {
            Error::io(
                format_args!("start the sandbox on port {} of {}", wanted.port(), wanted.ip()),
                error,
            )
        })
    }

    /// The host for which a client must allow plain HTTP, if any.
    pub fn plain_host(&self) -> Option<String> {
        (!self.address.ip().is_loopback()).then(|| self.address.ip().to_string())
    }
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

fn run(
    listener: TcpListener,
    state: Arc<Mutex<State>>,
    stopped: oneshot::Receiver<()>,
    on_start: impl FnOnce(),
) -> io::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?
            .tap_io(|stream| _ = stream.set_nodelay(true));
        let app = axum::Router::new().fallback(move |request| async move {
            let mut response = handle(&state, request).await;
            set_header(&mut response, "x-fraudkit-sandbox", service::NOTICE);
            response
        });
        tokio::spawn(axum::serve(listener, app).into_future());
        on_start();
        let _ = stopped.await;
        Ok(())
    })
}

/// An operation, and which of the services has it.
#[derive(Clone, Copy)]
struct Route {
    service: usize,
    operation: &'static Operation,
}

impl Route {
    fn with<T>(self, state: &Mutex<State>, act: impl FnOnce(&mut dyn Service) -> T) -> T {
        act(lock(state).services().swap_remove(self.service))
    }
}

/// Every operation on this path, best first: by credentials if two vendors share the path, then
/// fixed segments before parameters.
fn routes(state: &mut State, request: &ReceivedRequest) -> Vec<Route> {
    let mut found = Vec::new();
    for (index, service) in state.services().into_iter().enumerate() {
        for &operation in service.api().operations {
            if let Some(parameters) = operation.match_path(&request.path) {
                let is_denied = service.denial(operation, request).is_some();
                found.push(((is_denied, parameters.len()), Route { service: index, operation }));
            }
        }
    }
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().map(|(_, route)| route).collect()
}

async fn handle(state: &Mutex<State>, request: Request) -> Response {
    let (head, body) = request.into_parts();
    let Ok(body) = axum::body::to_bytes(body, MAX_BODY_BYTES).await else {
        return service::respond(
            413,
            "text/plain",
            "The body is too long, or did not arrive whole.",
        );
    };
    let method = head.method.to_string();
    let path = head.uri.path().to_owned();
    let query = head.uri.query().unwrap_or_default().to_owned();
    let mut request =
        ReceivedRequest { operation: None, method, path, query, headers: head.headers, body };

    let (route, fault) = {
        let mut state = lock(state);
        let routes = routes(&mut state, &request);
        let route = routes.iter().copied().find(|route| route.operation.method == request.method);
        request.operation = route.map(|route| route.operation.name);
        if state.received.len() == KEPT_REQUESTS {
            state.received.pop_front();
        }
        state.received.push_back(request.clone());
        if let Some(mistake) = &state.mistake {
            return service::json(400, &serde_json::json!({ "message": mistake.to_string() }));
        }
        let Some(route) = route else { return unrouted(&routes) };
        (route, fault::take(&mut state.faults, route.operation.name))
    };
    let Some(fault) = fault else { return process(state, route, &request).await };

    let processed =
        if fault.after_processing { Some(process(state, route, &request).await) } else { None };
    let mut response = match fault.effect {
        Effect::Status(status) => match fault.body.clone() {
            Some(body) => super::service::respond(status, "application/json", body),
            None => route.with(state, |service| {
                service.error(status, "The sandbox was told to fail this request.")
            }),
        },
        // The server drops a connection whose body fails.
        Effect::Disconnect => {
            Response::new(Body::from_stream(futures_util::stream::iter([Err::<Bytes, _>(
                io::Error::other("scripted"),
            )])))
        }
        Effect::Delay(delay) => {
            tokio::time::sleep(delay).await;
            match processed {
                Some(response) => response,
                None => process(state, route, &request).await,
            }
        }
    };
    if let Some(wait) = fault.retry_after {
        set_header(&mut response, "retry-after", &wait.as_secs_f64().ceil().to_string());
    }
    response
}

fn unrouted(same_path: &[Route]) -> Response {
    let status = if same_path.is_empty() { 404 } else { 405 };
    let mut response =
        service::json(status, &serde_json::json!({ "message": "No spec has this operation." }));
    set_header(
        &mut response,
        "allow",
        &same_path.iter().map(|route| route.operation.method).collect::<Vec<_>>().join(", "),
    );
    response
}

async fn process(state: &Mutex<State>, route: Route, request: &ReceivedRequest) -> Response {
    let operation = route.operation;
    let (inputs, rejections) = inputs::read(operation, request).await;
    let own_url = lock(state).url_to_replace.clone();
    route.with(state, |service| {
        let rejection =
            || rejections.iter().find_map(|rejection| service.reject(operation, rejection));
        if let Some(refusal) = service.denial(operation, request).or_else(rejection) {
            return refusal;
        }
        let mut response = service
            .serve(operation, &inputs)
            .or_else(|| service::example(operation))
            .unwrap_or_else(|| {
                service.error(
                    501,
                    "The sandbox answers this operation with its example, and the spec has none.",
                )
            });
        if response.status().is_success() {
            if let Some(own_url) = own_url.filter(|_| operation.reply == ReplyKind::Value) {
                link_to_asked_host(&mut response, &own_url, request);
            }
            service.decorate(operation, request, &mut response);
        }
        response
    })
}

/// A client follows only links to its own base URL, and from another machine that is not ours.
fn link_to_asked_host(response: &mut Response, own_url: &str, request: &ReceivedRequest) {
    let host = request.header("host").and_then(|host| host.parse::<Authority>().ok());
    let Some((host, body)) = host.zip(response.extensions().get::<Bytes>()) else { return };
    let body =
        Bytes::from(String::from_utf8_lossy(body).replace(own_url, &format!("http://{host}")));
    *response.body_mut() = body.clone().into();
    response.extensions_mut().insert(body);
}
