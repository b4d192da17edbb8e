//! The spans of a call and of its attempts. They hold no id, query or key.

use std::time::Duration;

use futures_util::FutureExt;
use tracing::{Instrument, Span, field::Empty};

use crate::runtime::{
    error::{Error, Result},
    spec::Operation,
    transport::origin::Address,
};

pub(crate) fn call_span(vendor: &'static str, operation: &'static str) -> Span {
    tracing::info_span!("fraudkit.call", vendor, operation, error.type = Empty, otel.status_code = Empty)
}

/// Runs a call in its span, and records how it failed.
///
/// Not `async`, which would keep a second copy of `call`.
pub(crate) fn in_call_span<T>(
    span: Span,
    call: impl Future<Output = Result<T>>,
) -> impl Future<Output = Result<T>> {
    call.instrument(span.clone())
        .map(move |outcome| outcome.inspect_err(|error| record_error(&span, error)))
}

/// The dotted names are OpenTelemetry's, for an HTTP client.
///
/// Programs rely on an attempt being a child of the `caller`'s span, so it is tied to its call's span
/// by a link. Only where the caller has no span is the call's its parent.
pub(crate) fn attempt_span(operation: &Operation, attempt: u32, caller: &Span) -> Span {
    let span = tracing::info_span!(
        parent: caller.id().or_else(|| Span::current().id()),
        "fraudkit.attempt",
        vendor = operation.api.vendor,
        operation = operation.name,
        attempt,
        status = Empty,
        duration_ms = Empty,
        otel.kind = Empty,
        otel.status_code = Empty,
        http.request.method = Empty,
        http.request.resend_count = Empty,
        http.response.status_code = Empty,
        url.template = Empty,
        server.address = Empty,
        server.port = Empty,
        error.type = Empty,
    );
    if !caller.is_none() {
        span.follows_from(Span::current());
    }
    span
}

/// What is known of an attempt once its reply has begun, or it has failed.
pub(crate) struct Ended<'e> {
    pub operation: &'e Operation,
    pub server: &'e Address,
    pub attempt: u32,
    pub status: Option<u16>,
    pub duration: Duration,
}

impl Ended<'_> {
    /// A log line has the fields in this order, and programs rely on the first two coming first.
    pub fn record_in(&self, span: &Span) {
        span.record("status", self.status);
        span.record("duration_ms", self.duration.as_millis() as u64);
        span.record("otel.kind", "client");
        span.record("http.request.method", self.operation.method);
        // A raw request has a path and no template, and a path can hold an id.
        span.record("url.template", (!self.operation.is_raw()).then(|| route_of(self.operation)));
        span.record("server.address", &self.server.host);
        span.record("server.port", self.server.port);
        span.record("http.request.resend_count", (self.attempt > 1).then(|| self.attempt - 1));
        span.record("http.response.status_code", self.status);
    }
}

fn route_of(operation: &Operation) -> &'static str {
    operation.path.split(['?', '#']).next().unwrap_or_default()
}

pub(crate) fn record_failed_attempt(span: &Span, error: &Error) {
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
