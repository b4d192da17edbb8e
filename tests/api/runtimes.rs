//! One client in a program with several runtimes.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use fraudkit::Waldo;
use tokio::runtime::{Builder, Runtime};

use crate::support::*;

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

#[test]
fn a_second_runtime_works_while_the_first_is_parked_or_gone() {
    let (sandbox, first) = (demo_sandbox(), runtime());
    let client =
        sandbox.deepxl_builder().timeout(Duration::from_secs(10)).max_attempts(1).build().unwrap();
    let mut records = client.list_detections().page_size(10).concurrency(4).stream();
    let url = first.block_on(records.try_next()).unwrap().unwrap().files.remove(0).url.unwrap();
    let download = first.block_on(client.download_file(url).send()).unwrap();

    assert_eq!(runtime().block_on(client.list_detections().send()).unwrap().total_count, 250);
    assert_eq!(runtime().block_on(download.bytes()).unwrap().len(), 67);
    assert_eq!(runtime().block_on(ids(records)).unwrap(), (1..250).rev().collect::<Vec<_>>());
    drop(first);
    assert_eq!(runtime().block_on(detect(&client).send()).unwrap().detection_id, 251);
}

#[cfg(feature = "blocking")]
#[tokio::test]
async fn a_blocking_call_does_not_wait_for_a_task_that_it_blocks() {
    let sandbox = demo_sandbox();
    sandbox.inject(fraudkit::sandbox::Fault::delay(Duration::from_secs(3600)).on("authenticate"));
    let _fetching_the_token = tokio::spawn(sandbox.waldo().fraud_history("9999").send());
    until(|| count(&sandbox, "authenticate") == 1).await;
    assert_eq!(sandbox.waldo().fraud_history("9999").send_blocking().unwrap().history.len(), 3);

    let limited = sandbox.deepxl_builder().requests_per_second(3.0).build().unwrap();
    limited.get_detection(1).await.unwrap();
    let _first_in_the_queue = tokio::spawn(limited.get_detection(2).send());
    tokio::task::yield_now().await;
    assert_eq!(limited.get_detection(3).send_blocking().unwrap().detection_id, 3);
}

async fn skip_minutes(minutes: u64) {
    tokio::time::pause();
    tokio::time::advance(Duration::from_secs(60 * minutes)).await;
    tokio::time::resume();
}

#[tokio::test]
async fn a_renewed_token_is_kept_past_the_first_ones_hour() {
    let server =
        Raw::start([http(200, "authorization: Bearer newer\r\n", HISTORY), http(200, "", HISTORY)])
            .await;
    let client = waldo(&server.url);
    client.fraud_history("c1").await.unwrap();
    skip_minutes(55).await;
    client.fraud_history("c1").await.unwrap();
    assert!(server.requests()[1].contains("Bearer newer"));
}

#[tokio::test]
async fn calls_go_on_while_an_early_renewal_hangs() {
    let (server, asked) =
        (Raw::start([http(200, "", HISTORY)]).await, Arc::new(AtomicUsize::new(0)));
    let counter = asked.clone();
    let provider = move || {
        let is_first = counter.fetch_add(1, Ordering::Relaxed) == 0;
        async move { if is_first { Ok::<_, std::io::Error>("t") } else { std::future::pending().await } }
    };
    let client =
        Waldo::builder_with_token_provider(provider).base_url(&server.url).build().unwrap();
    client.fraud_history("c1").await.unwrap();
    skip_minutes(55).await;
    for _ in 0..3 {
        client.fraud_history("c1").await.unwrap();
    }
    assert_eq!(asked.load(Ordering::Relaxed), 2);
}
