//! A reply's body as it was sent, with the connection that it arrives on.

use std::{future::poll_fn, pin::Pin, sync::Weak};

use bytes::Bytes;
use hyper::{
    body::{Body as _, Incoming},
    header::TRANSFER_ENCODING,
    http::response::Parts,
};

use super::{errors, http1::Connection, pool::Pool, progress::Sent};
use crate::runtime::{
    error::{Error, ErrorKind},
    transport::failure::{Effect, Failure},
};

pub(in crate::runtime::transport) struct Body {
    state: State,
    pub length: Option<u64>,
}

enum State {
    Arriving(Box<Arriving>),
    Ended(End),
    Abandoned,
}

#[derive(Clone, Copy)]
enum End {
    Sure,
    Doubtful,
}

struct Arriving {
    frames: Incoming,
    connection: Connection,
    /// Where the connection goes afterwards. If there is no such pool, it is closed.
    pool: Weak<Pool>,
    ending: Ending,
}

/// What shows that a body is whole.
enum Ending {
    /// Its length, or its last chunk.
    Marked,
    /// Only the close of the connection.
    Close,
}

impl Body {
    pub fn new(head: &Parts, frames: Incoming, connection: Connection, pool: Weak<Pool>) -> Self {
        let length = frames.size_hint().exact();
        let is_chunked =
            head.headers.get_all(TRANSFER_ENCODING).iter().next_back().is_some_and(|codings| {
                codings.as_bytes().trim_ascii().to_ascii_lowercase().ends_with(b"chunked")
            });
        let ending = if length.is_some() || is_chunked { Ending::Marked } else { Ending::Close };
        Self {
            state: State::Arriving(Box::new(Arriving { frames, connection, pool, ending })),
            length,
        }
    }

    /// Whether the body ended with its connection, and nothing shows that the server meant it to.
    pub fn may_be_cut(&self) -> bool {
        matches!(self.state, State::Ended(End::Doubtful))
    }

    /// For a refusal. The rest of an upload must not follow it, or the server might process it.
    pub fn stop_upload(&self) {
        if let State::Arriving(arriving) = &self.state
            && arriving.connection.sent() != Sent::Fully
        {
            arriving.connection.stop_writing();
        }
    }

    /// The next part, or `None` once both the reply and the request are whole.
    pub async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let arriving = match &mut self.state {
            State::Arriving(arriving) => arriving,
            State::Ended(_) => return Ok(None),
            State::Abandoned => return Err(cut_short("the reply was cut off")),
        };
        let is_broken = match arriving.next_data().await {
            Ok(Some(chunk)) => return Ok(Some(chunk)),
            Ok(None) => false,
            Err(_) if matches!(arriving.ending, Ending::Close) => true,
            Err(failure) => return Err(failure),
        };
        if arriving.connection.sent() == Sent::AcceptedEarly
            && !arriving.connection.finish_writing().await
        {
            return Err(cut_short(
                "the server answered before the upload ended, and did not get the rest",
            ));
        }
        if let State::Arriving(ended) = std::mem::replace(&mut self.state, State::Abandoned) {
            self.state = State::Ended(if is_broken { End::Doubtful } else { ended.finish() });
        }
        Ok(None)
    }

    /// Gives up on the body. The connection is kept if all of it has arrived anyway.
    pub fn abandon(&mut self) {
        if let State::Arriving(arriving) = std::mem::replace(&mut self.state, State::Abandoned) {
            arriving.release();
        }
    }
}

pub(in crate::runtime::transport) fn cut_short(cause: &str) -> Failure {
    Failure::transient(Error::new(ErrorKind::Connection, cause), Effect::MaybeProcessed)
}

impl Arriving {
    async fn next_data(&mut self) -> Result<Option<Bytes>, Failure> {
        loop {
            let frame = poll_fn(|context| {
                self.connection.drive(context);
                Pin::new(&mut self.frames).poll_frame(context)
            });
            let Some(frame) = frame.await else { return Ok(None) };
            if let Ok(chunk) = frame.map_err(|error| errors::cut_off(&error))?.into_data() {
                return Ok(Some(chunk));
            }
        }
    }

    fn finish(self) -> End {
        match self.ending {
            Ending::Marked => {
                self.release();
                End::Sure
            }
            Ending::Close => match self.connection.has_ended_cleanly() {
                true => End::Sure,
                false => End::Doubtful,
            },
        }
    }

    fn release(self) {
        drop(self.frames);
        if let Some(pool) = self.pool.upgrade()
            && self.connection.sent() == Sent::Fully
        {
            pool.put(self.connection);
        }
    }
}
