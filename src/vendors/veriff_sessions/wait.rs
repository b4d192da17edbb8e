//! Waiting for a session's decision.

use std::time::{Duration, SystemTime};

use super::{Attempt, Decision, SessionStatus, generated::spec::API};
use crate::{
    Result, VeriffSessions,
    runtime::{
        poll::{Wait, Watch, wait_methods},
        sync::lock,
    },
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
    /// poll that another could not mend.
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

/// `None` if the list is empty.
fn is_for_newest(decision: &Decision, attempts: &[Attempt]) -> Option<bool> {
    let newest = attempts.first()?;
    let is_undecided = matches!(
        newest.status,
        SessionStatus::Created | SessionStatus::Started | SessionStatus::Submitted
    );
    Some(match &decision.attempt_id {
        // An attempt that the list lacks is newer still.
        Some(id) if attempts.iter().all(|attempt| attempt.id != *id) && is_final(decision) => true,
        Some(id) => newest.id == *id && (is_final(decision) || !is_undecided),
        None => {
            let is_older = decision
                .decision_time
                .zip(newest.created_time)
                .is_some_and(|(decided, begun)| decided < begun);
            !is_older && newest.status == decision.status
        }
    })
}

/// No attempt can follow one of these.
fn is_final(decision: &Decision) -> bool {
    matches!(
        decision.status,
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
        let (seen, identity) = (&self.sessions.transport.0.seen, identity(&decision));
        if self.earlier.as_ref() == Some(&identity) || lock(seen).get(&identity).is_some() {
            return Ok(None);
        }
        // After the decision, so that an attempt that began between the two requests shows.
        let is_new = match self.sessions.list_attempts(&self.session_id).await {
            Ok(attempts) => is_for_newest(&decision, &attempts).unwrap_or(is_final(&decision)),
            Err(error) if is_final(&decision) && !error.is_retryable() => true,
            Err(error) => return Err(error),
        };
        if is_new && decision.status == SessionStatus::ResubmissionRequested {
            lock(seen).add(identity, SystemTime::now());
        }
        Ok(is_new.then_some(decision))
    }

    fn unfinished(&self, timeout: Duration) -> String {
        format!(
            "the newest attempt got no decision within {timeout:?}; wait again rather than submit again"
        )
    }
}
