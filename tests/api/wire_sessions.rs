//! The exact bytes of Veriff's session calls. The signatures were made with Python's `hmac`.

use fraudkit::{
    ErrorKind, Upload, VeriffSessions,
    veriff_sessions::{
        DocumentType, HitReview, HitStatus, MatchStatus, MediaContext, MonitorStatus, NewDocument,
        NewPerson, SessionStatus,
    },
};
use mockito::{Mock, Server, ServerGuard};

use crate::support::*;

const ID: &str = "aea9ba6d-1b47-47fc-a4fc-f72b6d3584a7";
const ID_SIGNATURE: &str = "895cb3fd31139d89aeb7b263682e15479ab57651e70591256ad2c14fde4950dd";
const SESSION: &str = r#"{"verification":{"id":"s1","url":"https://flow.example/v/t0ken","sessionToken":"t0ken","status":"created"}}"#;
const NO_DECISION: &str = r#"{"verification":null}"#;

async fn start() -> (ServerGuard, VeriffSessions) {
    let server = Server::new_async().await;
    let client = VeriffSessions::builder("key", SECRET)
        .base_url(server.url())
        .also_accept_secret("older")
        .build()
        .unwrap();
    (server, client)
}

fn expect(server: &mut Server, method: &str, path: &str, body: &str, signature: &str) -> Mock {
    let mock = server
        .mock(method, path.replace("ID", ID).as_str())
        .match_header("x-auth-client", "key")
        .match_header("x-hmac-signature", signature);
    let content_type =
        if body.is_empty() { mockito::Matcher::Missing } else { "application/json".into() };
    mock.match_header("content-type", content_type).match_body(body)
}

#[tokio::test]
async fn a_body_is_signed_as_it_is_sent() {
    let (mut server, client) = start().await;
    let body = r#"{"verification":{"document":{"type":"PASSPORT"},"person":{"firstName":"Zoë"},"vendorData":"a"}}"#;
    expect(
        &mut server,
        "POST",
        "/v1/sessions",
        body,
        "07d6b0adc4bd7e19de451b9135dc7df1085d3e9a0444c85f8593082c83d121e6",
    )
    .with_status(201)
    .with_body(SESSION)
    .create();
    let call = client
        .create_session()
        .person(NewPerson::new().with_first_name("Zoë"))
        .document(NewDocument::new().with_kind(DocumentType::Passport));
    let session = call.vendor_data("a").await.unwrap();
    assert!(
        session.url.as_ref().unwrap().expose().ends_with("t0ken")
            && !format!("{session:?}").contains("t0ken")
    );
    expect(
        &mut server,
        "POST",
        "/v1/sessions",
        r#"{"verification":{}}"#,
        "762e8088e60a503ebac7f50b149b1d4143bc19ea55e51d861e1f012e16a9b810",
    )
    .with_status(201)
    .with_body(SESSION)
    .create();
    assert_eq!(client.create_session().await.unwrap().id, "s1");

    let signature = "431804d39503a5600eb3a57c1bb6403cba06b3b243593e2619868e17eb22b277";
    expect(
        &mut server,
        "PATCH",
        "/v1/sessions/ID",
        r#"{"verification":{"status":"submitted"}}"#,
        signature,
    )
    .with_body(SESSION)
    .create();
    assert_eq!(client.submit_session(ID).await.unwrap().id, "s1");

    let (path, reply) = (
        "/v1/sessions/ID/watchlist-screening",
        r#"{"status":"success","data":{"monitorStatus":"disabled"}}"#,
    );
    let signature = "ea0a72b42c165b29ef404dd4831399431830cc231d15058ff5f7ab77061ba03a";
    expect(&mut server, "PATCH", path, r#"{"monitorStatus":"disabled"}"#, signature)
        .with_body(reply)
        .create();
    let update = || client.update_watchlist_screening(ID);
    assert_eq!(
        update()
            .monitor_status(MonitorStatus::Disabled)
            .await
            .unwrap()
            .data
            .unwrap()
            .monitor_status,
        Some(MonitorStatus::Disabled)
    );
    assert_eq!(
        update().monitor_status(MonitorStatus::Enabled).await.unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    expect(
        &mut server,
        "PATCH",
        path,
        r#"{"hit":{"id":"h","matchStatus":"true_match"}}"#,
        "9196d69ae3a15cc51a6244a3c900110ff6af43bfe386325e46f7f9abc184d6a7",
    )
    .with_body(reply)
    .create();
    update().hit(HitReview::new("h").with_match_status(HitStatus::TrueMatch)).await.unwrap();
}

#[tokio::test]
async fn a_file_goes_as_a_data_uri_of_its_own_type_within_the_limits() {
    let (mut server, client) = start().await;
    let body =
        r#"{"image":{"content":"data:image/png;base64,iVBORw0KGgpzYW1wbGU=","context":"face"}}"#;
    let mock = expect(
        &mut server,
        "POST",
        "/v1/sessions/ID/media",
        body,
        "b2a3a7e9a4f938c3f5f7d275e3ef3ecd0275b7ebb22981790f491cfe0ce5bf8e",
    );
    let mock = mock
        .match_header("content-length", body.len().to_string().as_str())
        .with_status(201)
        .with_body(r#"{"image":{"id":"m1","size":"14"}}"#)
        .create();
    let upload = |bytes: Vec<u8>| {
        client.upload_media(ID, MediaContext::Face, Upload::bytes("me.jpg", bytes))
    };
    assert_eq!(upload(PNG.to_vec()).await.unwrap().size, Some(14.0));

    let padded = |start: &[u8], length: usize| [start, &vec![0; length - start.len()]].concat();
    for (bytes, cause) in [
        (b"GIF89a".to_vec(), "holds image/gif"),
        (padded(PNG, 17_999_001), "limit of 17999000"),
        (padded(b"%PDF-", 20_000_001), "limit of 20000000"),
    ] {
        assert!(upload(bytes).await.unwrap_err().to_string().contains(cause));
    }
    mock.assert();
}

#[tokio::test]
async fn a_call_with_no_body_signs_the_id_in_its_path() {
    let (mut server, client) = start().await;
    let media = r#"{"images":[{"id":"m1","size":9}],"videos":[{"id":"m2","duration":"4.5"}]}"#;
    let decision = r#"{"verification":{"id":"aea9ba6d-1b47-47fc-a4fc-f72b6d3584a7","status":"abandoned","code":"9001","reasonCode":""},"technicalData":{"ip":"192.0.2.7"}}"#;
    for (method, path, reply) in [
        ("DELETE", "/v1/sessions/ID", r#"{"verification":{"id":"s1"}}"#),
        (
            "GET",
            "/v1/sessions/ID/attempts",
            r#"{"verifications":[{"id":"a1","status":"started"}]}"#,
        ),
        ("GET", "/v1/sessions/ID/media", media),
        ("GET", "/v1/attempts/ID/media", media),
        ("GET", "/v1/media/ID", "{}"),
        ("GET", "/v1/sessions/ID/decision", decision),
        ("GET", "/v1/sessions/ID/person", r#"{"person":{"idCode":"1","dateOfBirth":""}}"#),
        (
            "GET",
            "/v1/sessions/ID/watchlist-screening",
            r#"{"data":{"matchStatus":"possible_match","totalHits":"2"}}"#,
        ),
    ] {
        expect(&mut server, method, path, "", ID_SIGNATURE).with_body(reply).create();
    }
    assert_eq!(client.delete_session(ID).await.unwrap().id, "s1");
    assert_eq!(client.list_attempts(ID).await.unwrap()[0].status, SessionStatus::Started);
    assert_eq!(client.list_session_media(ID).await.unwrap().images[0].size, Some(9.0));
    assert_eq!(client.list_attempt_media(ID).await.unwrap().videos[0].duration, Some(4.5));
    assert_eq!(client.download_media(ID).await.unwrap().bytes().await.unwrap(), b"{}");
    let decision = client.get_decision(ID).await.unwrap().unwrap();
    assert_eq!(
        (decision.status, decision.code, decision.reason_code),
        (SessionStatus::Abandoned, Some(9001), None)
    );
    assert_eq!(decision.technical_data.unwrap().ip.as_deref(), Some("192.0.2.7"));
    assert_eq!(client.get_person(ID).await.unwrap().unwrap().id_code.as_deref(), Some("1"));
    let screening = client.get_watchlist_screening(ID).await.unwrap().unwrap();
    assert_eq!(
        (screening.match_status, screening.total_hits),
        (MatchStatus::PossibleMatch, Some(2))
    );
}

#[tokio::test]
async fn no_result_yet_is_none_and_a_reply_with_no_answer_is_an_error() {
    let client = |server: &ServerGuard| {
        VeriffSessions::builder("key", SECRET).base_url(server.url()).build().unwrap()
    };
    for body in [NO_DECISION, r#"{"verification":"Not yet"}"#] {
        assert_eq!(client(&answering(200, body).await).get_decision(ID).await.unwrap(), None);
    }
    let pending = answering(202, r#"{"data":{"matchStatus":"no_match"}}"#).await;
    assert_eq!(client(&pending).get_watchlist_screening(ID).await.unwrap(), None);
    let twice = r#"{"verification":{"id":"a","status":"declined","status":"approved"}}"#;
    for body in
        [r#"{"status":"success"}"#, r#"{"verification":{"id":"a","code":9001},"data":{}}"#, twice]
    {
        let server = answering(200, body).await;
        assert_eq!(
            client(&server).get_decision(ID).await.unwrap_err().kind(),
            ErrorKind::Decode,
            "{body}"
        );
        assert_eq!(
            client(&server).get_watchlist_screening(ID).await.unwrap_err().kind(),
            ErrorKind::Decode,
            "{body}"
        );
    }
    assert!(
        VeriffSessions::builder("key", SECRET)
            .build()
            .unwrap_err()
            .to_string()
            .contains("VERIFF_BASE_URL is not set")
    );
}

#[tokio::test]
async fn a_reply_must_be_signed_by_one_of_the_secrets_if_it_is_signed() {
    let (right, older) = (
        "5d37166473a128b8cfe58435e7a896183b12e1bd611138abf921ae0dd30ad164",
        "36ed2954e2109713594c943b6375d52bde11e5330ef6a9d775ecaf481170495f",
    );
    let folder = tempfile::tempdir().unwrap();
    for (headers, is_strict, passes) in [
        (format!("x-hmac-signature: {right}\r\n"), true, true),
        (format!("vrf-hmac-signature: {}\r\n", older.to_uppercase()), true, true),
        (String::new(), false, true),
        (String::new(), true, false),
        (format!("x-hmac-signature: {ID_SIGNATURE}\r\n"), false, false),
        (format!("x-hmac-signature: {right}\r\nvrf-hmac-signature: 0\r\n"), false, false),
    ] {
        let server = Raw::start([http(200, &headers, NO_DECISION)]).await;
        let client = VeriffSessions::builder("key", SECRET)
            .base_url(&server.url)
            .also_accept_secret("older")
            .require_signed_replies(is_strict)
            .build()
            .unwrap();
        let path = folder.path().join(fastrand::u64(..).to_string());
        let results = [
            client.get_decision(ID).await.map(drop),
            async { client.download_media(ID).await?.save(&path).await.map(drop) }.await,
            async {
                client
                    .download_media(ID)
                    .await?
                    .chunk()
                    .await
                    .map(|chunk| assert_eq!(chunk.unwrap(), NO_DECISION))
            }
            .await,
        ];
        for result in results {
            let refusal = result.err().map(|error| (error.kind(), error.body().map(<[u8]>::len)));
            assert_eq!(
                refusal,
                (!passes).then_some((ErrorKind::BadSignature, Some(0))),
                "{headers}"
            );
        }
        assert_eq!(path.exists(), passes);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[tokio::test]
async fn the_full_auto_decision_signs_its_id_and_collected_data_its_body() {
    use fraudkit::veriff_sessions::{CollectedDevice, CollectedNetwork};

    let (mut server, client) = start().await;
    expect(&mut server, "GET", "/v1/sessions/ID/decision/fullauto?version=1.0.0", "", ID_SIGNATURE)
        .with_body(r#"{"decision":"declined","decisionScore":0.25}"#)
        .create();
    let result = client.get_full_auto_decision(ID).await.unwrap();
    assert_eq!((result.decision, result.decision_score), (SessionStatus::Declined, Some(0.25)));

    let body =
        r#"{"device":{"fingerprint":"f1"},"network":{"ip":"192.0.2.7"},"providerName":"acme"}"#;
    let signature = "bacb2ddbeec55edcab12198771ad52c974f33442f3805c92696cde026a294e64";
    let mock =
        expect(&mut server, "POST", "/v1/sessions/ID/collected-data", body, signature).create();
    let (device, network) = (CollectedDevice::new("f1"), CollectedNetwork::new("192.0.2.7"));
    client.send_collected_data(ID, "acme", device, network).await.unwrap();
    mock.assert();
}

#[tokio::test]
async fn a_pdf_of_16_mb_is_sent() {
    let server = answering(400, "{}").await;
    let client = VeriffSessions::builder("key", SECRET).base_url(server.url()).build().unwrap();
    let pdf = Upload::bytes("a.pdf", [b"%PDF-", &vec![0; 16_000_000][..]].concat());
    let error = client.upload_media(ID, MediaContext::Face, pdf).await.unwrap_err();
    assert_eq!(error.status(), Some(400));
}
