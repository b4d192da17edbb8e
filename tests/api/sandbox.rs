use fraudkit::{
    DeepXl, ErrorKind, Sandbox, Upload, Veriff,
    deepxl::{DetectionSort, Direction, FileCategory, Model, ParseModel, Severity},
    veriff::{Category, NewReport, Signing, SubmissionStatus},
};

use crate::support::*;

#[tokio::test]
async fn uploads_appear_in_a_history_that_filters_sorts_and_pages() {
    let (sandbox, client) = sandbox_with(0).await;
    for (likelihood, customer) in [(80.0, "a"), (10.0, "a"), (95.0, "b"), (70.0, "a")] {
        sandbox.next_detection(move |detection| detection.likelihood = likelihood);
        let detection = detect(&client).tag("customerId", customer).send().await.unwrap();
        assert!(detection.reasoning[0].contains("nothing was analysed"));
    }
    let list = || client.list_detections();
    let later = std::time::SystemTime::now() + std::time::Duration::from_secs(60);
    for (call, expected) in [
        (list(), vec![4, 3, 2, 1]),
        (list().tag("customerId", "a").min_likelihood(70.0), vec![4, 1]),
        (
            list().sort_by(DetectionSort::Likelihood).direction(Direction::Asc).limit(2),
            vec![2, 4, 1, 3],
        ),
        (list().fraud_severity(Severity::Low).file_type("pdf").max_timestamp(later), vec![2]),
        (list().offset(3), vec![1]),
        (list().model(Model::Object), vec![]),
        (list().min_timestamp(later), vec![]),
    ] {
        assert_eq!(ids(call.stream()).await.unwrap(), expected);
    }
    let heatmap = client.get_detection(3).send().await.unwrap().files.remove(1);
    assert_eq!(heatmap.category, Some(FileCategory::Heatmap));
    assert_eq!(
        client.download_file(heatmap.url.unwrap()).send().await.unwrap().content_type(),
        Some("image/png")
    );
    assert_eq!(heatmap.file_name, "fd_3_heatmap_1.png");
    assert_eq!(client.download_file("a.pdf").send().await.unwrap_err().kind(), ErrorKind::NotFound);
}

#[tokio::test]
async fn parses_and_verifications_are_kept() {
    let (sandbox, client) = sandbox_with(0).await;
    sandbox.next_verification(|verification| verification.verified = true);
    let selfie = || Upload::bytes("me.png", PNG);
    let (passed, _) = (
        client.verify(pdf(), selfie()).send().await.unwrap(),
        client.verify(pdf(), selfie()).send().await.unwrap(),
    );
    let mut listed = client.list_verifications().verified(true).stream();
    assert_eq!(
        (listed.try_next().await.unwrap(), listed.try_next().await.unwrap()),
        (Some(passed.clone()), None)
    );
    assert_eq!(client.get_verification(1).send().await.unwrap(), passed);
    assert_eq!(downloaded(&client, passed.files[1].url.as_ref().unwrap()).await, PNG);

    let parse = client.parse(ParseModel::Light, pdf()).send().await.unwrap();
    assert_eq!(
        client.list_parses().min_size(15).stream().try_next().await.unwrap(),
        Some(parse.clone())
    );
    assert_eq!(client.get_parse(1).send().await.unwrap(), parse);
}

#[tokio::test]
async fn a_submitted_report_can_be_retrieved_and_not_filed_twice() {
    let sandbox = Sandbox::start().await.unwrap();
    let report = NewReport::new(session(1), [Category::InjectedMedia]).with_comment("why");
    let results = sandbox
        .veriff()
        .submit_reports([report.clone(), report, NewReport::new(session(2), ["x".into()])])
        .send()
        .await
        .unwrap();
    assert_eq!(
        results
            .iter()
            .map(|result| result.status == SubmissionStatus::Reported)
            .collect::<Vec<_>>(),
        [true, false, false]
    );
    let found = look_up(&sandbox.veriff()).await.unwrap().details.unwrap();
    assert_eq!(
        (&found.report_id, found.customer_comment.as_deref()),
        (&results[0].report_id, Some("why"))
    );
}

#[tokio::test]
async fn credentials_are_checked_even_where_an_example_answers() {
    let sandbox = Sandbox::start().await.unwrap();
    assert_eq!(sandbox.deepxl().list_detection_models().send().await.unwrap()[0].name, "document");
    assert_eq!(
        DeepXl::builder("x")
            .base_url(sandbox.url())
            .build()
            .unwrap()
            .list_detection_models()
            .send()
            .await
            .unwrap_err()
            .status(),
        Some(401)
    );
    assert_eq!(
        waldo(sandbox.url()).fraud_history("c").send().await.unwrap_err().code(),
        Some("INVALID_TOKEN")
    );

    let key =
        sandbox.variables().into_iter().find(|(name, _)| *name == "VERIFF_API_KEY").unwrap().1;
    assert_eq!(
        Veriff::builder(key, "x")
            .base_url(sandbox.url())
            .build()
            .unwrap()
            .fraud_categories()
            .send()
            .await
            .unwrap_err()
            .code(),
        Some("1818")
    );
    sandbox.require_veriff_signing(Signing::PathOnly);
    for (signing, is_accepted) in [(Signing::PathAndBody, false), (Signing::PathOnly, true)] {
        let client = sandbox.veriff_builder().signing(signing).build().unwrap();
        assert_eq!(
            client.fraud_reports([session(1)]).send().await.unwrap()[0].result.is_ok(),
            is_accepted
        );
    }
}

#[tokio::test]
async fn requests_are_validated_as_the_vendors_would() {
    let (sandbox, client) = sandbox_with(0).await;
    assert_eq!(client.detect(Model::Object, pdf()).send().await.unwrap_err().status(), Some(415));
    assert_eq!(client.detect("video".into(), pdf()).send().await.unwrap_err().status(), Some(400));
    assert_eq!(
        client.list_detections().sort_by("colour".into()).send().await.unwrap_err().status(),
        Some(400)
    );

    let http = reqwest::Client::builder().no_proxy().build().unwrap();
    for (method, target, status, words) in [
        ("GET", "/v1/detection?limit=101", 422, r#""loc":["query","limit"]"#),
        ("GET", "/v1/detection?minLikelihood=high", 422, "must be a finite number"),
        ("GET", "/v1/detection?direction=up", 400, "direction"),
        ("POST", "/v1/detection", 422, r#""type":"missing""#),
        ("POST", "/authenticate", 400, "MISSING_PARAMETERS"),
        ("GET", "/history/fraud/c", 403, "NOT_AUTHORIZED"),
        ("DELETE", "/v1/detection", 405, "No spec"),
        ("GET", "/v2", 404, "No spec"),
    ] {
        let request = http
            .request(method.parse().unwrap(), format!("{}{target}", sandbox.url()))
            .header("x-api-key", "sandbox-deepxl-key");
        let response = request.send().await.unwrap();
        assert_eq!(
            (response.status().as_u16(), response.headers().contains_key("x-fraudkit-sandbox")),
            (status, true),
            "{target}"
        );
        assert!(response.text().await.unwrap().contains(words), "{target}");
    }
}

#[test]
fn a_taken_port_is_an_error_until_its_sandbox_is_dropped() {
    let first = Sandbox::start_on(0).unwrap();
    let port = first.url().rsplit(':').next().unwrap().parse().unwrap();
    assert_eq!(Sandbox::start_on(port).unwrap_err().kind(), ErrorKind::Io);
    drop(first);
    assert!(std::net::TcpStream::connect(("127.0.0.1", port)).is_err());
}
