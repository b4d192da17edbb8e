//! The methods with which a test drives the stand-in for Veriff's sessions.

use super::{SessionResult, builder, session::Session};
use crate::{
    ClientBuilder, Sandbox, VeriffSessions, runtime::sync::lock, veriff_sessions::Decision,
};

/// The stand-in for Veriff's sessions.
impl Sandbox {
    /// A client for this sandbox.
    pub fn veriff_sessions(&self) -> VeriffSessions {
        self.veriff_sessions.clone()
    }

    /// Settings for another client, with the keys and the address filled in.
    pub fn veriff_sessions_builder(&self) -> ClientBuilder<VeriffSessions> {
        builder(&self.url)
    }

    /// Sets how the next attempt that is submitted ends; several wait in line.
    ///
    /// ```
    /// # use fraudkit::veriff_sessions::SessionStatus;
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.next_decision(|result| result.status = SessionStatus::ResubmissionRequested);
    /// sandbox.next_decision(|result| result.status = SessionStatus::Approved);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn next_decision(&self, edit: impl FnOnce(&mut SessionResult)) {
        let mut result = SessionResult::default();
        edit(&mut result);
        self.state().veriff_sessions.next.push_back(result);
    }

    /// Decides a session's newest attempt now, as when its user went through Veriff's own flow.
    /// The session is added if it is new.
    pub fn decide_session(
        &self,
        session_id: &str,
        edit: impl FnOnce(&mut SessionResult),
    ) -> Decision {
        let mut result = SessionResult::default();
        edit(&mut result);
        let shared = self.state().veriff_sessions.sessions.clone();
        let mut sessions = lock(&shared.0);
        let session = sessions
            .entry(session_id.to_ascii_lowercase())
            .or_insert_with_key(|id| Session::new(id.clone()));
        session.reopen();
        session.decide(result)
    }
}
