//! Listing, forgetting and purging the records of one scope. The types are `pub` for the command alone.
#![allow(missing_docs, missing_debug_implementations, reason = "public for the command alone")]

use std::{sync::Arc, time::Instant};

use chrono::{DateTime, Utc};
use futures_util::{Stream, TryStreamExt, stream};
use serde::Serialize;

use super::{
    Database,
    row::{self, Cell, ID_COLUMNS, RECORD_COLUMNS, RowId, damaged},
};
use crate::runtime::{
    error::Result,
    ledger::{
        Ledger, Store,
        record::{Clock, RecordId, Snapshot, Standing},
    },
};

const PAGE_ROWS: usize = 200;

#[derive(Clone)]
pub struct Upkeep {
    database: Arc<Database>,
    scope: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum State {
    Running,
    Done,
    InDoubt,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub key: String,
    pub api: String,
    pub operation: String,
    pub state: State,
    pub created_at: Option<DateTime<Utc>>,
    pub sent_at: Option<DateTime<Utc>>,
    pub updated_at: Option<DateTime<Utc>>,
    #[serde(skip)]
    revision: i64,
}

#[derive(Clone)]
pub enum Selection {
    All,
    InDoubt,
    Key(String),
}

impl Upkeep {
    /// `None` unless the environment names a ledger.
    pub fn of_environment() -> Result<Option<Self>> {
        Ok(match Ledger::of_environment()? {
            Some(Ledger { store: Store::Database(database), scope, .. }) => {
                Some(Self { database, scope })
            }
            _ => None,
        })
    }

    /// In no useful order, a page at a time. A claim whose owner died before it sent anything counts as no record.
    pub fn list(&self, selection: Selection) -> impl Stream<Item = Result<Entry>> + Send + use<> {
        let upkeep = self.clone();
        let pages = stream::try_unfold(Some(RowId::default()), move |after| {
            let page = after
                .map(|after| upkeep.database.spawn(upkeep.clone().page(selection.clone(), after)));
            async {
                let Some(page) = page else { return Result::<_>::Ok(None) };
                let (entries, last) = page.await?;
                Ok(Some((stream::iter(entries.into_iter().map(Ok)), last)))
            }
        });
        pages.try_flatten()
    }

    /// With the last row that was read, unless the list has ended.
    async fn page(self, selection: Selection, after: RowId) -> Result<(Vec<Entry>, Option<RowId>)> {
        let table = self.database.table().await?;
        let scope = self.scope.as_deref();
        let mut cells = after.cells();
        cells.push(row::scope_hash(&table.cipher, scope));
        let condition = match &selection {
            Selection::All => "",
            Selection::InDoubt => "AND outcome <> 'done'",
            Selection::Key(key) => {
                cells.push(Cell::Bytes(row::key_hash(&table.cipher, scope, key)));
                "AND key_hash = $5"
            }
        };
        let sql = format!(
            "SELECT {}, {ID_COLUMNS}, {RECORD_COLUMNS} FROM fraudkit_ledger \
             WHERE ({ID_COLUMNS}) > ($1, $2, $3) AND scope_hash = $4 {condition} ORDER BY {ID_COLUMNS} LIMIT {PAGE_ROWS}",
            table.engine.now()
        );
        let rows = table.engine.query(&sql, &cells).await?;
        let mut entries = Vec::new();
        let mut last = None;
        for found in &rows {
            let [
                Cell::Integer(Some(now)),
                Cell::Bytes(key_hash),
                Cell::Text(api),
                Cell::Text(operation),
                rest @ ..,
            ] = found.as_slice()
            else {
                return Err(damaged());
            };
            let id = last.insert(RowId {
                key_hash: key_hash.clone(),
                api: api.clone(),
                operation: operation.clone(),
            });
            let (key, record) = row::decode(&table.cipher, id, rest).ok_or_else(damaged)?;
            entries.extend(Entry::of(
                key,
                id,
                Snapshot { record: Some(record), clock: Clock::new(*now, Instant::now()) },
            ));
        }
        entries.retain(|entry| {
            !matches!(selection, Selection::InDoubt) || entry.state == State::InDoubt
        });
        Ok((entries, last.filter(|_| rows.len() == PAGE_ROWS)))
    }

    /// False if the record has changed since it was listed.
    pub async fn forget(&self, entry: &Entry) -> Result<bool> {
        let Entry { key, api, operation, revision, .. } = entry;
        let id = RecordId {
            scope: self.scope.clone(),
            api: api.clone(),
            operation: operation.clone(),
            key: key.clone(),
        };
        let (database, revision) = (self.database.clone(), *revision);
        self.database
            .spawn(async move { database.table().await?.swap(&id, Some(revision), None).await })
            .await
    }

    /// Removes the records that were done before this time, and counts them.
    pub async fn purge(&self, before: DateTime<Utc>) -> Result<usize> {
        let Self { database, scope } = self.clone();
        let purging = async move {
            let table = database.table().await?;
            let sql = format!(
                "DELETE FROM fraudkit_ledger WHERE key_hash >= $1 AND key_hash <= $2 AND scope_hash = $3 \
                 AND outcome = 'done' AND updated_at < $4 RETURNING {}",
                table.engine.returning()
            );
            let mut removed = 0;
            // A slice of the hashes at a time, so that no worker waits long for a lock.
            for first_byte in 0..=u8::MAX {
                let cells = [
                    Cell::Bytes(vec![first_byte]),
                    Cell::Bytes([&[first_byte][..], &[u8::MAX; 31]].concat()),
                    row::scope_hash(&table.cipher, scope.as_deref()),
                    Cell::Integer(Some(before.timestamp_millis())),
                ];
                removed += table.engine.query(&sql, &cells).await?.len();
                tokio::time::sleep(std::time::Duration::from_millis(2)).await;
            }
            Ok(removed)
        };
        self.database.spawn(purging).await
    }
}

impl Entry {
    fn of(key: String, id: &RowId, snapshot: Snapshot) -> Option<Self> {
        let state = match snapshot.standing() {
            Standing::Free => return None,
            Standing::Running => State::Running,
            Standing::InDoubt(_) => State::InDoubt,
            Standing::Done(_) => State::Done,
        };
        let record = snapshot.record?;
        Some(Self {
            key,
            api: id.api.clone(),
            operation: id.operation.clone(),
            state,
            created_at: DateTime::from_timestamp_millis(record.created_at),
            sent_at: record.sent_at.and_then(DateTime::from_timestamp_millis),
            updated_at: DateTime::from_timestamp_millis(record.updated_at),
            revision: record.revision,
        })
    }
}
