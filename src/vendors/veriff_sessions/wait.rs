//! Waiting for a session's decision.

use super::{
    generated::{
        public::{Decision, FullAutoResult},
        spec::API,
    },
    watch::{SessionResult, USUAL_WAIT, Watcher},
};
use crate::{
    Result, VeriffSessions,
    runtime::poll::{Wait, wait_methods},
};

/// A call to [`VeriffSessions::wait_for_decision`].
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct WaitForDecision {
    watcher: Watcher<Decision>,
    wait: Wait,
}

/// A call to [`VeriffSessions::wait_for_full_auto_decision`].
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct WaitForFullAutoDecision {
    watcher: Watcher<FullAutoResult>,
    wait: Wait,
}

impl VeriffSessions {
    /// Polls until the session's newest attempt has a decision: for 10 minutes, at first about
    /// every second. **Read its `status`**, as it may be anything from approved to declined.
    ///
    /// While a new attempt runs, Veriff still gives the earlier one's decision, which this passes
    /// over. So it does a request to resubmit that this client's wait has returned before; in
    /// another process, name that one with [`after`](WaitForDecision::after).
    ///
    /// On the Essential plan there may never be such a decision; use
    /// [`wait_for_full_auto_decision`](Self::wait_for_full_auto_decision) there.
    ///
    /// ```no_run
    /// # use fraudkit::veriff_sessions::SessionStatus;
    /// # async fn run(sessions: fraudkit::VeriffSessions, session_id: &str) -> fraudkit::Result<()> {
    /// sessions.submit_session(session_id).await?;
    /// let decision = sessions.wait_for_decision(session_id).await?;
    /// let has_passed = decision.status == SessionStatus::Approved;
    /// # Ok(()) }
    /// ```
    pub fn wait_for_decision(&self, session_id: impl AsRef<str>) -> WaitForDecision {
        WaitForDecision { watcher: Watcher::new(self, session_id.as_ref()), wait: USUAL_WAIT }
    }

    /// Polls until a session on the Essential plan has its result: for 10 minutes, at first about
    /// every second. **Read its `decision`**, as it may be anything from approved to declined.
    ///
    /// If Veriff has no Full Auto result and has an ordinary decision, as is likely on a test
    /// integration, this gives that decision with no score. A request to resubmit is passed over as in
    /// [`wait_for_decision`](Self::wait_for_decision), and comes with its `attemptId` in `extra`.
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
        WaitForFullAutoDecision {
            watcher: Watcher::new(self, session_id.as_ref()),
            wait: USUAL_WAIT,
        }
    }
}

impl WaitForDecision {
    /// Waits for another decision than this one, such as the one after a `review`.
    pub fn after(mut self, earlier: &Decision) -> Self {
        self.watcher.earlier = Some(earlier.verdict());
        self
    }

    /// Waits.
    ///
    /// # Errors
    ///
    /// [`Timeout`](crate::ErrorKind::Timeout) if there is no new decision yet, or the error of a
    /// poll that is not worth repeating.
    pub async fn send(self) -> Result<Decision> {
        self.wait.until(self.watcher, API.vendor, "wait_for_decision").await
    }
}

wait_methods!(WaitForDecision -> Decision, watcher.sessions);

impl WaitForFullAutoDecision {
    /// Waits for another result than this one, such as the one after a request to resubmit.
    pub fn after(mut self, earlier: &FullAutoResult) -> Self {
        self.watcher.earlier = Some(earlier.verdict());
        self
    }

    /// Waits.
    ///
    /// # Errors
    ///
    /// [`Timeout`](crate::ErrorKind::Timeout) if there is no new result yet.
    /// [`NotFound`](crate::ErrorKind::NotFound) if neither route knows the session. Or the error of
    /// another poll that is not worth repeating.
    pub async fn send(self) -> Result<FullAutoResult> {
        self.wait.until(self.watcher, API.vendor, "wait_for_full_auto_decision").await
    }
}

wait_methods!(WaitForFullAutoDecision -> FullAutoResult, watcher.sessions);
