use fraudkit::{
    ErrorKind, Sandbox,
    case::{Case, Event, Outcome, Source, Vendors},
    deepxl::{Detection, Parse},
    sandbox::Fault,
};
use serde_json::json;

use crate::support::*;

fn demo() -> (Sandbox, Vendors) {
    let sandbox = demo_sandbox();
    let vendors =
        Vendors::new().deepxl(sandbox.deepxl()).waldo(sandbox.waldo()).veriff(sandbox.veriff());
    (sandbox, vendors)
}

#[tokio::test]
async fn one_timeline_in_order_with_each_vendors_own_scale() {
    let (_sandbox, vendors) = demo();
    let case = vendors
        .case()
        .tag("customerId", "9999")
        .waldo_customer("9999")
        .veriff_sessions([1, 1, 99].map(session))
        .send()
        .await;
    assert_eq!(
        case.sources.values().cloned().collect::<Vec<_>>(),
        [3, 1, 1, 3, 1, 1].map(|events| Outcome::Found { events })
    );
    assert!(case.is_complete() && case.events.is_sorted_by_key(|event| event.time));

    let stored = serde_json::to_value(&case).unwrap();
    let expected = json!({
        "vendor": "Waldo", "source": "waldoFraud", "time": "2026-01-02T16:00:00Z", "reasons": [],
        "measure": { "kind": "score", "name": "score", "value": 0.92, "min": 0.0, "max": 1.0, "direction": "higherIsSafer" },
        "record": { "fraudEntry": { "date": 1_767_369_600_000_i64, "score": 0.92 } },
    });
    assert_eq!(
        (&stored["events"][3], &stored["events"][4]["measure"]["direction"]),
        (&expected, &json!("higherIsRiskier"))
    );
    assert_eq!(stored["sources"]["waldoFraud"], json!({ "outcome": "found", "events": 3 }));
    assert_eq!(serde_json::from_value::<Case>(stored).unwrap(), case);
}

#[tokio::test]
async fn a_failure_loses_nothing_else_and_never_reads_as_clean() {
    let (sandbox, vendors) = demo();
    sandbox.inject(Fault::status(403).on("fraud_history"));
    let case = vendors
        .case()
        .waldo_customer("nobody")
        .veriff_sessions([session(1), "bad".to_owned()])
        .send()
        .await;
    assert!(!case.is_complete() && case.events.len() == 1);
    assert_eq!(
        (&case.sources[&Source::DeepxlDetections], &case.sources[&Source::WaldoKyc]),
        (&Outcome::NotAsked, &Outcome::NothingOnRecord)
    );
    assert!(
        matches!(&case.sources[&Source::WaldoFraud], Outcome::Failed { events: 0, failures } if failures[0].kind == ErrorKind::Forbidden)
    );
    assert!(
        matches!(&case.sources[&Source::VeriffReports], Outcome::Failed { events: 1, failures } if failures[0].id.as_deref() == Some("bad"))
    );
}

#[tokio::test]
async fn only_the_vendors_own_not_found_means_nothing_on_record() {
    let (sandbox, _) = demo();
    sandbox.inject(Fault::status(404).on("authenticate").times(9));
    let gateway = answering(404, "<html>").await;
    for vendors in [
        Vendors::new(),
        Vendors::new().waldo(waldo(&gateway.url())),
        Vendors::new().waldo(sandbox.waldo()),
    ] {
        assert!(matches!(
            vendors.case().waldo_customer("c").send().await.sources[&Source::WaldoFraud],
            Outcome::Failed { .. }
        ));
    }
    let server = answering(
        200,
        json!({ "reports": [{ "sessionId": session(1), "status": "PENDING" }] }).to_string(),
    )
    .await;
    assert!(
        !Vendors::new()
            .veriff(veriff(&server.url()))
            .case()
            .veriff_sessions([session(1)])
            .send()
            .await
            .is_complete()
    );
}

#[tokio::test]
async fn the_active_entry_counts_once_whether_or_not_the_history_has_it() {
    for (history, events) in [(HISTORY.to_owned(), 1), (HISTORY.replacen("123", "999", 1), 2)] {
        let server = answering(200, history).await;
        let case =
            Vendors::new().waldo(waldo(&server.url())).case().waldo_customer("c").send().await;
        assert_eq!(case.sources[&Source::WaldoFraud], Outcome::Found { events });
    }
}

#[tokio::test]
async fn the_sources_are_asked_at_once() {
    let (sandbox, vendors) = demo();
    for operation in ["list_detections", "fraud_history", "fraud_reports"] {
        sandbox.inject(Fault::delay(std::time::Duration::from_secs(3600)).on(operation));
    }
    let asking = tokio::spawn(
        vendors.case().tag("a", "b").waldo_customer("c").veriff_sessions([session(1)]).send(),
    );
    until(|| sandbox.requests().len() == 7).await;
    assert!(!asking.is_finished());
}

#[test]
fn numbers_that_are_no_fraud_score_are_not_shown_as_one() {
    let mut parse = Parse::placeholder();
    parse.likelihood = 100.0;
    assert_eq!(Event::from(parse).measure.to_string(), "document: read");
    assert_eq!(
        Event::from(Detection::placeholder()).measure.to_string(),
        "rejected: no severity, likelihood 0"
    );
}
