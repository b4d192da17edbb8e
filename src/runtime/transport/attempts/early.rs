//! A connection that is opened while its request is not ready yet.

use std::time::Duration;

use tokio::{sync::oneshot, time::timeout};

use crate::runtime::{
    sync::Task,
    transport::{
        client::Transport,
        pool::{Connection, Reuse},
        request::Limits,
    },
};

pub(crate) struct EarlyConnection {
    wanted: oneshot::Sender<()>,
    opening: Task<Option<Connection>>,
    reuse: Reuse,
}

impl EarlyConnection {
    /// `None` if the client allows no call that creates something to take an idle connection, or if a
    /// second connection could do harm.
    pub fn open(transport: &Transport, limits: Limits) -> Option<Self> {
        let window = transport.shared.settings.connection_reuse_window;
        if window.is_zero()
            || !transport.shared.settings.uses_pool()
            || may_serve_one_at_a_time(transport)
        {
            return None;
        }
        let transport = transport.clone();
        let (wanted, is_wanted) = oneshot::channel();
        let opening = Task::spawn(async move {
            // A failure is left for the request to meet, and to report.
            let connection = transport.connect(&transport.shared.home, limits).await.ok();
            // The connection is closed when it is too old to use, as it may be holding up one of the server's workers.
            let is_in_time = timeout(window, is_wanted).await.is_ok();
            Ok(connection.filter(|_| is_in_time))
        });
        Some(Self { wanted, opening, reuse: Reuse::IdleUnder(window) })
    }

    pub(crate) async fn take(self, max_age: Duration) -> Option<Connection> {
        self.wanted.send(()).ok()?;
        let mut connection = self.opening.await.ok()??;
        (self.reuse.allows(&connection, max_age) && connection.is_ready()).then_some(connection)
    }
}

/// Plain HTTP is for tests, whose stub may take one connection at a time and would hang
/// on one that stays silent. A server that has kept a connection open is no such stub.
fn may_serve_one_at_a_time(transport: &Transport) -> bool {
    let shared = &*transport.shared;
    if shared.home.is_https() {
        return false;
    }
    let pool = shared.runtimes.current().ok().and_then(|local| local.pool.upgrade());
    pool.is_none_or(|pool| pool.is_empty())
}
