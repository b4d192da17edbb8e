//! How far a request has come, from which "may have been processed" is read.

use std::sync::{Arc, Mutex};

use crate::runtime::sync::lock;

/// What was sent of one request, and what the server said to it.
///
/// The pool counts what the operating system has taken, and not what waits in a buffer of ours. Over a
/// user's service, what has been handed over counts, with the status that the service gave. No layer's
/// word does.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Stage {
    #[default]
    Unsent,
    Sending,
    /// The last byte has gone, and no answer says what became of it.
    Sent,
    /// The server answered with a success before the last byte had gone.
    AcceptedEarly,
    Accepted,
    /// The server said that it did not carry the request out, before the last byte had gone.
    DeclinedEarly,
    Declined,
}

/// What a status says of its request.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Accepted,
    Declined,
    /// A 500, say, can come before the work or after it.
    Unclear,
}

impl Verdict {
    /// A 408 can come from a gateway that had passed the request on. A 302 or a 303 often points to the
    /// result of the request.
    pub fn of(status: u16, wants_redirect: bool) -> Self {
        match status {
            200..300 => Self::Accepted,
            300..400 if wants_redirect => Self::Accepted,
            301 | 307 | 308 | 400..=407 | 409..500 | 505 | 511 => Self::Declined,
            _ => Self::Unclear,
        }
    }
}

impl Stage {
    pub fn is_written(self) -> bool {
        matches!(self, Self::Sent | Self::Accepted | Self::Declined)
    }

    pub fn is_accepted(self) -> bool {
        matches!(self, Self::AcceptedEarly | Self::Accepted)
    }

    pub fn may_be_processed(self) -> bool {
        self == Self::Sent || self.is_accepted()
    }
}

/// One request's [`Stage`]. Only the pool and the hand-over advance it, and it never goes back.
#[derive(Clone, Default)]
pub(crate) struct Progress(Arc<Mutex<Stage>>);

impl Progress {
    pub fn stage(&self) -> Stage {
        *lock(&self.0)
    }

    fn advance(&self, next: impl FnOnce(Stage) -> Stage) {
        let mut stage = lock(&self.0);
        *stage = next(*stage);
    }

    pub(super) fn wrote_part(&self) {
        self.advance(|stage| if stage == Stage::Unsent { Stage::Sending } else { stage });
    }

    pub(super) fn wrote_all(&self) {
        self.advance(|stage| match stage {
            Stage::Unsent | Stage::Sending => Stage::Sent,
            Stage::AcceptedEarly => Stage::Accepted,
            Stage::DeclinedEarly => Stage::Declined,
            written => written,
        });
    }

    pub(super) fn answered(&self, verdict: Verdict) {
        self.advance(|stage| match (stage, verdict) {
            (Stage::Sent, Verdict::Accepted) => Stage::Accepted,
            (Stage::Sent, Verdict::Declined) => Stage::Declined,
            (Stage::Unsent | Stage::Sending, Verdict::Accepted) => Stage::AcceptedEarly,
            (Stage::Unsent | Stage::Sending, Verdict::Declined) => Stage::DeclinedEarly,
            _ => stage,
        });
    }
}

/// The progress of each request of a call that creates something. Whoever may drop the call can keep a clone.
#[derive(Clone, Default)]
pub(crate) struct SendLog(Arc<Mutex<Vec<Progress>>>);

impl SendLog {
    pub(super) fn add(&self, request: &Progress) {
        lock(&self.0).push(request.clone());
    }

    /// Forgets the earlier requests, once it is settled that none of them was processed.
    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    fn any(&self, is_so: impl Fn(Stage) -> bool) -> bool {
        lock(&self.0).iter().map(Progress::stage).any(is_so)
    }

    pub fn may_be_processed(&self) -> bool {
        self.any(Stage::may_be_processed)
    }

    pub fn was_accepted(&self) -> bool {
        self.any(Stage::is_accepted)
    }

    /// Whether dropping the call could lose something.
    pub fn has_begun(&self) -> bool {
        self.any(|stage| stage == Stage::Sending || stage.may_be_processed())
    }
}
