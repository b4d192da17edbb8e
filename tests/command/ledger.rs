//! Keyed calls and `fraudkit ledger`.

use std::{fs, path::Path};

use fraudkit::{Sandbox, sandbox::Fault};
use serde_json::json;

use crate::{Run, command, finish, wait_for};

fn with_ledger(sandbox: &Sandbox, folder: &Path, arguments: &str) -> std::process::Command {
    let mut command = command(Some(sandbox), arguments);
    command.current_dir(folder).env("FRAUDKIT_LEDGER", ".paid.db");
    command
}

#[test]
fn two_commands_that_race_over_a_folder_pay_for_each_file_once() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), tempfile::tempdir().unwrap());
    for number in 0..30 {
        fs::write(folder.path().join(format!("{number}.pdf")), format!("%PDF-1.4 {number}"))
            .unwrap();
    }
    let racers = [0, 1]
        .map(|_| with_ledger(&sandbox, folder.path(), "deepxl detect . --once").spawn().unwrap());
    let [first, second] = racers.map(wait_for);
    assert_eq!((first.status, second.status), (0, 0), "{}{}", first.stderr, second.stderr);
    assert_eq!(first.column("detectionId"), second.column("detectionId"));
    assert_eq!(
        sandbox.requests().iter().filter(|request| request.operation == Some("detect")).count(),
        30
    );
    let named =
        finish(&mut with_ledger(&sandbox, folder.path(), "deepxl detect . --once-key a"), b"");
    assert_eq!(named.status, 2);
}

#[test]
fn a_call_in_doubt_is_listed_counted_and_forgotten_and_only_done_ones_are_purged() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), tempfile::tempdir().unwrap());
    let run = |arguments: &str| -> Run {
        finish(&mut with_ledger(&sandbox, folder.path(), arguments), b"")
    };
    let create = |key: &str| run(&format!("veriff-sessions create-session --once-key {key}"));
    assert_eq!(
        [create("done").column("reused"), create("done").column("reused")],
        [json!([false]), json!([true])]
    );
    sandbox.inject(Fault::disconnect().after_processing().on("create_session"));
    assert_eq!([create("lost").status, create("lost").status], [1, 1]);

    let in_doubt = run("ledger list --in-doubt");
    assert_eq!(
        [in_doubt.column("key"), in_doubt.column("state")],
        [json!(["lost"]), json!(["inDoubt"])]
    );
    assert!(run("doctor").stdout.contains("1 call in doubt"));
    assert!(run("ledger forget done").stderr.contains("its record stays"));
    assert_eq!(run("ledger list").lines.len(), 2);
    assert_eq!(run("ledger purge --before 2000-01-01").stderr, "Removed 0 records.\n");
    assert_eq!(run("ledger purge --before 2999-01-01").stderr, "Removed 1 record.\n");
    assert_eq!([run("ledger forget lost").status, run("ledger forget lost").status], [0, 1]);
    assert_eq!(create("lost").column("reused"), json!([false]));
}

#[test]
fn the_built_in_sandbox_leaves_the_environments_ledger_alone() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), tempfile::tempdir().unwrap());
    let arguments = "--sandbox veriff-sessions create-session --once-key a";
    assert_eq!(finish(&mut with_ledger(&sandbox, folder.path(), arguments), b"").status, 0);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
