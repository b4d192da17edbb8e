//! Making a client for each of many tenants. None of them sends anything.

use std::time::Instant;

use fraudkit::DeepXl;

use crate::{Outcome, Target, report};

pub fn run() -> Outcome {
    let client =
        |tenant| DeepXl::builder(format!("key-{tenant}")).base_url("https://127.0.0.1").build();
    let began = Instant::now();
    let mut clients = vec![client(0)?];
    let first = began.elapsed().as_secs_f64();
    for tenant in 1..500 {
        clients.push(client(tenant)?);
    }
    let all = began.elapsed().as_secs_f64();
    let detail = format!("{:.1} against {:.1} ms", all * 1e3, first * 1e3);
    report("500 HTTPS clients against the first", all / first, "x", Target::AtMost(20.0), detail);
    Ok(())
}
