use std::{
    fs,
    path::Path,
    sync::{Arc, Mutex},
    time::Duration,
};

use fraudkit::{ErrorKind, Upload, deepxl::Model};

use crate::support::*;

#[tokio::test]
async fn awkward_names_arrive_whole_with_the_type_of_their_bytes() {
    let (sandbox, client) = sandbox_with(0).await;
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes, content_type) in [
        ("SCAN.JPG", &b"\xff\xd8\xff\xe0sample"[..], "image/jpeg"),
        ("really-png.jpg", PNG, "image/png"),
        ("no extension", PNG, "image/png"),
        ("extrato março \"final\".pdf", PDF.as_bytes(), "application/pdf"),
        ("100% #1?.pdf", PDF.as_bytes(), "application/pdf"),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
        let detection = client
            .detect(Model::Document, Upload::path(folder.path().join(name)))
            .send()
            .await
            .unwrap();
        assert_eq!(detection.file_name, name);
        let request = sandbox.requests().pop().unwrap();
        assert!(
            String::from_utf8_lossy(&request.body)
                .contains(&format!("Content-Type: {content_type}\r\n"))
        );
        assert_eq!(request.headers["content-length"], request.body.len().to_string());
        assert_eq!(downloaded(&client, detection.files[0].url.as_ref().unwrap()).await, bytes);
    }
    for (given, sent) in [
        ("a\r\nX: y\0.pdf", "a__X: y_.pdf"),
        ("/home/me/a.pdf", "a.pdf"),
        ("C:\\me\\a.pdf", "a.pdf"),
        ("", "file"),
    ] {
        assert_eq!(
            client
                .detect(Model::Document, Upload::bytes(given, PDF))
                .send()
                .await
                .unwrap()
                .file_name,
            sent
        );
    }
}

#[tokio::test]
async fn an_unusable_file_is_refused_by_name_before_sending() {
    let (sandbox, client) = sandbox_with(0).await;
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("empty.pdf"), "").unwrap();
    fs::File::create(folder.path().join("huge.pdf")).unwrap().set_len((50 << 20) + 1).unwrap();
    fs::create_dir(folder.path().join("folder")).unwrap();
    for (name, cause) in [
        ("absent.pdf", "cannot read"),
        ("empty.pdf", "is empty"),
        ("huge.pdf", "over the limit of 52428800"),
        ("folder", "not a regular file"),
    ] {
        let error = client
            .detect(Model::Document, Upload::path(folder.path().join(name)))
            .send()
            .await
            .unwrap_err();
        assert!(
            error.to_string().contains(name)
                && error.to_string().contains(cause)
                && !error.may_have_been_processed(),
            "{error}"
        );
    }
    let limited = |bytes| sandbox.deepxl_builder().max_upload_bytes(bytes).build().unwrap();
    assert_eq!(detect(&limited(14)).send().await.unwrap_err().kind(), ErrorKind::InvalidInput);
    assert!(sandbox.requests().is_empty());
    assert_eq!(detect(&limited(15)).send().await.unwrap().file_size, 15);
}

#[tokio::test]
async fn progress_rises_to_the_length() {
    let (_sandbox, client) = sandbox_with(0).await;
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let upload = Upload::bytes("a.pdf", PDF.repeat(20_000))
        .on_progress(move |progress| log.lock().unwrap().push((progress.sent, progress.total)));
    client.detect(Model::Document, upload).send().await.unwrap();
    assert_eq!(*seen.lock().unwrap(), [(131_072, 300_000), (262_144, 300_000), (300_000, 300_000)]);
}

#[tokio::test]
async fn a_file_that_changes_mid_upload_is_not_analysed() {
    for new_length in [200_000, 900_000] {
        let (_sandbox, client) = sandbox_with(0).await;
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, PDF.repeat(40_000)).unwrap();
        let handle = file.reopen().unwrap();
        let upload = Upload::path(&file).on_progress(move |_| handle.set_len(new_length).unwrap());
        let error = client.detect(Model::Document, upload).send().await.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Io
                && error.to_string().contains("changed")
                && !error.may_have_been_processed(),
            "{error}"
        );
        assert_eq!(client.list_detections().send().await.unwrap().total_count, 0);
    }
}

async fn save(server: &Raw, target: &Path) -> fraudkit::Result<u64> {
    deepxl(&server.url).download_file("a").send().await.unwrap().save(target).await
}

const CUT_OFF: &str = "HTTP/1.1 200 OK\r\ncontent-length: 100\r\n\r\na long beginning";

#[tokio::test]
async fn a_failed_or_dropped_download_leaves_the_target_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out.png");
    fs::write(&target, "old").unwrap();

    let server = Raw::start([CUT_OFF]).await;
    let error = save(&server, &target).await.unwrap_err();
    assert_eq!(
        (error.kind(), error.status(), server.requests().len()),
        (ErrorKind::Connection, Some(200), 3)
    );

    let server = Raw::start([format!("{CUT_OFF}{}", Raw::STALL)]).await;
    let download = deepxl(&server.url).download_file("a").send().await.unwrap();
    assert!(tokio::time::timeout(Duration::from_millis(50), download.save(&target)).await.is_err());

    assert_eq!(
        (fs::read_to_string(&target).unwrap().as_str(), fs::read_dir(&folder).unwrap().count()),
        ("old", 1)
    );
}

#[tokio::test]
async fn a_cut_off_download_starts_over() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out.png");
    let server = Raw::start([CUT_OFF.to_owned(), http(200, "", "whole")]).await;
    assert_eq!(save(&server, &target).await.unwrap(), 5);
    assert_eq!(fs::read_to_string(target).unwrap(), "whole");
}

#[cfg(unix)]
#[tokio::test]
async fn a_download_replaces_only_a_regular_file() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("socket");
    let _socket = std::os::unix::net::UnixListener::bind(&target).unwrap();
    let server = Raw::start([http(200, "", "whole")]).await;
    let error = save(&server, &target).await.unwrap_err();
    assert!(error.to_string().contains("not a regular file") && !target.is_file(), "{error}");
}
