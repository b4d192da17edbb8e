//! Mixed calls against a server that fails one request in ten.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use fraudkit::{DeepXl, Upload, Veriff, Waldo, deepxl::Model};

use crate::{
    Outcome, Target, megabytes, report, session,
    shared::{self, Sender, hosts::Host, server::take_counts},
};

const CALLS: usize = 100_000;
const TASKS: usize = 256;
const RECORDS: i64 = 12;
/// A `once_history_lag` just above the server's.
pub const SHORT_LAG: Duration = Duration::from_millis(300);

/// What the client was told about an upload.
const DONE: u8 = 1;
const NOT_PROCESSED: u8 = 2;
const UNKNOWN: u8 = 3;

struct Run {
    deepxl: DeepXl,
    waldo: Waldo,
    veriff: Veriff,
    next: AtomicUsize,
    uploads: Vec<AtomicU8>,
    lost_records: AtomicUsize,
    errors: AtomicUsize,
}

impl Run {
    async fn call(&self, number: usize) -> fraudkit::Result<()> {
        match number % 4 {
            0 => {
                let result = self
                    .deepxl
                    .detect(Model::Document, Upload::bytes(number.to_string(), "%PDF-"))
                    .once(number.to_string())
                    .timeout(Duration::from_secs(3))
                    .send()
                    .await;
                let told = result.as_ref().map_or_else(
                    |error| if error.may_have_been_processed() { UNKNOWN } else { NOT_PROCESSED },
                    |_| DONE,
                );
                self.uploads[number].store(told, Relaxed);
                result.map(drop)
            }
            1 => self.waldo.fraud_history("c1").send().await.map(drop),
            2 => {
                let ids: Vec<_> = (number..number + 12).map(session).collect();
                let items = self.veriff.fraud_reports(&ids).send().await?;
                let answered = ids.iter().zip(&items).filter(|(id, item)| {
                    item.result.as_ref().map_or(item.id == **id, |found| found.session_id == **id)
                });
                self.lost_records.fetch_add(ids.len() - answered.count(), Relaxed);
                items.into_iter().try_for_each(|item| item.result.map(drop))
            }
            _ => {
                let call = || self.deepxl.list_detections().page_size(5);
                let mut records = call().stream();
                let mut ids = Vec::new();
                for _ in 0..1000 {
                    match records.try_next().await {
                        Ok(Some(record)) => ids.push(record.detection_id),
                        Ok(None) => break,
                        Err(_) => records = call().resume(records.checkpoint()),
                    }
                }
                self.lost_records
                    .fetch_add(usize::from(!ids.into_iter().eq((1..=RECORDS).rev())), Relaxed);
                Ok(())
            }
        }
    }
}

/// A peak depends on how many calls happen to be in flight. With none, each socket is idle or leaked.
async fn settled_open_files() -> Outcome<f64> {
    tokio::time::sleep(Duration::from_millis(500)).await;
    Ok(std::fs::read_dir("/proc/self/fd")?.count() as f64)
}

pub async fn run(server: &str, history_lag: Option<Duration>, sender: Sender) -> Outcome {
    take_counts(server).await?;
    let files_before = settled_open_files().await?;
    let url = format!("{server}/0/{RECORDS}/10");
    let backoff = Duration::from_millis(5);
    let mut deepxl = sender.set_on(DeepXl::builder("key")).base_url(&url).backoff(backoff);
    if let Some(lag) = history_lag {
        deepxl = deepxl.once_history_lag(lag);
    }
    println!(
        "soak over {sender:?}, with once_history_lag {}",
        history_lag.map_or("unset".to_owned(), |lag| format!("{lag:?}"))
    );
    let run = Arc::new(Run {
        deepxl: deepxl.build()?,
        waldo: sender
            .set_on(Waldo::builder("key", "secret"))
            .base_url(&url)
            .backoff(backoff)
            .build()?,
        veriff: sender
            .set_on(Veriff::builder("key", "secret"))
            .base_url(&url)
            .backoff(backoff)
            .build()?,
        next: AtomicUsize::new(0),
        uploads: (0..CALLS).map(|_| AtomicU8::new(0)).collect(),
        lost_records: AtomicUsize::new(0),
        errors: AtomicUsize::new(0),
    });
    let mut tasks = tokio::task::JoinSet::new();
    for run in std::iter::repeat_n(run.clone(), TASKS) {
        tasks.spawn(async move {
            while let number @ ..CALLS = run.next.fetch_add(1, Relaxed) {
                let failed = run.call(number).await.is_err();
                run.errors.fetch_add(failed.into(), Relaxed);
            }
        });
    }
    // The peaks of each half of the run.
    let mut memory = [0.0_f64; 2];
    while let started @ ..CALLS = run.next.load(Relaxed) {
        let half = started * 2 / CALLS;
        memory[half] = memory[half].max(megabytes("self", "VmRSS")?);
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    tasks.join_all().await;
    let idle = settled_open_files().await? - files_before;

    let counts = take_counts(server).await?;
    let processed = |number: usize| counts.created.get(&number.to_string()).copied().unwrap_or(0);
    let twice = (0..CALLS).filter(|number| processed(*number) > 1).count();
    let misreported = (0..CALLS)
        .filter(|number| {
            matches!(
                (run.uploads[*number].load(Relaxed), processed(*number)),
                (DONE, 0) | (NOT_PROCESSED, 1..)
            )
        })
        .count();
    let in_doubt = (0..CALLS).filter(|number| run.uploads[*number].load(Relaxed) == UNKNOWN);
    let (paid, unpaid): (Vec<_>, Vec<_>) = in_doubt.partition(|number| processed(*number) > 0);
    let lost = run.lost_records.load(Relaxed);
    let none = || Target::AtMost(0.0);
    report(
        "soak, uploads processed twice",
        twice as f64,
        "",
        none(),
        format!("{} of {} requests failed", counts.failures, counts.requests),
    );
    report(
        "soak, uploads whose fate was misreported",
        misreported as f64,
        "",
        none(),
        format!("of {}", CALLS / 4),
    );
    let detail =
        format!("{} were processed, and {} got a 503 before the work", paid.len(), unpaid.len());
    let doubts = paid.len() + unpaid.len();
    match history_lag {
        Some(_) => {
            report("soak, uploads left in doubt", doubts as f64, "", Target::AtMost(25.0), detail)
        }
        None => println!("     soak, uploads left in doubt: {doubts} (no target; {detail})"),
    }
    report(
        "soak, records lost or repeated",
        lost as f64,
        "",
        none(),
        format!("{} of {CALLS} calls ended in an error", run.errors.load(Relaxed)),
    );
    report(
        "soak, second half's memory",
        memory[1] / memory[0],
        "x",
        Target::AtMost(1.1),
        format!("{:.1} against {:.1} MB", memory[1], memory[0]),
    );
    drop(run);
    let leaked = settled_open_files().await? - files_before;
    let most_idle = if matches!(sender, Sender::Pool) { 3 * 64 } else { 3 * TASKS };
    report(
        "soak, sockets open after the last call",
        idle,
        "",
        Target::AtMost(most_idle as f64),
        "of three clients".to_owned(),
    );
    report(
        "soak, sockets open once the clients are dropped",
        leaked,
        "",
        none(),
        format!("beside {files_before} files"),
    );
    if twice + misreported + lost == 0 { Ok(()) } else { Err("the soak found a fault".into()) }
}

/// Paid calls through one client from each kind of host, and then from all of them at once.
pub async fn across_hosts(server: &str) -> Outcome {
    let mut is_sound = true;
    for one_failure_in in [0, 10] {
        let clients = Arc::new(shared::Clients::new(server, one_failure_in, Sender::Pool)?);
        let mut total = shared::Verdict::default();
        for hosts in Host::ALL.chunks(1).chain([Host::ALL]) {
            let calls = CALLS.div_ceil(Host::ALL.len() + 1);
            let verdict = shared::run(server, &clients, hosts, calls).await?;
            println!("     {hosts:?}: {verdict:?}");
            total.calls += verdict.calls;
            total.lost += verdict.lost;
            total.paid_twice += verdict.paid_twice;
            total.misreported += verdict.misreported;
        }
        let faults = if one_failure_in == 0 { "without faults" } else { "with faults" };
        for (what, count) in [
            ("results lost", total.lost),
            ("calls processed twice", total.paid_twice),
            ("calls whose fate was misreported", total.misreported),
        ] {
            let work = format!("soak across hosts {faults}, {what}");
            report(
                &work,
                count as f64,
                "",
                Target::AtMost(0.0),
                format!("of {} calls", total.calls),
            );
            is_sound &= count == 0;
        }
    }
    if is_sound { Ok(()) } else { Err("the soak found a fault".into()) }
}
