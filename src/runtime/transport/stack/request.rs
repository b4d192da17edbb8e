//! What a layer or a service is given, and how much of it has been taken.

use std::{
    any::Any,
    fmt,
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll, ready},
};

use bytes::Bytes;
use futures_util::{StreamExt, stream::BoxStream};
use hyper::{
    body::{Frame, SizeHint},
    http::response::Parts,
};

use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::lock,
    transport::{
        failure::Failure,
        headers::Secrets,
        progress::{Progress, Verdict},
    },
    upload::Payload,
};

/// Which attempt a request is. Each request has one in its extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttemptInfo {
    /// The vendor's name, such as `DeepXL`.
    pub vendor: &'static str,
    /// The name of the client's method, such as `detect`.
    pub operation: &'static str,
    /// The attempt's number within its call, from 1.
    pub attempt: u32,
    /// Whether a download was redirected to another origin. The request then has no credentials, and
    /// a layer should add none.
    pub is_cross_origin: bool,
}

/// A request's body, for a layer or a service. It can be read once, and only while its attempt lasts.
pub struct RequestBody(Arc<Mutex<State>>);

/// What the attempt tells whoever sends its request. It travels in the body, where no layer can lose it.
pub(crate) struct Terms {
    pub progress: Progress,
    /// Whether a redirect is this operation's success.
    pub wants_redirect: bool,
    pub secrets: Secrets,
    /// The pool's `Delivery`, if the pool is to send it. The pool imports this file, so its type is not named.
    pub delivery: Option<Box<dyn Any + Send>>,
}

struct State {
    /// `None` once the attempt has taken the rest back.
    chunks: Option<BoxStream<'static, Result<Bytes>>>,
    length: u64,
    left: u64,
    terms: Terms,
    holder: Holder,
    report: Option<Report>,
}

/// Who has the body, which says how to tell that the request was sent.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    /// A layer or the user's service. The request counts as sent with its last chunk.
    User,
    /// The pool, which counts the bytes that it writes.
    Pool,
    /// The pool was dropped or has answered, so its count is final.
    PoolFinished,
}

/// What went wrong below the layers, which may change the error that says so.
pub(crate) enum Report {
    Failed(Failure),
    /// The user's service gave an error.
    ServiceFailed,
    /// The reply ended with its connection, and nothing shows that the server meant it to.
    DoubtfulEnd,
}

impl State {
    fn take_back(&mut self) {
        // A layer can move the pool's work to a task, which goes on writing what it has been given.
        if self.chunks.take().is_some() && self.holder == Holder::Pool && self.left == 0 {
            self.terms.progress.wrote_all();
        }
        self.terms.delivery = None;
    }
}

/// The attempt's side of a [`RequestBody`]. Dropping it takes back what has not been read.
pub(crate) struct Handover(Arc<Mutex<State>>);

impl Handover {
    pub fn new(payload: &Payload, terms: Terms) -> (Self, RequestBody) {
        let state = Arc::new(Mutex::new(State {
            chunks: Some(payload.chunks_to_send()),
            length: payload.length,
            left: payload.length,
            terms,
            holder: Holder::User,
            report: None,
        }));
        (Self(state.clone()), RequestBody(state))
    }

    pub fn take_back(&self) {
        lock(&self.0).take_back();
    }

    /// Ends the request.
    pub fn fail(&self) -> Option<Report> {
        let mut state = lock(&self.0);
        state.take_back();
        state.report.take()
    }

    pub fn may_be_cut(&self) -> bool {
        matches!(lock(&self.0).report, Some(Report::DoubtfulEnd))
    }
}

impl Drop for Handover {
    fn drop(&mut self) {
        self.take_back();
    }
}

/// The sender's side of a [`RequestBody`]: the pool's, or that of the hand-over to the user's service.
#[derive(Clone)]
pub(crate) struct Claim(Arc<Mutex<State>>);

impl Claim {
    /// The first report is the cause of any later one.
    pub fn report(&self, report: Report) {
        lock(&self.0).report.get_or_insert(report);
    }

    /// Keeps the failure for the attempt, and gives its error for the layers.
    pub fn fail(&self, failure: Failure) -> Error {
        let error = failure.error.clone();
        self.report(Report::Failed(failure));
        error
    }

    /// Takes note of the reply's head, before any layer can change it or log it.
    pub fn answered(&self, head: &mut Parts) -> Verdict {
        let mut state = lock(&self.0);
        let verdict = Verdict::of(head.status.as_u16(), state.terms.wants_redirect);
        state.terms.progress.answered(verdict);
        state.terms.secrets.mark_in(&mut head.headers);
        // The rest of an upload must not follow a refusal, or the server might process it.
        if verdict != Verdict::Accepted {
            state.chunks = None;
        }
        verdict
    }

    pub fn finish(&self) {
        lock(&self.0).holder = Holder::PoolFinished;
    }

    /// How many bytes of the body have not been read yet.
    pub fn left(&self) -> u64 {
        lock(&self.0).left
    }
}

impl RequestBody {
    pub(crate) fn claim(&self) -> Claim {
        Claim(self.0.clone())
    }

    pub(crate) fn is_for_pool(&self) -> bool {
        lock(&self.0).terms.delivery.is_some()
    }

    /// `None` if the attempt is over, or a layer has read the body.
    pub(crate) fn give_to_pool<T: 'static>(&self) -> Option<Box<T>> {
        let mut state = lock(&self.0);
        let delivery = state.terms.delivery.take().filter(|_| state.left == state.length)?;
        state.holder = Holder::Pool;
        delivery.downcast().ok()
    }

    /// False if the attempt is over.
    pub(crate) fn give_to_service(&self) -> bool {
        let state = lock(&self.0);
        // A request with no body is whole as soon as the service has it.
        if state.chunks.is_some() && state.length == 0 {
            state.terms.progress.wrote_all();
        }
        state.chunks.is_some()
    }

    pub(crate) fn progress(&self) -> Progress {
        lock(&self.0).terms.progress.clone()
    }

    /// How many bytes have not been read yet.
    pub(crate) fn left(&self) -> u64 {
        lock(&self.0).left
    }
}

impl hyper::body::Body for RequestBody {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>>>> {
        let state = &mut *lock(&self.0);
        if state.left == 0 {
            return Poll::Ready(None);
        }
        let Some(chunks) = &mut state.chunks else {
            let cause = "the attempt is over, so the rest of its body must not be sent";
            return Poll::Ready(Some(Err(Error::new(ErrorKind::Connection, cause))));
        };
        let chunk = ready!(chunks.poll_next_unpin(context));
        match &chunk {
            Some(Ok(chunk)) => state.left = state.left.saturating_sub(chunk.len() as u64),
            Some(Err(error)) => {
                state.report = Some(Report::Failed(Failure::permanent(error.clone())))
            }
            None => {}
        }
        match state.holder {
            Holder::User if state.left == 0 => state.terms.progress.wrote_all(),
            Holder::User => state.terms.progress.wrote_part(),
            Holder::Pool | Holder::PoolFinished => {}
        }
        Poll::Ready(chunk.map(|chunk| chunk.map(Frame::data)))
    }

    fn is_end_stream(&self) -> bool {
        self.left() == 0
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.left())
    }
}

impl fmt::Debug for RequestBody {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RequestBody").finish_non_exhaustive()
    }
}
