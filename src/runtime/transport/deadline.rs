//! When a call, or one of its attempts, runs out of time.

use std::time::Duration;

use tokio::time::Instant;

use super::failure::{Failure, Outlook};
use crate::runtime::{
    error::{Error, ErrorKind},
    sync::after,
};

#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    pub at: Instant,
    /// The setting that it comes from.
    timeout: Duration,
    scope: Scope,
}

#[derive(Clone, Copy)]
enum Scope {
    Call,
    Attempt,
}

impl Deadline {
    /// For a call that begins now.
    pub fn after(timeout: Duration) -> Self {
        Self { at: after(timeout), timeout, scope: Scope::Call }
    }

    /// Starts the timeout again, after a `pause` that does not count.
    pub fn restart_after(&mut self, pause: Duration) {
        self.at = after(pause.saturating_add(self.timeout));
    }

    /// For an attempt that begins now. It never ends later than its call.
    pub(crate) fn for_attempt(self, timeout: Option<Duration>) -> Self {
        let own = timeout.map(|timeout| Self { scope: Scope::Attempt, ..Self::after(timeout) });
        own.filter(|own| own.at < self.at).unwrap_or(self)
    }

    pub fn has_passed(&self) -> bool {
        self.at <= Instant::now()
    }

    /// `when` says what was going on, as in "reading the reply".
    pub fn error(&self, when: &str) -> Error {
        let subject = match self.scope {
            Scope::Call => "",
            Scope::Attempt => "an attempt ",
        };
        Error::new(
            ErrorKind::Timeout,
            format!("{subject}timed out after {:?} {when}", self.timeout),
        )
    }

    /// An attempt that runs out of its own time leaves some for another.
    pub(crate) fn failure(&self, when: &str) -> Failure {
        let outlook = match self.scope {
            Scope::Call => Outlook::Permanent,
            Scope::Attempt => Outlook::Transient,
        };
        Failure { error: self.error(when), outlook }
    }
}
