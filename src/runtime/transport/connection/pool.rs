//! The idle connections of one client on one runtime.

use std::{sync::Mutex, time::Duration};

use tokio::sync::Notify;

use super::http1::Connection;
use crate::runtime::{sync::lock, transport::origin::Origin};

/// Without a limit, each burst of calls would leave all of its sockets open.
const MOST_IDLE: usize = 64;
const LONGEST_IDLE: Duration = Duration::from_secs(30);
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

/// Which idle connections a request may take.
///
/// A server can close an idle connection just as a request leaves, and nobody can then say whether
/// the request was processed.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::runtime::transport) enum Reuse {
    /// For a request that is safe to send again.
    Any,
    /// For a request that creates something. The time is too short for a server to close in.
    IdleUnder(Duration),
    /// The request gets a new connection, which is closed after it.
    Never,
}

#[derive(Default)]
pub(in crate::runtime::transport) struct Pool {
    /// The most recently used is last.
    idle: Mutex<Vec<Connection>>,
    has_gained: Notify,
}

impl Reuse {
    pub fn allows(self, connection: &Connection) -> bool {
        match self {
            Self::Any => connection.idle_since.elapsed() < LONGEST_IDLE,
            Self::IdleUnder(window) => connection.is_fresh(window),
            Self::Never => false,
        }
    }
}

impl Pool {
    pub fn is_empty(&self) -> bool {
        lock(&self.idle).is_empty()
    }

    pub fn take(&self, origin: &Origin, reuse: Reuse) -> Option<Connection> {
        let mut idle = lock(&self.idle);
        let suits =
            |connection: &Connection| connection.origin == *origin && reuse.allows(connection);
        while let Some(index) = idle.iter().rposition(suits) {
            let mut connection = idle.remove(index);
            if connection.is_ready() {
                return Some(connection);
            }
        }
        None
    }

    /// Keeps a connection if it can take another request, and closes it otherwise.
    pub(super) fn put(&self, mut connection: Connection) {
        if !connection.is_free() {
            return;
        }
        let mut idle = lock(&self.idle);
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push(connection);
        self.has_gained.notify_one();
    }

    /// Closes connections that are old, or that the server has closed. It never returns.
    pub async fn sweep(&self) {
        loop {
            self.has_gained.notified().await;
            tokio::time::sleep(SWEEP_INTERVAL).await;
            let mut idle = lock(&self.idle);
            idle.retain_mut(|connection| Reuse::Any.allows(connection) && connection.is_ready());
            // Sweeps go on for as long as any connection is idle.
            if !idle.is_empty() {
                self.has_gained.notify_one();
            }
        }
    }
}
