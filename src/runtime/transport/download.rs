//! A file that is arriving.

use std::{fmt, path::Path, pin::pin, time::Duration};

use bytes::Bytes;
use futures_util::{Stream, stream};
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use tokio::{
    io::{AsyncSeekExt, AsyncWriteExt},
    runtime,
};

use super::{
    attempts::Exchange,
    deadline::Deadline,
    failure::Failure,
    reply::{answer::Answer, incoming::Incoming},
};
use crate::runtime::{
    draft::Draft,
    error::{Error, ErrorKind, Reply, Result},
    spool::{Spool, Store},
    sync::{current_runtime, reply_by},
};

const MOST_LATE_CHUNKS: u32 = 4096;

/// A file that has begun to arrive. The call's timeout runs on until it has been read.
///
/// A file with a signature is checked before any of it is handed out or saved. One that is over
/// [`max_download_bytes`](crate::ClientBuilder::max_download_bytes) is an error.
///
/// ```no_run
/// # async fn run(deepxl: fraudkit::DeepXl, url: &str) -> fraudkit::Result<()> {
/// let download = deepxl.download_file(url).send().await?;
/// println!("{:?}, {:?} bytes", download.content_type(), download.content_length());
/// download.save("heatmap.png").await?;
/// # Ok(()) }
/// ```
#[must_use = "call `save`, `bytes` or `chunk` to get the file"]
pub struct Download {
    exchange: Exchange,
    incoming: Incoming,
    /// The runtime that drives `incoming`, while nothing has been taken from it.
    unread_on: Option<runtime::Id>,
    length: Option<u64>,
    /// Bytes taken from `incoming`.
    received: u64,
    /// Chunks taken after the deadline.
    late_chunks: u32,
    handed_out: HandedOut,
}

/// How far `chunk` has come.
enum HandedOut {
    Nothing,
    Part,
    /// This many bytes of a signed file, which was read whole first.
    Verified(Store, u64),
    Failed(Error),
}

/// The next step of reading a whole file.
enum Step {
    Chunk(Bytes),
    /// The connection broke, and the file comes again from its first byte.
    StartOver,
    Done,
}

impl Download {
    pub(crate) async fn open(mut exchange: Exchange) -> Result<Self> {
        let incoming = Self::request(&mut exchange).await?;
        Ok(Self {
            exchange,
            unread_on: current_runtime().ok(),
            length: incoming.length(),
            incoming,
            received: 0,
            late_chunks: 0,
            handed_out: HandedOut::Nothing,
        })
    }

    /// A file that was read whole, so that a ledger could keep it.
    pub(crate) fn of_answer(answer: Answer) -> Self {
        let length = answer.as_sent.len() as u64;
        Self {
            incoming: Incoming::of_whole(Reply { body: answer.as_sent, ..answer.reply }),
            exchange: Exchange::new(
                answer.transport,
                answer.request,
                Deadline::after(Duration::MAX),
            ),
            unread_on: None,
            length: Some(length),
            received: 0,
            late_chunks: 0,
            handed_out: HandedOut::Nothing,
        }
    }

    /// Asks for the file, and refuses at once one whose head shows that it is of no use.
    async fn request(exchange: &mut Exchange) -> Result<Incoming> {
        let mut incoming = exchange.open().await?.incoming;
        let settings = &exchange.transport.shared.settings;
        let limit = settings.max_download_bytes;
        let (reply, failure) = if incoming.length().is_some_and(|length| length > limit) {
            (incoming.take_reply(Bytes::new()), Some(too_large(limit)))
        } else if !incoming.is_decodable() {
            // The error then holds the bytes as they were sent.
            incoming.read_whole(settings.max_reply_bytes, exchange.deadline).await
        } else {
            return Ok(incoming);
        };
        match failure {
            Some(failure) => Err(exchange.request.ending(failure.error.with_reply(reply))),
            // The file is empty, so there was nothing to decode.
            None => {
                incoming.head.headers = reply.headers;
                Ok(incoming)
            }
        }
    }

    async fn start_over(&mut self) -> Result<()> {
        self.incoming = Self::request(&mut self.exchange).await?;
        self.received = 0;
        Ok(())
    }

    pub(crate) fn head(&self) -> (u16, HeaderMap) {
        (self.incoming.head.status.as_u16(), self.incoming.head.headers.clone())
    }

    /// The file's media type, as the server gives it.
    pub fn content_type(&self) -> Option<&str> {
        self.incoming.head.headers.get(CONTENT_TYPE)?.to_str().ok()
    }

    /// The file's length in bytes, if the server gives it.
    pub fn content_length(&self) -> Option<u64> {
        self.length
    }

    /// The next part of the file, or `None` at its end. A broken connection is not retried.
    ///
    /// ```no_run
    /// # async fn run(mut download: fraudkit::Download) -> fraudkit::Result<()> {
    /// while let Some(chunk) = download.chunk().await? {
    ///     println!("{} more bytes", chunk.len());
    /// }
    /// # Ok(()) }
    /// ```
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        let chunk = self.hand_out().await;
        if let Err(error) = &chunk {
            // Later calls fail too, or the caller could take a part of the file for the whole.
            self.handed_out = HandedOut::Failed(error.clone());
        }
        chunk
    }

    /// The file's parts as a `futures::Stream`, to pass on to object storage. It ends after an error.
    ///
    /// ```no_run
    /// # async fn run(download: fraudkit::Download) -> fraudkit::Result<()> {
    /// use futures_util::TryStreamExt;
    ///
    /// let mut parts = download.into_stream();
    /// while let Some(part) = parts.try_next().await? {
    ///     println!("{} more bytes", part.len());
    /// }
    /// # Ok(()) }
    /// ```
    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send + Unpin + 'static {
        Box::pin(stream::try_unfold(self, |mut download| async {
            Ok(download.chunk().await?.map(|chunk| (chunk, download)))
        }))
    }

    /// The whole file, in memory.
    ///
    /// ```no_run
    /// # async fn run(download: fraudkit::Download) -> fraudkit::Result<()> {
    /// let image: Vec<u8> = download.bytes().await?;
    /// # Ok(()) }
    /// ```
    pub async fn bytes(mut self) -> Result<Vec<u8>> {
        self.begin().await?;
        let mut bytes = Vec::new();
        loop {
            match self.step().await? {
                Step::Chunk(chunk) => bytes.extend_from_slice(&chunk),
                Step::StartOver => bytes.clear(),
                Step::Done => return Ok(bytes),
            }
        }
    }

    /// Streams the file to `path` and returns its length.
    ///
    /// The file appears only when it is whole: after a failure, or if this future is dropped,
    /// whatever was at `path` is untouched. On Unix only its owner can read it.
    pub async fn save(mut self, path: impl AsRef<Path>) -> Result<u64> {
        let path = path.as_ref();
        let operation = self.exchange.request.operation;
        let failed = |error| {
            Error::io(format_args!("write {}", path.display()), error).with_operation(operation)
        };
        let (file, draft) = Draft::beside(path).map_err(failed)?;
        let mut file = tokio::fs::File::from(file);
        self.begin().await?;
        let mut length = 0;
        loop {
            match self.step().await? {
                Step::Chunk(chunk) => {
                    file.write_all(&chunk).await.map_err(failed)?;
                    length += chunk.len() as u64;
                }
                Step::StartOver => {
                    length = file.rewind().await.map_err(failed)?;
                    file.set_len(0).await.map_err(failed)?;
                }
                Step::Done => break,
            }
        }
        file.flush().await.map_err(failed)?;
        file.sync_all().await.map_err(failed)?;
        drop(file);
        draft.keep().map_err(failed)?;
        Ok(length)
    }

    /// Makes sure that `incoming` is at its start, on a runtime that is running: this one.
    async fn begin(&mut self) -> Result<()> {
        let operation = self.exchange.request.operation;
        if !matches!(self.handed_out, HandedOut::Nothing) {
            return Err(Error::invalid_input("part of the file was already taken with `chunk`")
                .with_operation(operation));
        }
        let runtime = current_runtime().map_err(|error| error.with_operation(operation))?;
        if self.unread_on.take() != Some(runtime) && operation.repeatable {
            self.start_over().await?;
        }
        Ok(())
    }

    async fn hand_out(&mut self) -> Result<Option<Bytes>> {
        let operation = self.exchange.request.operation;
        let failed = |error| {
            Error::io("keep the file until it is verified", error).with_operation(operation)
        };
        loop {
            match &mut self.handed_out {
                HandedOut::Failed(error) => return Err(error.clone()),
                HandedOut::Part => {
                    let chunk = self.next_chunk().await;
                    return chunk.map_err(|failure| self.exchange.request.ending(failure.error));
                }
                HandedOut::Verified(store, start) => {
                    let chunk = store.read(*start, 128 << 10).await.map_err(failed)?;
                    *start += chunk.len() as u64;
                    return Ok(Some(chunk).filter(|chunk| !chunk.is_empty()));
                }
                HandedOut::Nothing => self.begin().await?,
            }
            if !self.incoming.is_signed() {
                self.handed_out = HandedOut::Part;
                continue;
            }
            let mut spool = Spool::default();
            loop {
                match self.step().await? {
                    Step::Chunk(chunk) => spool.add(&chunk).await.map_err(failed)?,
                    Step::StartOver => spool = Spool::default(),
                    Step::Done => break,
                }
            }
            self.handed_out = HandedOut::Verified(spool.finish().await.map_err(failed)?, 0);
        }
    }

    async fn next_chunk(&mut self) -> Result<Option<Bytes>, Failure> {
        let chunk = self.next_within_limits().await;
        if chunk.is_err() {
            self.incoming.abandon();
        }
        chunk.map_err(|failure| failure.with_reply(self.incoming.take_reply(Bytes::new())))
    }

    async fn next_within_limits(&mut self) -> Result<Option<Bytes>, Failure> {
        let settings = &self.exchange.transport.shared.settings;
        let deadline =
            self.exchange.deadline.for_attempt(self.exchange.request.attempt_timeout(settings));
        let timed_out = || deadline.failure("reading the reply");
        let chunk =
            reply_by(deadline.at, pin!(self.incoming.next())).await.map_err(|_| timed_out())??;
        let Some(chunk) = chunk else { return Ok(None) };
        // A timeout only ends a wait, and data that is always ready causes none. A file that was paid
        // for is read on, as far as it can have arrived already.
        if self.exchange.deadline.has_passed() {
            self.late_chunks += 1;
            if self.exchange.request.operation.repeatable || self.late_chunks > MOST_LATE_CHUNKS {
                return Err(timed_out());
            }
        }
        self.received += chunk.len() as u64;
        if self.received > settings.max_download_bytes {
            return Err(too_large(settings.max_download_bytes));
        }
        Ok(Some(chunk))
    }

    async fn step(&mut self) -> Result<Step> {
        match self.next_chunk().await {
            Ok(chunk) => Ok(chunk.map_or(Step::Done, Step::Chunk)),
            Err(failure) => {
                self.exchange.recover(failure).await?;
                self.start_over().await?;
                Ok(Step::StartOver)
            }
        }
    }
}

fn too_large(limit: u64) -> Failure {
    let cause =
        format!("the file is over the limit of {limit} bytes; `max_download_bytes` raises it");
    Failure::permanent(Error::new(ErrorKind::ReplyTooLarge, cause))
}

impl fmt::Debug for Download {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Download")
            .field("content_type", &self.content_type())
            .field("content_length", &self.length)
            .finish_non_exhaustive()
    }
}
