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

/// An attempt's spans, which last while its reply is read.
///
/// The dotted names are OpenTelemetry's. An exporter reads `otel.kind` only as a span begins, and programs rely
/// on the order of the attempt's first fields. So the HTTP client's span is a child, with all that is known at once.
pub(crate) struct AttemptSpans {
    pub http: Span,
    attempt: Span,
}

impl AttemptSpans {
    pub fn none() -> Self {
        Self { http: Span::none(), attempt: Span::none() }
    }

    /// Programs rely on an attempt being a child of the `caller`'s span, so it is tied to its call's span
    /// by a link. Only where the caller has no span is the call's its parent.
    pub fn begin(target: &Target<'_>, caller: &Span) -> Self {
        let attempt = tracing::info_span!(
            parent: caller.id().or_else(|| Span::current().id()),
            "fraudkit.attempt",
            vendor = target.operation.api.vendor,
            operation = target.operation.name,
            attempt = target.attempt,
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
        if attempt.is_disabled() {
            return Self::none();
        }
        if !caller.is_none() {
            attempt.follows_from(Span::current());
        }
        let http = tracing::info_span!(
            parent: &attempt,
            "fraudkit.http",
            otel.kind = "client",
            otel.status_code = Empty,
            http.request.method = target.operation.method,
            http.request.resend_count = target.resend_count(),
            http.response.status_code = Empty,
            url.template = target.template(),
            server.address = target.server.host,
            server.port = i64::from(target.server.port),
            error.type = Empty,
        );
        Self { http, attempt }
    }

    pub fn is_recorded(&self) -> bool {
        !self.attempt.is_disabled()
    }

    /// For when the reply has begun, or the attempt has failed. Numbers are signed, as OpenTelemetry has no others.
    pub fn record_end(&self, target: &Target<'_>, status: Option<u16>, duration: Duration) {
        let status = status.map(i64::from);
        self.http.record("http.response.status_code", status);
        // A log line has the fields in this order, and programs rely on the first two coming first.
        let span = &self.attempt;
        span.record("status", status);
        span.record("duration_ms", duration.as_millis() as u64);
        span.record("otel.kind", "client");
        span.record("http.request.method", target.operation.method);
        span.record("url.template", target.template());
        span.record("server.address", &target.server.host);
        span.record("server.port", i64::from(target.server.port));
        span.record("http.request.resend_count", target.resend_count());
        span.record("http.response.status_code", status);
    }

    pub fn fail(self, error: &Error) {
        record_error(&self.http, error);
        record_error(&self.attempt, error);
        tracing::info!(parent: &self.attempt, kind = ?error.kind(), "the attempt failed");
    }
}

/// What an attempt is for.
pub(crate) struct Target<'t> {
    pub operation: &'t Operation,
    pub server: &'t Address,
    pub attempt: u32,
}

impl Target<'_> {
    fn resend_count(&self) -> Option<i64> {
        (self.attempt > 1).then(|| i64::from(self.attempt) - 1)
    }

    /// A raw request has a path and no template, and a path can hold an id.
    fn template(&self) -> Option<&'static str> {
        self.operation.path.split(['?', '#']).next().filter(|_| !self.operation.is_raw())
    }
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
