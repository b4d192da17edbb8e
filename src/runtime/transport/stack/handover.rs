//! The user's service, at the bottom of the stack.

use std::task::{Context, Poll};

use futures_util::future::BoxFuture;
use tower::Service;

use super::{BoxError, HttpRequest, HttpResponse, HttpService, Report};

/// Notes what the service was given and what it answered, beneath all layers.
#[derive(Clone)]
pub(super) struct Witnessed(pub HttpService);

impl Service<HttpRequest> for Witnessed {
    type Response = HttpResponse;
    type Error = BoxError;
    type Future = BoxFuture<'static, Result<HttpResponse, BoxError>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: HttpRequest) -> Self::Future {
        let claim = request.body().claim();
        let sending = request.body().give_to_service().then(|| self.0.call(request));
        Box::pin(async move {
            let sending = sending.ok_or("the attempt is over, so its request must not be sent")?;
            let response = sending.await.inspect_err(|_| claim.report(Report::ServiceFailed))?;
            let (mut head, body) = response.into_parts();
            claim.answered(&mut head);
            Ok(HttpResponse::from_parts(head, body))
        })
    }
}
