//! One call's inputs, between a generated builder and the transport.
//!
//! `check` holds the inputs against the spec, and `request` writes them, with `style` for parameters and
//! `body` for the rest. `methods` are what every generated builder has, and `outcome` is what
//! `send_detailed` returns. `once_key` is what a caller gives `once`. `token` is the one call that a client makes for itself.

mod body;
mod check;
mod methods;
mod once_key;
mod outcome;
mod request;
mod style;
pub(crate) mod token;

use std::{fmt, sync::Arc};

use futures_util::{FutureExt, future::BoxFuture};
use reqwest::header::{HeaderName, HeaderValue};
use serde_json::Value;

pub(crate) use methods::{awaitable, call_methods};
pub(crate) use once_key::KeyName;
pub use once_key::Once;
pub use outcome::Detailed;
#[cfg(feature = "progenitor")]
pub(crate) use request::signable;

use crate::runtime::{
    error::Result,
    spec::{Input, Operation, Place, Unions, Violation},
    transport::{
        Answer, Deadline, Download, EarlyConnection, Gate, Limits, SendLog, Transport, call_span,
        headers, in_call_span,
    },
    upload::{Opened, Upload},
};

/// Inputs are addressed by their index in the operation's table, which the generator knows.
#[derive(Clone)]
pub(crate) struct Call {
    pub transport: Transport,
    pub operation: &'static Operation,
    values: Vec<Option<Value>>,
    uploads: Vec<(usize, Upload)>,
    /// The uploads, once they have been opened.
    pub files: Vec<(usize, Opened)>,
    headers: Vec<(HeaderName, HeaderValue)>,
    /// Parts of joined inputs, which errors must mask as well.
    pub private: Vec<String>,
    /// Why an input cannot be sent. Setters cannot fail, so `send` reports it.
    pub refusal: Option<String>,
    /// On the configured origin. It stands in for the path and the query.
    pub url: Option<reqwest::Url>,
    /// JSON text that stands in for the body, whose numbers a `Value` would round.
    pub exact_body: Option<String>,
    pub limits: Limits,
    pub concurrency: Option<usize>,
    /// For a caller that wants to know how far the call has gone.
    pub log: Option<SendLog>,
    /// The key, until `once` takes it.
    pub once: Option<Once>,
    pub gate: Option<Arc<dyn Gate>>,
    /// The span that was current when the call's own was made. `None` until then.
    caller: Option<tracing::Span>,
}

impl Call {
    pub fn new(transport: &Transport, operation: &'static Operation) -> Self {
        let mut call = Self {
            transport: transport.clone(),
            operation,
            values: vec![None; operation.inputs.len()],
            uploads: Vec::new(),
            files: Vec::new(),
            headers: Vec::new(),
            private: Vec::new(),
            refusal: None,
            url: None,
            exact_body: None,
            limits: Limits::default(),
            concurrency: None,
            log: None,
            once: None,
            gate: None,
            caller: None,
        };
        for (name, value) in &transport.extra_headers {
            call.add_header(name, value);
        }
        call
    }

    /// The span for all that is done in this call's name. Its clones and asides make none of their own.
    pub fn take_span(&mut self) -> tracing::Span {
        if self.caller.is_some() {
            return tracing::Span::none();
        }
        self.caller = Some(tracing::Span::current());
        call_span(self.operation.api.vendor, self.operation.name)
    }

    /// A call to another operation on this one's behalf, with its headers and limits.
    pub fn aside(&self, operation: &'static Operation) -> Self {
        Self {
            headers: self.headers.clone(),
            limits: self.limits,
            caller: self.caller.clone(),
            ..Self::new(&self.transport, operation)
        }
    }

    pub fn get(&self, input: usize) -> Option<&Value> {
        self.values[input].as_ref()
    }

    pub fn set(&mut self, input: usize, value: Value) {
        self.set_fitted(input, value, Unions::Prepared);
    }

    pub fn set_fitted(&mut self, input: usize, mut value: Value, unions: Unions) {
        let fitted = self.operation.inputs[input].shape.fit_for_request(&mut value, unions);
        self.note(input, fitted);
        self.values[input] = Some(value);
    }

    /// Keeps what is wrong with an input, for `send` to report.
    pub fn note(&mut self, input: usize, outcome: Result<(), Violation>) {
        if let Err(violation) = outcome {
            self.refusal = Some(violation.describe(self.operation.inputs[input].name));
        }
    }

    pub fn take(&mut self, input: usize) -> Option<Value> {
        self.values[input].take()
    }

    pub fn set_files(&mut self, input: usize, uploads: impl IntoIterator<Item = Upload>) {
        self.uploads.retain(|(earlier, _)| *earlier != input);
        self.uploads.extend(uploads.into_iter().map(|upload| (input, upload)));
    }

    /// Adds one entry to an input that is a map.
    pub fn set_entry(&mut self, input: usize, key: &str, value: Value) {
        // A program may have sent this as an extra field since before the spec declared it.
        let inputs = self.operation.inputs;
        let is_declared =
            |other: &Input| other.place == Place::BodyField && !other.required && other.name == key;
        if inputs[input].place == Place::ExtraFields
            && let Some(declared) = inputs.iter().position(is_declared)
        {
            return self.set_fitted(declared, value, Unions::ByFit);
        }
        let entries = self.values[input].get_or_insert_default();
        if entries.is_object() || entries.is_null() {
            entries[key] = value;
        }
        if let Some(entries) = self.take(input) {
            self.set(input, entries);
        }
    }

    /// Sets an input that is a name and a value joined by `separator`.
    pub fn set_pair(&mut self, input: usize, name: &str, separator: &str, value: &str) {
        let described = &self.operation.inputs[input];
        if name.is_empty() || name.contains(separator) {
            self.refusal = Some(format!(
                "the name in `{}` must not be empty or contain `{separator}`",
                described.name
            ));
        }
        if described.shape.private {
            self.private.push(value.to_owned());
        }
        if self.get(input).is_some() {
            tracing::warn!(
                operation = self.operation.name,
                input = described.name,
                "a second value replaces the first; a list's `and_` setter adds one"
            );
        }
        self.set(input, format!("{name}{separator}{value}").into());
    }

    pub fn add_header(&mut self, name: &str, value: &str) {
        match headers::extra(self.operation.api, name, value) {
            Ok(header) => self.headers.push(header),
            Err(problem) => self.refusal = Some(problem),
        }
    }

    /// For a call that begins now.
    pub fn deadline(&self) -> Deadline {
        self.transport.deadline(self.operation, self.limits)
    }

    pub fn answer(self) -> BoxFuture<'static, Result<Answer>> {
        self.answer_over(None)
    }

    /// Boxed so that callers' futures stay small, and the loop is compiled once.
    pub fn answer_over(
        mut self,
        connection: Option<EarlyConnection>,
    ) -> BoxFuture<'static, Result<Answer>> {
        let span = self.take_span();
        let operation = self.operation;
        let answering = async move {
            let mut exchange =
                self.into_exchange().await.map_err(|error| error.with_operation(operation))?;
            exchange.prefer(connection);
            exchange.answer().await
        };
        Box::pin(in_call_span(span, answering))
    }

    pub fn send<T>(
        mut self,
        read: fn(&Answer) -> Result<T>,
    ) -> impl Future<Output = Result<Detailed<T>>> {
        let span = self.take_span();
        in_call_span(span, self.answer().map(move |answer| Detailed::read(answer?, read)))
    }

    pub async fn download(mut self) -> Result<Detailed<Download>> {
        let span = self.take_span();
        let operation = self.operation;
        let opening = async move {
            let exchange =
                self.into_exchange().await.map_err(|error| error.with_operation(operation))?;
            let download = Download::open(exchange).await?;
            let (status, headers) = download.head();
            Ok(Detailed::new(download, status, headers))
        };
        in_call_span(span, Box::pin(opening)).await
    }
}

/// Inputs can be personal, so only their names show.
impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set =
            self.operation.inputs.iter().zip(&self.values).filter(|(_, value)| value.is_some());
        f.debug_set().entries(set.map(|(input, _)| input.name)).finish()
    }
}
