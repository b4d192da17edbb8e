//! A reply's body as it was sent, with the connection that it arrives on.

use std::{
    pin::Pin,
    sync::Weak,
    task::{Context, Poll, ready},
};

use bytes::Bytes;
use hyper::{
    body::{Frame, Incoming, SizeHint},
    header::TRANSFER_ENCODING,
    http::response::Parts,
};

use super::{http1::Connection, idle::Pool};
use crate::runtime::{
    error::Error,
    transport::{
        dial::errors,
        progress,
        stack::{Claim, Report, answered_early},
    },
};

/// Ends only once both the reply and the request are whole.
pub(crate) struct Body {
    /// `None` once it has ended.
    arriving: Option<Arriving>,
    claim: Claim,
}

struct Arriving {
    frames: Incoming,
    connection: Connection,
    /// Where the connection goes afterwards. If there is no such pool, it is closed.
    pool: Weak<Pool>,
    ending: Ending,
    stage: Stage,
}

/// What shows that a body is whole.
#[derive(PartialEq)]
enum Ending {
    /// The body's length, or its last chunk.
    Marked,
    /// Only the close of the connection.
    Close,
}

#[derive(PartialEq)]
enum Stage {
    Reading,
    Read,
    /// The connection broke, which may have been the server's way to end the body.
    Broken,
}

impl Body {
    pub fn new(
        head: &Parts,
        frames: Incoming,
        connection: Connection,
        pool: Weak<Pool>,
        claim: Claim,
    ) -> Self {
        let has_length = hyper::body::Body::size_hint(&frames).exact().is_some();
        let is_chunked =
            head.headers.get_all(TRANSFER_ENCODING).iter().next_back().is_some_and(|codings| {
                codings.as_bytes().trim_ascii().to_ascii_lowercase().ends_with(b"chunked")
            });
        let ending = if has_length || is_chunked { Ending::Marked } else { Ending::Close };
        let arriving = Arriving { frames, connection, pool, ending, stage: Stage::Reading };
        Self { arriving: Some(arriving), claim }
    }
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        let Self { arriving: slot, claim } = &mut *self;
        let Some(arriving) = slot else { return Poll::Ready(None) };
        if arriving.stage == Stage::Reading {
            arriving.connection.drive(context);
            arriving.stage = match ready!(Pin::new(&mut arriving.frames).poll_frame(context)) {
                Some(Ok(frame)) => return Poll::Ready(Some(Ok(frame))),
                None => Stage::Read,
                Some(Err(_)) if arriving.ending == Ending::Close => Stage::Broken,
                Some(Err(error)) => {
                    return Poll::Ready(Some(Err(claim.fail(errors::cut_off(&error)))));
                }
            };
        }
        if arriving.connection.stage() == progress::Stage::AcceptedEarly
            && !ready!(arriving.connection.poll_finish_writing(context))
        {
            return Poll::Ready(Some(Err(claim.fail(answered_early()))));
        }
        if slot.take().is_some_and(|ended| !ended.finish()) {
            claim.report(Report::DoubtfulEnd);
        }
        Poll::Ready(None)
    }

    fn size_hint(&self) -> SizeHint {
        self.arriving.as_ref().map_or(SizeHint::with_exact(0), |each| each.frames.size_hint())
    }
}

/// The connection is kept if all of the body has arrived anyway.
impl Drop for Body {
    fn drop(&mut self) {
        if let Some(arriving) = self.arriving.take() {
            arriving.release();
        }
    }
}

impl Arriving {
    /// Whether the body is sure to be whole.
    fn finish(self) -> bool {
        match self.ending {
            Ending::Marked => {
                self.release();
                true
            }
            Ending::Close => self.stage == Stage::Read && self.connection.has_ended_cleanly(),
        }
    }

    fn release(self) {
        drop(self.frames);
        if let Some(pool) = self.pool.upgrade()
            && self.connection.stage().is_written()
        {
            pool.put(self.connection);
        }
    }
}
