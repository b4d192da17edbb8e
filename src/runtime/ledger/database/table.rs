//! The ledger's one table, and the statements on it.

use std::{sync::Arc, time::Instant};

use super::{
    Engine,
    cipher::Cipher,
    row::{self, Cell, ID_COLUMNS, RECORD_COLUMNS, RowId, damaged},
};
use crate::runtime::{
    auth::Secret,
    error::{Error, Result},
    ledger::record::{Clock, Record, RecordId, Snapshot},
};

const FORMAT: i64 = 1;

/// SQLite takes PostgreSQL's names for types.
pub(super) const CREATE_TABLE: &str = "CREATE TABLE IF NOT EXISTS fraudkit_ledger (
    key_hash BYTEA NOT NULL,
    api TEXT NOT NULL,
    operation TEXT NOT NULL,
    scope_hash BYTEA,
    revision BIGINT NOT NULL,
    outcome TEXT,
    owner BIGINT,
    lease_until BIGINT,
    created_at BIGINT,
    updated_at BIGINT,
    sent_at BIGINT,
    quiet_at BIGINT,
    call BYTEA NOT NULL,
    reply BYTEA,
    PRIMARY KEY (key_hash, api, operation)
)";

const IS_ROW: &str = "key_hash = $1 AND api = $2 AND operation = $3";

pub(crate) struct Table {
    pub(super) engine: Arc<dyn Engine>,
    pub(super) cipher: Cipher,
}

impl Table {
    /// The row with an empty primary key has the format as its `revision`, and a proof of the secret as its `call`.
    pub(super) async fn open(engine: Arc<dyn Engine>, secret: Option<Secret>) -> Result<Self> {
        engine.create_table().await?;
        let id = RowId::default().cells();
        let select = format!("SELECT revision, call FROM fraudkit_ledger WHERE {IS_ROW}");
        let mut header = engine.query(&select, &id).await?;
        let secret = secret.map_or_else(|| engine.own_secret(header.is_empty()), Ok)?;
        let cipher = Cipher::new(&secret)?;
        let proof = Cell::Bytes(cipher.hash(&["proof"]));
        if header.is_empty() {
            let insert = format!(
                "INSERT INTO fraudkit_ledger ({ID_COLUMNS}, revision, call) VALUES ($1, $2, $3, {FORMAT}, $4) \
                 ON CONFLICT DO NOTHING RETURNING {}",
                engine.returning()
            );
            engine.query(&insert, &[&id[..], std::slice::from_ref(&proof)].concat()).await?;
            header = engine.query(&select, &id).await?;
        }
        match header.concat().as_slice() {
            [Cell::Integer(Some(FORMAT)), stored] if *stored == proof => {
                Ok(Self { engine, cipher })
            }
            [Cell::Integer(Some(FORMAT)), _] => {
                Err(Error::config("the secret is not the one that this ledger was made with"))
            }
            [Cell::Integer(Some(format)), _] => Err(Error::config(format!(
                "the ledger has format {format}, from a newer release, and this fraudkit reads format {FORMAT}"
            ))),
            _ => Err(damaged()),
        }
    }

    pub async fn read(&self, id: &RecordId) -> Result<Snapshot> {
        let row = RowId::of(&self.cipher, id);
        // The join gives the time also where there is no record.
        let sql = format!(
            "SELECT {}, {RECORD_COLUMNS} FROM (SELECT 1) AS one LEFT JOIN fraudkit_ledger ON {IS_ROW}",
            self.engine.now()
        );
        let asked_at = Instant::now();
        let found = self.engine.query(&sql, &row.cells()).await?.pop().unwrap_or_default();
        let [Cell::Integer(Some(now)), cells @ ..] = found.as_slice() else {
            return Err(damaged());
        };
        let clock = Clock::new(*now, asked_at);
        if cells.first() == Some(&Cell::Integer(None)) {
            return Ok(Snapshot { record: None, clock });
        }
        let (_, record) = row::decode(&self.cipher, &row, cells).ok_or_else(damaged)?;
        Ok(Snapshot { record: Some(record), clock })
    }

    pub async fn swap(
        &self,
        id: &RecordId,
        expected: Option<i64>,
        next: Option<&Record>,
    ) -> Result<bool> {
        const VALUES: &str = "$4, $5, $6, $7, $8, $9, $10, $11, $12, $13";
        let row = RowId::of(&self.cipher, id);
        let mut cells = row.cells();
        if let Some(record) = next {
            cells.extend(row::encode(&self.cipher, &row, &id.key, record)?);
        }
        let (statement, last) = match (expected, next) {
            (None, Some(_)) => (
                format!(
                    "INSERT INTO fraudkit_ledger ({ID_COLUMNS}, {RECORD_COLUMNS}, scope_hash) VALUES ($1, $2, $3, {VALUES}, $14) ON CONFLICT DO NOTHING"
                ),
                row::scope_hash(&self.cipher, id.scope.as_deref()),
            ),
            (Some(_), Some(_)) => (
                format!(
                    "UPDATE fraudkit_ledger SET ({RECORD_COLUMNS}) = ({VALUES}) WHERE {IS_ROW} AND revision = $14"
                ),
                Cell::Integer(expected),
            ),
            (_, None) => (
                format!("DELETE FROM fraudkit_ledger WHERE {IS_ROW} AND revision = $4"),
                Cell::Integer(expected),
            ),
        };
        cells.push(last);
        let sql = format!("{statement} RETURNING {}", self.engine.returning());
        Ok(!self.engine.query(&sql, &cells).await?.is_empty())
    }
}
