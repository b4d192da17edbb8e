//! The pool, as the service at the bottom of the stack.

use std::sync::Weak;

use futures_util::future::BoxFuture;

use super::{Connection, Pool, Reuse, body::Body};
use crate::runtime::{
    error::Error,
    transport::{
        failure::Failure,
        origin::Origin,
        progress::Verdict,
        stack::{BoxError, Claim, HttpRequest, HttpResponse, HttpService, ResponseBody},
    },
};

type Connecting = BoxFuture<'static, Result<Connection, Failure>>;

/// How the pool is to send one request.
pub(crate) struct Delivery {
    pub origin: Origin,
    pub pool: Weak<Pool>,
    pub reuse: Reuse,
    pub early: Option<BoxFuture<'static, Option<Connection>>>,
    pub connect: Box<dyn FnOnce(Origin) -> Connecting + Send>,
}

pub(crate) fn pool_service() -> HttpService {
    HttpService::from_fn(send)
}

/// Says when the pool has stopped writing of its own accord, however that comes about.
struct Working(Claim);

impl Drop for Working {
    fn drop(&mut self) {
        self.0.finish();
    }
}

async fn send(request: HttpRequest) -> Result<HttpResponse, BoxError> {
    let working = Working(request.body().claim());
    let delivery = request.body().give_to_pool::<Delivery>();
    let refuse = |cause| Err(Failure::permanent(Error::config(cause)));
    let outcome = match delivery {
        None => refuse("a layer read the request's body, so it cannot be sent"),
        Some(delivery) if !delivery.origin.is_that_of(request.uri()) => {
            refuse("a layer changed the request's origin; set `base_url` instead")
        }
        Some(delivery) => delivery.send(request, &working.0).await,
    };
    outcome.map_err(|failure| working.0.fail(failure).into())
}

impl Delivery {
    async fn send(self, request: HttpRequest, claim: &Claim) -> Result<HttpResponse, Failure> {
        let progress = request.body().progress();
        let pool = self.pool.upgrade();
        let early = match self.early {
            Some(early) => early.await,
            None => None,
        };
        let idle = pool.as_ref().filter(|_| early.is_none());
        let idle = idle.and_then(|pool| pool.take(&self.origin, self.reuse));
        let (mut connection, trial) = match (early, idle) {
            (Some(early), _) => (early, None),
            (None, Some((idle, trial))) => (idle, Some(trial)),
            (None, None) => ((self.connect)(self.origin).await?, None),
        };
        let (mut head, frames) = connection.send(request).await?.into_parts();
        if let Some(trial) = trial {
            trial.pass();
        }
        if claim.answered(&mut head) != Verdict::Accepted && !progress.stage().is_written() {
            connection.stop_writing();
        }
        let is_kept = self.reuse != Reuse::Never && !head.status.is_server_error();
        let pool = if is_kept { self.pool } else { Weak::new() };
        let body = Body::new(&head, frames, connection, pool, claim.clone());
        Ok(HttpResponse::from_parts(head, ResponseBody::new(body)))
    }
}
