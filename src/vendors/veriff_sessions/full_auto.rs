//! Waiting for the result of a session on the Essential plan.

use std::time::Duration;

use serde_json::Value;

use super::{
    generated::{
        public::{FullAutoResult, SessionStatus},
        spec::API,
    },
    wait::{is_undecided, newest},
};
use crate::{
    Error, ErrorKind, Result, VeriffSessions,
    runtime::poll::{Wait, Watch, wait_methods},
};

/// A call to [`VeriffSessions::wait_for_full_auto_decision`].
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct WaitForFullAutoDecision {
    sessions: VeriffSessions,
    session_id: String,
    wait: Wait,
}

impl VeriffSessions {
    /// Polls until a session on the Essential plan has its result: for 10 minutes, at first about
    /// every second. **Read its `decision`**, as it may be anything from approved to declined.
    ///
    /// A 404 counts as "not yet", so an id that Veriff does not know ends in a timeout. A request to
    /// resubmit is passed over while a later attempt runs.
    ///
    /// ```no_run
    /// # use fraudkit::veriff_sessions::SessionStatus;
    /// # async fn run(sessions: fraudkit::VeriffSessions, session_id: &str) -> fraudkit::Result<()> {
    /// let result = sessions.wait_for_full_auto_decision(session_id).await?;
    /// let has_passed = result.decision == SessionStatus::Approved;
    /// # Ok(()) }
    /// ```
    pub fn wait_for_full_auto_decision(
        &self,
        session_id: impl AsRef<str>,
    ) -> WaitForFullAutoDecision {
        let wait = Wait { timeout: Duration::from_secs(600), first_pause: Duration::from_secs(1) };
        WaitForFullAutoDecision {
            sessions: self.clone(),
            session_id: session_id.as_ref().to_owned(),
            wait,
        }
    }
}

impl WaitForFullAutoDecision {
    /// Waits.
    ///
    /// # Errors
    ///
    /// [`Timeout`](crate::ErrorKind::Timeout) if there is no result yet, or the error of a poll that
    /// is not worth repeating.
    pub async fn send(self) -> Result<FullAutoResult> {
        self.wait
            .until(self)
            .await
            .map_err(|error| error.during(API.vendor, "wait_for_full_auto_decision"))
    }
}

wait_methods!(WaitForFullAutoDecision -> FullAutoResult);

/// Nobody documents the reply before there is a result. It may be a 404, or hold a null as the
/// reply to `get_decision` does.
fn means_not_yet(error: &Error) -> bool {
    let body: Value = serde_json::from_slice(error.body().unwrap_or_default()).unwrap_or_default();
    let is_null = |key: &str| body.get(key).is_some_and(Value::is_null);
    error.kind() == ErrorKind::NotFound
        || (error.kind() == ErrorKind::Decode && (is_null("decision") || is_null("verification")))
}

impl Watch for WaitForFullAutoDecision {
    type Done = FullAutoResult;

    async fn poll(&mut self) -> Result<Option<FullAutoResult>> {
        let result = match self.sessions.get_full_auto_decision(&self.session_id).await {
            Ok(result) if is_undecided(&result.decision) => return Ok(None),
            Err(error) if means_not_yet(&error) => return Ok(None),
            result => result?,
        };
        if result.decision == SessionStatus::ResubmissionRequested {
            // The result names no attempt, so only the list can show that a later one has begun.
            let attempts = self.sessions.list_attempts(&self.session_id).await?;
            if attempts.len() > 1
                && newest(&attempts).is_some_and(|newest| is_undecided(&newest.status))
            {
                return Ok(None);
            }
        }
        Ok(Some(result))
    }

    fn unfinished(&self, timeout: Duration) -> String {
        format!(
            "there is no result after {timeout:?}, or no such session; wait again rather than submit again"
        )
    }
}
