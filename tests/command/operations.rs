//! The operations that come from the specs, and the forms of the output.

use std::fs;

use crate::*;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\nsample";

#[test]
fn every_operation_in_the_table_has_help_and_completions() {
    let (sandbox, table) = (demo(), fs::read_to_string("docs/operations.md").unwrap());
    let script = text(&sandbox, "completions bash");
    for (api, section) in ["deepxl", "waldo", "veriff", "veriff-sessions"]
        .into_iter()
        .zip(table.split("\n## ").skip(1))
    {
        for name in section
            .lines()
            .filter_map(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0.replace('_', "-")))
        {
            assert!(
                text(&sandbox, &format!("{api} {name} --help"))
                    .contains(&format!("Usage: fraudkit {api} {name}"))
                    && script.contains(&name)
            );
        }
    }
    let help = text(&sandbox, "deepxl list-detections --help");
    assert!(help.contains("at most 100") && help.contains("high, low, medium"), "{help}");
}

#[test]
fn a_session_is_played_from_the_command_line() {
    let (sandbox, folder) = (demo(), tempfile::tempdir().unwrap());
    let piped = |arguments: &str, input: &[u8]| {
        finish(command(Some(&sandbox), arguments).current_dir(&folder), input)
    };
    let created = piped(
        "veriff-sessions create-session --body - --vendor-data loan",
        br#"{"verification":{"person":{"lastName":"Holder"}}}"#,
    );
    let id = created.lines[0]["id"].as_str().unwrap();
    let uploaded = piped(&format!("veriff-sessions upload-media {id} face -"), PNG);
    assert_eq!(
        (uploaded.column("input"), uploaded.column("mimetype")),
        (json!(["-"]), json!(["image/png"]))
    );
    let download = format!(
        "veriff-sessions download-media {} --out -",
        uploaded.lines[0]["id"].as_str().unwrap()
    );
    assert_eq!(command(Some(&sandbox), &download).output().unwrap().stdout, PNG);
    assert_eq!(
        piped(&format!("veriff-sessions get-decision {id}"), b"").stdout,
        "{\"value\":null}\n"
    );
    assert_eq!(
        piped(&format!("veriff-sessions submit-session {id}"), b"").column("vendorData"),
        json!(["loan"])
    );
    assert_eq!(
        piped(&format!("veriff-sessions get-person {id}"), b"").column("lastName"),
        json!(["Holder"])
    );

    let report = json!({ "sessionId": id, "categories": ["injected_media"] });
    let utf16: Vec<_> = format!("\u{feff}{:#}\r\n", json!({ "reports": [report, report] }))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    fs::write(folder.path().join("reports.json"), utf16).unwrap();
    let reported = piped("veriff submit-reports reports.json", b"");
    assert_eq!(
        (reported.status, reported.column("status")),
        (1, json!(["reported", "error"])),
        "{}",
        reported.stderr
    );
    assert_eq!(
        piped(&format!("case --decision {SESSION}"), b"").lines[0]["events"][0]["measure"]["value"],
        "approved"
    );
}

#[test]
fn arguments_follow_the_methods_and_are_checked_by_the_spec() {
    let sandbox = demo();
    assert_eq!(run(&sandbox, "deepxl get-detection 7").column("detectionId"), json!([7]));
    assert_eq!(
        run(&sandbox, "deepxl list-verifications --verified true").column("verificationId"),
        json!([1])
    );
    assert_eq!(
        run(&sandbox, "waldo flag-customer 9999 true --note why").column("flagged"),
        json!([true])
    );
    assert!(run(&sandbox, "waldo authenticate").lines[0]["token"].is_string());
    let customer = json!({
        "firstName": "Sample", "lastName": "Holder", "officialId": { "docType": "SSN", "value": "000-12-3456", "country": "US" }, "dob": "1990-04-05",
        "email": "holder@example.org", "phone": "+12025550147", "address": "5 Sample Way", "city": "Sampleville", "state": "OR", "zipCode": "00001", "country": "US",
    });
    let onboard = |body: &str| {
        finish(&mut command(Some(&sandbox), "waldo onboard - --external-id e1"), body.as_bytes())
    };
    assert_eq!(onboard(&customer.to_string()).column("externalId"), json!(["e1"]));

    let sent = sandbox.requests().len();
    for (refused, cause) in [
        (
            onboard(&customer.to_string().replace("1990-04-05", "04/05/1990")),
            "`dob` must be a date",
        ),
        (
            onboard(&customer.to_string().replace("\"city\"", "\"city\":\"a\",\"town\"")),
            "no field `town`",
        ),
        (onboard("{}"), "is missing"),
        (onboard("{"), "standard input is not JSON"),
        (run(&sandbox, "deepxl get-detection seven"), "whole number"),
        (
            run(&sandbox, "deepxl history --since 2026-02-01 --until 2026-01-31"),
            "later than --until",
        ),
        (run(&sandbox, "deepxl history --fraud-severity hihg"), "none of high, low, medium"),
        (run(&sandbox, "deepxl verify - -"), "only once"),
        (run(&sandbox, "--json deepxl history --csv"), "only one of"),
    ] {
        assert!(
            refused.status == 2 && refused.stderr.contains(cause),
            "{cause}: {}",
            refused.stderr
        );
    }
    assert_eq!(sandbox.requests().len(), sent);
}

#[test]
fn csv_has_the_vendors_names_and_nothing_that_a_spreadsheet_would_run() {
    let sandbox = demo();
    sandbox.seed_detection(|detection| {
        (detection.file_name, detection.likelihood) =
            ("=HYPERLINK(\"x\"),\n\u{1b}[2J;é".to_owned(), -1.0);
        detection.extra.insert("@new".into(), json!({ "pages": 3 }));
    });
    let sheet = text(&sandbox, "deepxl history --csv");
    let mut reader = csv::Reader::from_reader(sheet.strip_prefix('\u{feff}').unwrap().as_bytes());
    let (headers, rows) = (
        reader.headers().unwrap().clone(),
        reader.records().map(Result::unwrap).collect::<Vec<_>>(),
    );
    let cell = |name: &str| &rows[0][headers.iter().position(|header| header == name).unwrap()];
    assert_eq!((rows.len(), sheet.matches("\r\n").count()), (251, 252));
    let expected = ["251", "'=HYPERLINK(\"x\"),\n\u{fffd}[2J;é", "-1.0", "3", "[]"];
    assert_eq!(
        ["detectionId", "fileName", "likelihood", "'@new.pages", "modelResults.technicalChecks"]
            .map(cell),
        expected
    );

    // A field that only a late record has is kept too.
    assert!(
        text(&sandbox, "deepxl history --csv --direction asc")
            .ends_with("\"{\"\"@new\"\":{\"\"pages\"\":3}}\"\r\n")
    );
    assert!(text(&sandbox, "deepxl history --csv --tag a=b").starts_with("\u{feff}detectionId,"));
    assert!(
        text(&sandbox, &format!("veriff reports {SESSION} --csv"))
            .contains(",details.finalDecision,")
    );
    for arguments in ["deepxl history --limit 1 --table", "deepxl get-detection 251 --table"] {
        let table = text(&sandbox, arguments);
        assert!(table.contains("100 is the riskiest") && !table.contains('\u{1b}'), "{table}");
    }
}

#[test]
fn an_export_goes_past_a_record_that_does_not_fit() {
    let sandbox = demo();
    sandbox
        .seed_detection(|detection| _ = detection.extra.insert("likelihood".into(), json!(null)));
    let exported = run(&sandbox, "deepxl history");
    assert_eq!((exported.status, exported.lines.len()), (1, 250));
    assert!(
        exported.stderr.contains("record 251") && exported.stderr.contains(r#""detectionId":251"#),
        "{}",
        exported.stderr
    );
}

#[test]
fn spec_check_and_diff_need_no_build() {
    let folder = tempfile::tempdir().unwrap();
    let shop = fs::read_to_string("tests/consumer/fixture/specs/apis/shop.yaml").unwrap();
    fs::copy("tests/consumer/fixture/specs/apis/parts.yaml", folder.path().join("parts.yaml"))
        .unwrap();
    for (name, text) in [
        ("shop.yaml", shop.clone()),
        ("more.yaml", shop.replace("paths:\n", "paths:\n  /new: {get: {operationId: new, responses: {204: {description: Done.}}}}\n")),
        ("less.yaml", shop.replace("required: [user]", "required: [user, scope]")),
        ("broken.yaml", shop.replace("parts.yaml", "absent.yaml")),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let spec = |arguments: &str| {
        finish(command(None, &format!("spec {arguments}")).current_dir(&folder), b"")
    };
    let checked = spec("check shop.yaml --json");
    assert_eq!(
        (checked.status, checked.column("api"), checked.column("generated")),
        (0, json!(["shop"]), json!([16]))
    );
    assert!(checked.lines[0]["leftOut"][0]["reason"].as_str().unwrap().contains("mutualTLS"));
    assert!(checked.lines[0]["warnings"][0]["place"].as_str().unwrap().starts_with("shop.yaml:"));
    assert_eq!(
        ["check broken.yaml", "check absent", "diff shop.yaml broken.yaml"]
            .map(|arguments| spec(arguments).status),
        [1; 3]
    );

    let (grown, shrunk) = (spec("diff shop.yaml more.yaml"), spec("diff shop.yaml less.yaml"));
    assert_eq!(
        (grown.status, grown.column("change"), shrunk.status, shrunk.column("breaking")),
        (0, json!(["added"]), 1, json!([true, true]))
    );
    let whole = finish(&mut command(None, "spec check tests/consumer/released"), b"");
    assert_eq!(
        (whole.status, whole.column("generated"), whole.column("warnings")),
        (0, json!([12, 3, 8]), json!([[], [], []]))
    );
    assert_eq!(
        finish(&mut command(None, "spec diff tests/consumer/released specs"), b"").status,
        0
    );
}

#[test]
fn spec_lock_makes_a_reordering_harmless() {
    let folder = tempfile::tempdir().unwrap();
    let clinic = fs::read_to_string("codegen/tests/clinic.yaml").unwrap();
    fs::create_dir_all(folder.path().join("specs/apis")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("specs/apis/clinic.yaml", &clinic);
    write("new.yaml", &clinic.replace("[given, family]", "[family, given]"));
    let spec = |arguments: &str| {
        finish(command(None, &format!("spec {arguments}")).current_dir(&folder), b"")
    };

    assert_eq!(spec("diff specs/apis/clinic.yaml new.yaml").status, 1);
    assert_eq!(spec("lock specs").column("path"), json!(["specs/apis/clinic.lock"]));
    let harmless = spec("diff specs/apis/clinic.yaml new.yaml");
    assert_eq!((harmless.status, harmless.lines.len()), (0, 0));

    write("specs/apis/clinic.yaml", &clinic.replace("{name: from,", "{name: origin,"));
    assert_eq!(spec("check specs").lines[0]["leftOut"][0]["operation"], "refer");
    assert_eq!(spec("lock specs").column("accepted"), json!([["refer"]]));
    assert_eq!(spec("check specs").column("leftOut"), json!([[]]));
}

#[test]
fn spec_check_reads_a_folder_called_specs_and_names_the_features_that_break() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("specs")).unwrap();
    let waldo = fs::read_to_string("specs/waldo.yaml").unwrap().replace("createdAt:", "madeAt:");
    fs::write(folder.path().join("specs/waldo.yaml"), waldo).unwrap();
    let spec = |arguments: &str| {
        finish(command(None, &format!("spec {arguments}")).current_dir(&folder), b"")
    };

    let checked = spec("check specs");
    assert_eq!(
        (checked.status, checked.column("brokenFeatures")),
        (0, json!([["sandbox", "cli"]]))
    );
    assert_eq!(spec("check specs --features sandbox").status, 1);
}

#[test]
fn a_reply_that_the_spec_does_not_describe_is_printed() {
    let mut server = mockito::Server::new();
    server.mock("POST", mockito::Matcher::Any).with_body("{\n \"attemptId\": \"a1\"\n}").create();
    let arguments = r#"own {"fingerprint":"f"} {"ip":"192.0.2.7"}"#;
    let mut send = command(
        Some(&demo()),
        &format!("veriff-sessions send-collected-data {SESSION} {arguments}"),
    );
    let run = finish(send.env("VERIFF_BASE_URL", server.url()), b"");
    assert_eq!(run.stdout, "{\"attemptId\":\"a1\"}\n", "{}", run.stderr);
}
