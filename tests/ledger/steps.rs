//! A worker stops at each step of the protocol. Another takes over, and then the first goes on.
//!
//! This is compiled into the library's own tests, as it shortens the lease and reads the records.

#[path = "../common/postgres.rs"]
mod postgres;

use std::{task::Poll, time::Duration};

use futures_util::{
    FutureExt,
    future::{BoxFuture, maybe_done},
};
use serde_json::json;
use tokio::{sync::watch, time::sleep};

use super::{Ledger, record::Outcome};
use crate::{ClientBuilder, ErrorKind, HttpService, Result, Sandbox, Upload, deepxl::Model};

const LEASE: Duration = Duration::from_millis(60);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Claimed,
    Marked,
    Sent,
    Answered,
    Stored,
}

#[derive(Clone, Copy, PartialEq)]
enum Reply {
    Awaited,
    Held,
    Free,
}

struct Scene {
    sandbox: Sandbox,
    ledger: Ledger,
    api: &'static str,
    operation: &'static str,
    key: String,
    /// Of the first worker's call.
    reply: watch::Sender<Reply>,
}

impl Scene {
    fn client<C>(&self, builder: ClientBuilder<C>, is_first: bool) -> C {
        let builder = builder.ledger(self.ledger.clone()).backoff(Duration::from_millis(5));
        if !is_first {
            return builder.timeout(LEASE * 5).build().unwrap();
        }
        let (reply, operation) = (self.reply.clone(), self.operation);
        let hold = move |inner: HttpService| {
            let reply = reply.clone();
            tower::service_fn(move |request: hyper::Request<crate::RequestBody>| {
                let attempt = request.extensions().get::<crate::AttemptInfo>();
                let is_paid = attempt.is_some_and(|attempt| attempt.operation == operation);
                let (inner, reply) = (inner.clone(), reply.clone());
                async move {
                    let response = tower::ServiceExt::oneshot(inner, request).await;
                    if is_paid && *reply.borrow() == Reply::Awaited {
                        reply.send_replace(Reply::Held);
                        _ = reply.subscribe().wait_for(|reply| *reply == Reply::Free).await;
                    }
                    response
                }
            })
        };
        builder.layer(tower::layer::layer_fn(hold)).build().unwrap()
    }

    /// Gives the id of what was paid for.
    fn call(&self, is_first: bool) -> BoxFuture<'static, Result<String>> {
        let key = self.key.clone();
        let deepxl = self.client(self.sandbox.deepxl_builder(), is_first);
        let waldo = self.client(self.sandbox.waldo_builder(), is_first);
        let sessions = self.client(self.sandbox.veriff_sessions_builder(), is_first);
        let customer = json!({
            "firstName": "Sample", "lastName": "Holder", "dob": "1990-04-05", "email": "a@example.org",
            "officialId": {"docType": "SSN", "value": "000-12-3456", "country": "US"}, "phone": "+12025550147",
            "address": "5 Sample Way", "city": "Sampleville", "state": "OR", "zipCode": "00001", "country": "US",
        });
        let operation = self.operation;
        Box::pin(async move {
            Ok(match operation {
                "detect" => {
                    let call = deepxl.detect(Model::Document, Upload::bytes("a.pdf", "%PDF-1.4"));
                    call.once(key).await?.detection_id.to_string()
                }
                "onboard" => {
                    let call = waldo.onboard(serde_json::from_value(customer).unwrap());
                    call.external_id(&key).once(key).await?.customer_id
                }
                _ => sessions.create_session().once(key).await?.id,
            })
        })
    }

    fn payments(&self) -> usize {
        self.sandbox
            .requests()
            .iter()
            .filter(|request| request.operation == Some(self.operation))
            .count()
    }

    async fn has_reached(&self, step: Step) -> bool {
        let id = self.ledger.id(self.api, self.operation, self.key.clone());
        let outcome = self.ledger.read(&id).await.unwrap().record.map(|record| record.outcome);
        match step {
            Step::Claimed => outcome.is_some(),
            Step::Marked => matches!(outcome, Some(Outcome::Sent)),
            Step::Sent => self.payments() == 1,
            Step::Answered => *self.reply.borrow() == Reply::Held,
            Step::Stored => matches!(outcome, Some(Outcome::Done(_))),
        }
    }

    async fn stop_and_take_over(&self, step: Step, random: &mut fastrand::Rng) {
        let case = format!("{} stopped when {step:?}", self.operation);
        let mut first = std::pin::pin!(maybe_done(self.call(true)));
        while !self.has_reached(step).await {
            let ended =
                std::future::poll_fn(|context| Poll::Ready(first.poll_unpin(context))).await;
            assert!(ended.is_pending() || step == Step::Stored, "{case}: it ended too soon");
            sleep(Duration::from_millis(3)).await;
        }
        sleep(Duration::from_millis(random.u64(0..120))).await;
        let second = self.call(false).await;
        self.reply.send_replace(Reply::Free);
        first.as_mut().await;
        let first = first.take_output().unwrap().unwrap_or_else(|error| panic!("{case}: {error}"));
        match second {
            Ok(second) => assert_eq!(second, first, "{case}"),
            // The second worker has little time, which on a busy machine can end at any step.
            Err(error) => assert!(
                matches!(error.kind(), ErrorKind::InDoubt | ErrorKind::Timeout),
                "{case}: {error}"
            ),
        }
        assert_eq!(self.call(true).await.unwrap(), first, "{case}");
        assert_eq!(self.payments(), 1, "{case}");
    }
}

async fn stop_at_each_step(ledger: Ledger) {
    let ledger = Ledger { lease: LEASE, renews_leases: false, ..ledger };
    let mut random = fastrand::Rng::with_seed(4711);
    for (api, operation) in
        [("deepxl", "detect"), ("waldo", "onboard"), ("veriff_sessions", "create_session")]
    {
        for step in [Step::Claimed, Step::Marked, Step::Sent, Step::Answered, Step::Stored] {
            let reply =
                watch::Sender::new(if step == Step::Stored { Reply::Free } else { Reply::Awaited });
            let sandbox = Sandbox::start().await.unwrap();
            let scene = Scene {
                sandbox,
                ledger: ledger.clone(),
                api,
                operation,
                key: format!("{step:?}"),
                reply,
            };
            scene.stop_and_take_over(step, &mut random).await;
        }
    }
}

#[tokio::test]
async fn in_memory_nothing_is_paid_twice_or_lost() {
    stop_at_each_step(Ledger::in_memory()).await;
}

#[tokio::test]
async fn on_sqlite_nothing_is_paid_twice_or_lost() {
    let folder = tempfile::tempdir().unwrap();
    stop_at_each_step(Ledger::open(folder.path().join("paid.db")).unwrap()).await;
}

#[tokio::test]
#[ignore = "needs a server"]
async fn on_postgres_nothing_is_paid_twice_or_lost() {
    let url = postgres::url("admin", &postgres::new_database().await);
    stop_at_each_step(Ledger::open_with_secret(url, postgres::SECRET).unwrap()).await;
}
