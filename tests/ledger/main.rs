//! The ledger, as a caller sees it. Tests with `postgres` in their names need `.ci/postgres start`.

mod calls;
#[path = "../common/postgres.rs"]
mod postgres;
mod stores;

use std::time::Duration;

use fraudkit::{ClientBuilder, Ledger, Sandbox};

fn client<C>(builder: ClientBuilder<C>, ledger: &Ledger) -> C {
    builder.ledger(ledger.clone()).backoff(Duration::from_millis(5)).build().unwrap()
}

fn payments(sandbox: &Sandbox, operation: &str) -> usize {
    sandbox.requests().iter().filter(|request| request.operation == Some(operation)).count()
}
