//! `--html`. `.ci/check_page.py` opens such pages in a browser.

use std::fs;

use tempfile::TempDir;

use crate::{paid_runs::*, *};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\nsample";

fn run_in(folder: &TempDir, sandbox: &Sandbox, arguments: &str) -> (Run, String) {
    let done = finish(command(Some(sandbox), arguments).current_dir(folder), b"");
    (done, fs::read_to_string(folder.path().join("page.html")).unwrap_or_default())
}

#[track_caller]
fn assert_in_order(page: &str, texts: &[&str]) {
    let mut rest = page;
    for text in texts {
        rest = rest.split_once(text).unwrap_or_else(|| panic!("{text} is missing or too early")).1;
    }
}

#[test]
fn a_run_has_what_needs_attention_first_and_then_the_riskiest() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(3));
    fs::write(folder.path().join("in/03.png"), PNG).unwrap();
    fs::write(folder.path().join("in/04.txt"), "no document").unwrap();
    sandbox.next_detection(|detection| detection.likelihood = 5.0);
    sandbox
        .next_detection(|detection| (detection.likelihood, detection.fraud_severity) = (0.0, None));
    sandbox.next_detection(|detection| detection.likelihood = 40.0);
    sandbox.next_detection(|detection| {
        detection.likelihood = 89.0;
        detection.reasoning = vec!["<b>000-12-3456</b> and X1234567 were pasted".to_owned()];
        let checks = json!([{ "type": "FONTS", "status": "FAIL", "details": "Mixed." }, { "status": "PASS", "details": "Sound." }]);
        detection.model_results.insert("technicalChecks".to_owned(), checks);
    });
    let (done, page) = run_in(
        &folder,
        &sandbox,
        "deepxl detect in in/04.txt --concurrency 1 --html page.html --tag ssn=123456789",
    );
    assert_eq!((done.status, done.lines.len()), (1, 4), "{}", done.stderr);
    assert!(
        done.stderr.ends_with("4 paid for, 0 reused, 1 failed; the page is page.html\n"),
        "{}",
        done.stderr
    );
    assert_in_order(
        &page,
        &[
            "default-src 'none'",
            "Simulated.",
            "No verdict on 2 files",
            "in/04.txt",
            "in/01.pdf",
            "Overview",
        ],
    );
    assert_in_order(
        &page,
        &[
            "<h3>in/01.pdf",
            "<h3>in/03.png",
            "&lt;b&gt;",
            "Fonts: Mixed.",
            "Original",
            "Heatmap 1",
            "<h3>in/02.pdf",
            "<h3>in/00.pdf",
        ],
    );
    assert_eq!(
        [page.matches("<img src=\"data:image/png").count(), page.matches(">simulated<").count()],
        [5, 5]
    );
    for absent in ["000-12-3456", "X1234567", "ssn=123456789", "Sound.", "<script", "http://"] {
        assert!(!page.contains(absent), "{absent}");
    }
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&folder.path().join("page.html").metadata().unwrap())
            & 0o777,
        0o600
    );
}

#[test]
fn a_picture_that_is_missing_or_of_another_kind_leaves_a_note() {
    let mut server = mockito::Server::new();
    let heatmaps = ["gone.png", "drawn.png", "huge.png"]
        .map(|name| json!({ "category": "heatmap", "fileName": name }));
    let detection = json!({
        "detectionId": 7, "mediaType": "document", "fileType": "pdf", "fileName": "a.pdf", "fileSize": 6, "timestamp": 1,
        "timestampISO": "", "model": "document", "likelihood": 80, "fraudSeverity": "high", "reasoning": [],
        "modelResults": {}, "files": heatmaps,
    });
    server
        .mock("POST", "/v1/detection")
        .with_body(json!({ "result": detection }).to_string())
        .create();
    server.mock("GET", "/v1/files/gone.png").with_status(404).create();
    server
        .mock("GET", "/v1/files/drawn.png")
        .with_header("content-type", "image/png")
        .with_body("<svg/>")
        .create();
    server.mock("GET", "/v1/files/huge.png").with_body([PNG, &[0; 10 << 20]].concat()).create();
    let folder = files(1);
    let mut detect = command(None, "deepxl detect in --html page.html");
    let done = finish(
        detect
            .env("DEEPXL_API_KEY", "key")
            .env("DEEPXL_BASE_URL", server.url())
            .current_dir(&folder),
        b"",
    );
    assert_eq!((done.status, done.column("detectionId")), (0, json!([7])), "{}", done.stderr);
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert_in_order(
        &page,
        &[
            "HTTP 404",
            "not a PNG, JPEG or WebP",
            "limit of 10 MiB",
            "left out",
            "in/00.pdf, heatmap 3",
        ],
    );
    assert!(!page.contains("<img") && !page.contains("Simulated"));
}

#[test]
fn the_room_for_pictures_goes_to_the_riskiest() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), tempfile::tempdir().unwrap());
    for number in 0..6 {
        fs::write(folder.path().join(format!("{number}.png")), [PNG, &vec![0; 9 << 20]].concat())
            .unwrap();
        sandbox.next_detection(move |detection| detection.likelihood = number.into());
    }
    let (done, page) =
        run_in(&folder, &sandbox, "deepxl detect . --concurrency 1 --html page.html");
    let left_out = page.rsplit_once("Pictures that are left out").unwrap().1;
    assert!(
        left_out.contains("0.png, original: the page has reached its limit of 50 MiB"),
        "{left_out}"
    );
    assert!(!left_out.contains("1.png") && done.stderr.contains("lacks 2 pictures"), "{left_out}");
}

#[test]
fn a_path_that_cannot_be_written_costs_nothing_and_a_page_is_never_uploaded() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(2));
    for path in ["absent/page.html", "in", "new/", "in/00.pdf", &"a".repeat(300)] {
        let (done, _) = run_in(&folder, &sandbox, &format!("deepxl detect in --html {path}"));
        assert!(
            done.status == 1 && done.stderr.contains("cannot write the page"),
            "{path}: {}",
            done.stderr
        );
    }
    assert_eq!(uploads(&sandbox), 0);
    for summary in ["2 paid for, 0 reused, 0 failed", "0 paid for, 2 reused, 0 failed"] {
        let (done, _) = run_in(
            &folder,
            &sandbox,
            "deepxl detect in --once --heatmaps maps --html in/page.html",
        );
        assert_eq!(
            done.stderr,
            format!("{summary}; 2 heatmaps saved in maps; the page is in/page.html\n")
        );
    }
}

#[cfg(unix)]
#[test]
fn after_an_interrupt_the_page_is_whole_and_names_what_was_not_finished() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(5));
    sandbox.inject(Fault::delay(Duration::from_millis(700)).on("detect").times(5));
    let child = start(&sandbox, &folder, "deepxl detect in --concurrency 1 --html page.html", 1);
    interrupt(&child);
    let paid = wait_for(child).lines.len();
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(page.ends_with("</html>\n") && page.matches("<article").count() == paid);
    assert_in_order(&page, &[&format!("{} not finished", 5 - paid), "in/04.pdf"]);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_case_marks_its_sources_and_gives_each_score_its_own_scale() {
    let (sandbox, folder) = (demo(), files(0));
    let asked = format!("case --tag customerId=9999 --waldo 9999 --veriff {SESSION}");
    let (done, page) = run_in(&folder, &sandbox, &format!("{asked} --html page.html"));
    assert_eq!((done.status, done.stdout), (0, run(&sandbox, &asked).stdout));
    assert_in_order(
        &page,
        &[
            "Veriff decisions",
            "not asked",
            "100 riskiest",
            "0 safest",
            "1 safest",
            "0 riskiest",
            "Timeline",
        ],
    );
    assert_eq!([page.matches("<svg").count(), page.matches("<img").count()], [2, 6]);
    assert!(!page.contains("incomplete"));

    sandbox.inject(Fault::status(403).on("kyc_history"));
    let (done, page) = run_in(&folder, &sandbox, "case --waldo 9999 --html page.html");
    assert_in_order(
        &page,
        &["Simulated.", "This case is incomplete", "Waldo KYC", ">failed<", "HTTP 403"],
    );
    assert_eq!(done.status, 1);
}
