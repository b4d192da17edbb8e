//! The rule for paid calls, checked from several `hosts` against a `server` that keeps count. The tests
//! and the benchmark share it.
//!
//! A creating call whose success the server wrote whole returns that success, and none is processed
//! twice.

pub mod hosts;
pub mod server;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use fraudkit::{ClientBuilder, DeepXl, Upload, Waldo, deepxl::Model};

use self::hosts::{Host, Work};

pub struct Clients {
    deepxl: DeepXl,
    waldo: Waldo,
}

/// What sends the clients' requests.
#[derive(Clone, Copy, Debug)]
pub enum Sender {
    Pool,
    Reqwest,
}

impl Sender {
    pub fn set_on<C>(self, builder: ClientBuilder<C>) -> ClientBuilder<C> {
        match self {
            Self::Pool => builder,
            Self::Reqwest => builder.send_with_reqwest(reqwest::Client::builder().no_proxy()),
        }
    }
}

impl Clients {
    /// With `one_failure_in` zero, the server never fails.
    pub fn new(server: &str, one_failure_in: u32, sender: Sender) -> fraudkit::Result<Self> {
        fn build<C>(builder: ClientBuilder<C>, url: &str) -> fraudkit::Result<C> {
            builder
                .base_url(url)
                .backoff(Duration::from_millis(2))
                .timeout(Duration::from_secs(20))
                .once_history_lag(server::LONGEST_LAG * 2)
                .build()
        }
        let url = format!("{server}/0/0/{one_failure_in}");
        Ok(Self {
            deepxl: build(sender.set_on(DeepXl::builder("key")), &url)?,
            waldo: build(sender.set_on(Waldo::builder("key", "secret")), &url)?,
        })
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Verdict {
    pub calls: usize,
    /// The server wrote a whole success, and the call failed.
    pub lost: usize,
    pub paid_twice: usize,
    /// A success that was not processed, or a failure that was and did not say so.
    pub misreported: usize,
    pub errors: usize,
}

struct Calls {
    clients: Arc<Clients>,
    /// Keeps one run's `once` keys apart from another's.
    prefix: String,
    outcomes: Mutex<HashMap<String, fraudkit::Result<()>>>,
}

/// Makes one of four kinds of call, and has `$send` send it.
macro_rules! make_call {
    ($calls:expr, $number:expr, |$call:ident| $send:expr) => {{
        let name = format!("{}-{}", $calls.prefix, $number);
        let Clients { deepxl, waldo } = &*$calls.clients;
        let detect = || deepxl.detect(Model::Document, Upload::bytes(name.clone(), "%PDF-"));
        let outcome = match $number % 4 {
            0 => {
                let $call = detect();
                $send.map(drop)
            }
            1 => {
                let $call = detect().once(name.clone());
                $send.map(drop)
            }
            2 => {
                let $call = waldo.check_fraud(&name);
                $send.map(drop)
            }
            _ => {
                let $call = waldo.fraud_history("c1");
                $send.map(drop)
            }
        };
        $calls.outcomes.lock().unwrap().insert(name, outcome);
    }};
}

impl Work for Calls {
    async fn call(&self, number: usize) {
        make_call!(self, number, |call| call.await);
    }

    #[cfg(feature = "blocking")]
    fn call_blocking(&self, number: usize) {
        make_call!(self, number, |call| call.send_blocking());
    }
}

pub async fn run(
    server: &str,
    clients: &Arc<Clients>,
    hosts: &'static [Host],
    calls: usize,
) -> reqwest::Result<Verdict> {
    server::take_counts(server).await?;
    let prefix = format!("{:?}{}", hosts[0], hosts.len());
    let work = Arc::new(Calls { clients: clients.clone(), prefix, outcomes: Mutex::default() });
    let running = work.clone();
    tokio::task::spawn_blocking(move || hosts::run(hosts, running, calls)).await.unwrap();
    let counts = server::take_counts(server).await?;

    let outcomes = work.outcomes.lock().unwrap();
    let mut verdict = Verdict { calls: outcomes.len(), ..Verdict::default() };
    for number in 0..calls {
        let name = format!("{}-{number}", work.prefix);
        let processed = counts.created.get(&name).copied().unwrap_or(0);
        verdict.paid_twice += usize::from(processed > 1);
        match &outcomes[&name] {
            Ok(()) => verdict.misreported += usize::from(number % 4 != 3 && processed == 0),
            Err(error) => {
                verdict.errors += 1;
                verdict.lost += usize::from(counts.answered.contains(&name));
                verdict.misreported +=
                    usize::from(processed > 0 && !error.may_have_been_processed());
            }
        }
    }
    Ok(verdict)
}
