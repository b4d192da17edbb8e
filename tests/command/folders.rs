//! Only documents and ids leave the machine.

use std::fs;

use crate::{paid_runs::*, *};

#[test]
fn a_folder_gives_only_documents_and_a_dry_run_says_which() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(1));
    let run =
        |arguments: &str| finish(command(Some(&sandbox), arguments).current_dir(&folder), b"");
    run("deepxl detect in --once --heatmaps in --html in/page.html");
    for (name, text) in [
        ("scan", "%PDF-1.4 new"),
        ("scan copy", "%PDF-1.4 new"),
        ("staff.csv", "a,b"),
        ("text.pdf", "Dear all"),
    ] {
        fs::write(folder.path().join("in").join(name), text).unwrap();
    }
    let planned = run("deepxl detect in --once --dry-run");
    assert_eq!(
        planned.column("action"),
        json!(["reuse", "pay", "reuse", "skip", "skip", "skip", "skip"])
    );
    assert!(
        planned.stderr.ends_with("1 to pay for, 2 to reuse, 4 skipped; nothing was uploaded\n")
    );
    assert_eq!((planned.status, uploads(&sandbox)), (0, 1));

    let done = run("deepxl detect in --once --html again.html");
    assert_eq!(
        (done.status, done.column("input")),
        (0, json!(["in/00.pdf", "in/scan", "in/scan copy"]))
    );
    assert_eq!(uploads(&sandbox), 2);
    let page = fs::read_to_string(folder.path().join("again.html")).unwrap();
    for name in ["in/fd_1_", "in/page.html", "in/staff.csv", "in/text.pdf"] {
        assert!(done.stderr.contains(&format!("skipped: {name}")) && page.contains(name), "{name}");
    }
    run("deepxl detect in/staff.csv");
    assert_eq!(uploads(&sandbox), 3);
}

#[test]
fn a_spreadsheets_leftovers_are_reported_by_line_and_never_sent() {
    for (list, bad_lines) in [
        ("id\n9999.0\n#N/A\n#REF!\nTotal\nGrand Total\n", &[3, 4, 5, 6][..]),
        ("name,customer id\nAda,9999\nTotal,1\n", &[3]),
        ("[\n  \"9999\",\n  null\n]\n", &[3]),
        ("[9999]", &[]),
    ] {
        let sandbox = demo();
        let run = finish(&mut command(Some(&sandbox), "waldo history --from -"), list.as_bytes());
        let requests = sandbox.requests();
        let mut asked = requests.iter().filter(|request| request.method == "GET").peekable();
        assert!(
            asked.peek().is_some() && asked.all(|request| request.path.ends_with("/9999")),
            "{list}"
        );
        assert_eq!(run.stderr.matches("error:").count(), bad_lines.len(), "{}", run.stderr);
        assert!(
            bad_lines.iter().all(|line| run.stderr.contains(&format!("line {line}:"))),
            "{}",
            run.stderr
        );
    }
}
