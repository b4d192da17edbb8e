//! Uploads a file, walks the history, and reads a Waldo history and Veriff reports.
//!
//! ```text
//! cargo run --example quickstart --features sandbox [-- FILE]
//! cargo run --example quickstart --features sandbox -- --live [FILE] [--waldo ID] [--veriff ID]...
//! ```
//!
//! With `--live` it uses the keys in the environment, and DeepXL may bill the upload.

mod common;

use std::{env, error::Error, process::ExitCode};

use fraudkit::{DeepXl, Sandbox, Upload, Veriff, Waldo, deepxl::Model, veriff::LookupStatus};

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run().await else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

async fn run() -> Result<(), Box<dyn Error>> {
    let mut live = false;
    let mut customer_id = "9999".to_owned();
    let mut session_ids = Vec::new();
    let mut file = Upload::bytes("statement.pdf", common::sample_pdf("Sample bank statement"));
    let mut arguments = env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--live" => live = true,
            "--waldo" => customer_id = arguments.next().ok_or("--waldo needs an id")?,
            "--veriff" => session_ids.push(arguments.next().ok_or("--veriff needs an id")?),
            flag if flag.starts_with('-') => {
                return Err(
                    "usage: quickstart [--live] [FILE] [--waldo ID] [--veriff ID]...".into()
                );
            }
            path => file = Upload::path(path),
        }
    }
    if session_ids.is_empty() {
        session_ids.extend((1..=25).map(|number| format!("00000000-0000-4000-8000-{number:012}")));
    }

    let sandbox = if live { None } else { Some(Sandbox::start().await?) };
    let (deepxl, waldo, veriff) = match &sandbox {
        None => (DeepXl::from_env()?, Waldo::from_env()?, Veriff::from_env()?),
        Some(sandbox) => {
            println!("Using the sandbox: every result is simulated, and nothing is analysed.\n");
            sandbox.seed_demo();
            (sandbox.deepxl(), sandbox.waldo(), sandbox.veriff())
        }
    };

    let detection = deepxl.detect(Model::Document, file).tag("customerId", "9999").send().await?;
    println!(
        "DeepXL: {} has fraud likelihood {} (100 is the riskiest)",
        detection.file_name, detection.likelihood
    );

    let mut history = deepxl.list_detections().stream();
    let mut all = 0;
    let mut risky = 0;
    while let Some(detection) = history.try_next().await? {
        all += 1;
        risky += usize::from(detection.likelihood >= 70.0);
    }
    println!("DeepXL: walked {all} detections, 100 a page; {risky} are at 70 or above");

    match waldo.fraud_history(&customer_id).send().await {
        Ok(scores) => println!(
            "Waldo:  customer {customer_id} has {} scores, now {} (1 is the safest)",
            scores.history.len(),
            scores.active.score
        ),
        Err(error) if matches!(error.code(), Some("NOT_FOUND" | "INVALID_DATA")) => {
            println!("Waldo:  no history for {customer_id}; pass --waldo ID")
        }
        Err(error) => return Err(error.into()),
    }

    let mut found = 0;
    for item in veriff.fraud_reports(&session_ids).send().await? {
        found += usize::from(item.result?.status == LookupStatus::Found);
    }
    println!(
        "Veriff: looked up {} sessions, 10 a request; {found} have a fraud report",
        session_ids.len()
    );
    Ok(())
}
