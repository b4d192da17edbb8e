//! The spans of a call and of its attempts. They hold no id, query or key.

use tracing::{Instrument, Span, field::Empty};

use super::origin::Origin;
use crate::runtime::{
    error::{Error, Result},
    spec::Operation,
};

pub(crate) fn call_span(vendor: &'static str, operation: &'static str) -> Span {
    tracing::info_span!("fraudkit.call", vendor, operation, error.type = Empty, otel.status_code = Empty)
}

/// Runs a call in its span, and records how it failed.
pub(crate) async fn in_call_span<T>(
    span: Span,
    call: impl Future<Output = Result<T>>,
) -> Result<T> {
    let outcome = call.instrument(span.clone()).await;
    outcome.inspect_err(|error| record_error(&span, error))
}

/// The dotted names are OpenTelemetry's, for an HTTP client.
pub(super) fn attempt_span(operation: &Operation, home: &Origin, attempt: u32) -> Span {
    tracing::info_span!(
        "fraudkit.attempt",
        vendor = operation.api.vendor,
        operation = operation.name,
        attempt,
        status = Empty,
        duration_ms = Empty,
        otel.kind = "client",
        otel.status_code = Empty,
        http.request.method = operation.method,
        http.request.resend_count = (attempt > 1).then(|| attempt - 1),
        http.response.status_code = Empty,
        // A raw request has a path and no template, and a path can hold an id.
        url.template = (!operation.is_raw()).then(|| route_of(operation)),
        server.address = home.address().host,
        server.port = home.address().port,
        error.type = Empty,
    )
}

fn route_of(operation: &Operation) -> &'static str {
    operation.path.split(['?', '#']).next().unwrap_or_default()
}

pub(super) fn record_failed_attempt(span: &Span, error: &Error) {
    record_error(span, error);
    tracing::info!(parent: span, kind = ?error.kind(), "the attempt failed");
}

/// OpenTelemetry asks for the status where that is the error, and otherwise for a short name.
fn record_error(span: &Span, error: &Error) {
    if span.is_disabled() {
        return;
    }
    let name = match (error.status(), error.kind()) {
        (Some(status @ 300..), _) => status.to_string(),
        (_, kind) => format!("{kind:?}").to_lowercase(),
    };
    span.record("error.type", name).record("otel.status_code", "ERROR");
}
