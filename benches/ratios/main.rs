//! fraudkit against baselines, as ratios from one run: `cargo bench --features cli [-- PART...]`.
//!
//! The parts are `tenants`, `speed`, `creating`, `memory`, `soak`, `hosts`, `command`, `ledger` and `build`. The
//! server, and each measurement of memory, is this program started again. Memory and sockets are read from
//! Linux's `/proc`.

mod build_time;
#[cfg(feature = "cli")]
mod command;
mod creating;
#[cfg(feature = "cli")]
mod ledger;
mod memory;
mod network;
mod plain;
mod soak;
mod speed;
mod tenants;

#[path = "../../tests/common/soak/mod.rs"]
mod shared;

use std::{
    env,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

use self::shared::Sender;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

enum Target {
    AtMost(f64),
    AtLeast(f64),
}

fn report(work: &str, figure: f64, unit: &str, target: Target, detail: String) {
    let (words, bound, is_met) = match target {
        Target::AtMost(bound) => ("at most", bound, figure <= bound),
        Target::AtLeast(bound) => ("at least", bound, figure >= bound),
    };
    println!(
        "{} {work}: {figure:.2}{unit} (target {words} {bound}{unit}; {detail})",
        if is_met { "met " } else { "MISS" }
    );
}

/// A number from a process's status, in MB.
fn megabytes(process: impl std::fmt::Display, field: &str) -> Outcome<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(line.trim_matches(|c: char| !c.is_ascii_digit()).parse::<f64>()? * 1024.0 / 1e6)
}

fn deepxl(url: &str) -> fraudkit::Result<fraudkit::DeepXl> {
    fraudkit::DeepXl::builder("key").base_url(url).build()
}

fn session(number: usize) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

/// Serves until standard input closes.
async fn serve() -> Outcome {
    println!("{}", shared::server::start()?);
    tokio::task::spawn_blocking(|| std::io::stdin().lines().count()).await?;
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome {
    let arguments: Vec<String> =
        env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["serve"] => return serve().await,
        ["measure", work, url, size] => return memory::measure(work, url, size.parse()?).await,
        #[cfg(feature = "cli")]
        ["work"] => return ledger::workers::work().await,
        _ => {}
    }
    // The server ends when its standard input closes, which is when this process does.
    let mut server = Command::new(env::current_exe()?)
        .arg("serve")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let url = BufReader::new(server.stdout.take().ok_or("no output")?)
        .lines()
        .next()
        .ok_or("no address")??;
    let wanted =
        |part: &str| arguments.is_empty() || arguments.iter().any(|argument| argument == part);
    // First, as it times the first HTTPS client of the process.
    if wanted("tenants") {
        tenants::run()?;
    }
    if wanted("speed") {
        speed::run(&url).await?;
    }
    if wanted("creating") {
        creating::run(&url).await?;
    }
    if wanted("memory") {
        memory::run(&url)?;
    }
    if wanted("soak") {
        soak::run(&url, None, Sender::Pool).await?;
        soak::run(&url, Some(soak::SHORT_LAG), Sender::Pool).await?;
        soak::run(&url, Some(soak::SHORT_LAG), Sender::Reqwest).await?;
    }
    if wanted("hosts") {
        soak::across_hosts(&url).await?;
    }
    if wanted("command") {
        #[cfg(feature = "cli")]
        command::run(&url)?;
        #[cfg(not(feature = "cli"))]
        println!("skip the command, and the base64 upload: they need `--features cli`");
    }
    if wanted("ledger") {
        #[cfg(feature = "cli")]
        ledger::run(&url).await?;
        #[cfg(not(feature = "cli"))]
        println!("skip the ledger: it needs `--features cli`");
    }
    if wanted("build") {
        build_time::run()?;
    }
    server.wait()?;
    Ok(())
}
