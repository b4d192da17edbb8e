//! `<VARIABLE>_FILE`, and a run that a quota stops.

use std::{fs, os::unix::fs::symlink};

use fraudkit::Sandbox;

use crate::{command, finish};

/// The first request is refused, and by then the link leads to a new key. The file is then empty for a moment.
#[test]
fn a_swapped_link_is_followed_after_a_401_and_an_empty_file_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, text) in [
        ("old", "first-key\n"),
        ("new", "\u{feff}second-key\r\n"),
        ("a.pdf", "%PDF-"),
        ("b.pdf", "%PDF-"),
    ] {
        fs::write(path(name), text).unwrap();
    }
    symlink("old", path("key")).unwrap();
    let (link, new) = (path("key"), path("new"));
    let mut server = mockito::Server::new();
    let swap = move |_: &mockito::Request| {
        fs::remove_file(&link).and_then(|()| symlink("new", &link)).map(|()| Vec::new()).unwrap()
    };
    let refused = server.mock("POST", "/v1/detection").match_header("x-api-key", "first-key");
    let refused = refused.with_status(401).with_body_from_request(swap).expect(1).create();
    let detection = serde_json::to_vec(
        &serde_json::json!({ "result": Sandbox::start_on(0).unwrap().seed_detection(|_| {}) }),
    )
    .unwrap();
    let empty =
        move |_: &mockito::Request| fs::write(&new, "").map(|()| detection.clone()).unwrap();
    let taken = server.mock("POST", "/v1/detection").match_header("x-api-key", "second-key");
    let taken = taken.with_body_from_request(empty).expect(2).create();

    let mut detect = command(None, "deepxl detect a.pdf b.pdf --concurrency 1");
    detect
        .current_dir(&folder)
        .env("DEEPXL_BASE_URL", server.url())
        .env("DEEPXL_API_KEY_FILE", "key");
    let run = finish(&mut detect, b"");
    assert_eq!((run.status, run.lines.len()), (0, 2), "{}", run.stderr);
    refused.assert();
    taken.assert();

    assert!(finish(&mut detect, b"").stderr.contains("DEEPXL_API_KEY_FILE is empty"));
    let both = finish(detect.env("DEEPXL_API_KEY", "k"), b"");
    assert!(both.stderr.contains("DEEPXL_API_KEY and DEEPXL_API_KEY_FILE are both set"));
}

#[test]
fn an_empty_quota_stops_a_run_and_says_so() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), tempfile::tempdir().unwrap());
    sandbox.set_deepxl_credits(1);
    for number in 0..5 {
        fs::write(folder.path().join(format!("{number}.pdf")), "%PDF-1.4").unwrap();
    }
    let run = finish(
        command(Some(&sandbox), "deepxl detect . --concurrency 1").current_dir(&folder),
        b"",
    );
    assert!(run.stderr.contains("quota is used up, so 3 inputs were not tried"), "{}", run.stderr);
    assert_eq!(sandbox.requests().len(), 2);
}
