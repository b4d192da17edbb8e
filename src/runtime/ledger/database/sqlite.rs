//! A SQLite file, which many processes can use at once.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Mutex,
    time::{Duration, Instant},
};

use futures_util::future::BoxFuture;
use rusqlite::{
    Connection, ErrorCode, OpenFlags, params_from_iter,
    types::{Value, ValueRef},
};

use super::{Engine, cipher::random, row::Cell, table::CREATE_TABLE};
use crate::runtime::{
    auth::{Secret, hmac::hex},
    error::{Error, ErrorKind, Result},
    sync::lock,
};

/// How long a statement waits for another process's write.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// SQLite's own pauses grow to 100 ms, in which busier processes take every turn.
const PAUSE: Duration = Duration::from_millis(1);

pub(super) struct Sqlite {
    path: PathBuf,
    connection: Mutex<Option<Connection>>,
}

impl Sqlite {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), connection: Mutex::default() }
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        connection.busy_timeout(Duration::ZERO)?;
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON",
        )?;
        Ok(connection)
    }

    fn run_now(&self, sql: &str, parameters: &[Cell]) -> rusqlite::Result<Vec<Vec<Cell>>> {
        let mut slot = lock(&self.connection);
        let connection = match &mut *slot {
            Some(connection) => connection,
            empty => empty.insert(self.connect()?),
        };
        let mut statement = connection.prepare(&sql.replace('$', "?"))?;
        let width = statement.column_count();
        let values = parameters.iter().cloned().map(|cell| match cell {
            Cell::Integer(number) => number.map_or(Value::Null, Value::Integer),
            Cell::Text(text) => Value::Text(text),
            Cell::Bytes(bytes) => Value::Blob(bytes),
        });
        // Reading past the last row commits, and reports a failure to do so.
        let rows = statement.query_map(params_from_iter(values), |row| {
            (0..width).map(|index| row.get_ref(index).map(cell_of)).collect()
        })?;
        rows.collect()
    }

    fn failure(&self, error: &rusqlite::Error) -> Error {
        let (kind, cause) = match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => {
                (ErrorKind::Timeout, "another process has kept it locked".to_owned())
            }
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
                (ErrorKind::Io, format!("it is damaged, or is no ledger ({error})"))
            }
            _ => (ErrorKind::Io, error.to_string()),
        };
        Error::new(kind, format!("cannot use the ledger {}: {cause}", self.path.display()))
    }
}

fn cell_of(value: ValueRef<'_>) -> Cell {
    match value {
        ValueRef::Integer(number) => Cell::Integer(Some(number)),
        ValueRef::Null | ValueRef::Real(_) => Cell::Integer(None),
        ValueRef::Text(text) => Cell::Text(String::from_utf8_lossy(text).into_owned()),
        ValueRef::Blob(bytes) => Cell::Bytes(bytes.to_vec()),
    }
}

/// The file appears whole or not at all, for its owner only. Of several processes, the first one's stays.
fn create_key_file(path: &Path, secret: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(draft, "{secret}")?;
    draft.as_file().sync_all()?;
    match draft.persist_noclobber(path) {
        Err(refusal) if refusal.error.kind() != io::ErrorKind::AlreadyExists => Err(refusal.error),
        _ if cfg!(unix) => fs::File::open(folder)?.sync_all(),
        _ => Ok(()),
    }
}

impl Engine for Sqlite {
    fn now(&self) -> &'static str {
        "CAST(round((julianday('now') - 2440587.5) * 86400000) AS INTEGER)"
    }

    fn returning(&self) -> &'static str {
        "1"
    }

    fn create_table(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { self.query(CREATE_TABLE, &[]).await.map(drop) })
    }

    fn own_secret(&self, is_new: bool) -> Result<Secret> {
        // Every link to the ledger leads to one key.
        let mut path =
            self.path.canonicalize().unwrap_or_else(|_| self.path.clone()).into_os_string();
        path.push(".key");
        let path = Path::new(&path);
        if is_new && !path.exists() {
            let made = create_key_file(path, &hex(&random::<32>()?));
            made.map_err(|error| {
                Error::io(format_args!("write the ledger's secret to {}", path.display()), error)
            })?;
        }
        let secret = fs::read_to_string(path).map(Secret::from).map_err(|error| error.to_string());
        let secret = secret.and_then(|secret| {
            if secret.expose().len() < 32 { Err("it is too short".to_owned()) } else { Ok(secret) }
        });
        secret.map_err(|cause| {
            let error = Error::config(format!(
                "the ledger has no secret, as {} cannot be used: {cause}",
                path.display()
            ));
            error.with_advice("restore that file, or give the secret that the ledger was made with")
        })
    }

    fn query<'q>(
        &'q self,
        sql: &'q str,
        parameters: &'q [Cell],
    ) -> BoxFuture<'q, Result<Vec<Vec<Cell>>>> {
        Box::pin(async move {
            let began = Instant::now();
            loop {
                match self.run_now(sql, parameters) {
                    Err(error)
                        if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                            && began.elapsed() < LONGEST_WAIT =>
                    {
                        tokio::time::sleep(PAUSE).await;
                    }
                    outcome => return outcome.map_err(|error| self.failure(&error)),
                }
            }
        })
    }
}
