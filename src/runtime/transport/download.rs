//! A file that is arriving.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use bytes::Bytes;
use futures_util::{Stream, stream};
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use tokio::{
    io::{AsyncSeekExt, AsyncWriteExt},
    runtime,
    time::timeout_at,
};

use super::{Exchange, exchange::Failure, incoming::Incoming};
use crate::runtime::{
    error::{Error, Result},
    spool::{Spool, Store, private_file},
    sync::current_runtime,
};

/// A file that has begun to arrive. The call's timeout runs on until it has been read.
///
/// A file with a signature is checked before any of it is handed out or saved.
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
        let incoming = exchange.open().await?;
        let (unread_on, length) = (current_runtime().ok(), incoming.length());
        Ok(Self { exchange, incoming, unread_on, length, handed_out: HandedOut::Nothing })
    }

    pub(crate) fn head(&self) -> (u16, HeaderMap) {
        (self.incoming.response.status().as_u16(), self.incoming.response.headers().clone())
    }

    /// The file's media type, as the server gives it.
    pub fn content_type(&self) -> Option<&str> {
        self.incoming.response.headers().get(CONTENT_TYPE)?.to_str().ok()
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
        // Or a second try could take the part for the whole.
        chunk.inspect_err(|error| self.handed_out = HandedOut::Failed(error.clone()))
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
        let (draft, mut file) = Draft::beside(path).map_err(failed)?;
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
        std::fs::rename(&draft.0, path).map_err(failed)?;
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
            self.incoming = self.exchange.open().await?;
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
                    return self.next_chunk().await.map_err(|failure| failure.of(operation));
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
        let chunk = timeout_at(self.exchange.deadline, self.incoming.next()).await;
        let chunk = chunk.unwrap_or_else(|_| {
            Err(Failure::lasting(self.exchange.timed_out("reading the reply")))
        });
        chunk.map_err(|failure| failure.with_reply(self.incoming.reply(Bytes::new())))
    }

    async fn step(&mut self) -> Result<Step> {
        match self.next_chunk().await {
            Ok(chunk) => Ok(chunk.map_or(Step::Done, Step::Chunk)),
            Err(failure) => {
                self.exchange.recover(failure).await?;
                self.incoming = self.exchange.open().await?;
                Ok(Step::StartOver)
            }
        }
    }
}

impl fmt::Debug for Download {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Download")
            .field("content_type", &self.content_type())
            .field("content_length", &self.length)
            .finish_non_exhaustive()
    }
}

/// A temporary file, removed unless it has been renamed.
struct Draft(PathBuf);

impl Draft {
    /// Not async, so that a dropped future cannot leave the file without its guard.
    fn beside(target: &Path) -> std::io::Result<(Self, tokio::fs::File)> {
        // Renaming would replace a device or a pipe rather than write to it.
        if std::fs::metadata(target).is_ok_and(|existing| !existing.is_file()) {
            return Err(std::io::Error::other("it is not a regular file"));
        }
        let path = target.with_file_name(format!(".fraudkit-{:016x}.part", fastrand::u64(..)));
        let file = private_file().open(&path)?;
        Ok((Self(path), file.into()))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}
