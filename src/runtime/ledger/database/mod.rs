//! The stores that speak SQL, and the thread that they work on.
//!
//! `table` has the statements, which `sqlite` and `postgres` run. A record becomes a `row` with the help of
//! `cipher`. `upkeep` is what the command's `ledger` does.

mod cipher;
#[cfg(feature = "postgres")]
mod postgres;
mod row;
#[cfg(feature = "sqlite")]
mod sqlite;
mod table;
#[cfg(feature = "cli")]
pub mod upkeep;

use std::sync::{Arc, Mutex, Weak};

use futures_util::future::BoxFuture;
use tokio::{
    runtime::{Builder, Handle},
    sync::{OnceCell, oneshot},
};

use self::{row::Cell, table::Table};
use super::location::Location;
use crate::runtime::{
    auth::Secret,
    error::{Error, ErrorKind, Result},
    sync::lock,
};

/// What differs between the databases.
trait Engine: Send + Sync {
    /// An expression for the time, in milliseconds since 1970.
    fn now(&self) -> &'static str;

    /// An expression for a write to return. It can make sure that the commit is flushed.
    fn returning(&self) -> &'static str;

    /// Makes the table, unless it is there.
    fn create_table(&self) -> BoxFuture<'_, Result<()>>;

    /// The secret, if the user gave none.
    fn own_secret(&self, is_new: bool) -> Result<Secret>;

    /// Runs one statement as a transaction. Its parameters are `$1`, `$2` and so on.
    fn query<'q>(
        &'q self,
        sql: &'q str,
        parameters: &'q [Cell],
    ) -> BoxFuture<'q, Result<Vec<Vec<Cell>>>>;
}

pub(crate) struct Database {
    location: Location,
    secret: Option<Secret>,
    engine: Arc<dyn Engine>,
    table: OnceCell<Table>,
    runtime: Handle,
    /// The thread ends when this is dropped, which is after the last write that is under way.
    _running: oneshot::Sender<()>,
}

impl Database {
    /// Clients that name one ledger share its thread and its connections.
    pub(super) fn shared(location: Location, secret: Option<Secret>) -> Result<Arc<Self>> {
        static OPEN: Mutex<Vec<Weak<Database>>> = Mutex::new(Vec::new());
        let mut open = lock(&OPEN);
        open.retain(|database| database.strong_count() > 0);
        let is_same =
            |database: &Arc<Self>| database.location == location && database.secret == secret;
        if let Some(database) = open.iter().filter_map(Weak::upgrade).find(is_same) {
            return Ok(database);
        }
        let database = Arc::new(Self::start(location, secret)?);
        open.push(Arc::downgrade(&database));
        Ok(database)
    }

    fn start(location: Location, secret: Option<Secret>) -> Result<Self> {
        let engine: Arc<dyn Engine> = match &location {
            #[cfg(feature = "sqlite")]
            Location::Sqlite(path) => Arc::new(sqlite::Sqlite::new(path)),
            #[cfg(feature = "postgres")]
            Location::Postgres(url) => Arc::new(postgres::Postgres::new(url, secret.is_some())?),
            #[allow(unreachable_patterns, reason = "both features can be on")]
            other => return Err(other.unsupported()),
        };
        let failed = |error| Error::io("start the ledger's thread", error);
        let (running, has_stopped) = oneshot::channel();
        let (report, started) = std::sync::mpsc::channel();
        // The runtime is made on its thread, as dropping one inside the caller's would panic.
        let run = move || match Builder::new_current_thread().enable_all().build() {
            Ok(runtime) => {
                _ = report.send(Ok(runtime.handle().clone()));
                _ = runtime.block_on(has_stopped);
            }
            Err(error) => _ = report.send(Err(error)),
        };
        std::thread::Builder::new()
            .name("fraudkit-ledger".to_owned())
            .spawn(run)
            .map_err(failed)?;
        let runtime = started.recv().map_err(|_| stopped())?.map_err(failed)?;
        Ok(Self { location, secret, engine, table: OnceCell::new(), runtime, _running: running })
    }

    pub(super) fn spawn<T, F>(&self, work: F) -> impl Future<Output = Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let task = self.runtime.spawn(work);
        async { task.await.map_err(|_| stopped())? }
    }

    /// Made and checked at the first use that reaches the database.
    pub(super) async fn table(&self) -> Result<&Table> {
        self.table.get_or_try_init(|| Table::open(self.engine.clone(), self.secret.clone())).await
    }

    /// Blocks until the table is ready.
    pub(super) fn check(self: &Arc<Self>) -> Result<()> {
        let (report, checked) = std::sync::mpsc::channel();
        let database = self.clone();
        self.runtime.spawn(async move { report.send(database.table().await.map(drop)) });
        checked.recv().map_err(|_| stopped())?
    }
}

fn stopped() -> Error {
    Error::new(ErrorKind::Io, "the ledger's thread has stopped")
}
