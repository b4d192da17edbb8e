//! Any service from a request to a response, behind one type.

use std::{
    fmt,
    future::poll_fn,
    sync::Mutex,
    task::{Context, Poll},
};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use tower_service::Service;

use super::{HttpRequest, HttpResponse, ResponseBody};
use crate::runtime::sync::lock;

pub(crate) type BoxError = Box<dyn std::error::Error + Send + Sync>;

type Sending = BoxFuture<'static, Result<HttpResponse, BoxError>>;

/// The service that a [`layer`](crate::ClientBuilder::layer) wraps: the layers that were added after
/// it, and whatever sends the request.
// The mutex only makes it `Sync`.
pub struct HttpService(Mutex<Box<dyn AnyService>>);

trait AnyService: Send {
    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>>;
    fn call(&mut self, request: HttpRequest) -> Sending;
    fn boxed_clone(&self) -> Box<dyn AnyService>;
}

impl<S, B> AnyService for S
where
    S: Service<HttpRequest, Response = hyper::Response<B>> + Clone + Send + 'static,
    S::Future: Send + 'static,
    S::Error: Into<BoxError>,
    B: hyper::body::Body<Data = Bytes> + Send + 'static,
    B::Error: Into<BoxError>,
{
    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        Service::poll_ready(self, context).map_err(Into::into)
    }

    fn call(&mut self, request: HttpRequest) -> Sending {
        let sending = Service::call(self, request);
        Box::pin(async { Ok(sending.await.map_err(Into::into)?.map(ResponseBody::new)) })
    }

    fn boxed_clone(&self) -> Box<dyn AnyService> {
        Box::new(self.clone())
    }
}

impl HttpService {
    pub(crate) fn new<S, B>(service: S) -> Self
    where
        S: Service<HttpRequest, Response = hyper::Response<B>> + Clone + Send + 'static,
        S::Future: Send + 'static,
        S::Error: Into<BoxError>,
        B: hyper::body::Body<Data = Bytes> + Send + 'static,
        B::Error: Into<BoxError>,
    {
        Self(Mutex::new(Box::new(service)))
    }

    /// A service that is always ready.
    pub(crate) fn from_fn(send: impl Fn(HttpRequest) -> Sending + Clone + Send + 'static) -> Self {
        Self(Mutex::new(Box::new(FromFn(send))))
    }

    pub(crate) async fn send(&self, request: HttpRequest) -> Result<HttpResponse, BoxError> {
        let mut own = lock(&self.0).boxed_clone();
        poll_fn(|context| own.poll_ready(context)).await?;
        own.call(request).await
    }
}

impl Service<HttpRequest> for HttpService {
    type Response = HttpResponse;
    type Error = BoxError;
    type Future = Sending;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        lock(&self.0).poll_ready(context)
    }

    fn call(&mut self, request: HttpRequest) -> Sending {
        lock(&self.0).call(request)
    }
}

impl Clone for HttpService {
    fn clone(&self) -> Self {
        Self(Mutex::new(lock(&self.0).boxed_clone()))
    }
}

impl fmt::Debug for HttpService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpService").finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct FromFn<F>(F);

impl<F: Fn(HttpRequest) -> Sending + Clone + Send + 'static> AnyService for FromFn<F> {
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: HttpRequest) -> Sending {
        (self.0)(request)
    }

    fn boxed_clone(&self) -> Box<dyn AnyService> {
        Box::new(self.clone())
    }
}
