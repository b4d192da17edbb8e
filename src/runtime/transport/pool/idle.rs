//! The idle connections of one client on one runtime.

use std::{sync::Mutex, time::Duration};

use tokio::{sync::Notify, time::Instant};

use super::http1::Connection;
use crate::runtime::{sync::lock, transport::origin::Origin};

/// Without a limit, each burst of calls would leave all of its sockets open.
const MOST_IDLE: usize = 64;
const LONGEST_IDLE: Duration = Duration::from_secs(30);
/// A request that is safe to repeat takes a connection that was used this recently without asking the
/// operating system about it. Only where a round trip is so short does that system call's cost show.
const JUST_USED: Duration = Duration::from_millis(1);
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

/// Which idle connections a request may take.
///
/// A server can close an idle connection just as a request leaves, and nobody can then say whether
/// the request was processed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    /// For a request that is safe to send again.
    Any,
    /// For a request that creates something. The time is too short for a server to close in.
    IdleUnder(Duration),
    /// For a retry, as the last connection may lead to a server that is failing or gone.
    New,
    /// The request gets a new connection, which is closed after it.
    Never,
}

pub(crate) struct Pool {
    max_age: Duration,
    /// The most recently used is last.
    idle: Mutex<Vec<Connection>>,
    has_gained: Notify,
}

/// Closes the idle connections that are no newer than a reused one, unless that one gets a reply.
///
/// Whatever forgot one connection, such as a firewall, has usually forgotten the others too.
pub(crate) struct Trial<'p> {
    pool: Option<&'p Pool>,
    began: Instant,
}

impl Trial<'_> {
    pub fn pass(mut self) {
        self.pool = None;
    }
}

impl Drop for Trial<'_> {
    fn drop(&mut self) {
        if let Some(pool) = self.pool {
            lock(&pool.idle).retain(|connection| connection.idle_since > self.began);
        }
    }
}

impl Reuse {
    pub fn allows(self, connection: &Connection, max_age: Duration) -> bool {
        let is_fresh = match self {
            Self::Any => connection.idle_since.elapsed() < LONGEST_IDLE,
            Self::IdleUnder(window) => connection.is_fresh(window),
            Self::New | Self::Never => false,
        };
        is_fresh && connection.opened_at.elapsed() < max_age
    }
}

impl Pool {
    pub fn new(max_age: Duration) -> Self {
        Self { max_age, idle: Mutex::default(), has_gained: Notify::new() }
    }

    pub fn is_empty(&self) -> bool {
        lock(&self.idle).is_empty()
    }

    pub fn take(&self, origin: &Origin, reuse: Reuse) -> Option<(Connection, Trial<'_>)> {
        let mut idle = lock(&self.idle);
        let suits = |connection: &Connection| {
            connection.origin == *origin && reuse.allows(connection, self.max_age)
        };
        while let Some(index) = idle.iter().rposition(suits) {
            let mut connection = idle.remove(index);
            let is_just_used = reuse == Reuse::Any && connection.idle_since.elapsed() < JUST_USED;
            let is_usable = if is_just_used { connection.is_free() } else { connection.is_ready() };
            if is_usable {
                return Some((connection, Trial { pool: Some(self), began: Instant::now() }));
            }
        }
        None
    }

    /// Keeps a connection if it can take another request, and closes it otherwise.
    pub(crate) fn put(&self, mut connection: Connection) {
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
            idle.retain_mut(|connection| {
                Reuse::Any.allows(connection, self.max_age) && connection.is_ready()
            });
            // Sweeps go on for as long as any connection is idle.
            if !idle.is_empty() {
                self.has_gained.notify_one();
            }
        }
    }
}
