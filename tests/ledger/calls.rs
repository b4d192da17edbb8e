//! What a keyed call does in each state of its record.

use std::time::Duration;

use fraudkit::{
    ErrorKind, Ledger, Once, Sandbox, Upload, Waldo,
    deepxl::Model,
    sandbox::Fault,
    waldo::{NewCustomer, OfficialId},
};

use crate::{client, payments};

fn customer() -> NewCustomer {
    NewCustomer {
        first_name: "Sample".into(),
        last_name: "Holder".into(),
        official_id: OfficialId::new("SSN", "000-12-3456", "US"),
        dob: "1990-04-05".parse().unwrap(),
        email: "holder@example.org".into(),
        phone: "+12025550147".into(),
        address: "5 Sample Way".into(),
        city: "Sampleville".into(),
        state: "OR".into(),
        zip_code: "00001".into(),
        country: "US".into(),
    }
}

async fn start() -> (Sandbox, Ledger) {
    (Sandbox::start().await.unwrap(), Ledger::in_memory())
}

#[tokio::test]
async fn a_replayed_receipt_can_be_waited_for() {
    let (sandbox, ledger) = start().await;
    let mut decisions = Vec::new();
    for is_reused in [false, true] {
        let waldo = client(sandbox.waldo_builder(), &ledger);
        let started = waldo.onboard(customer()).once("a").send_detailed().await.unwrap();
        assert_eq!(started.is_reused, is_reused);
        let wait = waldo.wait_for_evaluation(&started.value).timeout(Duration::from_secs(10));
        decisions.push(wait.await.unwrap().decision);
    }
    let id = client(sandbox.waldo_builder(), &ledger)
        .onboard(customer())
        .once("a")
        .await
        .unwrap()
        .customer_id;
    for _ in 0..2 {
        let waldo = client(sandbox.waldo_builder(), &ledger);
        let started = waldo.check_fraud(&id).once("a").await.unwrap();
        waldo.wait_for_evaluation(&started).timeout(Duration::from_secs(10)).await.unwrap();
    }
    assert_eq!(decisions[0], decisions[1]);
    assert_eq!([payments(&sandbox, "onboard"), payments(&sandbox, "check_fraud")], [1, 1]);
}

#[tokio::test]
async fn a_key_refuses_other_inputs_and_another_server_but_not_another_scope() {
    let (sandbox, ledger) = start().await;
    let sessions = client(sandbox.veriff_sessions_builder(), &ledger);
    let first = sessions.create_session().vendor_data("a").once("k").await.unwrap();
    let other_inputs = sessions.create_session().vendor_data("b").once("k").await.unwrap_err();
    let elsewhere = Sandbox::start().await.unwrap();
    let other_server =
        client(elsewhere.veriff_sessions_builder(), &ledger).create_session().vendor_data("a");
    for error in [other_inputs, other_server.once("k").await.unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::KeyReused);
        assert!(error.to_string().contains("a new key pays again"), "{error}");
    }
    let tenant = client(sandbox.veriff_sessions_builder(), &ledger.scope("tenant"));
    assert_ne!(tenant.create_session().vendor_data("a").once("k").await.unwrap().id, first.id);
}

#[tokio::test]
async fn a_scope_has_its_own_tags_and_the_default_one_finds_a_key_made_with_no_ledger() {
    let (sandbox, ledger) = start().await;
    let detect = async |deepxl: fraudkit::DeepXl| {
        let call = deepxl.detect(Model::Document, Upload::bytes("a.pdf", "%PDF-1.4"));
        call.once("k").send_detailed().await.unwrap().is_reused
    };
    assert!(!detect(sandbox.deepxl_builder().build().unwrap()).await);
    assert!(detect(client(sandbox.deepxl_builder(), &ledger)).await);
    assert!(!detect(client(sandbox.deepxl_builder(), &ledger.scope("tenant"))).await);
}

#[tokio::test]
async fn a_lost_reply_stays_in_doubt_until_the_key_allows_another_send() {
    let (sandbox, ledger) = start().await;
    let sessions = client(sandbox.veriff_sessions_builder(), &ledger);
    sandbox.inject(Fault::disconnect().after_processing().on("create_session"));
    for _ in 0..2 {
        let error = sessions.create_session().once("k").await.unwrap_err();
        assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::InDoubt, true));
    }
    assert_eq!(payments(&sandbox, "create_session"), 1);

    // A refusal of the second send leaves the first in doubt.
    sandbox.inject(Fault::status(400).on("create_session"));
    let resending = || sessions.create_session().once(Once::from("k").resend_if_in_doubt());
    assert!(resending().await.unwrap_err().may_have_been_processed());
    assert_eq!(sessions.create_session().once("k").await.unwrap_err().kind(), ErrorKind::InDoubt);
    assert_eq!(resending().await.unwrap().id, resending().await.unwrap().id);
    assert_eq!(payments(&sandbox, "create_session"), 3);
}

#[tokio::test]
async fn a_refusal_frees_the_key() {
    let (sandbox, ledger) = start().await;
    let sessions = client(sandbox.veriff_sessions_builder(), &ledger);
    sandbox.inject(Fault::status(400).on("create_session"));
    assert!(!sessions.create_session().once("k").await.unwrap_err().may_have_been_processed());
    assert!(!sessions.create_session().once("k").send_detailed().await.unwrap().is_reused);
}

#[tokio::test]
async fn a_lost_onboarding_is_found_unless_its_external_id_has_several_customers() {
    let (sandbox, ledger) = start().await;
    let waldo = client(sandbox.waldo_builder(), &ledger);
    sandbox.inject(Fault::disconnect().after_processing().times(2).on("onboard"));
    let found = waldo.onboard(customer()).external_id("a").once("first").await.unwrap();
    assert_eq!(
        waldo.search_customers().external_id("a").await.unwrap()[0].customer_id.as_ref(),
        Some(&found.customer_id)
    );
    let error = waldo.onboard(customer()).external_id("a").once("second").await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InDoubt);
    assert_eq!(payments(&sandbox, "onboard"), 2);
}

#[tokio::test]
async fn a_submission_is_settled_by_its_attempt() {
    let (sandbox, ledger) = start().await;
    let sessions = client(
        sandbox.veriff_sessions_builder().once_history_lag(Duration::from_millis(50)),
        &ledger,
    );
    for (fault, sends) in [(Fault::disconnect().after_processing(), 1), (Fault::status(503), 3)] {
        let id = sessions.create_session().await.unwrap().id;
        for context in ["face", "document-front"] {
            let image = Upload::bytes("a.png", &b"\x89PNG\r\n\x1a\nsample"[..]);
            sessions.upload_media(&id, context.into(), image).once(Once::derived()).await.unwrap();
        }
        sandbox.inject(fault.on("submit_session"));
        assert_eq!(sessions.submit_session(&id).once(&id).await.unwrap().id, id);
        assert_eq!(payments(&sandbox, "submit_session"), sends);
    }
}

#[tokio::test]
async fn a_key_that_cannot_work_is_refused_before_anything_is_sent() {
    let (sandbox, ledger) = start().await;
    let no_ledger = sandbox.waldo_builder().build().unwrap().check_fraud("c").once("k").await;
    assert!(no_ledger.unwrap_err().to_string().contains("FRAUDKIT_LEDGER"));
    let no_file =
        client(sandbox.waldo_builder(), &ledger).check_fraud("c").once(Once::derived()).await;
    assert!(no_file.unwrap_err().to_string().contains("give `once` a name"));
    assert!(sandbox.requests().is_empty());
}

#[test]
fn a_raw_request_and_a_reply_that_does_not_decode_are_replayed_also_when_blocking() {
    let mut server = mockito::Server::new();
    let thing = server.mock("POST", "/thing").with_body(r#"{"id":7}"#).expect(1).create();
    let check = server.mock("POST", "/check-fraud").with_body("[]").expect(1).create();
    let waldo = client(Waldo::builder_with_token("t").base_url(server.url()), &Ledger::in_memory());
    for _ in 0..2 {
        assert_eq!(waldo.raw_request("POST", "/thing").once("k").send_blocking().unwrap()["id"], 7);
        let error = waldo.check_fraud("c").once("k").send_blocking().unwrap_err();
        assert_eq!((error.kind(), error.body()), (ErrorKind::Decode, Some(&b"[]"[..])));
    }
    thing.assert();
    check.assert();
}
