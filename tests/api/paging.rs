//! Walks over HTTP. The seeded property tests are in `src/paginate/properties.rs`.

use std::time::Duration;

use fraudkit::{Checkpoint, ErrorKind, deepxl::Direction, sandbox::Fault};

use crate::support::*;

#[tokio::test]
async fn a_stream_is_lazy_and_asks_for_the_largest_pages() {
    let (sandbox, client) = sandbox_with(200).await;
    let mut records = client.list_detections().stream();
    assert!(sandbox.requests().is_empty());
    records.try_next().await.unwrap();
    assert_eq!((sandbox.requests().len(), records.total()), (1, Some(200)));
    assert_eq!(ids(records).await.unwrap().len(), 199);
    let queries: Vec<_> = sandbox.requests().into_iter().map(|request| request.query).collect();
    assert_eq!(queries, ["limit=100&offset=0", "limit=100&offset=100"]);
}

#[tokio::test]
async fn uploads_during_a_walk_with_late_pages_lose_nothing() {
    for direction in [Direction::Desc, Direction::Asc] {
        let (sandbox, client) = sandbox_with(120).await;
        let mut records =
            client.list_detections().direction(direction.clone()).limit(10).concurrency(4).stream();
        let mut seen = Vec::new();
        while let Some(record) = records.try_next().await.unwrap() {
            seen.extend(Some(record.detection_id).filter(|id| *id <= 120));
            if seen.len() % 7 == 0 {
                sandbox.inject(Fault::delay(Duration::from_millis(15)));
                (0..3).for_each(|_| drop(sandbox.seed_detection(|_| {})));
            }
        }
        if direction == Direction::Desc {
            seen.reverse();
        }
        assert_eq!(seen, (1..=120).collect::<Vec<_>>());
    }
}

#[tokio::test]
async fn a_failed_walk_resumes_from_a_stored_checkpoint() {
    let (sandbox, client) = sandbox_with(25).await;
    let call = || client.list_detections().min_likelihood(1.0);
    let mut records = call().limit(10).stream();
    for _ in 0..10 {
        records.try_next().await.unwrap();
    }
    sandbox.inject(Fault::status(500).times(3));
    assert_eq!(records.try_next().await.unwrap_err().status(), Some(500));
    assert!(records.try_next().await.unwrap().is_none());

    let stored = serde_json::to_string(&records.checkpoint()).unwrap();
    (0..30).for_each(|_| drop(sandbox.seed_detection(|_| {})));
    let checkpoint: Checkpoint = serde_json::from_str(&stored).unwrap();
    assert_eq!(
        ids(call().limit(4).resume(checkpoint.clone())).await.unwrap(),
        (1..=15).rev().collect::<Vec<_>>()
    );
    assert_eq!(
        ids(client.list_detections().resume(checkpoint)).await.unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}

/// Users hold checkpoints like this one. It must open in every release, so never edit it.
#[tokio::test]
async fn a_version_1_checkpoint_opens() {
    let stored = r#"{"version":1,"query":"4cc025b14336b7f2286f2184557e6a4e1b1a8e24f97ed3ab2db8608b253bb687","cursor":{"order":"newestFirst","offset":2,"total":5,"end":null,"last":4,"recent":[5,4],"done":false}}"#;
    let (_sandbox, client) = sandbox_with(6).await;
    assert_eq!(
        ids(client
            .list_detections()
            .min_likelihood(1.0)
            .resume(serde_json::from_str(stored).unwrap()))
        .await
        .unwrap(),
        [3, 2, 1]
    );
    let newer =
        serde_json::from_str::<Checkpoint>(&stored.replace(r#""version":1"#, r#""version":2"#));
    assert!(newer.unwrap_err().to_string().contains("version 2"));
}

#[tokio::test]
async fn short_pages_are_followed() {
    let server = Raw::start(
        [page(&[5, 4], 5), page(&[3], 5), page(&[2, 1], 5)].map(|body| http(200, "", &body)),
    )
    .await;
    assert_eq!(ids(deepxl(&server.url).list_detections().stream()).await.unwrap(), [5, 4, 3, 2, 1]);
    assert!(server.requests()[2].contains("offset=3"));
}

#[tokio::test]
async fn a_list_that_cannot_be_walked_is_an_error_not_a_short_list() {
    for (pages, cause) in [
        (vec![page(&[3, 2], 3)], "ignore `offset`"),
        (vec![page(&[4, 3], 4), page(&[], 4)], "counts more records"),
        (vec![page(&[2, 1], 4), page(&[4, 3], 4), page(&[], 4)], "may be missing"),
    ] {
        let server = Raw::start(pages.iter().map(|body| http(200, "", body))).await;
        let error = ids(deepxl(&server.url).list_detections().stream()).await.unwrap_err();
        assert!(
            error.kind() == ErrorKind::UnexpectedReply && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_slow_reader_does_not_time_out_the_pages_in_flight() {
    let (_sandbox, client) = sandbox_with(6).await;
    let mut records =
        client.list_detections().limit(2).concurrency(4).timeout(Duration::from_secs(1)).stream();
    records.try_next().await.unwrap();
    tokio::time::sleep(Duration::from_millis(1200)).await;
    assert_eq!(ids(records).await.unwrap(), [5, 4, 3, 2, 1]);
}
