//! What a client knows of its own uploads, which the vendor's history may not show yet.

use std::{
    collections::{HashMap, VecDeque},
    hash::BuildHasher,
    sync::{Arc, Mutex},
    time::Duration,
};

use tokio::{sync::watch, time::Instant};

use crate::runtime::{
    error::Reply,
    recent::Recent,
    sync::{after, lock},
    transport::SendLog,
};

/// How long an upload is remembered after its record was due, for calls whose look-up began before.
const GRACE: Duration = Duration::from_secs(5 * 60);

/// The operation's name, and the key.
pub(super) type Key = (&'static str, String);

#[derive(Default)]
pub(super) struct Ledger(Mutex<State>);

#[derive(Default)]
struct State {
    /// Uploads in flight. A channel closes when its upload ends.
    running: HashMap<Key, watch::Receiver<()>>,
    /// When the record of each upload that went out is due. Keys are hashed, as there can be very many.
    due: HashMap<u64, Instant>,
    /// The same, with the earliest first.
    due_in_order: VecDeque<(Instant, u64)>,
    /// The latest due time that has been forgotten.
    forgotten_until: Option<Instant>,
    results: Recent<Key, Reply>,
}

/// Where a key stands, for a call whose look-up found nothing.
pub(super) enum Standing {
    Done(Reply),
    /// Another call is uploading. The channel closes when it ends.
    Running(watch::Receiver<()>),
    /// An upload went out. Only a look-up that begins at this time or later shows that it failed.
    RecordDue(Instant),
    /// Nothing stands against an upload, and other calls wait until this claim is dropped.
    Claimed(Claim),
}

/// The right to upload. However that ends, dropping this records whether it went out.
pub(super) struct Claim {
    ledger: Arc<Ledger>,
    key: Key,
    progress: SendLog,
    history_lag: Duration,
    _running: watch::Sender<()>,
}

impl State {
    fn hash(&self, key: &Key) -> u64 {
        self.due.hasher().hash_one(key)
    }

    fn forget_old_uploads(&mut self) {
        while let Some(&(due, hash)) = self.due_in_order.front()
            && due.elapsed() >= GRACE
        {
            self.due_in_order.pop_front();
            self.forgotten_until = Some(due);
            // The key may have been sent again since.
            if self.due.get(&hash) == Some(&due) {
                self.due.remove(&hash);
            }
        }
    }
}

impl Ledger {
    pub fn result(&self, key: &Key) -> Option<Reply> {
        lock(&self.0).results.get(key).cloned()
    }

    pub fn record(&self, key: &Key, reply: &Reply) {
        lock(&self.0).results.add(key.clone(), reply.clone());
    }

    /// `looked_up_at` is when the caller's last look-up began.
    pub fn claim(
        self: &Arc<Self>,
        key: &Key,
        looked_up_at: Instant,
        progress: &SendLog,
        history_lag: Duration,
    ) -> Standing {
        let mut state = lock(&self.0);
        state.forget_old_uploads();
        if let Some(reply) = state.results.get(key) {
            return Standing::Done(reply.clone());
        }
        if let Some(running) = state.running.get(key) {
            return Standing::Running(running.clone());
        }
        let due = state.due.get(&state.hash(key)).copied().or(state.forgotten_until);
        if let Some(due) = due.filter(|due| looked_up_at < *due) {
            return Standing::RecordDue(due);
        }
        let (sender, receiver) = watch::channel(());
        state.running.insert(key.clone(), receiver);
        progress.clear();
        Standing::Claimed(Claim {
            ledger: self.clone(),
            key: key.clone(),
            progress: progress.clone(),
            history_lag,
            _running: sender,
        })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut state = lock(&self.ledger.0);
        state.running.remove(&self.key);
        if self.progress.may_be_processed() {
            let hash = state.hash(&self.key);
            let due = after(self.history_lag);
            state.due.insert(hash, due);
            state.due_in_order.push_back((due, hash));
        }
    }
}
