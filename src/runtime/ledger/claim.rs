//! The right to send one key's call, from claiming it to its end.

use std::{sync::Arc, time::Duration};

use futures_util::future::BoxFuture;
use tokio::sync::Mutex;

use super::{
    Change, Ledger, finishing,
    record::{
        Fingerprint, Lease, Outcome, Record, RecordId, Snapshot, Standing, StoredReply, millis,
        unique,
    },
};
use crate::runtime::{
    error::{Error, ErrorKind, Result},
    transport::{Gate, SendLog},
};

/// However its call ends, dropping this records whether anything went out.
pub(crate) struct Claim(Arc<Owner>);

struct Owner {
    ledger: Ledger,
    id: RecordId,
    number: i64,
    fingerprint: Fingerprint,
    /// The earlier call, if this claim is to send it again. Its doubt remains if this one is refused.
    earlier_doubt: Option<Record>,
    log: SendLog,
    /// The record as this owner last saw it, and `None` once the claim has ended. The lock keeps its writes in order.
    known: Mutex<Option<Snapshot>>,
}

impl Claim {
    /// `None` if the record is no longer as `seen`.
    pub async fn take(
        ledger: &Ledger,
        id: &RecordId,
        seen: Snapshot,
        fingerprint: &Fingerprint,
        log: &SendLog,
    ) -> Result<Option<Self>> {
        let earlier_doubt = match seen.standing() {
            Standing::InDoubt(record) => Some(Record { lease: None, ..record.clone() }),
            _ => None,
        };
        let revision = seen.revision();
        let claim = Self(Arc::new(Owner {
            ledger: ledger.clone(),
            id: id.clone(),
            number: unique(),
            fingerprint: fingerprint.clone(),
            earlier_doubt,
            log: log.clone(),
            known: Mutex::new(Some(seen)),
        }));
        let claiming = claim.0.write(move |owner, current| match current.revision() == revision {
            true => owner.leased(owner.unmarked(current), current),
            false => Change::Keep,
        });
        if !claiming.await? {
            return Ok(None);
        }
        if ledger.renews_leases {
            drop(ledger.start(claim.0.clone().renew()));
        }
        Ok(Some(claim))
    }

    /// Ends the claim with its result. That is recorded even if the lease has ended.
    pub fn finish(&self, reply: StoredReply) -> BoxFuture<'static, Result<()>> {
        self.0.end(move |owner, current| finishing(&owner.fingerprint, &reply)(current))
    }

    /// Ends the claim with no result. The key is freed only if the call surely was not processed.
    pub fn release(&self) -> BoxFuture<'static, Result<()>> {
        let was_accepted = self.0.log.was_accepted();
        let may_be_processed = self.0.log.may_be_processed();
        self.0.end(move |owner, current| {
            let Some(record) = current.owned_by(owner.number).cloned() else { return Change::Keep };
            if !may_be_processed {
                return owner.earlier_doubt.clone().map_or(Change::Remove, Change::Write);
            }
            let outcome = if was_accepted { Outcome::Accepted } else { Outcome::Sent };
            Change::Write(Record {
                outcome,
                lease: None,
                quiet_at: current.clock.latest(),
                ..record
            })
        })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        drop(self.release());
    }
}

impl Gate for Claim {
    fn open(&self, time_left: Duration) -> BoxFuture<'static, Result<()>> {
        let marking = self.0.write(move |owner, current| {
            let Some(record) = current.owned_by(owner.number).cloned() else { return Change::Keep };
            let marked = Record {
                outcome: Outcome::Sent,
                fingerprint: owner.fingerprint.clone(),
                sent_at: record.sent_at.or(Some(current.clock.earliest())),
                quiet_at: current.clock.latest() + millis(time_left),
                ..record
            };
            owner.leased(marked, current)
        });
        Box::pin(async {
            let taken_over =
                || Error::new(ErrorKind::InDoubt, "another worker has taken this key over");
            marking.await?.then_some(()).ok_or_else(taken_over)
        })
    }

    fn close(&self) {
        drop(self.0.write(|owner, current| match current.owned_by(owner.number) {
            Some(_) => owner.leased(owner.unmarked(current), current),
            None => Change::Keep,
        }));
    }
}

impl Owner {
    /// The record for as long as this owner has sent nothing.
    fn unmarked(&self, current: &Snapshot) -> Record {
        self.earlier_doubt.clone().unwrap_or_else(|| Record {
            created_at: current.clock.earliest(),
            fingerprint: self.fingerprint.clone(),
            ..Record::default()
        })
    }

    fn leased(&self, record: Record, current: &Snapshot) -> Change {
        let until = current.clock.latest() + millis(self.ledger.lease);
        Change::Write(Record { lease: Some(Lease { owner: self.number, until }), ..record })
    }

    /// Says whether the key is this owner's afterwards.
    fn write(
        self: &Arc<Self>,
        change: impl Fn(&Self, &Snapshot) -> Change + Send + Sync + 'static,
    ) -> BoxFuture<'static, Result<bool>> {
        let owner = self.clone();
        self.ledger.start(async move {
            let mut slot = owner.known.lock().await;
            let Some(known) = slot.as_mut() else { return Ok(false) };
            *known = owner
                .ledger
                .update(&owner.id, known.clone(), |current| change(&owner, current))
                .await?;
            Ok(known.owned_by(owner.number).is_some())
        })
    }

    fn end(
        self: &Arc<Self>,
        change: impl Fn(&Self, &Snapshot) -> Change + Send + Sync + 'static,
    ) -> BoxFuture<'static, Result<()>> {
        let owner = self.clone();
        self.ledger.start(async move {
            let Some(known) = owner.known.lock().await.take() else { return Ok(()) };
            owner.ledger.persist(&owner.id, known, |current| change(&owner, current)).await
        })
    }

    /// Runs on the ledger's thread, so that a host which stops polling keeps its claims.
    async fn renew(self: Arc<Self>) -> Result<()> {
        loop {
            tokio::time::sleep(self.ledger.lease / 4).await;
            let renewing = self.write(|owner, current| match current.owned_by(owner.number) {
                Some(record) => owner.leased(record.clone(), current),
                None => Change::Keep,
            });
            // After a failure the store may be back in time for the next renewal.
            if matches!(renewing.await, Ok(false)) {
                return Ok(());
            }
        }
    }
}
