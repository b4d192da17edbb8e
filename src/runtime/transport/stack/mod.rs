//! The one seam in a client: a tower service, with the user's layers around it.
//!
//! `service` is the type that a layer wraps, and `request` and `response` have its bodies. At the bottom
//! is our pool, or the user's service, such as the one in `reqwest`.

mod request;
mod reqwest;
mod response;
mod service;

use std::sync::Arc;

pub use self::{
    request::{AttemptInfo, RequestBody},
    response::ResponseBody,
    service::HttpService,
};
pub(crate) use self::{
    request::{Claim, Handover},
    response::{Body, cut_short},
};
pub(crate) use self::{reqwest::over_reqwest, service::BoxError};
use crate::runtime::error::Result;

pub(crate) type HttpRequest = hyper::Request<RequestBody>;
pub(crate) type HttpResponse = hyper::Response<ResponseBody>;

/// What the builder was told.
#[derive(Default)]
pub(crate) struct Stack {
    /// The outermost is first.
    pub layers: Vec<Arc<dyn Fn(HttpService) -> HttpService + Send + Sync>>,
    /// In place of our pool.
    pub own_service: Option<Result<HttpService>>,
}

impl Stack {
    pub(crate) fn build(&self, pool: HttpService) -> Result<HttpService> {
        let bottom = self.own_service.clone().unwrap_or(Ok(pool))?;
        Ok(self.layers.iter().rev().fold(bottom, |inner, wrap| wrap(inner)))
    }
}
