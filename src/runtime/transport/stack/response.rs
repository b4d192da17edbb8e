//! A reply's body, on its way up through the layers.

use std::{
    error::Error as StdError,
    fmt, io,
    iter::successors,
    pin::Pin,
    task::{Context, Poll},
};

use bytes::Bytes;
use http_body_util::{BodyExt, combinators::UnsyncBoxBody};
use hyper::body::{Body as HttpBody, Frame, SizeHint};

use super::{BoxError, Handover, Report};
use crate::runtime::{
    error::{Error, ErrorKind},
    sync::Fairness,
    transport::failure::Failure,
};

type Polled = Poll<Option<Result<Frame<Bytes>, BoxError>>>;

/// A reply's body, as a layer sees it.
pub struct ResponseBody(UnsyncBoxBody<Bytes, BoxError>);

impl ResponseBody {
    /// Wraps any body, for a layer that answers a request itself.
    ///
    /// ```
    /// let reply = axum::http::Response::new(fraudkit::ResponseBody::new(String::from("{}")));
    /// ```
    pub fn new<B>(body: B) -> Self
    where
        B: HttpBody<Data = Bytes> + Send + 'static,
        B::Error: Into<BoxError>,
    {
        Self(body.map_err(Into::into).boxed_unsync())
    }
}

impl Default for ResponseBody {
    fn default() -> Self {
        Self::new(String::new())
    }
}

impl HttpBody for ResponseBody {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled {
        Pin::new(&mut self.0).poll_frame(context)
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.size_hint()
    }
}

impl fmt::Debug for ResponseBody {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseBody").finish_non_exhaustive()
    }
}

/// A reply's body at the top of the stack. Its request can be sent on for as long as this lasts.
pub(crate) struct Body {
    /// `None` once it is abandoned. The mutex only makes it `Sync`.
    frames: Option<std::sync::Mutex<ResponseBody>>,
    has_ended: bool,
    /// `None` for a reply from a ledger.
    handover: Option<Handover>,
    fairness: Fairness,
    pub length: Option<u64>,
}

impl Body {
    pub fn new(frames: ResponseBody, handover: Option<Handover>) -> Self {
        let length = frames.size_hint().exact();
        Self {
            frames: Some(frames.into()),
            has_ended: false,
            handover,
            fairness: Fairness::default(),
            length,
        }
    }

    /// Whether the body ended with its connection, and nothing shows that the server meant it to.
    pub fn may_be_cut(&self) -> bool {
        self.handover.as_ref().is_some_and(Handover::may_be_cut)
    }

    /// For a refusal. The rest of an upload must not follow it, or the server might process it.
    pub fn stop_upload(&self) {
        self.handover.iter().for_each(Handover::take_back);
    }

    pub async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        while !self.has_ended {
            self.fairness.step().await;
            let frames = self.frames.as_mut().and_then(|frames| frames.get_mut().ok());
            let frames = frames.ok_or_else(|| cut_short("the reply was cut off"))?;
            match frames.frame().await {
                Some(Ok(frame)) => match frame.into_data() {
                    Ok(chunk) => return Ok(Some(chunk)),
                    Err(_trailers) => {}
                },
                Some(Err(source)) => {
                    self.abandon();
                    return Err(self.failure(source));
                }
                None => self.has_ended = true,
            }
        }
        Ok(None)
    }

    fn failure(&self, source: BoxError) -> Failure {
        match self.handover.as_ref().and_then(Handover::fail) {
            Some(Report::Failed(failure)) => failure,
            _ => Failure::transient(outside_error("the reply was cut off", source)),
        }
    }

    pub fn abandon(&mut self) {
        self.frames = None;
    }
}

pub(crate) fn cut_short(cause: &str) -> Failure {
    Failure::transient(Error::new(ErrorKind::Connection, cause))
}

pub(crate) fn answered_early() -> Failure {
    cut_short("the server answered before the upload ended, and did not get the rest")
}

/// For an error of a layer or of the user's service, which may be a timeout.
pub(crate) fn outside_error(cause: &str, source: BoxError) -> Error {
    let is_timeout = |error: &(dyn StdError + 'static)| {
        error.is::<tower::timeout::error::Elapsed>()
            || error.is::<tokio::time::error::Elapsed>()
            || error.downcast_ref().is_some_and(reqwest::Error::is_timeout)
            || error
                .downcast_ref()
                .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::TimedOut)
    };
    let is_timeout =
        successors(Some(&*source as &dyn StdError), |&error| error.source()).any(is_timeout);
    Error::new(if is_timeout { ErrorKind::Timeout } else { ErrorKind::Connection }, cause)
        .with_source(source)
}
