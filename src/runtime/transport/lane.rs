//! What a client keeps apart for each runtime that uses it.
//!
//! A socket is woken by the runtime that opened it, and a lock is passed on by the runtime that holds
//! it. If that one is parked, blocked or gone, sharing either would hang the others.

use std::{
    sync::{Arc, Mutex, Weak},
    time::Duration,
};

use tokio::runtime;

use super::connection::Pool;
use crate::runtime::{
    error::Result,
    sync::{Task, current_runtime, lock},
};

pub(super) struct Lanes {
    lanes: Mutex<Vec<Arc<Lane>>>,
    max_connection_age: Duration,
}

pub(super) struct Lane {
    runtime: runtime::Id,
    /// Owns the pool, and ends only with the runtime or the lane. So do the idle connections.
    sweeper: Task<()>,
    pub pool: Weak<Pool>,
    pub rate_queue: tokio::sync::Mutex<()>,
    pub token_queue: tokio::sync::Mutex<()>,
}

impl Lanes {
    pub fn new(max_connection_age: Duration) -> Self {
        Self { lanes: Mutex::default(), max_connection_age }
    }

    pub fn current(&self) -> Result<Arc<Lane>> {
        let runtime = current_runtime()?;
        let mut lanes = lock(&self.lanes);
        lanes.retain(|lane| !lane.sweeper.is_finished());
        if let Some(lane) = lanes.iter().find(|lane| lane.runtime == runtime) {
            return Ok(lane.clone());
        }
        let pool = Arc::new(Pool::new(self.max_connection_age));
        let lane = Arc::new(Lane {
            runtime,
            pool: Arc::downgrade(&pool),
            sweeper: Task::spawn_untraced(async move {
                pool.sweep().await;
                Ok(())
            }),
            rate_queue: Default::default(),
            token_queue: Default::default(),
        });
        lanes.push(lane.clone());
        Ok(lane)
    }
}
