//! What a client knows of its own uploads, which the vendor's history may not show yet.

use std::{
    collections::{HashMap, HashSet, VecDeque},
    hash::BuildHasher,
    sync::Mutex,
    time::Duration,
};

use tokio::{sync::watch, time::Instant};

use crate::runtime::{
    error::Reply,
    recent::Recent,
    sync::{after, lock},
    transport::Exposure,
};

/// How long a record that has not shown is still expected to.
const PATIENCE: Duration = Duration::from_secs(15 * 60);

/// The operation's name, and the key.
pub(super) type Key = (&'static str, String);

#[derive(Default)]
pub(super) struct Ledger(Mutex<State>);

#[derive(Default)]
struct State {
    /// Each closes when its upload ends.
    running: HashMap<Key, watch::Receiver<()>>,
    /// The uploads that went out within [`PATIENCE`], as hashes since there can be very many.
    sent: HashSet<u64>,
    expiries: VecDeque<(Instant, u64)>,
    results: Recent<Key, Reply>,
}

pub(super) enum Standing<'l> {
    Done(Reply),
    /// It went out, and its result is not at hand.
    Sent,
    Running(watch::Receiver<()>),
    Ours(Claim<'l>),
}

/// The right to upload. However that ends, dropping this records whether it went out.
pub(super) struct Claim<'l> {
    ledger: &'l Ledger,
    key: Key,
    exposure: Exposure,
    _running: watch::Sender<()>,
}

impl Ledger {
    pub(super) fn result(&self, key: &Key) -> Option<Reply> {
        lock(&self.0).results.get(key).cloned()
    }

    pub(super) fn record(&self, key: &Key, reply: &Reply) {
        // A copy, as the original can keep a connection's whole buffer alive.
        let reply = Reply { body: reply.body.to_vec().into(), ..reply.clone() };
        lock(&self.0).results.add(key.clone(), reply);
    }

    pub(super) fn claim(&self, key: &Key, exposure: &Exposure) -> Standing<'_> {
        let mut state = lock(&self.0);
        while state.expiries.front().is_some_and(|(expiry, _)| *expiry <= Instant::now()) {
            state.expiries.pop_front().inspect(|(_, hash)| _ = state.sent.remove(hash));
        }
        if let Some(reply) = state.results.get(key) {
            Standing::Done(reply.clone())
        } else if let Some(running) = state.running.get(key) {
            Standing::Running(running.clone())
        } else if state.sent.contains(&state.sent.hasher().hash_one(key)) {
            Standing::Sent
        } else {
            let (sender, receiver) = watch::channel(());
            state.running.insert(key.clone(), receiver);
            Standing::Ours(Claim {
                ledger: self,
                key: key.clone(),
                exposure: exposure.clone(),
                _running: sender,
            })
        }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.ledger.0);
        state.running.remove(&self.key);
        if self.exposure.is_whole() {
            let hash = state.sent.hasher().hash_one(&self.key);
            state.sent.insert(hash);
            state.expiries.push_back((after(PATIENCE), hash));
        }
    }
}
