//! A PostgreSQL server, which many machines can share.
//!
//! Each statement is a transaction of its own, with no name and no state in its session. So a pooler in
//! transaction mode can stand between. `address` reads the URL, and `tls` lends tokio-postgres our TLS.

mod address;
mod tls;

use std::{error::Error as _, sync::Mutex, time::Duration};

use futures_util::future::BoxFuture;
use tokio::sync::Semaphore;
use tokio_postgres::{
    Client, Row,
    error::SqlState,
    types::{ToSql, Type},
};

use self::address::Address;
use super::{
    Engine,
    row::{Cell, damaged},
    table::CREATE_TABLE,
};
use crate::runtime::{
    auth::Secret,
    error::{Error, ErrorKind, Result},
    sync::lock,
};

const MOST_CONNECTIONS: usize = 4;
/// For one statement, with its connecting. A server that has vanished gives no error.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

type Answered<T> = Result<T, tokio_postgres::Error>;

pub(super) struct Postgres {
    address: Address,
    idle: Mutex<Vec<Client>>,
    permits: Semaphore,
}

fn needs_secret() -> Error {
    Error::config(
        "a ledger on PostgreSQL needs a secret of at least 32 bytes, the same for every worker",
    )
}

impl Postgres {
    pub fn new(url: &Secret, has_secret: bool) -> Result<Self> {
        let address = Address::parse(url.expose())?;
        if !has_secret {
            return Err(needs_secret());
        }
        Ok(Self { address, idle: Mutex::default(), permits: Semaphore::new(MOST_CONNECTIONS) })
    }

    async fn connect(&self) -> Answered<Client> {
        let (client, connection) = self.address.config.connect(self.address.tls.clone()).await?;
        tokio::spawn(connection);
        Ok(client)
    }

    /// An idle connection may have died with its server, so a read that fails on one gets a new connection.
    /// A write does not, as its caller must first find out whether it was made.
    async fn run<T>(
        &self,
        is_read: bool,
        work: impl for<'c> Fn(&'c Client) -> BoxFuture<'c, Answered<T>>,
    ) -> Result<T> {
        let running = async {
            let _permit = self.permits.acquire().await;
            loop {
                let idle = lock(&self.idle).pop().filter(|client| !client.is_closed());
                let may_retry = is_read && idle.is_some();
                let client = match idle {
                    Some(client) => client,
                    None => self.connect().await?,
                };
                match work(&client).await {
                    Ok(result) => {
                        lock(&self.idle).push(client);
                        return Ok(result);
                    }
                    Err(_) if may_retry => {}
                    Err(error) => return Err(error),
                }
            }
        };
        match tokio::time::timeout(LONGEST_WAIT, running).await {
            Ok(outcome) => outcome.map_err(|error| self.failure(&error)),
            Err(_) => {
                lock(&self.idle).clear();
                Err(self.error(
                    ErrorKind::Connection,
                    &format!("it gave no answer within {LONGEST_WAIT:?}"),
                ))
            }
        }
    }

    fn error(&self, kind: ErrorKind, cause: &str) -> Error {
        Error::new(kind, format!("cannot use the ledger on {}: {cause}", self.address.name))
    }

    fn failure(&self, error: &tokio_postgres::Error) -> Error {
        let Some(refusal) = error.as_db_error() else {
            let cause =
                error.source().map_or(error.to_string(), |source| format!("{error}: {source}"));
            let failure = self.error(ErrorKind::Connection, &cause);
            // tokio-postgres keeps the kinds of its errors private.
            return match cause.contains("TLS") {
                true => failure.with_advice("the URL's `sslrootcert` names a certificate to trust, and `sslmode=disable` turns TLS off"),
                false => failure,
            };
        };
        let code = refusal.code();
        // The first two characters are the class: of connections, rollbacks or a server that is stopping.
        let kind = match code.code().get(..2) {
            _ if *code == SqlState::DISK_FULL => ErrorKind::Io,
            Some("08" | "40" | "53" | "57") => ErrorKind::Connection,
            Some("28" | "3D" | "3F" | "42") => ErrorKind::Config,
            _ => ErrorKind::Io,
        };
        let failure = self.error(kind, refusal.message());
        match *code == SqlState::INSUFFICIENT_PRIVILEGE {
            true => failure.with_advice("open the ledger once as a role that may make `fraudkit_ledger`, and grant this one SELECT, INSERT, UPDATE and DELETE on it"),
            false => failure,
        }
    }
}

fn cells_of(row: &Row) -> Answered<Vec<Cell>> {
    let cell = |(index, column): (usize, &tokio_postgres::Column)| {
        Ok(match *column.type_() {
            Type::BYTEA => Cell::Bytes(row.try_get::<_, Option<_>>(index)?.unwrap_or_default()),
            Type::TEXT => Cell::Text(row.try_get::<_, Option<_>>(index)?.unwrap_or_default()),
            _ => Cell::Integer(row.try_get(index)?),
        })
    };
    row.columns().iter().enumerate().map(cell).collect()
}

async fn query(client: &Client, sql: String, parameters: Vec<Cell>) -> Answered<Vec<Row>> {
    let typed = parameters.iter().map(|cell| match cell {
        Cell::Integer(number) => (number as &(dyn ToSql + Sync), Type::INT8),
        Cell::Text(text) => (text as _, Type::TEXT),
        Cell::Bytes(bytes) => (bytes as _, Type::BYTEA),
    });
    client.query_typed(&sql, &typed.collect::<Vec<_>>()).await
}

impl Engine for Postgres {
    fn now(&self) -> &'static str {
        "floor(extract(epoch FROM clock_timestamp()) * 1000)::bigint"
    }

    /// A server or a role can have `synchronous_commit` off. Any stronger setting stays.
    fn returning(&self) -> &'static str {
        "CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END"
    }

    fn create_table(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            // Even `IF NOT EXISTS` needs the right to create.
            if !self
                .query("SELECT 1::bigint WHERE to_regclass('fraudkit_ledger') IS NOT NULL", &[])
                .await?
                .is_empty()
            {
                return Ok(());
            }
            // Without the lock, two workers that create it at once collide in the catalogue.
            self.run(true, |client| {
                let sql = format!(
                    "SELECT pg_advisory_xact_lock(hashtext('fraudkit_ledger')); {CREATE_TABLE}"
                );
                Box::pin(async move { client.batch_execute(&sql).await })
            })
            .await
        })
    }

    fn own_secret(&self, _: bool) -> Result<Secret> {
        Err(needs_secret())
    }

    fn query<'q>(
        &'q self,
        sql: &'q str,
        parameters: &'q [Cell],
    ) -> BoxFuture<'q, Result<Vec<Vec<Cell>>>> {
        Box::pin(async move {
            let is_read = sql.starts_with("SELECT");
            let rows = self
                .run(is_read, |client| Box::pin(query(client, sql.to_owned(), parameters.to_vec())))
                .await?;
            rows.iter().map(|row| cells_of(row).map_err(|_| damaged())).collect()
        })
    }
}
