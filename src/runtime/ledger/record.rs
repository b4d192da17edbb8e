//! What a ledger knows of one key.

use std::time::{Duration, Instant};

use crate::runtime::{error::Reply, wire::Times};

/// Milliseconds since 1970, by the store's clock.
pub(crate) type Millis = i64;

/// Credentials are no part of it, so that they can be rotated. The scope is the ledger's.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct RecordId {
    pub scope: Option<String>,
    pub api: String,
    pub operation: String,
    pub key: String,
}

/// What tells a call from another with the same key.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Fingerprint {
    /// A hash of the inputs. `None` if they are not known, as for a record that was only looked up.
    pub inputs: Option<String>,
    pub server: Option<String>,
}

#[derive(Clone, Default)]
pub(crate) struct Record {
    /// New with each write. A write succeeds only over the revision that its writer read.
    pub revision: i64,
    pub outcome: Outcome,
    pub lease: Option<Lease>,
    pub fingerprint: Fingerprint,
    pub created_at: Millis,
    pub updated_at: Millis,
    /// When the call was first marked as sent.
    pub sent_at: Option<Millis>,
    /// After this nothing more of it is sent: its owner's deadline, or the time of its failure.
    pub quiet_at: Millis,
}

#[derive(Clone, Default)]
pub(crate) enum Outcome {
    #[default]
    Unsent,
    /// The call was marked as sent, and no result has been recorded.
    Sent,
    /// The vendor answered with a success, which could not be read.
    Accepted,
    Done(StoredReply),
}

#[derive(Clone, Copy)]
pub(crate) struct Lease {
    pub owner: i64,
    pub until: Millis,
}

#[derive(Clone)]
pub(crate) struct StoredReply {
    pub reply: Reply,
    pub times: Times,
}

/// What a record means for a call with its key.
pub(crate) enum Standing<'r> {
    /// There is no record, or only the claim of an owner that died before it sent anything.
    Free,
    Running,
    InDoubt(&'r Record),
    Done(&'r StoredReply),
}

/// A key's record as it was read, with the store's time.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub record: Option<Record>,
    pub clock: Clock,
}

impl Snapshot {
    pub fn revision(&self) -> Option<i64> {
        self.record.as_ref().map(|record| record.revision)
    }

    pub fn standing(&self) -> Standing<'_> {
        let Some(record) = &self.record else { return Standing::Free };
        match &record.outcome {
            Outcome::Done(reply) => Standing::Done(reply),
            _ if record.lease.is_some_and(|lease| lease.until > self.clock.millis) => {
                Standing::Running
            }
            Outcome::Unsent => Standing::Free,
            Outcome::Sent | Outcome::Accepted => Standing::InDoubt(record),
        }
    }

    /// The record, if this owner has it. A lease that has ended stays its owner's until another takes it.
    pub fn owned_by(&self, owner: i64) -> Option<&Record> {
        self.record.as_ref().filter(|record| record.lease.is_some_and(|lease| lease.owner == owner))
    }
}

/// The store's clock, which read `millis` at some moment between the two instants.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub millis: Millis,
    asked_at: Instant,
    answered_at: Instant,
}

pub(crate) fn millis(time: Duration) -> Millis {
    const HUNDRED_YEARS: Duration = Duration::from_secs(100 * 365 * 24 * 3600);
    time.min(HUNDRED_YEARS).as_millis() as Millis
}

impl Clock {
    /// For a reading that has just come.
    pub fn new(millis: Millis, asked_at: Instant) -> Self {
        Self { millis, asked_at, answered_at: Instant::now() }
    }

    /// The store's time is now at least this.
    pub fn earliest(&self) -> Millis {
        self.millis + millis(self.answered_at.elapsed())
    }

    /// The store's time is now at most this. Both parts were rounded down.
    pub fn latest(&self) -> Millis {
        self.millis + millis(self.asked_at.elapsed()) + 2
    }

    /// How long it is until `time` has surely come.
    pub fn until(&self, time: Millis) -> Duration {
        Duration::from_millis((time - self.earliest()).try_into().unwrap_or(0))
    }
}

/// An owner's or a revision's number. Unlike fastrand's, these keys come from the system and cannot be seeded.
pub(crate) fn unique() -> i64 {
    use std::hash::{BuildHasher, RandomState};
    RandomState::new().hash_one(std::process::id()) as i64
}
