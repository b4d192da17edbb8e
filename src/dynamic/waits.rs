//! The hand-written waits, on the client and the receipt that the command has.

use std::time::Duration;

use futures_util::future::BoxFuture;

use super::{
    client::Client,
    runners::{Json, Receipt, to_json},
};
use crate::{
    Result, VeriffSessions, Waldo,
    runtime::wire::{codec::Plain, from_text},
    waldo::{OnboardOptions, StartedEvaluation},
};

/// A wait, which begins when it is polled.
pub type Waiting = BoxFuture<'static, Result<Json>>;

/// With no `timeout`, each wait has its own default.
pub fn evaluation(client: &Client, receipt: &Receipt, timeout: Option<Duration>) -> Waiting {
    let waldo = Waldo { transport: client.0.clone() };
    let Receipt { json, stamp } = receipt.clone();
    Box::pin(async move {
        let mut started: StartedEvaluation = from_text::<_, Plain>(&json)?;
        started._notes.set_stamp(stamp);
        let mut wait = waldo.wait_for_evaluation(&started);
        if let Some(timeout) = timeout {
            wait = wait.timeout(timeout);
        }
        to_json(wait.await)
    })
}

pub fn onboarding(
    client: &Client,
    customer_id: &str,
    started_at: chrono::DateTime<chrono::Utc>,
    options: Option<OnboardOptions>,
    timeout: Option<Duration>,
) -> Waiting {
    let mut wait =
        Waldo { transport: client.0.clone() }.wait_for_onboarding(customer_id, started_at);
    if let Some(options) = options {
        wait = wait.options(options);
    }
    if let Some(timeout) = timeout {
        wait = wait.timeout(timeout);
    }
    Box::pin(async { to_json(wait.await) })
}

pub fn decision(client: &Client, session_id: &str, timeout: Option<Duration>) -> Waiting {
    let mut wait = VeriffSessions { transport: client.0.clone() }.wait_for_decision(session_id);
    if let Some(timeout) = timeout {
        wait = wait.timeout(timeout);
    }
    Box::pin(async { to_json(wait.await) })
}

pub fn full_auto_decision(client: &Client, session_id: &str, timeout: Option<Duration>) -> Waiting {
    let mut wait =
        VeriffSessions { transport: client.0.clone() }.wait_for_full_auto_decision(session_id);
    if let Some(timeout) = timeout {
        wait = wait.timeout(timeout);
    }
    Box::pin(async { to_json(wait.await) })
}
