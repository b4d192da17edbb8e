//! The one seam in a client: a tower service, with the user's layers around it.
//!
//! `service` is the type that a layer wraps, and `request` and `response` have its bodies. At the bottom
//! is our pool, or a `handover` to the user's service, such as the one in `reqwest`.

mod handover;
mod request;
mod reqwest;
mod response;
mod service;

use std::sync::{Arc, Mutex};

use self::handover::Witnessed;
pub use self::{
    request::{AttemptInfo, RequestBody},
    response::ResponseBody,
    service::HttpService,
};
pub(crate) use self::{
    request::{Claim, Handover, Report, Terms},
    response::{Body, answered_early, cut_short, outside_error},
    service::BoxError,
};
use crate::runtime::{error::Result, sync::lock, transport::origin::Origin};

pub(crate) type HttpRequest = hyper::Request<RequestBody>;
pub(crate) type HttpResponse = hyper::Response<ResponseBody>;

/// What the builder was told.
#[derive(Default)]
pub(crate) struct Stack {
    /// The outermost is first.
    pub layers: Vec<Arc<dyn Fn(HttpService) -> HttpService + Send + Sync>>,
    pub sender: Sender,
}

/// What sends the requests for the client's own server.
#[derive(Default)]
pub(crate) enum Sender {
    #[default]
    Pool,
    Service(HttpService),
    /// The builder is taken out when the client is built.
    Reqwest(Box<Mutex<::reqwest::ClientBuilder>>),
}

impl Stack {
    /// A reqwest client would show its default headers and its certificate to any origin, so a download
    /// that leaves ours goes through the pool.
    pub fn uses_pool(&self, is_cross_origin: bool) -> bool {
        match self.sender {
            Sender::Pool => true,
            Sender::Service(_) => false,
            Sender::Reqwest(_) => is_cross_origin,
        }
    }

    pub(crate) fn build(&self, pool: HttpService, home: &Origin) -> Result<HttpService> {
        let bottom = match &self.sender {
            Sender::Pool => pool,
            Sender::Service(service) => HttpService::new(Witnessed(service.clone())),
            Sender::Reqwest(builder) => {
                let own = reqwest::over_reqwest(std::mem::take(&mut lock(builder)), home)?;
                let own = HttpService::new(Witnessed(own));
                HttpService::from_fn(move |request| {
                    if request.body().is_for_pool() {
                        pool.send(request)
                    } else {
                        own.send(request)
                    }
                })
            }
        };
        Ok(self.layers.iter().rev().fold(bottom, |inner, wrap| wrap(inner)))
    }
}
