//! Any service from a request to a response, behind one type.

use std::{
    fmt,
    sync::Mutex,
    task::{Context, Poll},
};

use bytes::Bytes;
use futures_util::future::BoxFuture;
pub(crate) use tower::BoxError;
use tower::{Service, ServiceExt, util::BoxCloneService};

use super::{HttpRequest, HttpResponse, ResponseBody};
use crate::runtime::sync::lock;

type Boxed = BoxCloneService<HttpRequest, HttpResponse, BoxError>;

/// The service that a [`layer`](crate::ClientBuilder::layer) wraps: the layers that were added after
/// it, and whatever sends the request.
// The mutex only makes it `Sync`.
pub struct HttpService(Mutex<Boxed>);

impl HttpService {
    pub(crate) fn new<S, B>(service: S) -> Self
    where
        S: Service<HttpRequest, Response = hyper::Response<B>> + Clone + Send + 'static,
        S::Future: Send + 'static,
        S::Error: Into<BoxError>,
        B: hyper::body::Body<Data = Bytes> + Send + 'static,
        B::Error: Into<BoxError>,
    {
        let service = service.map_response(|response| response.map(ResponseBody::new));
        Self(Mutex::new(service.map_err(Into::into).boxed_clone()))
    }

    /// A service that is always ready.
    pub(crate) fn from_fn<F>(send: impl Fn(HttpRequest) -> F + Clone + Send + 'static) -> Self
    where
        F: Future<Output = Result<HttpResponse, BoxError>> + Send + 'static,
    {
        Self(Mutex::new(tower::service_fn(send).boxed_clone()))
    }

    pub(crate) fn send(
        &self,
        request: HttpRequest,
    ) -> impl Future<Output = Result<HttpResponse, BoxError>> + use<> {
        lock(&self.0).clone().oneshot(request)
    }
}

impl Service<HttpRequest> for HttpService {
    type Response = HttpResponse;
    type Error = BoxError;
    type Future = BoxFuture<'static, Result<HttpResponse, BoxError>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        lock(&self.0).poll_ready(context)
    }

    fn call(&mut self, request: HttpRequest) -> Self::Future {
        lock(&self.0).call(request)
    }
}

impl Clone for HttpService {
    fn clone(&self) -> Self {
        Self(Mutex::new(lock(&self.0).clone()))
    }
}

impl fmt::Debug for HttpService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpService").finish_non_exhaustive()
    }
}
