//! Hostile replies, with the command under a cap on its memory and its processor time.

use std::{
    io::{Read, Write},
    net::TcpListener,
    process::{Command, Stdio},
};

use flate2::{Compression, write::GzEncoder};

use super::{Run, finish};

/// Runs the command against a server that sends `start`, and then `repeated` for as long as it can.
fn capped(arguments: &[&str], input: &str, start: Vec<u8>, repeated: &str) -> (Run, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let repeated = repeated.repeat(20_000);
    let (sender, requests) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            stream.set_read_timeout(Some(std::time::Duration::from_millis(200))).unwrap();
            let mut request = Vec::new();
            _ = stream.read_to_end(&mut request);
            _ = sender.send(String::from_utf8(request).unwrap());
            _ = stream.write_all(&start);
            while !repeated.is_empty() && stream.write_all(repeated.as_bytes()).is_ok() {}
        }
    });
    let mut command = Command::new("/bin/sh");
    command.args([
        "-c",
        r#"ulimit -d 400000; ulimit -t 15; exec "$@""#,
        "sh",
        env!("CARGO_BIN_EXE_fraudkit"),
    ]);
    command.args(arguments).env_clear().env("TOKIO_WORKER_THREADS", "2");
    command.envs([("DEEPXL_API_KEY", "key"), ("DEEPXL_BASE_URL", &url)]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    (finish(&mut command, input.as_bytes()), requests.recv().unwrap())
}

fn zipped(status: u16, body: &str) -> Vec<u8> {
    let head =
        format!("HTTP/1.1 {status} X\r\ncontent-encoding: gzip\r\nconnection: close\r\n\r\n");
    let mut encoder = GzEncoder::new(head.into_bytes(), Compression::fast());
    encoder.write_all(body.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_fails_with(run: &Run, words: &str) {
    assert!(run.status == 1 && run.stderr.contains(words), "{:.500}", run.stderr);
}

#[test]
fn a_reply_without_end_is_given_up() {
    let arguments = ["--timeout", "2", "deepxl", "raw-request", "POST", "/a"];
    for interim in
        ["HTTP/1.1 100 Continue\r\n\r\n", "HTTP/1.1 103 Early Hints\r\nlink: </a>\r\n\r\n"]
    {
        assert_fails_with(&capped(&arguments, "", Vec::new(), interim).0, "interim replies");
    }
    let head = b"HTTP/1.1 200 X\r\ntransfer-encoding: chunked\r\n\r\n";
    assert_fails_with(&capped(&arguments, "", head.into(), "1\r\n \r\n").0, "timed out");
}

#[test]
fn dense_json_is_refused_before_it_is_parsed() {
    let dense = format!(
        r#"{{"totalCount":0,"count":0,"data":[],"new":[{}0]}}"#,
        r#"{"":0},"#.repeat(1 << 20)
    );
    let history = |reply| capped(&["deepxl", "history"], "", reply, "").0;
    assert_fails_with(&history(zipped(200, &dense)), "too many values");
    assert_fails_with(&history(zipped(400, &dense)), "the request was refused (HTTP 400)");
    let bad_records = format!(r#"{{"totalCount":1,"count":1,"data":[{}0]}}"#, "0,".repeat(500_000));
    assert_fails_with(&history(zipped(200, &bad_records)), "over 1000 of its records");
}

#[test]
fn many_values_are_masked_in_a_long_message() {
    let values: Vec<_> = (0..30_000).map(|number| format!("customer-{number:06}")).collect();
    let refusal = zipped(400, &format!(r#"{{"message":"bad: {}"}}"#, values.join(" ")));
    let arguments = ["deepxl", "raw-request", "POST", "/a", "--body", "-"];
    let (run, _) = capped(&arguments, &format!("{values:?}"), refusal, "");
    assert_fails_with(&run, "bad: [redacted] [redacted]");
    assert!(!run.stderr.contains("customer-"));
}

#[test]
fn a_raw_request_keeps_every_digit() {
    let json = r#"{"id":123456789012345678901234567890,"rate":0.12345678901234567891}"#;
    let spaced = json.replace(',', ",\n ");
    let arguments = ["deepxl", "raw-request", "POST", "/a", "--body", &spaced];
    let (run, request) = capped(&arguments, "", zipped(200, &spaced), "");
    assert!(request.ends_with(json), "{request}");
    assert_eq!(run.stdout.trim(), json);
}
