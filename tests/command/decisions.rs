//! Reading a verdict from the shell, and the slips that could hide one.

use crate::*;

pub const CUSTOMER: &str = r#"{"firstName":"A","lastName":"B","officialId":{"docType":"SSN","value":"000-12-3456","country":"US"},"dob":"1990-04-05","email":"a@example.org","phone":"+12025550147","address":"5","city":"C","state":"OR","zipCode":"00001","country":"US"}"#;

#[test]
fn the_legend_names_only_what_was_printed() {
    let sandbox = demo();
    let options = r#"--options {"includeFraudCheck":true} --external-id fraud-reject"#;
    let onboarded = text(&sandbox, &format!("waldo onboard {CUSTOMER} {options} --wait --table"));
    assert!(
        onboarded.contains("only APPROVED admits") && onboarded.contains("REJECTED"),
        "{onboarded}"
    );
    assert!(!onboarded.contains("preliminary"), "{onboarded}");

    let checked = text(&sandbox, "waldo check-fraud 9999 --wait --table");
    assert!(checked.contains("1 is the safest"), "{checked}");
    assert!(!checked.contains("decision") && !checked.contains("outcome"), "{checked}");
}

#[test]
fn an_onboarding_is_waited_for_by_its_customer() {
    let sandbox = demo();
    let options = r#"--options {"includeFraudCheck":true}"#;
    let since = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() - 5;
    let receipt =
        run(&sandbox, &format!("waldo onboard {CUSTOMER} {options} --external-id fraud-pass"));
    let id = receipt.lines[0]["customerId"].as_str().unwrap();
    let done = run(&sandbox, &format!("waldo wait-for-onboarding {id} --since {since} {options}"));
    assert_eq!(done.column("decision"), json!(["APPROVED"]), "{}", done.stderr);
}

#[test]
fn a_key_that_is_a_slip_for_a_known_one_is_refused() {
    let sandbox = demo();
    for (arguments, meant) in [
        (format!(r#"{CUSTOMER} --options {{"include_fraud_check":true}}"#), "includeFraudCheck"),
        (format!(r#"{CUSTOMER} --body {{"options":{{"useExpressKyc":true}}}}"#), "useExpressKYC"),
        (CUSTOMER.replace("docType", "doc-type"), "docType"),
        (CUSTOMER.replace("firstName", "first_name"), "firstName"),
    ] {
        let refused = run(&sandbox, &format!("waldo onboard {arguments}"));
        assert!(refused.stderr.contains(&format!("write it as `{meant}`")), "{}", refused.stderr);
        assert_eq!(refused.status, 2);
    }
    assert!(sandbox.requests().is_empty());
    assert_eq!(
        run(&sandbox, &format!(r#"waldo onboard {CUSTOMER} --options {{"new":1}}"#)).status,
        0
    );
    assert!(text(&sandbox, "waldo onboard --help").contains("includeFraudCheck?"));
}

#[test]
fn doctor_names_a_doubled_version() {
    let sandbox = demo();
    let mut doctor = command(Some(&sandbox), "doctor");
    let examined = finish(doctor.env("VERIFF_BASE_URL", format!("{}/v1", sandbox.url())), b"");
    assert!(examined.stdout.contains("`/v1` twice"), "{}", examined.stdout);
}
