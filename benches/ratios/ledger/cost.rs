//! The time of a keyed call, and the memory of a listing, as a ledger grows.

use std::{
    io::{BufRead, BufReader},
    ops::Range,
};

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305, XNonce,
    aead::{Aead, Payload},
};
use fraudkit::{Ledger, Waldo};
use hmac::{Hmac, Mac};

use super::{
    listing,
    postgres::{self, SECRET},
};
use crate::{Outcome, Target, megabytes, network::Distant, report, speed::seconds};

const CALLS: usize = 60;

/// The seconds of a keyed and of an unkeyed call, which take turns.
async fn time_calls(distant: &Distant, location: &str) -> Outcome<[f64; 2]> {
    let builder = Waldo::builder_with_token("token").base_url(&distant.url);
    let builder = builder.root_certificates(distant.certificate.clone());
    let waldo = builder.ledger(Ledger::open_with_secret(location, SECRET)?).build()?;
    waldo.check_fraud("c1").await?;
    let [mut keyed, mut unkeyed] = [0.0; 2];
    for _ in 0..CALLS {
        keyed += seconds(async {
            Ok(waldo.check_fraud("c1").once(fastrand::u64(..).to_string()).await?)
        })
        .await?;
        unkeyed += seconds(async { Ok(waldo.check_fraud("c1").await?) }).await?;
    }
    Ok([keyed, unkeyed].map(|total| total / CALLS as f64))
}

fn hash(parts: &[&str]) -> Outcome<Vec<u8>> {
    let mut hasher = Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes())?;
    for part in parts {
        hasher.update(&(part.len() as u64).to_be_bytes());
        hasher.update(part.as_bytes());
    }
    Ok(hasher.finalize().into_bytes().to_vec())
}

/// Writes calls in doubt in format 1, as a million flushed calls would take an hour.
fn fill_sqlite(path: &str, numbers: Range<u32>) -> Outcome {
    let aead = XChaCha20Poly1305::new_from_slice(&hash(&["encryption"])?)?;
    let mut database = rusqlite::Connection::open(path)?;
    database.execute_batch("PRAGMA cache_size = -500000")?;
    let transaction = database.transaction()?;
    let scope = hash(&["scope"])?;
    for number in numbers {
        let key_hash = hash(&["key", &number.to_string()])?;
        let nonce: [u8; 24] = key_hash[..24].try_into()?;
        let text = format!(r#"{{"key":"{number}"}}"#);
        let binding = [&key_hash, &b" waldo check_fraud call"[..]].concat();
        let sealed =
            aead.encrypt(&XNonce::from(nonce), Payload { msg: text.as_bytes(), aad: &binding });
        let call = [&nonce[..], &sealed.map_err(|_| "cannot encrypt")?].concat();
        let insert = "INSERT INTO fraudkit_ledger VALUES (?1, 'waldo', 'check_fraud', ?2, 1, 'sent', NULL, NULL, 0, 0, 0, 0, ?3, x'')";
        transaction.execute(insert, [&key_hash, &scope, &call])?;
    }
    Ok(transaction.commit()?)
}

fn listing_memory(path: &str, least_lines: usize) -> Outcome<f64> {
    let mut child = listing(path)?;
    let (mut peak, mut lines) = (0.0, 0);
    for line in BufReader::new(child.stdout.take().ok_or("no output")?).lines() {
        line?;
        lines += 1;
        if lines % 1000 == 0 {
            peak = megabytes(child.id(), "VmHWM").unwrap_or(peak);
        }
    }
    assert!(child.wait()?.success() && lines >= least_lines);
    Ok(peak)
}

pub async fn run(server: &str, path: &str, database: &str) -> Outcome {
    let mut distant = Distant::in_front_of(server).await?;
    distant.url += "/0/0/0";
    let url = postgres::url("admin", database);
    let stores = [("SQLite", path), ("PostgreSQL", &url)];
    let compare = |work: String, ours: f64, baseline: f64, bound| {
        let detail = format!("{:.1} against {:.1} ms", ours * 1e3, baseline * 1e3);
        report(&work, ours / baseline, "x", Target::AtMost(bound), detail);
    };
    let mut when_empty = Vec::new();
    for (store, location) in stores {
        let [keyed, unkeyed] = time_calls(&distant, location).await?;
        compare(format!("a keyed call at 50 ms on {store}"), keyed, unkeyed, 1.15);
        when_empty.push(keyed);
    }
    fill_sqlite(path, 0..100_000)?;
    let few = listing_memory(path, 100_000)?;
    fill_sqlite(path, 100_000..1_000_000)?;
    let many = listing_memory(path, 1_000_000)?;
    report(
        "memory to list a million records",
        many / few,
        "x",
        Target::AtMost(1.1),
        format!("{many:.1} against {few:.1} MB"),
    );
    let fill = "INSERT INTO fraudkit_ledger (key_hash, api, operation, revision, call) \
        SELECT sha256(n::text::bytea), 'waldo', 'check_fraud', 1, repeat('x', 200)::bytea FROM generate_series(1, 1000000) n";
    postgres::execute(database, fill).await;
    for ((store, location), empty) in stores.into_iter().zip(when_empty) {
        let [keyed, _] = time_calls(&distant, location).await?;
        compare(format!("a keyed call among a million records on {store}"), keyed, empty, 1.5);
    }
    Ok(())
}
