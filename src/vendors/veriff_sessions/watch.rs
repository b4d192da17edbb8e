//! Polling for the result of a session's newest attempt. Both waits are this.

use std::time::Duration;

use chrono::{DateTime, Utc};

use super::{
    generated::public::{Attempt, Decision, FullAutoResult, SessionStatus},
    results::{self, ATTEMPT_KEY, is_undecided},
};
use crate::{
    ErrorKind, Result, VeriffSessions,
    runtime::poll::{SeenResults, Wait, Watch},
};

pub(super) const USUAL_WAIT: Wait =
    Wait { timeout: Duration::from_secs(600), first_pause: Duration::from_secs(1) };

/// What tells one of a session's results from another.
#[derive(Clone, Debug)]
pub(super) struct Verdict {
    status: SessionStatus,
    attempt_id: Option<String>,
    time: Option<DateTime<Utc>>,
}

/// A form of a session's result.
pub(super) trait SessionResult: Sized + Send {
    /// What to say when none came in time.
    const ADVICE: &str;

    fn fetch(
        sessions: &VeriffSessions,
        id: &str,
    ) -> impl Future<Output = Result<Option<Self>>> + Send;

    fn verdict(&self) -> Verdict;

    /// Whether this is the result of the `newest` of `count` attempts.
    fn is_for(&self, newest: Option<&Attempt>, count: usize) -> bool;

    /// Notes the attempt, in a form that does not name it.
    fn assign_to(&mut self, _attempt: &Attempt) {}
}

impl SessionResult for Decision {
    const ADVICE: &str = ", or on the Essential plan wait for the Full Auto decision";

    async fn fetch(sessions: &VeriffSessions, id: &str) -> Result<Option<Self>> {
        results::ordinary(sessions.get_decision(id).await)
    }

    fn verdict(&self) -> Verdict {
        Verdict {
            status: self.status.clone(),
            attempt_id: self.attempt_id.clone(),
            time: self.decision_time,
        }
    }

    fn is_for(&self, newest: Option<&Attempt>, _: usize) -> bool {
        let Some(newest) = newest else { return false };
        // An attempt's status need not follow its decision, but a request to resubmit does show there.
        let is_review = self.status == SessionStatus::Review;
        match &self.attempt_id {
            Some(id) => newest.id == *id && (is_review || !is_undecided(&newest.status)),
            None => {
                let times = self.decision_time.zip(newest.created_time);
                let is_older = times.is_some_and(|(decided, begun)| decided < begun);
                !is_older && (is_review || newest.status == self.status)
            }
        }
    }
}

impl SessionResult for FullAutoResult {
    const ADVICE: &str = "";

    /// A 404 can mean "not yet", "no such session", or that this integration gives ordinary decisions,
    /// as an Essential test integration does. The ordinary route tells them apart.
    async fn fetch(sessions: &VeriffSessions, id: &str) -> Result<Option<Self>> {
        let not_found =
            match results::full_auto(sessions.get_full_auto_decision(id).send_detailed().await) {
                Err(error) if error.kind() == ErrorKind::NotFound => error,
                other => return other,
            };
        match Decision::fetch(sessions, id).await {
            Ok(Some(decision)) => {
                let mut result = results::as_full_auto(&decision);
                result
                    .extra
                    .extend(decision.attempt_id.map(|id| (ATTEMPT_KEY.to_owned(), id.into())));
                Ok(Some(result))
            }
            // A plan need not have the ordinary route.
            Err(error) if error.kind() != ErrorKind::Forbidden => Err(error),
            _ if results::is_page(&not_found) => Err(not_found),
            _ => Ok(None),
        }
    }

    fn verdict(&self) -> Verdict {
        let attempt_id = self.extra.get(ATTEMPT_KEY).and_then(|id| id.as_str()).map(str::to_owned);
        Verdict { status: self.decision.clone(), attempt_id, time: None }
    }

    fn is_for(&self, newest: Option<&Attempt>, count: usize) -> bool {
        let Some(newest) = newest else { return true };
        let is_running = count > 1
            && is_undecided(&newest.status)
            && self.decision == SessionStatus::ResubmissionRequested;
        !is_running && self.verdict().attempt_id.is_none_or(|id| id == newest.id)
    }

    fn assign_to(&mut self, attempt: &Attempt) {
        self.extra.entry(ATTEMPT_KEY).or_insert_with(|| attempt.id.clone().into());
    }
}

impl Verdict {
    /// No attempt can follow a final result.
    fn is_final(&self) -> bool {
        use SessionStatus::{Abandoned, Approved, Declined, Expired};
        matches!(self.status, Approved | Declined | Expired | Abandoned)
    }

    /// Whether `now` is this result again. One that names no attempt can be that of any.
    fn is_repeated_by(&self, now: &Self) -> bool {
        let attempts = self.attempt_id.as_ref().zip(now.attempt_id.as_ref());
        self.status == now.status
            && self.time == now.time
            && attempts.is_none_or(|(own, now)| own == now)
    }
}

/// The list is meant to have its newest attempt first, but the times say so more surely.
fn newest(attempts: &[Attempt]) -> Option<&Attempt> {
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

#[derive(Clone, Debug)]
pub(super) struct Watcher<R> {
    pub sessions: VeriffSessions,
    session_id: String,
    /// The result that the caller has already.
    pub earlier: Option<Verdict>,
    form: std::marker::PhantomData<fn() -> R>,
}

impl<R> Watcher<R> {
    pub fn new(sessions: &VeriffSessions, session_id: &str) -> Self {
        Self {
            sessions: sessions.clone(),
            session_id: session_id.to_owned(),
            earlier: None,
            form: Default::default(),
        }
    }

    /// Whether the caller has this result, or this client has returned it as a request to resubmit.
    fn is_known(&mut self, verdict: &Verdict) -> bool {
        if let Some(earlier) =
            self.earlier.as_mut().filter(|earlier| earlier.is_repeated_by(verdict))
        {
            // From now on, the same status for another attempt is news.
            earlier.attempt_id = verdict.attempt_id.clone().or(earlier.attempt_id.take());
            return true;
        }
        let seen = self.sessions.transport.shared_state::<SeenResults>();
        let identity = format!("{} {verdict:?}", self.session_id.to_lowercase());
        let is_seen = seen.first_seen(&identity).is_some();
        if verdict.status == SessionStatus::ResubmissionRequested {
            seen.add(identity);
        }
        is_seen
    }
}

impl<R: SessionResult> Watch for Watcher<R> {
    type Done = R;

    async fn poll(&mut self) -> Result<Option<R>> {
        let Some(mut result) = R::fetch(&self.sessions, &self.session_id).await? else {
            return Ok(None);
        };
        if !result.verdict().is_final() {
            // After the result, so that an attempt that began between the two requests shows.
            let attempts = self.sessions.list_attempts(&self.session_id).await?;
            let newest = newest(&attempts);
            if !result.is_for(newest, attempts.len()) {
                // A later attempt has begun, so whatever comes next is news.
                self.earlier.take_if(|earlier| {
                    attempts.len() > 1 && earlier.attempt_id.is_none() && earlier.time.is_none()
                });
                return Ok(None);
            }
            if let Some(attempt) = newest {
                result.assign_to(attempt);
            }
        }
        Ok((!self.is_known(&result.verdict())).then_some(result))
    }

    fn unfinished(&self, timeout: Duration) -> String {
        format!(
            "the newest attempt got no decision within {timeout:?}; wait again rather than submit again{}",
            R::ADVICE
        )
    }
}
