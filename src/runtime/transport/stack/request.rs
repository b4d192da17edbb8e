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
use hyper::body::{Frame, SizeHint};

use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::lock,
    transport::{
        failure::Failure,
        progress::{SendProgress, Sent},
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

struct State {
    /// `None` once the attempt has taken the rest back.
    chunks: Option<BoxStream<'static, Result<Bytes>>>,
    length: u64,
    left: u64,
    progress: SendProgress,
    taker: Taker,
    /// What the pool needs to know to send it.
    instructions: Option<Box<dyn Any + Send>>,
    /// A failure that is known exactly. A layer may change the error that says so.
    failure: Option<Failure>,
    may_be_cut: bool,
}

/// Who has the body, which says how to tell that the request was sent.
#[derive(Clone, Copy, PartialEq)]
enum Taker {
    /// A layer or the user's service. The request counts as sent with its last chunk.
    User,
    /// The pool, which counts the bytes that it writes.
    Pool,
    /// The pool was dropped or has answered, so its count is final.
    PoolFinished,
}

impl State {
    fn take_back(&mut self) {
        // A layer can move the pool's work to a task, which goes on writing what it has been given.
        if self.chunks.take().is_some() && self.taker == Taker::Pool && self.left == 0 {
            self.progress.set(Sent::Fully);
        }
        self.instructions = None;
    }
}

/// The attempt's side of a [`RequestBody`]. Dropping it takes back what has not been read.
pub(crate) struct Handover(Arc<Mutex<State>>);

impl Handover {
    pub fn new(
        payload: &Payload,
        progress: &SendProgress,
        instructions: Option<Box<dyn Any + Send>>,
    ) -> (Self, RequestBody) {
        // A request with no body is whole as soon as the user's service has it.
        let is_whole = payload.length == 0 && instructions.is_none();
        progress.set(if is_whole { Sent::Fully } else { Sent::Nothing });
        let state = Arc::new(Mutex::new(State {
            chunks: Some(payload.chunks_to_send()),
            length: payload.length,
            left: payload.length,
            progress: progress.clone(),
            taker: Taker::User,
            instructions,
            failure: None,
            may_be_cut: false,
        }));
        (Self(state.clone()), RequestBody(state))
    }

    pub fn take_back(&self) {
        lock(&self.0).take_back();
    }

    /// Ends the request, and gives the failure if the pool or the body reported one.
    pub fn fail(&self) -> Option<Failure> {
        let mut state = lock(&self.0);
        state.take_back();
        state.failure.take()
    }

    pub fn may_be_cut(&self) -> bool {
        lock(&self.0).may_be_cut
    }
}

impl Drop for Handover {
    fn drop(&mut self) {
        self.take_back();
    }
}

/// The pool's side of a [`RequestBody`].
#[derive(Clone)]
pub(crate) struct Claim(Arc<Mutex<State>>);

impl Claim {
    /// Keeps the failure for the attempt, and gives its error for the layers.
    pub fn report(&self, failure: Failure) -> Error {
        let error = failure.error.clone();
        lock(&self.0).failure = Some(failure);
        error
    }

    pub fn report_doubtful_end(&self) {
        lock(&self.0).may_be_cut = true;
    }

    pub fn finish(&self) {
        lock(&self.0).taker = Taker::PoolFinished;
    }
}

impl RequestBody {
    /// For the pool. The instructions are missing if the attempt is over, or a layer has read the body.
    pub(crate) fn claim<T: 'static>(&self) -> (Claim, Option<Box<T>>) {
        let mut state = lock(&self.0);
        let instructions = state.instructions.take().filter(|_| state.left == state.length);
        if instructions.is_some() {
            state.taker = Taker::Pool;
        }
        (Claim(self.0.clone()), instructions.and_then(|given| given.downcast().ok()))
    }

    pub(crate) fn progress(&self) -> SendProgress {
        lock(&self.0).progress.clone()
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
            Some(Err(error)) => state.failure = Some(Failure::unsent(error.clone())),
            None => {}
        }
        if state.taker == Taker::User {
            state.progress.advance(if state.left == 0 { Sent::Fully } else { Sent::Partly });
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
