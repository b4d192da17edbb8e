//! A call's way through progenitor's client, and on to the transport.

use futures_util::future::BoxFuture;
use reqwest::{
    StatusCode, Url,
    header::{ACCEPT, HeaderMap, HeaderValue},
};
use tokio::sync::oneshot;

use super::{Call, body, encode::Placed};
use crate::runtime::{
    error::{Error, Result},
    progenitor_client::{Arguments, Invocation, Runtime, reqwest::Request as Built},
    spec::{Input, Operation, Place},
    transport::{Deadline, Exchange, Request, headers},
};

impl Call {
    /// Has progenitor's client build the request. Its `exec` hook then runs `finish`, which makes the
    /// attempts and gives the result with its status.
    ///
    /// The call and its exchange are boxed, as each future that they pass through would copy them.
    pub(super) async fn dispatch<T, F>(
        mut self: Box<Self>,
        finish: impl FnOnce(Box<Exchange>) -> F + Send + 'static,
    ) -> Result<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<(u16, T)>> + Send + 'static,
    {
        let operation = self.operation;
        let during = move |error: Error| error.with_operation(operation);
        let deadline = self.deadline();
        let mut placed = self.prepare(deadline).await.map_err(during)?;
        let base_url = self.transport.0.server.base_for(operation).map_err(during)?.to_string();
        let arguments = Arguments(std::mem::take(&mut placed.arguments));

        let placed = Box::new(placed);
        let (report, mut outcome) = oneshot::channel();
        let runtime = Runtime::new(move |built| -> BoxFuture<'static, _> {
            let finishing = self
                .into_exchange(built, *placed, deadline)
                .map(|exchange| Box::pin(finish(Box::new(exchange))));
            Box::pin(async move {
                let finished = match finishing {
                    Ok(finishing) => finishing.await,
                    Err(error) => Err(during(error)),
                };
                let status = finished.as_ref().ok().map(|(status, _)| *status);
                _ = report.send(finished.map(|(_, result)| result));
                StatusCode::from_u16(status?).ok()
            })
        });
        let invocation = Invocation { base_url, arguments, runtime };
        _ = match operation.request {
            Some(request) => request(invocation).await,
            None => invocation.run_unlisted(operation.method).await,
        };
        // progenitor's client stops short of `exec` for one reason only.
        outcome.try_recv().unwrap_or_else(|_| {
            Err(during(Error::invalid_input("a header parameter has a control character in it")))
        })
    }

    /// Adds what progenitor's document lacks: `Accept`, the caller's headers, cookies and the body.
    fn into_exchange(
        mut self,
        built: Built,
        placed: Placed,
        deadline: Deadline,
    ) -> Result<Exchange> {
        let operation = self.operation;
        let url = match self.url.take() {
            Some(url) => url,
            None => url_of(operation, &built, &placed)?,
        };
        let mut head = reqwest::Request::new(built.method, url);
        *head.headers_mut() = own_headers(operation, built.headers);
        for (name, value) in self.headers {
            head.headers_mut().insert(name, value);
        }
        for cookie in &placed.cookies {
            headers::add_cookie(head.headers_mut(), &cookie.name, &cookie.text)?;
        }
        let body = body::encode(operation, placed.body, self.files, head.headers_mut())?;
        let request = Request {
            operation,
            head,
            body,
            credentials: self.transport.0.credentials.choose(operation)?,
            signed_input: placed.signed_input,
            echoed: placed.echoed,
            progress: self.progress.unwrap_or_default(),
            private: self.private,
            options: placed.options,
            limits: self.limits,
            caller: self.caller.unwrap_or_else(tracing::Span::none),
        };
        Ok(Exchange::new(self.transport, request, deadline))
    }
}

/// The inputs in one place, with their names in progenitor's client. They are sent in this order,
/// which is the spec's, and not in progenitor's.
fn parameters(
    operation: &Operation,
    place: Place,
) -> impl Iterator<Item = (&'static Input, &'static str)> {
    let there = operation.inputs.iter().filter(move |input| input.place == place);
    there.map(|input| (input, input.alias.unwrap_or(input.name)))
}

fn url_of(operation: &Operation, built: &Built, placed: &Placed) -> Result<Url> {
    let mut url = Url::parse(&built.url).map_err(|error| {
        Error::invalid_input("the inputs do not make a valid request").with_source(error.into())
    })?;
    url.set_fragment(None);
    if !built.query.is_empty() {
        let given = parameters(operation, Place::Query)
            .filter_map(|(_, name)| built.query.iter().find(|(found, _)| *found == name))
            .map(|(_, pairs)| pairs.as_str());
        let fixed = url.query().filter(|fixed| !fixed.is_empty());
        let mut query = fixed.into_iter().chain(given).collect::<Vec<_>>().join("&");
        if placed.spells_spaces {
            query = query.replace('+', "%20");
        }
        url.set_query(Some(&query));
    }
    if let Some(query) = &placed.link_query {
        url.query_pairs_mut().extend_pairs(form_urlencoded::parse(query.as_bytes()));
    }
    Ok(url)
}

/// The operation's headers. progenitor's `api-version` is not among them.
fn own_headers(operation: &Operation, mut built: HeaderMap) -> HeaderMap {
    let mut headers = HeaderMap::new();
    if let Some(accept) = operation.accept.and_then(|accept| HeaderValue::try_from(accept).ok()) {
        headers.insert(ACCEPT, accept);
    }
    for (input, name) in parameters(operation, Place::Header) {
        if let Some(value) = built.remove(name) {
            headers.insert(input.name, value);
        }
    }
    headers
}
