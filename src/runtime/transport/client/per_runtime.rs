//! What a client keeps apart for each runtime that uses it.
//!
//! A socket is woken by the runtime that opened it, and a lock is passed on by the runtime that holds
//! it. If that one is parked, blocked or gone, sharing either would hang the others.

use std::{
    sync::{Arc, Mutex, Weak},
    time::Duration,
};

use tokio::runtime;

use crate::runtime::{
    error::Result,
    sync::{Task, current_runtime, lock},
    transport::pool::Pool,
};

pub(crate) struct Runtimes {
    runtimes: Mutex<Vec<Arc<PerRuntime>>>,
    max_connection_age: Duration,
}

pub(crate) struct PerRuntime {
    runtime: runtime::Id,
    /// Owns the pool, and ends only with the runtime or the local. So do the idle connections.
    sweeper: Task<()>,
    pub pool: Weak<Pool>,
    pub rate_queue: tokio::sync::Mutex<()>,
    pub token_queue: tokio::sync::Mutex<()>,
}

impl Runtimes {
    pub fn new(max_connection_age: Duration) -> Self {
        Self { runtimes: Mutex::default(), max_connection_age }
    }

    pub fn current(&self) -> Result<Arc<PerRuntime>> {
        let runtime = current_runtime()?;
        let mut runtimes = lock(&self.runtimes);
        runtimes.retain(|local| !local.sweeper.is_finished());
        if let Some(local) = runtimes.iter().find(|local| local.runtime == runtime) {
            return Ok(local.clone());
        }
        let pool = Arc::new(Pool::new(self.max_connection_age));
        let local = Arc::new(PerRuntime {
            runtime,
            pool: Arc::downgrade(&pool),
            sweeper: Task::spawn_untraced(async move {
                pool.sweep().await;
                Ok(())
            }),
            rate_queue: Default::default(),
            token_queue: Default::default(),
        });
        runtimes.push(local.clone());
        Ok(local)
    }
}
