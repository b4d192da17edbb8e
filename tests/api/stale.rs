//! Connections that are old, forgotten or closed.

use std::{pin::pin, time::Duration};

use fraudkit::{ClientBuilder, Waldo};
use futures_util::future::{join_all, select};
use tokio::{io::AsyncReadExt, net::TcpStream, runtime::Builder};

use crate::{servers::*, support::*};

const HOUR: Duration = Duration::from_secs(3600);

fn builder(url: &str) -> ClientBuilder<Waldo> {
    Waldo::builder_with_token("token").base_url(url).backoff(Duration::ZERO)
}

/// Has `waldo` leave this many connections idle, and gives the server's ends.
async fn idle(waldo: &Waldo, listener: &tokio::net::TcpListener, count: usize) -> Vec<TcpStream> {
    let serve = async {
        let mut streams = Vec::new();
        for _ in 0..count {
            streams.push(listener.accept().await.unwrap().0);
        }
        for stream in &mut streams {
            answer(stream, &kept_alive("", HISTORY)).await;
        }
        streams
    };
    tokio::join!(join_all((0..count).map(|_| waldo.fraud_history("c1").send())), serve).1
}

#[tokio::test]
async fn a_connection_past_its_age_takes_no_request() {
    for (age, connections) in [(HOUR, [0, 0, 0]), (Duration::from_millis(10), [0, 1, 2])] {
        let server = KeepAlive::start(kept_alive("", HISTORY)).await;
        let waldo = builder(&server.url).max_connection_age(age).build().unwrap();
        for _ in 0..3 {
            waldo.fraud_history("c1").await.unwrap();
            tokio::time::sleep(Duration::from_millis(15)).await;
        }
        assert_eq!(server.connections(), connections);
    }
}

#[tokio::test]
async fn a_retry_after_a_failing_or_forgotten_connection_opens_a_new_one() {
    enum Old {
        Fails,
        Resets,
        IsSilent,
    }
    for old in [Old::Fails, Old::Resets, Old::IsSilent] {
        let (listener, url) = listen().await;
        let builder = builder(&url).max_attempts(2).attempt_timeout(Duration::from_secs(1));
        let waldo = builder.build().unwrap();
        let streams = idle(&waldo, &listener, 8).await;
        let serve_old = join_all(streams.into_iter().map(async |mut stream| {
            if read_request(&mut stream).await.is_empty() {
                return;
            }
            match old {
                Old::Fails => {
                    let reply = kept_alive("", "").replace(" 200 ", " 503 ");
                    tokio::io::AsyncWriteExt::write_all(&mut stream, reply.as_bytes())
                        .await
                        .unwrap();
                }
                Old::Resets => return,
                Old::IsSilent => {}
            }
            assert_eq!(stream.read(&mut [0]).await.unwrap(), 0);
        }));
        let serve_new = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            answer(&mut stream, &kept_alive("", HISTORY)).await;
        };
        let call = async {
            waldo.fraud_history("c1").await.unwrap();
            // After a 503 the others are not suspect, and close only with the client.
            matches!(old, Old::IsSilent | Old::Resets).then_some(waldo)
        };
        let all = async { tokio::join!(call, serve_old, serve_new) };
        tokio::time::timeout(Duration::from_secs(20), all).await.expect("the rest are closed");
    }
}

#[tokio::test]
async fn a_reply_that_lay_unread_counts_as_idle_time() {
    let window = Duration::from_millis(100);
    let server = KeepAlive::start(kept_alive("", HISTORY)).await;
    let waldo = builder(&server.url).connection_reuse_window(window).build().unwrap();
    let mut read = pin!(waldo.fraud_history("c1").send());
    // The read is last polled just before the server sees its request.
    let is_asked = pin!(until(|| !server.connections().is_empty()));
    let step = std::future::poll_fn(|context| match server.connections().is_empty() {
        true => read.as_mut().poll(context).map(drop),
        false => std::task::Poll::Ready(()),
    });
    select(is_asked, pin!(step)).await;
    tokio::time::sleep(window * 2).await;
    read.await.unwrap();
    _ = waldo.check_fraud("c1").await;
    assert_eq!(server.connections(), [0, 1]);
}

#[test]
fn a_read_notices_a_close_that_came_while_its_runtime_was_parked() {
    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    let (listener, url) = runtime.block_on(listen());
    let waldo = builder(&url).max_attempts(1).build().unwrap();
    drop(runtime.block_on(idle(&waldo, &listener, 1)));
    std::thread::sleep(Duration::from_millis(20));
    runtime.block_on(async {
        let read = pin!(waldo.fraud_history("c1").send());
        let serve = pin!(async {
            answer(&mut listener.accept().await.unwrap().0, &http(200, "", HISTORY)).await;
            std::future::pending().await
        });
        select(read, serve).await.factor_first().0.unwrap();
    });
}
