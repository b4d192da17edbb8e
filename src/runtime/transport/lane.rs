//! What a client keeps apart for each runtime that uses it.
//!
//! A connection is driven by the runtime that opened it, and a lock is passed on by the runtime
//! that holds it. If that one is parked, blocked or gone, sharing either would hang the others.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicBool, Ordering},
};

use tokio::runtime;

use super::{
    Shared,
    http::{self, Pool},
};
use crate::runtime::{
    error::Result,
    sync::{Task, current_runtime, lock},
};

/// Connect timeouts computed afresh for each call must not pile up pools.
const MOST_POOLS: usize = 8;

#[derive(Default)]
pub(super) struct Lanes {
    open: Mutex<Vec<Arc<Lane>>>,
    is_first_taken: AtomicBool,
}

pub(super) struct Lane {
    pub runtime: runtime::Id,
    /// Finishes only when the runtime shuts down.
    sentinel: Task<()>,
    is_first: bool,
    pools: Mutex<Vec<(Pool, reqwest::Client)>>,
    pub rate_queue: tokio::sync::Mutex<()>,
    pub token_queue: tokio::sync::Mutex<()>,
}

impl Lanes {
    pub fn current(&self) -> Result<Arc<Lane>> {
        let runtime = current_runtime()?;
        let mut open = lock(&self.open);
        open.retain(|lane| !lane.sentinel.is_finished());
        if let Some(lane) = open.iter().find(|lane| lane.runtime == runtime) {
            return Ok(lane.clone());
        }
        let lane = Arc::new(Lane {
            runtime,
            sentinel: Task::spawn_untraced(std::future::pending()),
            is_first: !self.is_first_taken.swap(true, Ordering::Relaxed),
            pools: Mutex::default(),
            rate_queue: Default::default(),
            token_queue: Default::default(),
        });
        open.push(lane.clone());
        Ok(lane)
    }
}

impl Lane {
    pub fn client(&self, shared: &Shared, pool: Pool) -> Result<reqwest::Client> {
        if self.is_first && pool == shared.home {
            return Ok(shared.http.clone());
        }
        let mut pools = lock(&self.pools);
        if let Some((_, client)) = pools.iter().find(|(known, _)| *known == pool) {
            return Ok(client.clone());
        }
        let client = http::client(&shared.settings, pool)?;
        pools.insert(0, (pool, client.clone()));
        pools.truncate(MOST_POOLS);
        Ok(client)
    }
}
