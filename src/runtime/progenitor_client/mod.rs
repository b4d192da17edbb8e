//! What progenitor's client is compiled against, in place of the `progenitor-client` crate.
//!
//! That crate escapes paths differently from us, and lets the `exec` hook fail only with reqwest's
//! error. Here `exec` gives each request to a [`Runtime`], which makes the call's attempts.
//!
//! The items are `pub` because progenitor's code exports them again. The module is private.

use std::{
    fmt,
    future::{Ready, ready},
    marker::PhantomData,
    sync::{Arc, Mutex},
};

use ::reqwest::{StatusCode, header::InvalidHeaderValue};
use futures_util::future::BoxFuture;

use self::reqwest::{Request, Response};
use crate::runtime::sync::lock;

pub mod reqwest;

/// Calls one method of progenitor's client.
pub type RequestFn = fn(Invocation) -> BoxFuture<'static, Sent>;

/// progenitor's `Client::new_with_client`.
pub type NewClient<C> = fn(&str, reqwest::Client, Runtime) -> C;

/// What a method of progenitor's client returns. The reply itself stays with the [`Runtime`].
pub type Sent = Result<ResponseValue<()>, Error<()>>;

/// One call, on its way into progenitor's client.
pub struct Invocation {
    pub base_url: String,
    pub arguments: Arguments,
    pub runtime: Runtime,
}

impl Invocation {
    /// Makes a client of type `C` with `new`, and calls `method` on it.
    pub fn run<C: Send + Sync + 'static>(
        self,
        new: NewClient<C>,
        method: for<'a> fn(&'a C, &'a Arguments) -> BoxFuture<'a, Sent>,
    ) -> BoxFuture<'static, Sent> {
        Box::pin(async move {
            let client = new(&self.base_url, reqwest::Client, self.runtime);
            method(&client, &self.arguments).await
        })
    }

    /// For a route that is in no spec, and so has no method of progenitor's.
    pub async fn run_unlisted(self, method: &str) -> Sent {
        let method = method.parse().map_err(|_| Error::Failed)?;
        let response = self.runtime.send(Request::new(method, self.base_url)).await?;
        Ok(ResponseValue::empty(response))
    }
}

/// The text of each input that goes in the path, the query or a header, written in its style.
pub struct Arguments(pub Vec<Option<String>>);

impl Arguments {
    pub fn get(&self, input: usize) -> Option<&str> {
        self.0.get(input)?.as_deref()
    }

    /// A call has checked that it has all of its path.
    pub fn path(&self, input: usize) -> &str {
        self.get(input).unwrap_or_default()
    }
}

type SendRequest = Box<dyn FnOnce(Request) -> BoxFuture<'static, Option<StatusCode>> + Send>;

/// The client's inner type: the rest of one call, which waits for its request.
#[derive(Clone)]
pub struct Runtime(Arc<Mutex<Option<SendRequest>>>);

impl Runtime {
    /// `send` gives the status of a success, and keeps the reply or the error for its caller.
    pub fn new(
        send: impl FnOnce(Request) -> BoxFuture<'static, Option<StatusCode>> + Send + 'static,
    ) -> Self {
        Self(Arc::new(Mutex::new(Some(Box::new(send)))))
    }

    fn send(&self, request: Request) -> BoxFuture<'static, Result<Response, reqwest::Error>> {
        let sending = lock(&self.0).take().map(|send| send(request));
        Box::pin(async {
            let status = sending.ok_or(reqwest::Error)?.await;
            status.map(Response).ok_or(reqwest::Error)
        })
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Runtime")
    }
}

#[allow(dead_code, reason = "progenitor implements all of it")]
pub trait ClientInfo<Inner> {
    fn api_version() -> &'static str;
    fn baseurl(&self) -> &str;
    fn client(&self) -> &reqwest::Client;
    fn inner(&self) -> &Inner;
}

pub trait ClientHooks<Inner> {
    fn pre(&self, _: &mut Request, _: &OperationInfo) -> Ready<Result<(), Error<()>>> {
        ready(Ok(()))
    }

    fn exec(
        &self,
        request: Request,
        _: &OperationInfo,
    ) -> BoxFuture<'static, Result<Response, reqwest::Error>>;

    fn post(
        &self,
        _: &Result<Response, reqwest::Error>,
        _: &OperationInfo,
    ) -> Ready<Result<(), Error<()>>> {
        ready(Ok(()))
    }
}

impl<C: ClientInfo<Runtime>> ClientHooks<Runtime> for C {
    fn exec(
        &self,
        request: Request,
        _: &OperationInfo,
    ) -> BoxFuture<'static, Result<Response, reqwest::Error>> {
        self.inner().send(request)
    }
}

pub struct OperationInfo {
    #[allow(dead_code, reason = "a call knows its operation")]
    pub operation_id: &'static str,
}

/// A query parameter, with its `name=value` pairs if it has any.
pub struct QueryParam<'a> {
    name: &'static str,
    pairs: Option<&'a str>,
}

impl<'a> QueryParam<'a> {
    pub fn new(name: &'static str, pairs: &Option<&'a str>) -> Self {
        Self { name, pairs: *pairs }
    }
}

/// An argument is escaped already, all but its style's separators.
pub fn encode_path(segment: &str) -> &str {
    segment
}

pub struct ResponseValue<T>(PhantomData<T>);

impl ResponseValue<()> {
    pub fn empty(_: Response) -> Self {
        Self(PhantomData)
    }
}

pub enum Error<E> {
    InvalidHeader(PhantomData<E>),
    /// The [`Runtime`] has the cause.
    Failed,
    /// A redirect, for an operation whose result is one.
    UnexpectedResponse(#[allow(dead_code, reason = "progenitor sets it")] Response),
}

impl<E> From<InvalidHeaderValue> for Error<E> {
    fn from(_: InvalidHeaderValue) -> Self {
        Self::InvalidHeader(PhantomData)
    }
}

impl<E> From<reqwest::Error> for Error<E> {
    fn from(_: reqwest::Error) -> Self {
        Self::Failed
    }
}

/// Imported by progenitor's code, for bodies and replies. Its document has neither.
#[allow(dead_code)]
pub struct ByteStream;

/// See [`ByteStream`].
#[allow(dead_code)]
pub trait RequestBuilderExt {}
