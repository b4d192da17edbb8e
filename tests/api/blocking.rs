use fraudkit::{Sandbox, case::Vendors};

use crate::support::*;

fn use_everything(sandbox: &Sandbox) {
    let deepxl = sandbox.deepxl();
    let url = detect(&deepxl).send_blocking().unwrap().files.remove(0).url.unwrap();
    assert_eq!(
        deepxl.download_file(url).send_blocking().unwrap().bytes_blocking().unwrap(),
        PDF.as_bytes()
    );
    let listed: Result<Vec<_>, _> = deepxl
        .list_detections()
        .file_type("png")
        .limit(2)
        .concurrency(4)
        .stream()
        .iter_blocking()
        .collect();
    assert_eq!(listed.unwrap().len(), 250);

    let started = sandbox.waldo().check_fraud("9999").send_blocking().unwrap();
    assert_eq!(
        sandbox.waldo().wait_for_evaluation(&started).send_blocking().unwrap().fraud_score,
        Some(0.5)
    );
    assert_eq!(
        sandbox.veriff().fraud_reports((0..25).map(session)).send_blocking().unwrap().len(),
        25
    );
    assert_eq!(
        Vendors::new().deepxl(deepxl).case().tag("customerId", "9999").send_blocking().events.len(),
        5
    );
}

#[test]
fn works_with_no_runtime() {
    use_everything(&demo_sandbox());
}

/// The async call leaves a pooled connection that only this blocked thread could drive.
#[tokio::test]
async fn works_inside_a_single_threaded_runtime() {
    let sandbox = demo_sandbox();
    sandbox.deepxl().list_detections().send().await.unwrap();
    let mut begun = sandbox.deepxl().list_detections().concurrency(4).stream();
    begun.try_next().await.unwrap();
    assert_eq!(begun.iter_blocking().map(Result::unwrap).count(), 249);
    use_everything(&sandbox);
    assert_eq!(sandbox.deepxl().list_detections().send().await.unwrap().total_count, 251);
}

#[tokio::test(flavor = "multi_thread")]
async fn works_on_a_runtimes_own_threads() {
    tokio::task::spawn_blocking(|| use_everything(&demo_sandbox())).await.unwrap();
    tokio::spawn(async { use_everything(&demo_sandbox()) }).await.unwrap();
}
