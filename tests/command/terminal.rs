//! What a person reads in a table.

use std::io::Read;

use crate::{decisions::CUSTOMER, paid_runs::files, *};

/// Standard output and standard error together, as on a screen.
fn screen(command: &mut Command) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    child.wait().unwrap();
    text
}

#[test]
fn a_vendors_verdict_is_coloured_unless_no_color_is_set() {
    let sandbox = demo();
    for (arguments, red) in [
        ("deepxl history --min-likelihood 89", "high"),
        (&format!("veriff reports {SESSION}"), "Decline"),
    ] {
        let mut command = command(Some(&sandbox), &format!("{arguments} --table"));
        let coloured = screen(command.env("CLICOLOR_FORCE", "1"));
        assert!(coloured.contains(&format!("\x1b[31m\x1b[1m{red}\x1b[0m")), "{coloured:?}");
        let plain = screen(command.env("NO_COLOR", "1"));
        assert!(plain.contains(red) && !plain.contains('\x1b'), "{plain:?}");
    }
}

#[test]
fn errors_and_the_count_come_after_the_table() {
    let (sandbox, folder) = (demo(), files(2));
    let arguments = "deepxl detect in/00.pdf absent.pdf in/01.pdf --table";
    let shown = screen(command(Some(&sandbox), arguments).current_dir(&folder));
    let lines: Vec<_> = shown.lines().rev().take(3).collect();
    assert_eq!(lines[0], "2 paid for, 0 reused, 1 failed", "{shown}");
    assert!(lines[1].starts_with("error: absent.pdf") && lines[2].contains("riskiest"), "{shown}");
}

#[test]
fn a_record_is_a_summary_with_dates_and_a_history_has_tags_and_a_total() {
    let sandbox = demo();
    for arguments in [
        "deepxl get-detection 11",
        "deepxl get-parse 1",
        "deepxl get-verification 1",
        "waldo fraud-history 9999",
    ] {
        let shown = text(&sandbox, &format!("{arguments} --table"));
        let longest_number = shown.split(|each: char| !each.is_ascii_digit()).map(str::len).max();
        assert!(
            shown.contains("2026-01-02 ")
                && longest_number < Some(10)
                && !shown.contains("files.0"),
            "{shown}"
        );
    }
    let shown = text(&sandbox, "deepxl history --tag customerId=9999 --limit 2 --table");
    assert!(
        shown.matches("customerId=9999").count() == 2 && shown.contains("2 of 3 detections"),
        "{shown}"
    );
}

#[test]
fn a_table_has_only_the_end_of_an_official_id_and_json_has_all_of_it() {
    let sandbox = demo();
    let onboard = format!("waldo onboard {CUSTOMER} --external-id e1 --wait");
    for arguments in [&onboard, "waldo search-customers --external-id e1"] {
        let shown = text(&sandbox, &format!("{arguments} --table"));
        assert!(shown.contains("****3456") && !shown.contains("000-12"), "{shown}");
    }
    assert!(text(&sandbox, "waldo search-customers --external-id e1").contains("000-12-3456"));
}

#[test]
fn doctor_gives_the_cause_once_and_tells_veriffs_clients_apart() {
    let sandbox = demo();
    let shown = screen(command(Some(&sandbox), "doctor --table").env("DEEPXL_API_KEY", "wrong"));
    assert!(shown.contains("401") && shown.matches("list_detections").count() == 1, "{shown}");
    assert!(
        shown.contains("Veriff sessions  list_attempts")
            && shown.contains("Veriff reports   fraud_reports"),
        "{shown}"
    );
}

#[test]
fn a_bad_time_is_blamed_on_the_flag_as_it_was_typed() {
    for (flags, start) in [
        ("--since soon", "error: --since: "),
        ("--until=soon", "error: --until: "),
        ("--min-timestamp soon", "error: --min-timestamp: "),
        (
            "--min-timestamp 2026-02-01 --until 2026-01-01",
            "error: --min-timestamp is later than --until",
        ),
    ] {
        let refused = run(&demo(), &format!("deepxl history {flags}"));
        assert!(refused.status == 2 && refused.stderr.starts_with(start), "{}", refused.stderr);
    }
}
