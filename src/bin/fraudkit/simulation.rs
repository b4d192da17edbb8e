//! Noticing that replies come from a sandbox, also one that the environment points to.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Context, Poll},
};

use fraudkit::{HttpService, RequestBody};
use hyper::Request;
use tower::Layer;
use tower::Service;

/// A layer that watches for the sandbox's header. Clones share what it has seen.
#[derive(Clone, Default)]
pub struct Simulation(Arc<AtomicBool>);

impl Simulation {
    pub fn was_seen(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Layer<HttpService> for Simulation {
    type Service = Watching;

    fn layer(&self, inner: HttpService) -> Watching {
        Watching { inner, simulation: self.clone() }
    }
}

#[derive(Clone)]
pub struct Watching {
    inner: HttpService,
    simulation: Simulation,
}

impl Service<Request<RequestBody>> for Watching {
    type Response = <HttpService as Service<Request<RequestBody>>>::Response;
    type Error = <HttpService as Service<Request<RequestBody>>>::Error;
    type Future = <HttpService as Service<Request<RequestBody>>>::Future;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<RequestBody>) -> Self::Future {
        let sending = self.inner.call(request);
        let was_seen = self.simulation.0.clone();
        Box::pin(async move {
            let response = sending.await?;
            was_seen
                .fetch_or(response.headers().contains_key("x-fraudkit-sandbox"), Ordering::Relaxed);
            Ok(response)
        })
    }
}
