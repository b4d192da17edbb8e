//! A Veriff session in the sandbox: its decision, its webhooks and its place in a case.

use std::time::Duration;

use fraudkit::{
    ErrorKind, Sandbox, Upload, VeriffSessions,
    case::{Outcome, Source, Vendors},
    sandbox::{Fault, WebhookKind},
    veriff_sessions::{
        MatchStatus, MediaContext, MonitorStatus, NewPerson, SessionStatus, Webhook,
        WebhookVerifier,
    },
};

use crate::support::*;

const QUICK: Duration = Duration::from_millis(5);

#[tokio::test]
async fn a_session_goes_from_creation_to_deletion_with_every_reply_signed() {
    let sandbox = Sandbox::start().await.unwrap();
    let client = sandbox.veriff_sessions_builder().require_signed_replies(true).build().unwrap();
    let id =
        client.create_session().person(NewPerson::new().with_last_name("Holder")).await.unwrap().id;
    let picture = [PNG, &PDF.repeat(100_001).into_bytes()].concat();
    let upload =
        || client.upload_media(&id, MediaContext::Face, Upload::bytes("me.png", picture.clone()));
    let item = upload().await.unwrap();
    assert_eq!(
        (
            client.get_decision(&id).await.unwrap(),
            client.get_watchlist_screening(&id).await.unwrap()
        ),
        (None, None)
    );

    sandbox.next_decision(|result| {
        (result.status, result.screening) =
            (SessionStatus::Declined, Some(MatchStatus::PossibleMatch))
    });
    client.submit_session(&id).await.unwrap();
    assert_eq!(
        (
            upload().await.unwrap_err().status(),
            client.submit_session(&id).await.unwrap_err().code()
        ),
        (Some(409), Some("1304"))
    );
    sandbox.inject(Fault::status(503).times(4));
    let decision = client.wait_for_decision(&id).backoff(QUICK).await.unwrap();
    assert!(
        decision.status == SessionStatus::Declined && !format!("{decision:?}").contains("Holder")
    );
    assert_eq!(client.get_person(&id).await.unwrap().unwrap().last_name.as_deref(), Some("Holder"));
    assert_eq!(client.get_watchlist_screening(&id).await.unwrap().unwrap().hits.len(), 1);
    let stop = client.update_watchlist_screening(&id).monitor_status(MonitorStatus::Disabled);
    assert!(stop.clone().await.is_ok() && stop.await.is_err());

    assert_eq!(
        client.list_attempt_media(decision.attempt_id.unwrap()).await.unwrap().images,
        std::slice::from_ref(&item)
    );
    let parts: Vec<_> = futures_util::TryStreamExt::try_collect(
        client.download_media(&item.id).await.unwrap().into_stream(),
    )
    .await
    .unwrap();
    assert!(parts.concat() == picture);
    sandbox
        .veriff()
        .submit_reports([fraudkit::veriff::NewReport::new(
            &id,
            [fraudkit::veriff::Category::InjectedMedia],
        )])
        .await
        .unwrap();
    let report = sandbox
        .veriff()
        .fraud_reports([&id])
        .await
        .unwrap()
        .remove(0)
        .result
        .unwrap()
        .details
        .unwrap();
    assert_eq!(report.initial_decision, Some(fraudkit::veriff::Decision::Decline));

    client.delete_session(&id).await.unwrap();
    assert_eq!(
        [
            client.list_attempts(&id).await.unwrap_err().kind(),
            client.download_media(&item.id).await.unwrap_err().kind()
        ],
        [ErrorKind::NotFound; 2]
    );
    let forger = sandbox.veriff_sessions_builder().shared_secret("wrong").build().unwrap();
    assert_eq!(
        (
            forger.get_decision(&id).await.unwrap_err().code(),
            forger.submit_session(&id).await.unwrap_err().code()
        ),
        (Some("1818"), Some("1819"))
    );
}

#[tokio::test]
async fn an_earlier_attempts_decision_is_never_the_new_ones() {
    let (sandbox, id) = (Sandbox::start().await.unwrap(), session(1));
    let wait = |client: VeriffSessions| {
        client.wait_for_decision(&id).backoff(QUICK).timeout(Duration::from_millis(300))
    };
    let fresh = || sandbox.veriff_sessions_builder().build().unwrap();
    sandbox.decide_session(&id, |result| result.status = SessionStatus::ResubmissionRequested);
    let first = wait(sandbox.veriff_sessions()).await.unwrap();
    assert_eq!(wait(sandbox.veriff_sessions()).await.unwrap_err().kind(), ErrorKind::Timeout);
    assert_eq!(wait(fresh()).after(&first).await.unwrap_err().kind(), ErrorKind::Timeout);

    sandbox.next_decision(|result| {
        (result.status, result.duration) =
            (SessionStatus::ResubmissionRequested, Duration::from_millis(300))
    });
    fresh().submit_session(&id).await.unwrap();
    assert_ne!(
        wait(fresh()).timeout(Duration::from_secs(10)).await.unwrap().attempt_id,
        first.attempt_id
    );
}

#[tokio::test]
async fn a_decision_that_names_no_attempt_is_matched_by_status() {
    let reply =
        |status| http(200, "", &format!(r#"{{"verification":{{"id":"s","status":"{status}"}}}}"#));
    let attempts = |status| {
        http(
            200,
            "",
            &format!(
                r#"{{"verifications":[{{"id":"a2","status":"{status}"}},{{"id":"a1","status":"resubmission_requested"}}]}}"#
            ),
        )
    };
    let server = Raw::start([
        reply("resubmission_requested"),
        attempts("approved"),
        reply("approved"),
        attempts("approved"),
    ])
    .await;
    let client = VeriffSessions::builder("key", SECRET).base_url(&server.url).build().unwrap();
    assert_eq!(
        client.wait_for_decision("s").backoff(QUICK).await.unwrap().status,
        SessionStatus::Approved
    );
}

#[test]
fn each_kind_of_webhook_is_told_apart_and_only_under_its_signature() {
    let (sandbox, id) = (Sandbox::start_on(0).unwrap(), session(1));
    assert!(sandbox.veriff_webhook(&id, WebhookKind::Event).is_err());
    sandbox.decide_session(&id, |result| result.status = SessionStatus::Declined);
    let verifier = WebhookVerifier::new("newer").also_accept_secret("sandbox-veriff-secret");
    let mut keys = std::collections::HashSet::new();
    for kind in [
        WebhookKind::Decision,
        WebhookKind::Event,
        WebhookKind::Watchlist,
        WebhookKind::UserStatus,
        WebhookKind::FullAuto,
    ] {
        let delivery = sandbox.veriff_webhook(&id, kind).unwrap();
        let webhook = verifier.verify(&delivery.headers, &delivery.body).unwrap();
        let found = match &webhook {
            Webhook::Decision(_) => WebhookKind::Decision,
            Webhook::Event(_) => WebhookKind::Event,
            Webhook::Watchlist(_) => WebhookKind::Watchlist,
            Webhook::UserStatus(_) => WebhookKind::UserStatus,
            Webhook::FullAuto(_) => WebhookKind::FullAuto,
            other => panic!("{other:?}"),
        };
        assert!(
            found == kind
                && webhook.session_id() == Some(&id)
                && keys.insert(webhook.delivery_key().unwrap())
        );
        assert_json(&webhook, str::from_utf8(&delivery.body).unwrap());

        let refusals = [
            verifier.verify(&delivery.headers, [&delivery.body[..], b"\n"].concat()),
            verifier.verify([("x-auth-client", "key")], &delivery.body),
            WebhookVerifier::new("newer").verify(&delivery.headers, &delivery.body),
            verifier.verify(&delivery.headers, "not JSON"),
        ];
        assert_eq!(
            refusals.map(|refusal| refusal.unwrap_err().kind()),
            [ErrorKind::BadSignature; 4]
        );
    }
}

#[test]
fn an_unknown_kind_is_kept_and_a_known_one_that_does_not_fit_is_an_error() {
    let verify = |body: &str, signature: &str| {
        WebhookVerifier::new(SECRET).verify([("X-HMAC-Signature", signature)], body)
    };
    let unknown = verify(
        r#"{"curp":{"name":"Holder"}}"#,
        "1d4af3645f6a8551cae9175cba4330ddd1465ff96959f093cefefbcc5dc32415",
    )
    .unwrap();
    assert!(
        matches!(&unknown, Webhook::Unknown(json) if json["curp"]["name"] == "Holder")
            && !format!("{unknown:?}").contains("Holder")
    );
    let decision = verify(
        r#"{"verification":{"id":"s","attemptId":"a","status":"review"}}"#,
        "4bd209224296686e477ad62f8d26f4d6107ce703243339bbba77c013e0b9bf8a",
    );
    assert_eq!(decision.unwrap().delivery_key().unwrap(), "decision/s/a/review/");
    let error = verify(
        r#"{"verification":{"status":1}}"#,
        "ffa29db32baf4d4b0e2ea76c3be1864be7aa548224489d4d37a0de156c508d03",
    )
    .unwrap_err();
    assert_eq!(
        (error.kind(), error.json_path(), error.body().map(<[u8]>::len)),
        (ErrorKind::Decode, Some("verification.status"), Some(29))
    );
    assert_eq!(
        WebhookVerifier::new(" ").verify([("x-hmac-signature", "0")], "{}").unwrap_err().kind(),
        ErrorKind::Config
    );
}

#[tokio::test]
async fn a_case_has_decisions_and_screenings_only_when_asked() {
    let sandbox = demo_sandbox();
    let vendors =
        Vendors::new().veriff(sandbox.veriff()).veriff_sessions(sandbox.veriff_sessions());
    let as_before = vendors.case().veriff_sessions([session(1)]).await;
    assert_eq!(
        (as_before.sources.len(), as_before.events.len(), sandbox.requests().len()),
        (6, 1, 1)
    );

    let open = sandbox.veriff_sessions().create_session().await.unwrap().id;
    let case = vendors
        .case()
        .veriff_decisions([session(1), open.clone()])
        .veriff_screenings([session(1), session(99)])
        .await;
    assert_eq!(
        case.sources[&Source::VeriffDecisions],
        Outcome::Pending { events: 1, ids: vec![open] }
    );
    assert!(
        matches!(&case.sources[&Source::VeriffScreenings], Outcome::Failed { events: 1, failures } if failures[0].id == Some(session(99)))
    );
    assert_eq!(
        case.events.iter().map(|event| event.measure.to_string()).collect::<Vec<_>>(),
        ["decision: approved", "watchlists: no_match"]
    );
    assert_eq!(
        serde_json::from_str::<fraudkit::case::Case>(&serde_json::to_string(&case).unwrap())
            .unwrap(),
        case
    );
}
