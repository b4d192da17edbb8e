use std::time::Duration;

use fraudkit::{ErrorKind, Sandbox, sandbox::Fault, veriff::LookupStatus};
use serde_json::json;

use crate::support::*;

#[tokio::test]
async fn any_number_of_ids_go_ten_to_a_request_and_come_back_in_order() {
    let sandbox = demo_sandbox();
    assert!(sandbox.veriff().fraud_reports([""; 0]).send().await.unwrap().is_empty());
    assert!(sandbox.requests().is_empty());

    sandbox.inject(Fault::delay(Duration::from_millis(50)));
    let ids: Vec<_> = (1..=25).rev().chain([3, 3]).map(session).collect();
    let items = sandbox.veriff().fraud_reports(&ids).send().await.unwrap();
    assert_eq!(
        items
            .iter()
            .map(|item| item.result.as_ref().unwrap().session_id.clone())
            .collect::<Vec<_>>(),
        ids
    );
    assert_eq!(
        items
            .iter()
            .filter(|item| item.result.as_ref().unwrap().status == LookupStatus::NotFound)
            .count(),
        5
    );
    assert_eq!(sandbox.requests().len(), 3);
}

#[tokio::test]
async fn a_failed_request_costs_only_its_own_ids() {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.inject(Fault::delay(Duration::ZERO));
    sandbox.inject(Fault::status(400));
    let items =
        sandbox.veriff().fraud_reports((0..25).map(session)).concurrency(1).send().await.unwrap();
    let failed: Vec<_> = (0..25).filter(|index| items[*index].result.is_err()).collect();
    assert_eq!(failed, (10..20).collect::<Vec<_>>());
}

#[tokio::test]
async fn results_are_matched_by_id_and_each_fault_stays_with_its_own() {
    let id = |letter: &str| format!("{}-0000-4000-8000-000000000000", letter.repeat(8));
    let item = |id: String, status: &str| json!({ "sessionId": id, "status": status });
    let undecodable = json!({ "sessionId": id("d"), "status": 5 });
    let reply = json!({ "reports": [item(id("B"), "NOT_FOUND"), item(id("9"), "FOUND"), undecodable, item(id("a"), "FOUND"), item(id("e"), "FOUND"), item(id("e"), "NOT_FOUND")] });
    let server = Raw::start([http(200, "", &reply.to_string())]).await;

    let asked =
        [format!(" {}", id("A")), "nonsense".to_owned(), id("b"), id("c"), id("d"), id("e")];
    let items = veriff(&server.url).fraud_reports(&asked).send().await.unwrap();
    let outcomes: Vec<_> = items
        .iter()
        .map(|item| {
            item.result.as_ref().map(|found| found.status.as_str()).map_err(|error| error.kind())
        })
        .collect();
    let unexpected = Err(ErrorKind::UnexpectedReply);
    assert_eq!(
        outcomes,
        [
            Ok("FOUND"),
            Err(ErrorKind::InvalidInput),
            Ok("NOT_FOUND"),
            unexpected,
            Err(ErrorKind::Decode),
            unexpected
        ]
    );
    assert_eq!(items[4].result.as_ref().unwrap_err().json_path(), Some("reports[2].status"));
    assert_eq!(items[0].id, asked[0]);
    assert!(!server.requests()[0].contains("nonsense"));
}

#[tokio::test]
async fn concurrency_is_bounded() {
    let sandbox = Sandbox::start().await.unwrap();
    sandbox.inject(Fault::delay(Duration::from_secs(3600)).times(99));
    let running =
        tokio::spawn(sandbox.veriff().fraud_reports((0..100).map(session)).concurrency(3).send());
    until(|| sandbox.requests().len() >= 3).await;
    tokio::time::sleep(Duration::from_millis(100)).await;
    running.abort();
    assert_eq!(sandbox.requests().len(), 3);
}
