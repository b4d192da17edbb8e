//! What a call hands to the transport.

use std::{
    sync::Arc,
    time::{Duration, SystemTime},
};

use futures_util::future::BoxFuture;
use reqwest::{Url, header::HeaderMap};
use serde_json::Value;

use super::{
    client::credentials::Credentials,
    deadline::Deadline,
    progress::{Progress, SendLog},
    settings::Settings,
};
use crate::runtime::{
    auth::bearer::Lease,
    error::{Error, Result},
    spec::{Credential, Operation, ReplyKind},
    upload::Payload,
};

/// A call's own settings, in place of the client's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limits {
    pub timeout: Option<Duration>,
    pub connect_timeout: Option<Duration>,
    pub max_attempts: Option<u32>,
    /// Stands in for the timeout, in a call that is part of another.
    pub deadline: Option<Deadline>,
}

/// Stands before each attempt of a call, as a ledger's claim does.
pub(crate) trait Gate: Send + Sync {
    /// Nothing is sent unless this succeeds, and nothing once `time_left` has passed.
    fn open(&self, time_left: Duration) -> BoxFuture<'static, Result<()>>;

    /// Says that the attempt surely was not processed, and that another will follow.
    fn close(&self);
}

/// A checked request, without credentials.
pub(crate) struct Request {
    pub operation: &'static Operation,
    pub url: Url,
    /// The operation's and the call's, without the client's.
    pub headers: HeaderMap,
    pub body: Payload,
    pub credentials: &'static [Credential],
    /// The text to sign, where the spec signs one of the inputs.
    pub signed_input: String,
    /// `None` for a call that is safe to repeat.
    pub log: Option<SendLog>,
    pub gate: Option<Arc<dyn Gate>>,
    pub asked: Asked,
    pub limits: Limits,
    /// The span that was current when the call began.
    pub caller: tracing::Span,
}

/// What reading a reply needs to know of its call's inputs.
pub(crate) struct Asked {
    /// For each of the operation's echoes, the input as it was given.
    pub echoed: Vec<Option<String>>,
    /// Inputs that errors must not repeat.
    pub private: Vec<String>,
    /// The optional inputs that are not personal, for the reply's stamp.
    pub options: Vec<(&'static str, Value)>,
}

impl Request {
    /// With no headers, body or credentials.
    pub fn bare(operation: &'static Operation, url: Url, asked: Asked) -> Self {
        Self {
            operation,
            url,
            headers: HeaderMap::new(),
            body: Payload::default(),
            credentials: &[],
            signed_input: String::new(),
            log: None,
            gate: None,
            asked,
            limits: Limits::default(),
            caller: tracing::Span::none(),
        }
    }

    /// Whether sending it again could make the vendor act twice.
    pub fn is_in_doubt(&self) -> bool {
        self.log.as_ref().is_some_and(SendLog::may_be_processed)
    }

    /// Makes `error` the one that ends this call.
    pub fn ending(&self, error: Error) -> Error {
        error.with_operation(self.operation).maybe_processed(self.is_in_doubt())
    }

    pub fn wants_redirect(&self) -> bool {
        self.operation.reply == ReplyKind::Redirect
    }

    /// Cutting an upload short would waste it, and cutting a paid call short would lose its result.
    pub(crate) fn attempt_timeout(&self, settings: &Settings) -> Option<Duration> {
        settings.attempt_timeout.filter(|_| self.operation.repeatable && !self.body.has_file())
    }
}

/// What an attempt leaves for its call to know, however it ends.
#[derive(Default)]
pub(crate) struct Trace {
    /// The set that it was signed with.
    pub keys: Option<Arc<Credentials>>,
    /// The bearer token that it carried.
    pub lease: Option<Lease>,
    /// Of its last request.
    pub progress: Progress,
    pub was_redirected_cross_origin: bool,
    /// For a call that creates something.
    pub sent_at: Option<SystemTime>,
}

impl Trace {
    /// `current`, if the keys have been rotated since the attempt took its own.
    pub fn newer_keys(&self, current: Arc<Credentials>) -> Option<Arc<Credentials>> {
        self.keys.as_ref().is_some_and(|own| !Arc::ptr_eq(own, &current)).then_some(current)
    }
}
