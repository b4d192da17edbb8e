use fraudkit::{
    deepxl::{CheckStatus, Detection, FaceId, Model, Severity, StoredFile, Verification},
    waldo::{NewCustomer, Validation, Webhook},
};
use serde_json::{from_str, json};

use crate::support::*;

#[test]
fn new_fields_new_values_and_odd_spellings_survive() {
    let changed = DETECTION
        .replace(r#""fraudSeverity":"high""#, r#""fraudSeverity":"extreme","country":null,"tags":null,"files":[],"new":{"a":[18446744073709551615]}"#)
        .replace(r#""fileSize":15"#, r#""fileSize":15.0"#)
        .replace("85.2", "85");
    let mut detection: Detection = from_str(&changed).unwrap();
    assert_eq!(
        (&detection.fraud_severity, detection.file_size, detection.tags.len()),
        (&Some(Severity::Unrecognized("extreme".into())), 15, 0)
    );
    assert_json(&detection, &changed);

    // A remembered spelling never hides an edit.
    (detection.likelihood, detection.country) = (1.5, Some("mx".into()));
    assert_json(
        &detection,
        &changed.replace(":85,", ":1.5,").replace(r#""country":null"#, r#""country":"mx""#),
    );
}

#[test]
fn a_files_time_may_be_seconds_milliseconds_or_absent() {
    for (written, millis) in [
        ("1769860800", 1_769_860_800_000),
        ("1769860800250", 1_769_860_800_250),
        ("1769860800.5", 1_769_860_800_500),
    ] {
        let json = format!(r#"{{"fileName":"a","timestamp":{written}}}"#);
        let file: StoredFile = from_str(&json).unwrap();
        assert_eq!(file.timestamp.unwrap().timestamp_millis(), millis);
        assert_json(&file, &json);
    }
    assert_eq!(from_str::<StoredFile>(r#"{"fileName":"a"}"#).unwrap().timestamp, None);
    assert!(from_str::<StoredFile>(r#"{"fileName":"a","timestamp":1e300}"#).is_err());
}

#[test]
fn technical_checks_read_both_shapes_and_keep_the_raw_value() {
    let mut verification = Verification::placeholder();
    assert!(verification.technical_checks().unwrap().is_empty());
    let raw = json!([{ "type": "LIVENESS", "status": "FAIL" }, { "checkType": "face_detection", "idFaces": [{ "faceId": "f1" }] }]);
    verification.model_results.insert("technicalChecks".into(), raw);
    let checks = verification.technical_checks().unwrap();
    assert_eq!((&checks[0].status, &checks[1].status), (&Some(CheckStatus::Fail), &None));
    assert_eq!(checks[1].id_faces[0].face_id, Some(FaceId::Text("f1".into())));

    verification.model_results["technicalChecks"][0]["status"] = 3.into();
    assert_eq!(
        verification.technical_checks().unwrap_err().json_path(),
        Some("modelResults.technicalChecks[0].status")
    );
}

#[test]
fn warning_tags_read_alike_as_a_list_or_an_object() {
    let keyed = r#"{"warningTags":{"ssn":{"passed":false}}}"#;
    let validation: Validation = from_str(keyed).unwrap();
    assert_eq!(validation, from_str(r#"{"warningTags":[{"tag":"ssn","passed":false}]}"#).unwrap());
    assert_json(&validation, keyed);
}

#[test]
fn a_webhook_is_chosen_by_its_event() {
    let decode = |json: &str| from_str::<Webhook>(json);
    assert!(
        matches!(decode(r#"{"event":"flag","flag":true,"customerId":"c"}"#), Ok(Webhook::Flag(event)) if event.flag)
    );
    assert!(matches!(decode(r#"{"event":"onboard","customerId":"c"}"#), Ok(Webhook::Onboard(_))));
    assert!(matches!(
        decode(r#"{"event":"evaluation","customerId":"c"}"#),
        Ok(Webhook::Evaluation(_))
    ));
    assert!(matches!(
        decode(r#"{"event":"merged","customerId":"c"}"#),
        Ok(Webhook::Unrecognized(_))
    ));
    assert!(
        decode(r#"{"event":"flag","customerId":"c"}"#).is_err()
            && decode(r#"{"customerId":"c"}"#).is_err()
    );
}

#[test]
fn models_can_be_built_and_stored() {
    let mut detection = Detection::placeholder();
    (detection.model, detection.likelihood) = (Model::Object, 0.1 + 0.2);
    assert_eq!(
        from_str::<Detection>(&serde_json::to_string(&detection).unwrap()).unwrap(),
        detection
    );
    assert_eq!(
        from_str::<NewCustomer>(&serde_json::to_string(&new_customer()).unwrap()).unwrap(),
        new_customer()
    );
}

#[test]
fn clients_futures_and_streams_cross_threads() {
    fn shared<T: Clone + Send + Sync + 'static>(_: &T) {}
    fn sendable<T: Send + 'static>(_: T) {}
    let (deepxl, waldo, veriff) =
        (deepxl("http://127.0.0.1:9"), waldo("http://127.0.0.1:9"), veriff("http://127.0.0.1:9"));
    shared(&(deepxl.clone(), waldo.clone(), veriff.clone(), None::<fraudkit::Error>));
    sendable((
        detect(&deepxl).send(),
        ids(deepxl.list_detections().stream()),
        waldo.fraud_history("c").send(),
        veriff.fraud_reports([""]).send(),
    ));
    sendable(async move { deepxl.download_file("a").send().await?.save("b").await });
}

#[cfg(feature = "schemars")]
#[test]
fn json_schemas_describe_the_wire() {
    let schema = schemars::schema_for!(Detection).to_value();
    assert_eq!(schema["properties"]["timestamp"]["type"], "integer");
    assert_eq!(schema["required"].as_array().unwrap().len(), 11);
    assert_eq!(
        (&schema["$defs"]["Severity"]["type"], &schema["additionalProperties"]),
        (&json!("string"), &json!(true))
    );
    assert_eq!(
        schemars::schema_for!(fraudkit::veriff::NewReport).to_value()["properties"]["categories"]["minItems"],
        1
    );
}
