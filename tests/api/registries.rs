//! The exact bytes of Veriff's registry calls. The signatures were made with Python's `hmac`.
#![cfg(feature = "veriff-sessions")]

use fraudkit::{Sandbox, VeriffSessions, veriff_sessions::RegistryPerson};

use crate::support::*;

const ID: &str = "aea9ba6d-1b47-47fc-a4fc-f72b6d3584a7";

fn person() -> RegistryPerson {
    RegistryPerson::new("000123456").with_full_name("Sample Holder")
}

#[tokio::test]
async fn each_call_sends_and_reads_these_bytes() {
    let mut server = mockito::Server::new_async().await;
    let client = VeriffSessions::builder("key", SECRET).base_url(server.url()).build().unwrap();
    server.mock("POST", "/v1/validate-registry")
        .match_header("x-hmac-signature", "48619659eea9857f49c6fcc310b41c3ffe55addd8a8ecf3231aa8dabf72216cd")
        .match_body(r#"{"verification":{"person":{"dateOfBirth":"1990-04-05","fullName":"Sample Holder","idNumber":"000123456"}}}"#)
        .with_body(r#"{"status":"success","verification":{"id":"s1"}}"#).create();
    let check = client
        .validate_registry(
            person()
                .with_date_of_birth("1990-04-05".parse::<fraudkit::chrono::NaiveDate>().unwrap()),
        )
        .await
        .unwrap();
    assert_eq!(check.verification.unwrap().id.unwrap(), "s1");

    for (register, reply) in [
        ("ine", r#"{"active":true,"documentState":"Vigente."}"#),
        ("curp", r#"{"curp":"XXXX000000XXXXXX00","statusCurp":"BD"}"#),
    ] {
        server
            .mock(
                "GET",
                format!("/v1/sessions/{ID}/decision/{register}-registry?version=1.0.0").as_str(),
            )
            .match_header(
                "x-hmac-signature",
                "895cb3fd31139d89aeb7b263682e15479ab57651e70591256ad2c14fde4950dd",
            )
            .with_body(reply)
            .create();
    }
    assert!(client.get_ine_result(ID).await.unwrap().active);
    let curp = client.get_curp_result(ID).await.unwrap();
    assert_eq!(curp.status_curp.as_deref(), Some("BD"));
    assert!(!format!("{curp:?}").contains("XXXX"));
}

#[tokio::test]
async fn the_sandbox_needs_a_birth_date_or_an_address_and_then_decides() {
    let sandbox = Sandbox::start().await.unwrap();
    let client = sandbox.veriff_sessions();
    assert_eq!(client.validate_registry(person()).await.unwrap_err().code(), Some("1310"));
    let address = serde_json::from_str(r#"{"fullAddress":"5 Sample Way"}"#).unwrap();
    let id = client
        .validate_registry(person())
        .address(address)
        .await
        .unwrap()
        .verification
        .unwrap()
        .id
        .unwrap();
    assert_eq!(client.wait_for_decision(&id).await.unwrap().id, id);
    assert!(!client.get_ine_result(&id).await.unwrap().active);
    assert_eq!(client.get_curp_result(ID).await.unwrap_err().status(), Some(404));
}
