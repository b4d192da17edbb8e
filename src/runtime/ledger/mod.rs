//! The records of paid calls, which workers share.
//!
//! A store can only read a `record`, and swap it for another if nobody has written it since. All else is done
//! here, in the same way for each store: a `claim` is the right to send one key's call. The stores are
//! `memory` and a `database`, at a `location`.

mod claim;
#[cfg(any(feature = "sqlite", feature = "postgres"))]
pub(crate) mod database;
mod location;
mod memory;
pub(crate) mod record;

use std::{fmt, sync::Arc, time::Duration};

use futures_util::{FutureExt, future::BoxFuture};

pub(crate) use self::claim::Claim;
use self::{
    memory::Memory,
    record::{Fingerprint, Outcome, Record, RecordId, Snapshot, StoredReply, unique},
};
use crate::runtime::error::Result;

/// A database of paid calls. With one, [`once`](crate::Once) holds across tasks, processes, restarts and
/// machines, on every operation that creates something.
///
/// ```no_run
/// # async fn run(id: &str) -> fraudkit::Result<()> {
/// let ledger = fraudkit::Ledger::open("paid.db")?;
/// let waldo = fraudkit::Waldo::builder_from_env()?.ledger(ledger).build()?;
/// let started = waldo.check_fraud(id).once("loan-4711/fraud").await?;
/// # Ok(()) }
/// ```
///
/// Clones share their connections. A ledger does its work on a thread of its own, so any client on any runtime
/// can use it. The manual's page "Paying once" says what it cannot promise.
#[derive(Clone)]
pub struct Ledger {
    store: Store,
    scope: Option<String>,
    /// How long a claim lasts without being renewed.
    pub(crate) lease: Duration,
    /// Off where no owner can die without freeing its claim.
    pub(crate) renews_leases: bool,
}

#[derive(Clone)]
enum Store {
    Memory(Arc<Memory>),
    #[cfg(any(feature = "sqlite", feature = "postgres"))]
    Database(Arc<database::Database>),
}

/// What to do with a record that has been read.
#[expect(clippy::large_enum_variant, reason = "a change is made and used at once")]
enum Change {
    Keep,
    Write(Record),
    Remove,
}

impl Ledger {
    /// A ledger that lasts as long as its clones do, for tests. It keeps every reply.
    pub fn in_memory() -> Self {
        Self::of_memory(None)
    }

    /// The same ledger, with keys that are apart from those of any other scope. **Each vendor account that
    /// shares a ledger needs its own**, a tenant's or a test one, or it would get the other's results.
    ///
    /// ```
    /// let ledger = fraudkit::Ledger::in_memory();
    /// let waldo = fraudkit::Waldo::builder("key", "secret").ledger(ledger.scope("tenant-7")).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    #[must_use]
    pub fn scope(&self, name: impl Into<String>) -> Self {
        Self { scope: Some(name.into()), ..self.clone() }
    }

    /// For a client with no ledger: its memory of its own uploads.
    pub(crate) fn of_client(remembered_for: Duration) -> Self {
        Self::of_memory(Some(remembered_for))
    }

    fn of_memory(remembered_for: Option<Duration>) -> Self {
        let store = Store::Memory(Memory::new(remembered_for).into());
        Self { store, scope: None, lease: Duration::MAX, renews_leases: false }
    }

    /// False for a client's own memory.
    pub(crate) fn was_given(&self) -> bool {
        !matches!(&self.store, Store::Memory(memory) if memory.is_fading())
    }

    pub(crate) fn id(&self, api: &str, operation: &str, key: String) -> RecordId {
        RecordId {
            scope: self.scope.clone(),
            api: api.to_owned(),
            operation: operation.to_owned(),
            key,
        }
    }

    /// Begins `work`, which goes on whether or not its future is polled. In memory it never has to wait.
    fn start<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T>> + Send + 'static,
    ) -> BoxFuture<'static, Result<T>> {
        match &self.store {
            Store::Memory(_) => {
                let mut work = Box::pin(tokio::task::unconstrained(work));
                match (&mut work).now_or_never() {
                    Some(outcome) => Box::pin(std::future::ready(outcome)),
                    None => work,
                }
            }
            #[cfg(any(feature = "sqlite", feature = "postgres"))]
            Store::Database(database) => Box::pin(database.spawn(work)),
        }
    }

    pub(crate) fn read(&self, id: &RecordId) -> BoxFuture<'static, Result<Snapshot>> {
        let (ledger, id) = (self.clone(), id.clone());
        self.start(async move { ledger.store.read(&id).await })
    }

    /// Records a result, whoever holds the key, unless one came first. A failed write is retried for one lease.
    pub(crate) fn record(
        &self,
        id: &RecordId,
        known: Snapshot,
        fingerprint: &Fingerprint,
        reply: StoredReply,
    ) -> BoxFuture<'static, Result<()>> {
        let (ledger, id, fingerprint) = (self.clone(), id.clone(), fingerprint.clone());
        self.start(async move { ledger.persist(&id, known, finishing(&fingerprint, &reply)).await })
    }

    /// Applies `change` to the record as it is now. `known` is the latest that was read of it.
    async fn update(
        &self,
        id: &RecordId,
        mut known: Snapshot,
        change: impl Fn(&Snapshot) -> Change,
    ) -> Result<Snapshot> {
        let mut has_failed = false;
        loop {
            let now = known.clock.earliest();
            let next = match change(&known) {
                Change::Keep => return Ok(known),
                Change::Write(record) => {
                    Some(Record { revision: unique(), updated_at: now, ..record })
                }
                Change::Remove => None,
            };
            let written = Snapshot { record: next, clock: known.clock };
            let failure = match self.store.swap(id, known.revision(), written.record.as_ref()).await
            {
                Ok(true) => return Ok(written),
                Ok(false) => None,
                Err(error) => Some(error),
            };
            // A write whose answer was lost may have been made all the same.
            known = self.store.read(id).await.map_err(|error| failure.clone().unwrap_or(error))?;
            match failure {
                Some(_) if known.revision() == written.revision() => return Ok(known),
                Some(error) if has_failed => return Err(error),
                Some(_) => has_failed = true,
                None => {}
            }
        }
    }

    /// Like [`update`](Self::update), but tries again for one lease.
    async fn persist(
        &self,
        id: &RecordId,
        known: Snapshot,
        change: impl Fn(&Snapshot) -> Change,
    ) -> Result<()> {
        const PAUSE: Duration = Duration::from_millis(200);
        let began = std::time::Instant::now();
        while let Err(error) = self.update(id, known.clone(), &change).await {
            if began.elapsed() >= self.lease {
                tracing::error!(%error, operation = id.operation, "the ledger did not record how a call ended");
                return Err(error);
            }
            tokio::time::sleep(PAUSE).await;
        }
        Ok(())
    }
}

/// The first result wins. A key that was forgotten may belong to another call by now.
fn finishing(fingerprint: &Fingerprint, reply: &StoredReply) -> impl Fn(&Snapshot) -> Change {
    move |current| {
        let now = current.clock.latest();
        let new =
            || Record { created_at: now, fingerprint: fingerprint.clone(), ..Record::default() };
        let record = match &current.record {
            None | Some(Record { outcome: Outcome::Unsent, .. }) => new(),
            Some(Record { outcome: Outcome::Done(_), .. }) => return Change::Keep,
            Some(record) if record.fingerprint != *fingerprint => return Change::Keep,
            Some(record) => record.clone(),
        };
        Change::Write(Record {
            outcome: Outcome::Done(reply.clone()),
            lease: None,
            quiet_at: now,
            ..record
        })
    }
}

impl Store {
    async fn read(&self, id: &RecordId) -> Result<Snapshot> {
        match self {
            Self::Memory(memory) => Ok(memory.read(id)),
            #[cfg(any(feature = "sqlite", feature = "postgres"))]
            Self::Database(database) => database.table().await?.read(id).await,
        }
    }

    /// Whether the record still had the `expected` revision, and so was replaced.
    async fn swap(
        &self,
        id: &RecordId,
        expected: Option<i64>,
        next: Option<&Record>,
    ) -> Result<bool> {
        match self {
            Self::Memory(memory) => Ok(memory.swap(id, expected, next)),
            #[cfg(any(feature = "sqlite", feature = "postgres"))]
            Self::Database(database) => database.table().await?.swap(id, expected, next).await,
        }
    }
}

/// A location can hold a password, and a scope can name a customer.
impl fmt::Debug for Ledger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ledger").finish_non_exhaustive()
    }
}

#[cfg(all(test, feature = "cli"))]
#[path = "../../../tests/ledger/steps.rs"]
mod steps;
