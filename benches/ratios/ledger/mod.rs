//! The ledger on each store: what it costs, and what it holds to when `workers` fail. It needs `.ci/postgres start`.

mod cost;
#[path = "../../../tests/common/postgres.rs"]
mod postgres;
pub mod workers;

use std::process::{Command, Stdio};

use crate::Outcome;

pub async fn run(server: &str) -> Outcome {
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name).display().to_string();
    cost::run(server, &file("cost.db"), &postgres::new_database().await).await?;
    workers::run("SQLite", file("workers.db")).await?;
    workers::run("PostgreSQL", postgres::url("admin", &postgres::new_database().await)).await
}

fn listing(location: &str) -> std::io::Result<std::process::Child> {
    Command::new(env!("CARGO_BIN_EXE_fraudkit"))
        .args(["ledger", "list"])
        .envs([("FRAUDKIT_LEDGER", location), ("FRAUDKIT_LEDGER_SECRET", postgres::SECRET)])
        .stdout(Stdio::piped())
        .spawn()
}
