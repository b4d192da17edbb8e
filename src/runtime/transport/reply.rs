//! Decoding a successful reply.

use serde_json::Value;

use super::{Exchange, exchange::Failure, refusal};
use crate::runtime::{
    error::{Error, Reply, Result},
    spec::{Kind, Shape},
    wire::{Mismatch, codec::Codec},
};

/// A 2xx reply, read whole. Every error made from it keeps it, as it may be a paid result.
pub(crate) struct Answer {
    exchange: Exchange,
    reply: Reply,
}

impl Answer {
    pub(super) fn new(exchange: Exchange, reply: Reply) -> Self {
        Self { exchange, reply }
    }

    #[allow(dead_code, reason = "for specs whose successes differ by status")]
    pub fn status(&self) -> u16 {
        self.reply.status
    }

    pub fn fail(&self, error: Error) -> Error {
        let error = refusal::quoting_vendor(error, self.reply.clone(), &self.exchange.private());
        self.exchange.finish(Failure::lasting(error))
    }

    pub fn decode<T, C: Codec<T>>(&self) -> Result<T> {
        self.inspect()?;
        // Checking UTF-8 once is much quicker than serde_json's check of each string.
        let decoded = str::from_utf8(&self.reply.body).ok().and_then(|text| {
            let mut json = serde_json::Deserializer::from_str(text);
            C::read(&mut json).and_then(|(value, _)| json.end().map(|()| value)).ok()
        });
        match decoded {
            Some(value) => Ok(value),
            // Tracking the path is slow, so it is found on a second pass.
            None => Err(self.fail(match C::decode(&self.parse()?) {
                Err(mismatch) => mismatch.into(),
                Ok(_) => Mismatch::new("a field appears twice").into(),
            })),
        }
    }

    /// Whether the spec gives this status a body.
    #[allow(dead_code, reason = "for specs with an empty success beside a full one")]
    pub fn has_body(&self) -> bool {
        self.shape().is_some()
    }

    fn shape(&self) -> Option<&'static Shape> {
        self.exchange.request.operation.success(self.reply.status)?.shape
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
    fn inspect(&self) -> Result<()> {
        let report = self.exchange.transport.0.settings.on_unknown_field.as_ref();
        let Some(shape) = self.shape().filter(|shape| report.is_some() || requires_nothing(shape))
        else {
            return Ok(());
        };
        let json = self.parse()?;
        let unknown = shape.unknown_fields(&json);
        if let Some(report) = report {
            unknown.iter().for_each(|path| report(self.exchange.request.operation.name, path));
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
    matches!(shape.resolved(), Kind::Object(fields) if fields.iter().all(|field| !field.required))
}
