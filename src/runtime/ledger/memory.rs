//! The store that is a map in this process.

use std::{
    collections::{HashMap, VecDeque},
    hash::BuildHasher,
    sync::Mutex,
    time::{Duration, Instant},
};

use super::record::{Clock, Millis, Outcome, Record, RecordId, Snapshot, millis};
use crate::runtime::sync::lock;

/// How many finished calls a client with no ledger keeps whole.
const MOST_KEPT: usize = 1000;

pub(super) struct Memory {
    began: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    records: HashMap<RecordId, Record>,
    /// `None` if every record is kept.
    fading: Option<Fading>,
}

/// Bounds the memory of a client with no ledger. Of an older upload it keeps only that it went out, until the
/// vendor's history must show it.
#[derive(Default)]
struct Fading {
    remembered_for: Millis,
    /// The records that nobody holds, with the oldest first.
    finished: VecDeque<(RecordId, i64)>,
    /// When each faded upload went quiet. Keys are hashed, as there can be very many.
    faded: HashMap<u64, Millis>,
    faded_in_order: VecDeque<(Millis, u64)>,
}

impl Memory {
    pub fn new(remembered_for: Option<Duration>) -> Self {
        let fading =
            remembered_for.map(|time| Fading { remembered_for: millis(time), ..Fading::default() });
        Self { began: Instant::now(), state: Mutex::new(State { records: HashMap::new(), fading }) }
    }

    pub fn is_fading(&self) -> bool {
        lock(&self.state).fading.is_some()
    }

    pub fn read(&self, id: &RecordId) -> Snapshot {
        let asked_at = Instant::now();
        let record = lock(&self.state).get(id);
        Snapshot { record, clock: Clock::new(millis(self.began.elapsed()), asked_at) }
    }

    pub fn swap(&self, id: &RecordId, expected: Option<i64>, next: Option<&Record>) -> bool {
        let mut state = lock(&self.state);
        if state.get(id).map(|record| record.revision) != expected {
            return false;
        }
        match next {
            Some(record) => state.put(id, record.clone()),
            None => _ = state.records.remove(id),
        }
        true
    }
}

impl State {
    fn get(&self, id: &RecordId) -> Option<Record> {
        self.records.get(id).cloned().or_else(|| {
            let faded = &self.fading.as_ref()?.faded;
            let quiet_at = *faded.get(&faded.hasher().hash_one(id))?;
            Some(Record {
                revision: quiet_at,
                outcome: Outcome::Sent,
                quiet_at,
                ..Record::default()
            })
        })
    }

    fn put(&mut self, id: &RecordId, mut record: Record) {
        if let Some(fading) = self.fading.as_mut().filter(|_| record.lease.is_none()) {
            // With no ledger, only the call that got a success is bound by it.
            if matches!(record.outcome, Outcome::Accepted) {
                record.outcome = Outcome::Sent;
            }
            fading.finished.push_back((id.clone(), record.revision));
            fading.make_room(&mut self.records, record.updated_at);
        }
        self.records.insert(id.clone(), record);
    }
}

impl Fading {
    fn make_room(&mut self, records: &mut HashMap<RecordId, Record>, now: Millis) {
        // A key may have been written again since it joined either queue.
        if self.finished.len() > MOST_KEPT
            && let Some((id, revision)) = self.finished.pop_front()
            && let Some(quiet_at) = records
                .get(&id)
                .filter(|record| record.revision == revision)
                .map(|record| record.quiet_at)
        {
            records.remove(&id);
            let hash = self.faded.hasher().hash_one(&id);
            self.faded.insert(hash, quiet_at);
            self.faded_in_order.push_back((quiet_at, hash));
        }
        while let Some(&(quiet_at, hash)) = self.faded_in_order.front()
            && quiet_at + self.remembered_for < now
        {
            self.faded_in_order.pop_front();
            if self.faded.get(&hash) == Some(&quiet_at) {
                self.faded.remove(&hash);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_upload_is_remembered_until_its_record_must_show_and_no_longer() {
        let memory = Memory::new(Some(Duration::from_secs(5)));
        let id = |number: i64| RecordId {
            scope: None,
            api: "a".into(),
            operation: "b".into(),
            key: number.to_string(),
        };
        let mut times = 0..;
        let mut upload = |count| {
            for now in times.by_ref().take(count) {
                let record = Record {
                    outcome: Outcome::Sent,
                    quiet_at: now,
                    updated_at: now,
                    ..Record::default()
                };
                assert!(memory.swap(&id(now), None, Some(&record)));
            }
        };
        upload(5000);
        assert_eq!(lock(&memory.state).records.len(), MOST_KEPT);
        assert_eq!(memory.read(&id(7)).record.map(|record| record.quiet_at), Some(7));
        upload(100);
        assert!(memory.read(&id(7)).record.is_none() && memory.read(&id(200)).record.is_some());
    }
}
