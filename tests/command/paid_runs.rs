//! Runs of many uploads, which must pay once and lose nothing.

use std::{fs, process::Child};

use tempfile::TempDir;

use crate::*;

/// A folder `in` with the files `00.pdf` onward.
pub fn files(count: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("in")).unwrap();
    (0..count).for_each(|number| {
        fs::write(folder.path().join(format!("in/{number:02}.pdf")), format!("%PDF-{number}"))
            .unwrap()
    });
    folder
}

pub fn uploads(sandbox: &Sandbox) -> usize {
    sandbox.requests().iter().filter(|request| request.operation == Some("detect")).count()
}

pub fn start(sandbox: &Sandbox, folder: &TempDir, arguments: &str, until_uploads: usize) -> Child {
    let child = command(Some(sandbox), arguments).current_dir(folder).spawn().unwrap();
    let is_there = (0..4000).any(|_| {
        std::thread::sleep(Duration::from_millis(5));
        uploads(sandbox) >= until_uploads
    });
    assert!(is_there, "only {} uploads", uploads(sandbox));
    child
}

#[cfg(unix)]
pub fn interrupt(child: &Child) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn a_folder_is_walked_in_order_and_a_rerun_pays_only_for_what_is_new() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(2));
    sandbox.delay_deepxl_records(Duration::from_millis(50));
    fs::create_dir_all(folder.path().join("in/00 sub/.git")).unwrap();
    for name in ["00 sub/a.pdf", "00 sub/.git/x", ".DS_Store", "Thumbs.db", "._00.pdf"] {
        fs::write(folder.path().join("in").join(name), format!("%PDF-{name}")).unwrap();
    }
    let detect = || {
        finish(
            command(Some(&sandbox), "deepxl detect in in/01.pdf --once --heatmaps in/maps")
                .current_dir(&folder),
            b"",
        )
    };
    let first = detect();
    assert_eq!(
        (first.status, first.column("input"), uploads(&sandbox)),
        (0, json!(["in/00 sub/a.pdf", "in/00.pdf", "in/01.pdf", "in/01.pdf"]), 3)
    );
    assert!(
        folder.path().join(first.lines[0]["heatmaps"][0].as_str().unwrap()).is_file()
            && fs::read_dir(folder.path().join("in/maps")).unwrap().count() == 3
    );

    std::thread::sleep(Duration::from_millis(50));
    fs::write(folder.path().join("in/00.pdf"), "%PDF-edited").unwrap();
    assert_eq!(
        (detect().column("reused"), uploads(&sandbox)),
        (json!([true, false, true, true]), 4)
    );
}

#[cfg(unix)]
#[test]
fn the_first_interrupt_starts_nothing_more_and_prints_what_is_in_flight() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(10));
    sandbox.inject(Fault::delay(Duration::from_secs(2)).times(99));
    let child = start(&sandbox, &folder, "deepxl detect in", 4);
    interrupt(&child);
    let stopped = wait_for(child);
    assert_eq!((stopped.status, stopped.lines.len(), uploads(&sandbox)), (1, 4, 4));
    assert!(
        stopped.stderr.contains("not tried: in/04.pdf")
            && stopped.stderr.contains("6 inputs were not tried"),
        "{}",
        stopped.stderr
    );
}

#[cfg(unix)]
#[test]
fn a_slow_file_holds_up_no_other_and_a_second_interrupt_names_it() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(12));
    sandbox.inject(Fault::delay(Duration::from_secs(3600)));
    let mut child = start(&sandbox, &folder, "deepxl detect in --concurrency 2", 12);
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    interrupt(&child);
    assert!(notes.next().unwrap().contains("Interrupt again"));
    interrupt(&child);
    let in_doubt = notes.filter(|note| note.contains("may have been processed")).count();
    assert!(in_doubt >= 1 && wait_for(child).lines.len() + in_doubt == 12);
}

#[test]
fn a_paid_result_goes_to_standard_error_when_nobody_reads_the_output() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(10));
    sandbox.inject(Fault::delay(Duration::from_millis(500)).times(99));
    let mut child = start(&sandbox, &folder, "deepxl detect in", 4);
    drop(child.stdout.take());
    let stopped = wait_for(child);
    assert!(stopped.status == 1 && uploads(&sandbox) < 10, "{}", stopped.stderr);
    assert_eq!(stopped.stderr.matches("\"detectionId\"").count(), uploads(&sandbox));
}

#[test]
fn an_empty_account_or_a_refused_key_stops_the_run() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(10));
    sandbox.set_deepxl_credits(3);
    let detect = || command(Some(&sandbox), "deepxl detect in --concurrency 1");
    let empty = finish(detect().current_dir(&folder), b"");
    assert_eq!(
        (
            empty.status,
            empty.lines.len(),
            uploads(&sandbox),
            empty.stderr.matches("not tried: ").count()
        ),
        (1, 3, 4, 6)
    );
    let refused = finish(detect().current_dir(&folder).env("DEEPXL_API_KEY", "wrong"), b"");
    assert!(
        uploads(&sandbox) == 5
            && refused.stderr.ends_with("error: the key was refused, so 9 inputs were not tried\n"),
        "{}",
        refused.stderr
    );
}

#[test]
fn a_wait_longer_than_the_timeout_pauses_the_run_visibly() {
    let (sandbox, folder) = (demo(), files(8));
    let ids = vec![SESSION; 60].join(" ");
    for (arguments, lines) in
        [("deepxl detect in --once".to_owned(), 8), (format!("veriff reports {ids}"), 60)]
    {
        sandbox.inject(Fault::status(429).retry_after(Duration::from_secs(2)));
        let paused = finish(
            command(Some(&sandbox), &format!("{arguments} --timeout 1.5")).current_dir(&folder),
            b"",
        );
        assert_eq!(
            (paused.status, paused.lines.len(), paused.stderr.matches("pausing for 2 s").count()),
            (0, lines, 1),
            "{}",
            paused.stderr
        );
    }
}
