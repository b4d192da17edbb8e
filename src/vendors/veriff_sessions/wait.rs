//! Waiting for a session's decision.

use std::time::Duration;

use super::generated::{
    public::{Attempt, Decision, SessionStatus},
    spec::API,
};
use crate::{
    Result, VeriffSessions,
    runtime::poll::{SeenResults, Wait, Watch, wait_methods},
};

/// A call to [`VeriffSessions::wait_for_decision`].
#[derive(Clone, Debug)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct WaitForDecision {
    sessions: VeriffSessions,
    session_id: String,
    earlier: Option<String>,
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
        let wait = Wait { timeout: Duration::from_secs(600), first_pause: Duration::from_secs(1) };
        WaitForDecision {
            sessions: self.clone(),
            session_id: session_id.as_ref().to_owned(),
            earlier: None,
            wait,
        }
    }
}

impl WaitForDecision {
    /// Waits for another decision than this one, such as the one after a `review`.
    pub fn after(mut self, earlier: &Decision) -> Self {
        self.earlier = Some(identity(earlier));
        self
    }

    /// Waits.
    ///
    /// # Errors
    ///
    /// [`Timeout`](crate::ErrorKind::Timeout) if there is no new decision yet, or the error of a
    /// poll that is not worth repeating.
    pub async fn send(self) -> Result<Decision> {
        self.wait.until(self).await.map_err(|error| error.during(API.vendor, "wait_for_decision"))
    }
}

wait_methods!(WaitForDecision -> Decision);

fn identity(decision: &Decision) -> String {
    format!(
        "{} {:?} {} {:?}",
        decision.id, decision.attempt_id, decision.status, decision.decision_time
    )
}

/// The list is meant to have its newest attempt first, but the times say so more surely.
pub(super) fn newest(attempts: &[Attempt]) -> Option<&Attempt> {
    let first = attempts.first()?;
    let is_later = |attempt: &&Attempt| {
        first.created_time.is_some() && attempt.created_time > first.created_time
    };
    Some(
        attempts
            .iter()
            .filter(is_later)
            .max_by_key(|attempt| attempt.created_time)
            .unwrap_or(first),
    )
}

pub(super) fn is_undecided(status: &SessionStatus) -> bool {
    matches!(status, SessionStatus::Created | SessionStatus::Started | SessionStatus::Submitted)
}

/// For a decision that another attempt can follow.
fn is_for_newest(decision: &Decision, attempts: &[Attempt]) -> bool {
    let Some(newest) = newest(attempts) else { return false };
    // An attempt's status need not follow its decision, but a request to resubmit does show there.
    let is_review = decision.status == SessionStatus::Review;
    match &decision.attempt_id {
        Some(id) => newest.id == *id && (is_review || !is_undecided(&newest.status)),
        None => {
            let times = decision.decision_time.zip(newest.created_time);
            let is_older = times.is_some_and(|(decided, begun)| decided < begun);
            !is_older && (is_review || newest.status == decision.status)
        }
    }
}

/// No attempt can follow one of these.
fn is_final(status: &SessionStatus) -> bool {
    matches!(
        status,
        SessionStatus::Approved
            | SessionStatus::Declined
            | SessionStatus::Expired
            | SessionStatus::Abandoned
    )
}

impl Watch for WaitForDecision {
    type Done = Decision;

    async fn poll(&mut self) -> Result<Option<Decision>> {
        let Some(decision) = self.sessions.get_decision(&self.session_id).await? else {
            return Ok(None);
        };
        let seen = self.sessions.transport.shared_state::<SeenResults>();
        let identity = identity(&decision);
        if self.earlier.as_ref() == Some(&identity) || seen.first_seen(&identity).is_some() {
            return Ok(None);
        }
        if is_final(&decision.status) {
            return Ok(Some(decision));
        }
        // After the decision, so that an attempt that began between the two requests shows.
        let is_new =
            is_for_newest(&decision, &self.sessions.list_attempts(&self.session_id).await?);
        if is_new && decision.status == SessionStatus::ResubmissionRequested {
            seen.add(identity);
        }
        Ok(is_new.then_some(decision))
    }

    fn unfinished(&self, timeout: Duration) -> String {
        format!(
            "the newest attempt got no decision within {timeout:?}; wait again rather than submit again, or on the Essential plan wait for the Full Auto decision"
        )
    }
}
