//! How an attempt fails.

use crate::runtime::{
    error::{Error, Reply},
    spec::Operation,
};

/// A failed attempt, with the two facts that decide on a retry.
pub(crate) struct Failure {
    pub error: Error,
    pub outlook: Outlook,
    pub effect: Effect,
}

/// Whether another attempt could go better.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outlook {
    Transient,
    Permanent,
}

/// Whether the vendor may have acted on the request.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    NotProcessed,
    MaybeProcessed,
}

impl Failure {
    pub fn transient(error: Error, effect: Effect) -> Self {
        Self { error, outlook: Outlook::Transient, effect }
    }

    /// The vendor did not get the request, and trying again would not help.
    pub fn unsent(error: Error) -> Self {
        Self { error, outlook: Outlook::Permanent, effect: Effect::NotProcessed }
    }

    /// The vendor answered, and trying again would not help.
    pub fn unusable_reply(error: Error) -> Self {
        Self { error, outlook: Outlook::Permanent, effect: Effect::MaybeProcessed }
    }

    pub fn with_reply(self, reply: Reply) -> Self {
        Self { error: self.error.with_reply(reply), ..self }
    }

    /// Whether sending `operation` again could make the vendor act twice.
    pub fn is_in_doubt(&self, operation: &Operation) -> bool {
        self.effect == Effect::MaybeProcessed && !operation.repeatable
    }

    /// The error that ends a call to `operation`.
    pub fn into_error(self, operation: &Operation) -> Error {
        let is_in_doubt = self.is_in_doubt(operation);
        self.error.with_operation(operation).maybe_processed(is_in_doubt)
    }
}
