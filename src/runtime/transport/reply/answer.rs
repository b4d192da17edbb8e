//! Decoding a successful reply.

use std::{
    borrow::Cow,
    fmt,
    sync::atomic::{AtomicUsize, Ordering},
    time::SystemTime,
};

use bytes::Bytes;
use reqwest::header::LOCATION;
use serde_json::Value;

use super::refusal;
use crate::runtime::{
    error::{Error, ErrorKind, Reply, Result},
    spec::{Kind, Operation, Presence, Shape},
    transport::{
        client::Transport,
        request::{Request, Trace},
    },
    wire::{
        Mismatch, Stamp, Times,
        codec::{Codec, TextOrNumber},
        from_text, mended,
        model::Masked,
        raw_at,
    },
};

const MOST_BAD_RECORDS: usize = 1000;

/// A successful reply, read whole. Every error made from it keeps it, as it may be a paid result.
pub(crate) struct Answer {
    pub(in crate::runtime::transport) transport: Transport,
    operation: &'static Operation,
    pub(in crate::runtime::transport) request: Box<Request>,
    source: Source,
    /// With any broken text mended.
    pub reply: Reply,
    /// The body before that, for errors and for the ledger.
    pub as_sent: Bytes,
    bad_records: AtomicUsize,
}

pub(crate) enum Source {
    Attempt(Trace),
    /// An earlier call got this reply, or would have.
    Recalled(Times),
}

/// The answer of an operation whose only success is a redirect. It is not followed.
#[derive(Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Redirect {
    /// The HTTP status.
    pub status: u16,
    /// The `Location` header, as it was sent. It can be relative, and can hold a secret.
    pub location: String,
}

impl fmt::Debug for Redirect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redirect").field("status", &self.status).field("location", &Masked).finish()
    }
}

impl Answer {
    pub(crate) fn new(
        transport: Transport,
        request: Box<Request>,
        source: Source,
        mut reply: Reply,
    ) -> Self {
        let as_sent = reply.body.clone();
        if let Cow::Owned(body) = mended(&as_sent) {
            reply.body = body.into();
        }
        Self {
            transport,
            operation: request.operation,
            request,
            source,
            reply,
            as_sent,
            bad_records: AtomicUsize::new(0),
        }
    }

    pub fn status(&self) -> u16 {
        self.reply.status
    }

    pub fn times(&self) -> Times {
        match &self.source {
            Source::Attempt(attempt) => {
                Times::new(attempt.sent_at.unwrap_or_else(SystemTime::now), &self.reply.headers)
            }
            Source::Recalled(times) => *times,
        }
    }

    pub fn stamp(&self) -> Stamp {
        Stamp {
            operation: self.operation.name,
            times: self.times(),
            options: self.request.asked.options.clone(),
        }
    }

    pub fn fail(&self, error: Error) -> Error {
        let token = match &self.source {
            Source::Attempt(attempt) => attempt.lease.as_ref().map(|lease| &lease.token),
            Source::Recalled(_) => None,
        };
        let private =
            self.transport.shared.keyring.current().to_mask(token, &self.request.asked.private);
        let error = refusal::quoting_vendor(
            error,
            Reply { body: self.as_sent.clone(), ..self.reply.clone() },
            &private,
        );
        self.ending(error)
    }

    /// A recalled reply was paid for.
    fn ending(&self, error: Error) -> Error {
        match self.source {
            Source::Attempt(_) => self.request.ending(error),
            Source::Recalled(_) => error.with_operation(self.operation).maybe_processed(true),
        }
    }

    /// The error for one record of a list, which has that record as its body. The outer error ends the page,
    /// once it has so many bad records that their errors would dwarf it.
    pub fn bad_record(&self, json: &str, id: Option<String>, mismatch: Mismatch) -> Result<Error> {
        if self.bad_records.fetch_add(1, Ordering::Relaxed) == MOST_BAD_RECORDS {
            return Err(self.fail(
                Mismatch::new(format!("over {MOST_BAD_RECORDS} of its records do not")).into(),
            ));
        }
        let reply = Reply { body: json.to_owned().into(), ..self.reply.clone() };
        let error = Error::from(mismatch).with_record_id(id.as_deref().unwrap_or("?"));
        Ok(self.ending(error.with_reply(reply)))
    }

    /// What was asked for, without credentials.
    pub fn url(&self) -> &reqwest::Url {
        &self.request.url
    }

    #[allow(dead_code, reason = "for a user's spec")]
    pub fn redirect(&self) -> Result<Redirect> {
        match self.reply.headers.get(LOCATION) {
            Some(location) => Ok(Redirect {
                status: self.status(),
                location: String::from_utf8_lossy(location.as_bytes()).into_owned(),
            }),
            None => {
                Err(self
                    .fail(Error::new(ErrorKind::UnexpectedReply, "the reply has no `Location`")))
            }
        }
    }

    pub fn decode<T, C: Codec<T>>(&self) -> Result<T> {
        self.inspect()?;
        let decoded = self.text().and_then(|text| {
            let read = |text: &str| {
                let mut json = serde_json::Deserializer::from_str(text);
                C::read(&mut json).and_then(|(value, _)| json.end().map(|()| value)).ok()
            };
            let mut wrapped =
                self.operation.wrappers.iter().filter_map(|keys| raw_at(&text, keys).ok()?);
            read(&text).or_else(|| wrapped.find_map(|json| read(json.get())))
        });
        match decoded {
            Some(value) => self.check_echoes().map(|()| value),
            // Tracking the path is slow, so it is found on a second pass.
            None => Err(self.fail(match C::decode(&self.parse()?) {
                Err(mismatch) => mismatch.into(),
                Ok(_) => Mismatch::new("a field appears twice").into(),
            })),
        }
    }

    /// Checks that the reply is about what was asked for. A signature only shows who wrote it.
    pub fn check_echoes(&self) -> Result<()> {
        let operation = self.operation;
        for (echo, sent) in operation.echoes.iter().zip(&self.request.asked.echoed) {
            let body = String::from_utf8_lossy(&self.reply.body);
            let found = raw_at(&body, echo.place).ok().flatten();
            let (Some(sent), Some(found)) = (sent, found) else { continue };
            let found = from_text::<_, TextOrNumber>(found.get());
            if found.is_ok_and(|found| found.eq_ignore_ascii_case(sent)) {
                continue;
            }
            let name = operation.inputs[echo.input].name;
            let cause =
                format!("the reply is about another `{name}` than the one that was asked for");
            let error =
                Error::new(ErrorKind::UnexpectedReply, cause).with_json_path(&echo.place.join("."));
            let mut reply = self.reply.clone();
            // The body is somebody else's record, unless this call paid for it.
            if operation.repeatable {
                reply.body.clear();
            }
            return Err(self.ending(error.with_reply(reply)));
        }
        Ok(())
    }

    /// The body, with any decimals quoted. Checking UTF-8 once is much quicker than serde_json's
    /// check of each string.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        let text = str::from_utf8(&self.reply.body).ok()?;
        match self.shape().filter(|_| self.operation.has_decimals) {
            Some(shape) => shape.quote_decimals(text).map(Cow::Owned),
            None => Some(text.into()),
        }
    }

    /// Whether the spec gives this status a body.
    pub fn has_body(&self) -> bool {
        self.shape().is_some()
    }

    pub fn shape(&self) -> Option<&'static Shape> {
        self.operation.success(self.reply.status)?.shape
    }

    fn parse(&self) -> Result<Value> {
        serde_json::from_slice(&self.reply.body).map_err(|error| {
            let problem = match self.reply.body.is_empty() {
                true => "it is empty".to_owned(),
                false => format!("it cannot be read as JSON ({error})"),
            };
            self.fail(Mismatch::new(problem).into())
        })
    }

    /// The checks that need the spec's shape rather than the Rust type.
    pub fn inspect(&self) -> Result<()> {
        let report = self.transport.shared.settings.on_unknown_field.as_ref();
        let Some(shape) = self.shape().filter(|shape| report.is_some() || requires_nothing(shape))
        else {
            return Ok(());
        };
        let json = self.parse()?;
        let unknown = shape.unknown_fields(&json);
        if let Some(report) = report {
            unknown.iter().for_each(|path| report(self.operation.name, path));
        }
        let is_all_unknown = json.as_object().is_some_and(|fields| {
            !fields.is_empty() && fields.keys().all(|key| unknown.contains(key))
        });
        if is_all_unknown && requires_nothing(shape) {
            return Err(self.fail(Mismatch::new("it has none of the expected fields").into()));
        }
        Ok(())
    }
}

/// Such a model would take `{"error": "x"}` for an empty success.
fn requires_nothing(shape: &Shape) -> bool {
    matches!(shape.resolved(), Kind::Object(fields) if !fields.is_empty() && fields.iter().all(|field| field.presence != Presence::Always))
}
