//! Finishing a check from the shell.

use fraudkit::{veriff_sessions::SessionStatus, waldo::KycOutcome};

use crate::*;

#[test]
fn wait_prints_waldos_finished_result() {
    let sandbox = demo();
    sandbox.next_evaluation(|result| result.fraud_score = 0.25);
    let checked = run(&sandbox, "waldo check-fraud 9999 --wait");
    assert_eq!(
        (checked.status, checked.column("fraudScore")),
        (0, json!([0.25])),
        "{}",
        checked.stderr
    );

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("id.pdf"), "%PDF-").unwrap();
    sandbox.next_evaluation(|result| result.kyc = KycOutcome::Review);
    let upload = "waldo upload-document 9999 PASSPORT front id.pdf --wait";
    let uploaded = finish(command(Some(&sandbox), upload).current_dir(&folder), b"");
    assert_eq!(uploaded.column("outcome"), json!(["REVIEW"]), "{}", uploaded.stderr);
}

#[test]
fn a_wait_that_times_out_prints_the_receipt() {
    let sandbox = demo();
    sandbox.next_evaluation(|result| result.duration = Duration::MAX);
    let failed = run(&sandbox, "waldo check-fraud 9999 --wait --timeout 1");
    assert_eq!((failed.status, failed.column("customerId")), (1, json!(["9999"])));
    assert!(failed.stderr.contains("do not send it again"), "{}", failed.stderr);
}

#[cfg(unix)]
#[test]
fn a_wait_that_is_interrupted_prints_the_receipt() {
    let sandbox = demo();
    sandbox.next_evaluation(|result| result.duration = Duration::MAX);
    let child = command(Some(&sandbox), "waldo check-fraud 9999 --wait").spawn().unwrap();
    while !sandbox.requests().iter().any(|request| request.operation == Some("check_fraud")) {
        std::thread::sleep(Duration::from_millis(5));
    }
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let stopped = wait_for(child);
    assert!(
        stopped.status != 0 && stopped.column("customerId") == json!(["9999"]),
        "{}",
        stopped.stderr
    );
}

#[test]
fn a_session_is_waited_for_when_it_is_submitted_or_later() {
    let sandbox = demo();
    let created = run(&sandbox, "veriff-sessions create-session");
    let id = created.lines[0]["id"].as_str().unwrap();
    sandbox.next_decision(|result| result.status = SessionStatus::Declined);
    for (arguments, field) in [
        (format!("submit-session {id} --wait"), "status"),
        (format!("wait-for-decision {id}"), "status"),
        (format!("wait-for-decision {id} --full-auto"), "decision"),
    ] {
        let done = run(&sandbox, &format!("veriff-sessions {arguments}"));
        assert_eq!((done.status, done.column(field)), (0, json!(["declined"])), "{}", done.stderr);
    }
}

#[test]
fn no_help_names_a_rust_item() {
    let sandbox = demo();
    for api in ["deepxl", "waldo", "veriff", "veriff-sessions"] {
        let overview = text(&sandbox, &format!("{api} --help"));
        let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names =
            listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
        let names: Vec<_> = names.filter_map(|line| line.split_whitespace().next()).collect();
        assert!(names.len() > 1, "{overview}");
        for name in names.into_iter().filter(|name| *name != "help") {
            let help = text(&sandbox, &format!("{api} {name} --help"));
            assert!(
                !["::", "wait_for", "](", "`None`"].iter().any(|rust| help.contains(rust)),
                "{help}"
            );
        }
    }
}
