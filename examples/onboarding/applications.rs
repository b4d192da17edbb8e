//! Where each application stands. Use your own database for this.

use std::{path::Path, sync::Mutex};

use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};

use crate::AnyError;

#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Status {
    AwaitingIdentity { session_id: String, url: Option<String> },
    Approved,
    Referred { by: String },
    Declined { by: String },
}

pub struct Applications(Mutex<Connection>);

impl Applications {
    pub fn open(path: &Path) -> Result<Self, AnyError> {
        let database = Connection::open(path)?;
        database.execute_batch(
            "CREATE TABLE IF NOT EXISTS applications (reference PRIMARY KEY, session_id, json)",
        )?;
        Ok(Self(database.into()))
    }

    /// Runs a statement, and gives its first value.
    fn run(&self, sql: &str, values: impl rusqlite::Params) -> Result<Option<String>, AnyError> {
        let database = self.0.lock().map_err(|_| "a thread panicked")?;
        Ok(database.query_row(sql, values, |row| row.get(0)).optional()?)
    }

    pub fn status(&self, reference: &str) -> Result<Option<Status>, AnyError> {
        let json = self.run("SELECT json FROM applications WHERE reference = ?1", [reference])?;
        Ok(json.map(|json| serde_json::from_str(&json)).transpose()?)
    }

    pub fn add(&self, reference: &str, status: &Status) -> Result<(), AnyError> {
        let sql = "INSERT OR IGNORE INTO applications VALUES (?1, ?2 ->> 'sessionId', ?2)";
        self.run(sql, [reference, &serde_json::to_string(status)?]).map(drop)
    }

    /// An approval can be taken back. A referral or a refusal stays, whatever comes later.
    pub fn decide(&self, session_id: &str, status: &Status) -> Result<(), AnyError> {
        let sql =
            "UPDATE applications SET json = ?2 WHERE session_id = ?1 AND json ->> 'by' IS NULL";
        self.run(sql, [session_id, &serde_json::to_string(status)?]).map(drop)
    }
}
