//! What the sandbox needs from each vendor's stand-in.

use axum::{
    body::{Body, Bytes},
    http::{HeaderName, HeaderValue, StatusCode, header},
    response::Response,
};
use serde::Serialize;

use super::{
    ReceivedRequest,
    inputs::{Inputs, Rejection},
};
use crate::{
    ClientBuilder,
    runtime::spec::{Api, Credential, Operation, ReplyKind},
};

/// What each simulated record says of itself.
pub(super) const NOTICE: &str = "Simulated by the fraudkit sandbox; nothing was analysed.";

/// The time, to the millisecond, which is as fine as any vendor writes it.
pub(super) fn now() -> chrono::DateTime<chrono::Utc> {
    chrono::SubsecRound::trunc_subsecs(std::time::SystemTime::now().into(), 3)
}

pub(super) fn pointed_at<C>(url: &str, builder: ClientBuilder<C>) -> ClientBuilder<C> {
    builder.base_url(url).allow_plain_http(url.trim_start_matches("http://"))
}

pub(super) trait Service {
    fn api(&self) -> &'static Api;

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)>;

    /// The vendor's refusal, if the request lacks this credential.
    fn deny(
        &self,
        operation: &Operation,
        credential: &Credential,
        request: &ReceivedRequest,
    ) -> Option<Response>;

    /// The refusal for the first of the operation's alternatives, unless the request meets one.
    fn denial(&self, operation: &Operation, request: &ReceivedRequest) -> Option<Response> {
        let deny = |set: &&[Credential]| {
            set.iter().find_map(|credential| self.deny(operation, credential, request))
        };
        operation.security.iter().map(deny).collect::<Option<Vec<_>>>()?.into_iter().next()
    }

    /// The vendor's answer to a request that breaks the spec, or `None` where it lets that pass.
    fn reject(&self, operation: &Operation, rejection: &Rejection) -> Option<Response>;

    /// An error body in the vendor's form.
    fn error(&self, status: u16, message: &str) -> Response;

    /// `None` for an operation that has no state here; the spec's example answers it.
    fn serve(&mut self, operation: &Operation, inputs: &Inputs) -> Option<Response>;

    /// Adds what the vendor sends with every success.
    fn decorate(
        &mut self,
        _operation: &Operation,
        _request: &ReceivedRequest,
        _response: &mut Response,
    ) {
    }
}

pub(super) fn respond(status: u16, content_type: &str, body: impl Into<Bytes>) -> Response {
    let body = body.into();
    let mut response = Response::new(Body::from(body.clone()));
    // For a service that signs it.
    response.extensions_mut().insert(body);
    *response.status_mut() =
        StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    set_header(&mut response, header::CONTENT_TYPE.as_str(), content_type);
    response
}

pub(super) fn json(status: u16, body: &impl Serialize) -> Response {
    respond(status, "application/json", serde_json::to_vec(body).unwrap_or_default())
}

pub(super) fn set_header(response: &mut Response, name: &str, value: &str) {
    if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), HeaderValue::try_from(value))
        && !value.is_empty()
    {
        response.headers_mut().insert(name, value);
    }
}

/// The answer of an operation with no state.
pub(super) fn example(operation: &Operation) -> Option<Response> {
    let with_example =
        operation.successes.iter().find_map(|success| Some((success.status, success.example?)));
    if let Some((status, example)) = with_example {
        return Some(respond(status, "application/json", example));
    }
    let status = operation.successes.iter().find(|success| success.shape.is_none())?.status;
    let downloads = operation.reply == ReplyKind::File;
    Some(respond(
        status,
        if downloads { "application/octet-stream" } else { "" },
        if downloads { NOTICE } else { "" },
    ))
}
