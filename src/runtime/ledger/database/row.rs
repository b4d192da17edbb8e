//! A record as a row of the table, in format 1.

use std::time::{Duration, SystemTime};

use reqwest::header::HeaderMap;
use serde::{Deserialize, Serialize};

use super::cipher::Cipher;
use crate::runtime::{
    error::{Error, ErrorKind, Reply, Result},
    ledger::record::{Fingerprint, Lease, Outcome, Record, RecordId, StoredReply},
    wire::Times,
};

/// The columns that name a record, and then the rest, in the order of [`encode`].
pub(super) const ID_COLUMNS: &str = "key_hash, api, operation";
pub(super) const RECORD_COLUMNS: &str =
    "revision, outcome, owner, lease_until, created_at, updated_at, sent_at, quiet_at, call, reply";

#[derive(Clone, PartialEq)]
pub(super) enum Cell {
    Integer(Option<i64>),
    Text(String),
    Bytes(Vec<u8>),
}

/// The JSON in `call`, before it is encrypted.
#[derive(Serialize, Deserialize)]
struct CallText {
    key: String,
    inputs: Option<String>,
    server: Option<String>,
}

/// The line of JSON before the body in `reply`. Times are microseconds since 1970.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ReplyHead {
    status: u16,
    headers: Vec<(String, Vec<u8>)>,
    sent_at: u64,
    answered_at: u64,
    vendor_time: Option<u64>,
}

pub(super) fn damaged() -> Error {
    Error::new(
        ErrorKind::Io,
        "the ledger is damaged: a record cannot be read, or was written for another key",
    )
}

pub(super) fn scope_hash(cipher: &Cipher, scope: Option<&str>) -> Cell {
    Cell::Bytes(cipher.hash(&["scope"].into_iter().chain(scope).collect::<Vec<_>>()))
}

pub(super) fn key_hash(cipher: &Cipher, scope: Option<&str>, key: &str) -> Vec<u8> {
    cipher.hash(&["key", key].into_iter().chain(scope).collect::<Vec<_>>())
}

/// A row's primary key.
#[derive(Clone, Default)]
pub(super) struct RowId {
    pub key_hash: Vec<u8>,
    pub api: String,
    pub operation: String,
}

impl RowId {
    pub fn of(cipher: &Cipher, id: &RecordId) -> Self {
        let key_hash = key_hash(cipher, id.scope.as_deref(), &id.key);
        Self { key_hash, api: id.api.clone(), operation: id.operation.clone() }
    }

    pub fn cells(&self) -> Vec<Cell> {
        vec![
            Cell::Bytes(self.key_hash.clone()),
            Cell::Text(self.api.clone()),
            Cell::Text(self.operation.clone()),
        ]
    }

    fn binding(&self, column: &str) -> Vec<u8> {
        [&self.key_hash, format!(" {} {} {column}", self.api, self.operation).as_bytes()].concat()
    }
}

pub(super) fn encode(
    cipher: &Cipher,
    row: &RowId,
    key: &str,
    record: &Record,
) -> Result<Vec<Cell>> {
    let Fingerprint { inputs, server } = record.fingerprint.clone();
    let call = serde_json::to_vec(&CallText { key: key.to_owned(), inputs, server })
        .map_err(|_| damaged())?;
    let (outcome, reply) = match &record.outcome {
        Outcome::Unsent => ("unsent", Vec::new()),
        Outcome::Sent => ("sent", Vec::new()),
        Outcome::Accepted => ("accepted", Vec::new()),
        Outcome::Done(stored) => {
            ("done", cipher.seal(&reply_text(stored)?, &row.binding("reply"))?)
        }
    };
    Ok(vec![
        Cell::Integer(Some(record.revision)),
        Cell::Text(outcome.to_owned()),
        Cell::Integer(record.lease.map(|lease| lease.owner)),
        Cell::Integer(record.lease.map(|lease| lease.until)),
        Cell::Integer(Some(record.created_at)),
        Cell::Integer(Some(record.updated_at)),
        Cell::Integer(record.sent_at),
        Cell::Integer(Some(record.quiet_at)),
        Cell::Bytes(cipher.seal(&call, &row.binding("call"))?),
        Cell::Bytes(reply),
    ])
}

/// The key's name, and its record.
pub(super) fn decode(cipher: &Cipher, row: &RowId, cells: &[Cell]) -> Option<(String, Record)> {
    use Cell::{Bytes, Integer, Text};
    let [
        Integer(revision),
        Text(outcome),
        Integer(owner),
        Integer(until),
        Integer(created_at),
        Integer(updated_at),
        Integer(sent_at),
        Integer(quiet_at),
        Bytes(call),
        Bytes(reply),
    ] = cells
    else {
        return None;
    };
    let CallText { key, inputs, server } =
        serde_json::from_slice(&cipher.open(call, &row.binding("call"))?).ok()?;
    let outcome = match outcome.as_str() {
        "unsent" => Outcome::Unsent,
        "sent" => Outcome::Sent,
        "accepted" => Outcome::Accepted,
        "done" => Outcome::Done(stored_reply(cipher.open(reply, &row.binding("reply"))?)?),
        _ => return None,
    };
    let record = Record {
        revision: (*revision)?,
        outcome,
        lease: owner.zip(*until).map(|(owner, until)| Lease { owner, until }),
        fingerprint: Fingerprint { inputs, server },
        created_at: (*created_at)?,
        updated_at: (*updated_at)?,
        sent_at: *sent_at,
        quiet_at: (*quiet_at)?,
    };
    Some((key, record))
}

fn reply_text(StoredReply { reply, times }: &StoredReply) -> Result<Vec<u8>> {
    let micros = |time: SystemTime| {
        time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_micros() as u64
    };
    let head = ReplyHead {
        status: reply.status,
        headers: reply
            .headers
            .iter()
            .map(|(name, value)| (name.to_string(), value.as_bytes().to_vec()))
            .collect(),
        sent_at: micros(times.sent_at),
        answered_at: micros(times.answered_at),
        vendor_time: times.vendor_time.map(micros),
    };
    Ok([&serde_json::to_vec(&head).map_err(|_| damaged())?, &b"\n"[..], &reply.body].concat())
}

fn stored_reply(text: Vec<u8>) -> Option<StoredReply> {
    let end = memchr::memchr(b'\n', &text)?;
    let head: ReplyHead = serde_json::from_slice(&text[..end]).ok()?;
    let time = |micros| SystemTime::UNIX_EPOCH + Duration::from_micros(micros);
    let header =
        |(name, value): (String, Vec<u8>)| Some((name.try_into().ok()?, value.try_into().ok()?));
    let headers = head.headers.into_iter().map(header).collect::<Option<HeaderMap>>()?;
    Some(StoredReply {
        reply: Reply {
            status: head.status,
            headers,
            body: bytes::Bytes::from(text).slice(end + 1..),
        },
        times: Times {
            sent_at: time(head.sent_at),
            answered_at: time(head.answered_at),
            vendor_time: head.vendor_time.map(time),
        },
    })
}
