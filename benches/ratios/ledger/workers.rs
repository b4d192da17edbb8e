//! Processes take each job twice from a queue, while they are killed and frozen. The vendor counts.

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    io::{BufRead, BufReader, Write},
    process::{Command, Stdio},
    sync::{Arc, Mutex},
    thread::sleep,
    time::Duration,
};

use axum::{
    body::Bytes,
    http::{HeaderMap, Method, Uri},
};
use fraudkit::{DeepXl, Sandbox, Upload, VeriffSessions, Waldo, deepxl::Model};
use serde_json::{Value, json};

use super::{listing, postgres::SECRET};
use crate::{Outcome, Target, report};

const JOBS: usize = 2000;
const WORKERS: usize = 8;
const TIMEOUT: Duration = Duration::from_secs(2);
const LONGER_THAN_A_LEASE: Duration = Duration::from_secs(12);

/// How often the vendor processed each call, by its operation and what tells it from others.
type Payments = Arc<Mutex<HashMap<(&'static str, String), usize>>>;

/// One worker. It reads a job's number, and answers whether every step is done.
pub async fn work() -> Outcome {
    let deepxl = DeepXl::builder_from_env()?.timeout(TIMEOUT).build()?;
    let waldo = Waldo::builder_from_env()?.timeout(TIMEOUT).build()?;
    let sessions = VeriffSessions::builder_from_env()?.timeout(TIMEOUT).build()?;
    for number in std::io::stdin().lines() {
        let key = format!("job-{}.", number?);
        let customer = serde_json::from_value(json!({
            "firstName": "Sample", "lastName": "Holder", "dob": "1990-04-05", "email": "a@example.org",
            "officialId": {"docType": "SSN", "value": "000-12-3456", "country": "US"}, "phone": "+12025550147",
            "address": "5 Sample Way", "city": "Sampleville", "state": "OR", "zipCode": "00001", "country": "US",
        }))?;
        let screened =
            deepxl.detect(Model::Document, Upload::bytes("a.pdf", "%PDF-1.4")).once(&key).await;
        let checked = async {
            let started = waldo.onboard(customer).external_id(&key).once(&key).await?;
            waldo.check_fraud(started.customer_id).once(&key).await
        };
        let submitted = async {
            let session = sessions.create_session().vendor_data(&key).once(&key).await?;
            sessions.submit_session(session.id).once(&key).await
        };
        println!("{}", screened.is_ok() & checked.await.is_ok() & submitted.await.is_ok());
    }
    Ok(())
}

/// Stands before the sandbox, and counts each creating call that it accepts, also if the worker has died.
async fn count_payments(sandbox: &Sandbox, payments: Payments) -> Outcome<String> {
    let (origin, http) = (sandbox.url().to_owned(), reqwest::Client::builder().no_proxy().build()?);
    let job = regex_lite::Regex::new(r"job-\d+\.")?;
    let forward = move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
        let operation = match (method.as_str(), uri.path().rsplit('/').next()) {
            ("POST", Some("detection")) => Some("detect"),
            ("POST", Some("onboard")) => Some("onboard"),
            ("POST", Some("check-fraud")) => Some("check_fraud"),
            ("POST", Some("sessions")) => Some("create_session"),
            ("PATCH", _) => Some("submit_session"),
            _ => None,
        };
        let text = String::from_utf8_lossy(&body);
        let call = job.find(&text).map_or(format!("{uri} {text}"), |job| job.as_str().to_owned());
        let request = http.request(method, format!("{origin}{uri}")).headers(headers).body(body);
        let payments = payments.clone();
        let task = tokio::spawn(async move {
            let response = request.send().await.unwrap();
            if let Some(operation) = operation.filter(|_| response.status().is_success()) {
                *payments.lock().unwrap().entry((operation, call)).or_default() += 1;
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
            (response.status(), response.headers().clone(), response.bytes().await.unwrap())
        });
        async { task.await.unwrap() }
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}", listener.local_addr()?);
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(forward)).into_future());
    Ok(url)
}

struct Queue {
    variables: Vec<(&'static str, String)>,
    jobs: Mutex<VecDeque<usize>>,
    unfinished: Mutex<Vec<usize>>,
    processes: Mutex<[u32; WORKERS]>,
}

impl Queue {
    /// Feeds one worker, and starts another when it dies. The job that it had is delivered again.
    fn feed(&self, place: usize) -> Outcome {
        'process: loop {
            let mut command = Command::new(std::env::current_exe()?);
            command
                .arg("work")
                .envs(self.variables.clone())
                .stdin(Stdio::piped())
                .stdout(Stdio::piped());
            let mut child = command.spawn()?;
            self.processes.lock().unwrap()[place] = child.id();
            let mut input = child.stdin.take().ok_or("no input")?;
            let mut answers = BufReader::new(child.stdout.take().ok_or("no output")?).lines();
            let next = || self.jobs.lock().unwrap().pop_front();
            while let Some(job) = next() {
                match writeln!(input, "{job}")
                    .ok()
                    .and_then(|()| answers.next())
                    .transpose()?
                    .as_deref()
                {
                    Some("true") => {}
                    Some(_) => self.unfinished.lock().unwrap().push(job),
                    None => {
                        self.jobs.lock().unwrap().push_back(job);
                        self.processes.lock().unwrap()[place] = 0;
                        child.wait()?;
                        continue 'process;
                    }
                }
            }
            self.processes.lock().unwrap()[place] = 0;
            drop(input);
            return Ok(child.wait().map(drop)?);
        }
    }

    fn signal(&self, name: &str, place: usize) {
        let processes = self.processes.lock().unwrap();
        if processes[place] != 0 {
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", processes[place])])
                .status()
                .unwrap();
        }
    }

    /// Empties the queue. With `troubles`, it gives the number of kills and of freezes.
    fn drain(&self, troubles: bool, restarts_database: bool) -> [usize; 2] {
        let [mut kills, mut freezes] = [0; 2];
        std::thread::scope(|scope| {
            (0..WORKERS).for_each(|place| drop(scope.spawn(move || self.feed(place).unwrap())));
            let mut random = fastrand::Rng::with_seed(4711);
            while troubles && !self.jobs.lock().unwrap().is_empty() {
                sleep(Duration::from_millis(random.u64(200..1200)));
                self.signal("KILL", random.usize(1..WORKERS));
                kills += 1;
                if kills == 10 && restarts_database {
                    assert!(
                        Command::new(".ci/postgres").arg("restart").status().unwrap().success()
                    );
                }
                if kills % 25 == 1 {
                    freezes += 1;
                    self.signal("STOP", 0);
                    scope.spawn(|| {
                        sleep(LONGER_THAN_A_LEASE);
                        self.signal("CONT", 0);
                    });
                }
            }
        });
        [kills, freezes]
    }
}

pub async fn run(store: &'static str, location: String) -> Outcome {
    let (sandbox, payments) = (Sandbox::start().await?, Payments::default());
    let front = count_payments(&sandbox, payments.clone()).await?;
    let mut variables = sandbox.variables();
    variables.iter_mut().for_each(|(_, value)| *value = value.replace(sandbox.url(), &front));
    variables.extend([
        ("FRAUDKIT_LEDGER", location.clone()),
        ("FRAUDKIT_LEDGER_SECRET", SECRET.to_owned()),
    ]);
    let jobs = Mutex::new((0..JOBS).flat_map(|job| [job, job]).collect());
    let queue =
        Queue { variables, jobs, unfinished: Mutex::default(), processes: Mutex::default() };
    let running = tokio::task::spawn_blocking(move || {
        let troubles = queue.drain(true, store == "PostgreSQL");
        // As a queue would, deliver each failed job again later.
        sleep(LONGER_THAN_A_LEASE);
        let unfinished: std::collections::BTreeSet<_> =
            queue.unfinished.lock().unwrap().drain(..).collect();
        queue.jobs.lock().unwrap().extend(unfinished);
        queue.drain(false, false);
        troubles
    });
    let [kills, freezes] = running.await?;

    let mut states = BTreeMap::<String, BTreeMap<String, usize>>::new();
    for line in String::from_utf8(listing(&location)?.wait_with_output()?.stdout)?.lines() {
        let record: Value = serde_json::from_str(line)?;
        let [operation, state] =
            ["operation", "state"].map(|field| record[field].as_str().unwrap_or("").to_owned());
        *states.entry(operation).or_default().entry(state).or_default() += 1;
    }
    let count = |operation: &str, state: &str| {
        states.get(operation).and_then(|own| own.get(state)).map_or(0, |count| *count)
    };
    let payments = payments.lock().unwrap();
    let twice = payments.values().filter(|times| **times > 1).count();
    let detail = format!("{} calls paid; {kills} kills, {freezes} freezes", payments.len());
    report(&format!("calls paid twice on {store}"), twice as f64, "", Target::AtMost(0.0), detail);
    for (operation, due) in [
        ("detect", JOBS),
        ("onboard", JOBS),
        ("check_fraud", count("onboard", "done")),
        ("create_session", JOBS),
        ("submit_session", count("create_session", "done")),
    ] {
        let [done, in_doubt] = ["done", "inDoubt"].map(|state| count(operation, state));
        let paid = payments.keys().filter(|(own, _)| *own == operation).count();
        let detail = format!("{done} done, {in_doubt} in doubt, {paid} paid");
        let work = format!("calls of {operation} on {store} that are neither done nor in doubt");
        report(&work, due.abs_diff(done + in_doubt) as f64, "", Target::AtMost(0.0), detail);
    }
    Ok(())
}
