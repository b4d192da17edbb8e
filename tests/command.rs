//! The `fraudkit` command, run as a process against a sandbox.

#[path = "command/decisions.rs"]
mod decisions;
#[cfg(unix)]
#[path = "command/endings.rs"]
mod endings;
#[path = "command/folders.rs"]
mod folders;
#[cfg(unix)]
#[path = "command/key_files.rs"]
mod key_files;
#[path = "command/ledger.rs"]
mod ledger;
#[cfg(target_os = "linux")]
#[path = "command/limits.rs"]
mod limits;
#[path = "command/operations.rs"]
mod operations;
#[path = "command/pages.rs"]
mod pages;
#[path = "command/paid_runs.rs"]
mod paid_runs;
#[path = "command/production.rs"]
mod production;
#[path = "command/proxies.rs"]
mod proxies;
#[path = "command/specs.rs"]
mod specs;
#[path = "command/terminal.rs"]
mod terminal;
#[path = "command/waits.rs"]
mod waits;

use std::{
    io::{BufRead, BufReader, Write},
    process::{Command, Stdio},
    time::Duration,
};

use fraudkit::{Sandbox, sandbox::Fault, veriff::Signing};
use serde_json::{Value, json};

const SESSION: &str = "00000000-0000-4000-8000-000000000001";

struct Run {
    status: i32,
    lines: Vec<Value>,
    stdout: String,
    stderr: String,
}

impl Run {
    fn column(&self, field: &str) -> Value {
        self.lines.iter().map(|line| line[field].clone()).collect()
    }
}

fn demo() -> Sandbox {
    let sandbox = Sandbox::start_on(0).unwrap();
    sandbox.seed_demo();
    sandbox
}

fn command(sandbox: Option<&Sandbox>, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fraudkit"));
    command
        .env_clear()
        .envs(sandbox.map(Sandbox::variables).unwrap_or_default())
        .args(arguments.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    wait_for(child)
}

fn wait_for(child: std::process::Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let (stdout, stderr) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    Run {
        status: output.status.code().unwrap(),
        lines: stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect(),
        stdout,
        stderr,
    }
}

fn run(sandbox: &Sandbox, arguments: &str) -> Run {
    finish(&mut command(Some(sandbox), arguments), b"")
}

/// What a command that succeeds prints, in any format.
fn text(sandbox: &Sandbox, arguments: &str) -> String {
    let output = command(Some(sandbox), arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn detect_goes_on_past_a_failure_in_input_order_and_download_saves() {
    let (sandbox, folder) = (demo(), tempfile::tempdir().unwrap());
    for name in ["a.pdf", "b.pdf"] {
        std::fs::write(folder.path().join(name), format!("%PDF-{name}")).unwrap();
    }
    sandbox.inject(Fault::delay(Duration::from_millis(100)));
    let detected = finish(
        command(Some(&sandbox), "deepxl detect a.pdf absent.pdf b.pdf --tag k=v=w --country BR")
            .current_dir(&folder),
        b"",
    );
    assert_eq!((detected.status, detected.column("fileName")), (1, json!(["a.pdf", "b.pdf"])));
    assert_eq!(
        (&detected.lines[0]["tags"], &detected.lines[0]["country"]),
        (&json!([{ "name": "k", "value": "v=w" }]), &json!("br"))
    );
    assert!(detected.stderr.starts_with("error: absent.pdf: "));

    let url = detected.lines[1]["files"][0]["url"].as_str().unwrap();
    assert_eq!(
        finish(
            command(Some(&sandbox), &format!("deepxl download {url} --out copy"))
                .current_dir(&folder),
            b""
        )
        .status,
        0
    );
    assert_eq!(std::fs::read_to_string(folder.path().join("copy")).unwrap(), "%PDF-b.pdf");
}

#[test]
fn history_filters_and_keeps_unknown_fields_without_steering_a_terminal() {
    let sandbox = demo();
    assert_eq!(
        run(&sandbox, "deepxl history").column("detectionId"),
        (1..=250).rev().collect::<Value>()
    );
    assert_eq!(
        run(&sandbox, "deepxl history --tag customerId=9999 --since 2026-01-17 --until 2026-01-31")
            .column("detectionId"),
        json!([241, 130])
    );

    let hostile = "\u{1b}]0;x\u{7}\u{9b}2J\u{202e}";
    sandbox.seed_detection(|detection| _ = detection.extra.insert("new".into(), hostile.into()));
    let newest = run(&sandbox, "deepxl history --limit 1 --json");
    assert!(
        newest.column("new") == json!([hostile])
            && newest.stdout.trim_end().chars().all(|c| c.is_ascii() && !c.is_control())
    );
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let sandbox = demo();
    let mut child = command(Some(&sandbox), "deepxl history").spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn wrong_usage_is_2_and_missing_keys_are_named() {
    let sandbox = demo();
    for arguments in [
        "case",
        "waldo history",
        "deepxl history --min-likelihood 101",
        "deepxl history --since 01/02/2026",
        "deepxl detect a --country de",
        "doctor --timeout 0",
    ] {
        assert_eq!(run(&sandbox, arguments).status, 2, "{arguments}");
    }
    assert!(sandbox.requests().is_empty());
    let keyless = finish(&mut command(None, "waldo history c1"), b"");
    assert_eq!(
        (keyless.status, keyless.stderr.as_str()),
        (1, "error: WALDO_API_KEY and WALDO_CLIENT_SECRET are not set\n")
    );
}

#[test]
fn the_timeout_bounds_each_call() {
    let sandbox = demo();
    sandbox.inject(Fault::delay(Duration::from_secs(3600)).on("fraud_history"));
    let histories = run(&sandbox, "--timeout 1 waldo history slow 9999 --concurrency 1");
    assert_eq!((histories.status, histories.column("customerId")), (1, json!(["9999"])));
    assert!(
        histories.stderr.starts_with("error: slow: Waldo fraud_history: timed out"),
        "{}",
        histories.stderr
    );
}

#[test]
fn id_lists_are_read_as_people_save_them() {
    let sandbox = demo();
    let other = "5e551000-0000-4000-8000-00000000000a";
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for file in [
        format!("{SESSION}\n{other}").into_bytes(),
        format!("\u{feff}Session ID\r\n\r\n \"{SESSION}\" \r\n{}\r\n", other.to_uppercase())
            .into_bytes(),
        utf16(format!("\u{feff}name\tsessionId\r\nJoão\t{SESSION}\r\n\t\r\nBo\t{other}\r\n")),
        format!("Export\n\nid;session_id\n{other};{SESSION}\n{SESSION};{other}\n").into_bytes(),
        format!("sep=;\nKunde;Sitzung\n\"a\nb\";{SESSION}\nc\0;{other}\n").into_bytes(),
        format!("\"Smith, A\", {SESSION}\rBo, {other}\r").into_bytes(),
    ] {
        let read = finish(&mut command(Some(&sandbox), "veriff reports --from -"), &file);
        assert_eq!(
            (read.status, read.column("sessionId")),
            (0, json!([SESSION, other])),
            "{}: {}",
            String::from_utf8_lossy(&file),
            read.stderr
        );
    }
}

#[test]
fn a_bad_row_is_reported_by_line_and_the_rest_run() {
    let sandbox = demo();
    let file = format!(
        "not-a-uuid\n{SESSION}\n\n\n\"unclosed\n{SESSION},{SESSION}\n{SESSION}\n{SESSION}\n"
    );
    let read = finish(&mut command(Some(&sandbox), "veriff reports --from -"), file.as_bytes());
    assert_eq!(
        (read.status, read.lines.len(), read.stderr.lines().count()),
        (1, 3, 3),
        "{}",
        read.stderr
    );
    assert!(
        ["line 1: not-a-uuid", "line 5: unclosed", "line 6: "]
            .iter()
            .all(|place| read.stderr.contains(place)),
        "{}",
        read.stderr
    );

    let read =
        finish(&mut command(Some(&sandbox), "waldo history --from -"), b"alice\n9999\n1.2E+23\n");
    assert!(
        read.lines.len() == 1
            && read.stderr.contains("line 1: alice")
            && read.stderr.contains("spreadsheet rounded"),
        "{}",
        read.stderr
    );
}

#[test]
fn an_ambiguous_column_names_the_flag() {
    let sandbox = demo();
    let file = b"customer_id,waldo_id\n17,9999\n";
    let refused = finish(&mut command(Some(&sandbox), "waldo history --from -"), file);
    assert!(
        refused.status == 2
            && refused.stderr.contains("ambiguous")
            && refused.stderr.contains("--column"),
        "{}",
        refused.stderr
    );
    for column in ["WaldoID", "2"] {
        assert_eq!(
            finish(
                &mut command(Some(&sandbox), &format!("waldo history --from - --column {column}")),
                file
            )
            .column("customerId"),
            json!(["9999"])
        );
    }
}

#[test]
fn case_needs_no_account_with_the_sandbox_and_fails_without_keys() {
    let simulated = finish(&mut command(None, "case --tag customerId=9999 --sandbox"), b"");
    assert_eq!((simulated.status, simulated.lines[0]["events"].as_array().unwrap().len()), (0, 5));
    assert!(simulated.stderr.starts_with("Simulated"));
    let table = text(&demo(), "case --waldo 9999 --table");
    assert!(table.contains("3 found") && !table.contains("no result"), "{table}");

    let partial = finish(
        command(Some(&demo()), "case --tag customerId=9999 --waldo 9999")
            .env_remove("WALDO_API_KEY"),
        b"",
    );
    assert_eq!(
        (partial.status, &partial.lines[0]["sources"]["waldoFraud"]["outcome"]),
        (1, &json!("failed"))
    );
    assert!(
        partial.lines[0]["events"].as_array().unwrap().len() == 5
            && partial.stderr.contains("WALDO_API_KEY is not set")
    );
}

#[test]
fn the_served_sandbox_prints_variables_that_work() {
    let mut server = command(None, "sandbox").spawn().unwrap();
    let exports = BufReader::new(server.stdout.take().unwrap()).lines().take(8).map(Result::unwrap);
    let variables = exports.map(|line| {
        line.trim_start_matches("export ")
            .split_once('=')
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .unwrap()
    });
    let checked = finish(command(None, "doctor").envs(variables), b"");
    server.kill().and_then(|()| server.wait()).unwrap();
    assert!(
        checked.status == 0
            && checked.lines.len() == 11
            && checked.lines.iter().all(|line| line["status"] == "ok"),
        "{}",
        checked.stdout
    );
}

#[test]
fn doctor_only_reads_and_names_new_fields_and_the_right_signing() {
    let sandbox = demo();
    sandbox.seed_detection(|detection| _ = detection.extra.insert("pageCount".into(), 3.into()));
    sandbox.require_veriff_signing(Signing::PathOnly);
    let checked = run(&sandbox, &format!("doctor --waldo 9999 --veriff {SESSION}"));
    assert_eq!(
        (checked.status, &checked.lines[0]["unknownFields"]),
        (1, &json!(["data[].pageCount"]))
    );
    assert_eq!(checked.lines.last().unwrap()["detail"], "accepted; set VERIFF_SIGNING=path-only");
    assert!(sandbox.requests().iter().all(|request| request.method == "GET"
        || matches!(request.operation, Some("authenticate" | "fraud_reports"))));
    assert_eq!(
        finish(command(Some(&sandbox), "doctor").env("VERIFF_SIGNING", "path-only"), b"").status,
        0
    );

    let wrong = finish(
        command(Some(&sandbox), "doctor")
            .env("VERIFF_API_KEY", "my-wrong-key")
            .env("WALDO_CLIENT_SECRET", "x")
            .env_remove("DEEPXL_API_KEY"),
        b"",
    );
    assert_eq!((wrong.status, wrong.column("status")), (1, json!(["skipped", "failed", "failed"])));
    assert!(!(wrong.stdout + &wrong.stderr).contains("my-wrong-key"));
    assert_eq!(finish(&mut command(None, "doctor"), b"").status, 1);
}
