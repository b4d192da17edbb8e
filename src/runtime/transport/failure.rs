//! How an attempt fails.

use crate::runtime::error::{Error, Reply};

/// A failed attempt. Whether the vendor may have acted on it is not here, but in its `Progress`.
pub(crate) struct Failure {
    pub error: Error,
    pub outlook: Outlook,
}

/// Whether another attempt could go better.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outlook {
    Transient,
    Permanent,
}

impl Failure {
    pub fn transient(error: Error) -> Self {
        Self { error, outlook: Outlook::Transient }
    }

    pub fn permanent(error: Error) -> Self {
        Self { error, outlook: Outlook::Permanent }
    }

    pub fn with_reply(self, reply: Reply) -> Self {
        Self { error: self.error.with_reply(reply), ..self }
    }
}
