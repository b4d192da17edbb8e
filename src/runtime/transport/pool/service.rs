//! The pool, as the service at the bottom of the stack.

use std::sync::Weak;

use futures_util::future::BoxFuture;

use super::{Connection, Pool, Reuse, body::Body};
use crate::runtime::{
    error::Error,
    transport::{
        failure::Failure,
        origin::Origin,
        progress::Sent,
        stack::{BoxError, Claim, HttpRequest, HttpResponse, HttpService, ResponseBody},
    },
};

/// A connection that is to be had by waiting.
pub(crate) type Taken<T> = BoxFuture<'static, T>;

/// How one request is to be sent. It travels in the body, where no layer can lose it.
pub(crate) struct Delivery {
    pub origin: Origin,
    pub pool: Weak<Pool>,
    pub reuse: Reuse,
    /// Whether a redirect is this operation's success.
    pub wants_redirect: bool,
    pub early: Option<Taken<Option<Connection>>>,
    pub connect: Box<dyn FnOnce(Origin) -> Taken<Result<Connection, Failure>> + Send>,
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
    let (claim, delivery) = request.body().claim::<Delivery>();
    let working = Working(claim);
    let refuse = |cause| Err(Failure::unsent(Error::config(cause)));
    let outcome = match delivery {
        None => refuse("a layer read the request's body, so it cannot be sent"),
        Some(delivery) if !delivery.origin.is_that_of(request.uri()) => {
            refuse("a layer changed the request's origin; set `base_url` instead")
        }
        Some(delivery) => delivery.send(request, &working.0).await,
    };
    outcome.map_err(|failure| working.0.report(failure).into())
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
        let (head, frames) = connection.send(request).await?.into_parts();
        if let Some(trial) = trial {
            trial.pass();
        }
        if head.status.is_success() || (head.status.is_redirection() && self.wants_redirect) {
            progress.advance(Sent::AcceptedEarly);
        } else if progress.get() != Sent::Fully {
            // The rest of an upload must not follow a refusal, or the server might process it.
            connection.stop_writing();
        }
        let is_kept = self.reuse != Reuse::Never && !head.status.is_server_error();
        let pool = if is_kept { self.pool } else { Weak::new() };
        let body = Body::new(&head, frames, connection, pool, claim.clone());
        Ok(HttpResponse::from_parts(head, ResponseBody::new(body)))
    }
}
