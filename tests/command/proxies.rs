//! Proxies from the environment, which only a process of its own can be given.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
};

use super::{command, finish};

fn history_with(variables: &[(&str, &str)]) -> super::Run {
    let mut command = command(None, "deepxl history");
    command.env("DEEPXL_API_KEY", "key").env("DEEPXL_BASE_URL", "https://vendor.invalid");
    finish(command.envs(variables.iter().copied()), b"")
}

#[test]
fn a_proxy_is_used_however_its_variable_was_written() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let (sender, requests) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            sender.send(head.join("\n")).unwrap();
            stream.write_all(b"HTTP/1.1 407 No\r\n\r\n").unwrap();
        }
    });
    for (upper, lower, expected) in [
        (format!("http://me:p^ss@{address}"), String::new(), "Basic bWU6cF5zcw=="),
        (format!(r"CORP\me:pw@{address}"), String::new(), "Basic Q09SUFxtZTpwdw=="),
        (format!("http://{address}\n"), String::new(), "CONNECT vendor.invalid:443"),
        (String::new(), address.to_string(), "CONNECT vendor.invalid:443"),
    ] {
        let run = history_with(&[("HTTPS_PROXY", &upper), ("https_proxy", &lower)]);
        assert!(run.stderr.contains("proxy authorization required"), "{}", run.stderr);
        let requests: Vec<_> = requests.try_iter().collect();
        assert!(requests.len() == 1 && requests[0].contains(expected), "{requests:?}");
    }
}

#[test]
fn an_unusable_proxy_is_refused_without_its_password() {
    let run = history_with(&[("https_proxy", "ftp://me:hunter2@127.0.0.1:1")]);
    assert!(run.stderr.contains("https_proxy must be") && !run.stderr.contains("hunter2"));
}
