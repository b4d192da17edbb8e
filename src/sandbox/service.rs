//! What the sandbox needs from each vendor's stand-in.

use axum::{
    body::Body,
    http::{HeaderName, HeaderValue, StatusCode, header},
    response::Response,
};
use serde::Serialize;

use super::{
    ReceivedRequest,
    inputs::{Inputs, Rejection},
};
use crate::runtime::spec::{Credential, Operation};

pub(super) trait Service {
    fn operations(&self) -> &'static [&'static Operation];

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)>;

    /// The vendor's refusal, if the request lacks this credential.
    fn deny(&self, credential: &Credential, request: &ReceivedRequest) -> Option<Response>;

    /// The vendor's answer to a request that breaks the spec, or `None` where it lets that pass.
    fn reject(&self, operation: &Operation, rejection: &Rejection) -> Option<Response>;

    /// An error body in the vendor's form.
    fn error(&self, status: u16, message: &str) -> Response;

    /// `None` for an operation that has no state here; the spec's example answers it.
    fn serve(&mut self, operation: &Operation, inputs: &Inputs) -> Option<Response>;

    /// Adds what the vendor sends with every success.
    fn decorate(&mut self, _operation: &Operation, _response: &mut Response) {}
}

pub(super) fn respond(status: u16, content_type: &str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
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
    Some(respond(
        status,
        if operation.downloads { "application/octet-stream" } else { "" },
        if operation.downloads { super::NOTICE } else { "" },
    ))
}
