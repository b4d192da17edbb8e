use std::{hint::black_box, time::Instant};

use fraudkit::{Veriff, Waldo};

use crate::{Outcome, Target, deepxl, plain::Plain, report, session};

pub async fn seconds<T>(work: impl Future<Output = Outcome<T>>) -> Outcome<f64> {
    let began = Instant::now();
    black_box(work.await?);
    Ok(began.elapsed().as_secs_f64())
}

/// The median time of each. They take turns, so that the machine's noise falls on both.
async fn compare<A, B>(
    work: &str,
    calls: usize,
    most: f64,
    ours: impl AsyncFn() -> Outcome<A>,
    plain: impl AsyncFn() -> Outcome<B>,
) -> Outcome {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..calls / 20 {
        for _ in 0..20 {
            times[0].push(seconds(ours()).await?);
        }
        for _ in 0..20 {
            times[1].push(seconds(plain()).await?);
        }
    }
    let [ours, plain] =
        times.map(|mut times| *times.select_nth_unstable_by(calls / 2, f64::total_cmp).1 * 1e6);
    report(
        work,
        ours / plain,
        "x",
        Target::AtMost(most),
        format!("{ours:.0} against {plain:.0} µs"),
    );
    Ok(())
}

pub async fn run(server: &str) -> Outcome {
    let plain = Plain(reqwest::Client::builder().no_proxy().build()?);
    let url = format!("{server}/0/10000/0");
    let waldo = Waldo::builder("key", "secret").base_url(&url).build()?;
    let client = deepxl(&url)?;
    compare(
        "one small call",
        40_000,
        1.03,
        async || Ok(waldo.fraud_history("c1").send().await?),
        async || Ok(plain.history(&url, "c1").await?),
    )
    .await?;
    compare(
        "one page of 100",
        3_000,
        1.1,
        async || Ok(client.list_detections().limit(100).offset(0).send().await?),
        async || Ok(plain.page(&url, 0).await?),
    )
    .await?;

    let url = format!("{server}/50/10000/0");
    let ours = seconds(async { crate::memory::walk(&url, 10_000, 8).await }).await?;
    let sequential = seconds(async {
        for offset in (0..10_000).step_by(100) {
            assert_eq!(plain.page(&url, offset).await?.data.len(), 100);
        }
        Ok(())
    });
    faster("10,000 records at 50 ms, 8 pages in flight", 7.0, ours, sequential.await?);

    let ids: Vec<_> = (0..1000).map(session).collect();
    let veriff = Veriff::builder("key", "secret").base_url(&url).build()?;
    let ours = seconds(async {
        let items = veriff.fraud_reports(&ids).concurrency(8).send().await?;
        assert_eq!(items.iter().filter(|item| item.result.is_ok()).count(), 1000);
        Ok(())
    });
    let sequential = seconds(async {
        for batch in ids.chunks(10) {
            assert_eq!(plain.reports(&url, batch).await?.reports.len(), 10);
        }
        Ok(())
    });
    faster("1,000 Veriff ids at 50 ms, concurrency 8", 6.0, ours.await?, sequential.await?);
    Ok(())
}

fn faster(work: &str, target: f64, ours: f64, sequential: f64) {
    report(
        work,
        sequential / ours,
        "x faster",
        Target::AtLeast(target),
        format!("{ours:.2} against {sequential:.2} s"),
    );
}
