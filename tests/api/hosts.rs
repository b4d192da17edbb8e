//! No host program loses a paid result that the vendor has sent.

#[path = "../common/soak/mod.rs"]
mod soak;

use std::{
    io::{Read, Write},
    pin::pin,
    sync::{Arc, mpsc},
    thread,
    time::Duration,
};

use fraudkit::ErrorKind;
use futures_util::{FutureExt, future::select};

use self::soak::{Clients, Sender, Verdict, hosts::Host};
use crate::support::*;

async fn verdicts(one_failure_in: u32, calls: usize) -> Vec<Verdict> {
    let server = soak::server::start().unwrap();
    let clients = Arc::new(Clients::new(&server, one_failure_in, Sender::Pool).unwrap());
    let mut verdicts = Vec::new();
    for hosts in Host::ALL.chunks(1).chain([Host::ALL]) {
        let verdict = soak::run(&server, &clients, hosts, calls).await.unwrap();
        let sound = Verdict { calls, errors: verdict.errors, ..Verdict::default() };
        assert_eq!(verdict, sound, "{hosts:?}");
        verdicts.push(verdict);
    }
    verdicts
}

#[tokio::test]
async fn every_host_gets_every_result_from_a_sound_server() {
    let verdicts = verdicts(0, 600).await;
    assert!(verdicts.iter().all(|verdict| verdict.errors == 0), "{verdicts:?}");
}

#[tokio::test]
async fn no_host_loses_a_result_or_pays_twice_when_the_server_fails() {
    let verdicts = verdicts(10, 160).await;
    assert!(verdicts.iter().any(|verdict| verdict.errors > 0), "{verdicts:?}");
}

#[tokio::test]
async fn nothing_is_paid_twice_over_reqwest_when_the_server_fails() {
    let server = soak::server::start().unwrap();
    let clients = Arc::new(Clients::new(&server, 10, Sender::Reqwest).unwrap());
    let verdict = soak::run(&server, &clients, &[Host::MultiThreadRuntime], 800).await.unwrap();
    assert_eq!((verdict.paid_twice, verdict.misreported), (0, 0));
    assert!(verdict.errors > 0, "{verdict:?}");
}

#[tokio::test]
async fn a_reply_that_arrived_during_a_pause_is_read_after_the_deadline() {
    const TIMEOUT: Duration = Duration::from_millis(500);
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let client = waldo(&format!("http://{}", listener.local_addr().unwrap()));
    let (asked, is_asked) = tokio::sync::oneshot::channel();
    let (paused, is_paused) = mpsc::channel();
    let server = thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        assert!(stream.read(&mut [0; 4096]).unwrap() > 0);
        asked.send(()).unwrap();
        is_paused.recv().unwrap();
        // Long enough to take several reads.
        let body = format!(r#"{{"customerId":"c1","note":"{}"}}"#, "a".repeat(50_000));
        stream.write_all(http(200, "", &body).as_bytes()).unwrap();
        stream
    });
    let mut call = pin!(client.check_fraud("c1").timeout(TIMEOUT).send());
    select(call.as_mut(), is_asked).await;
    // The timer fires while nothing polls the call, and the reply comes while the runtime is parked.
    tokio::time::sleep(TIMEOUT).await;
    paused.send(()).unwrap();
    let _kept_open = server.join().unwrap();
    assert_eq!(call.await.unwrap().customer_id, "c1");
}

#[tokio::test]
async fn a_paid_call_that_wakes_after_its_deadline_is_not_sent() {
    let server = Raw::start([http(200, "", r#"{"customerId":"c1"}"#)]).await;
    let client = waldo(&server.url);
    let mut call = pin!(client.check_fraud("c1").timeout(Duration::from_millis(50)).send());
    assert!(call.as_mut().now_or_never().is_none());
    tokio::time::sleep(Duration::from_millis(60)).await;
    let error = call.await.unwrap_err();
    assert_eq!((error.kind(), error.may_have_been_processed()), (ErrorKind::Timeout, false));
    // The server takes its connections in order, so it has read the first once it answers another.
    client.check_fraud("later").await.unwrap();
    let requests = server.requests();
    assert!(requests.iter().all(|each| each.is_empty() || each.contains("later")), "{requests:?}");
}
