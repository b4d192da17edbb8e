//! A file that is arriving.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use reqwest::{Response, header::CONTENT_TYPE};
use tokio::io::{AsyncSeekExt, AsyncWriteExt};

use super::{Exchange, attempt::reply_of, exchange::Failure};
use crate::runtime::error::{Error, Result};

/// A file that has begun to arrive. The call's timeout runs on until it has been read.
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
    response: Response,
    length: Option<u64>,
    /// Whether `chunk` has handed out part of it.
    partly_read: bool,
}

/// The next step of reading a whole file.
enum Step {
    Chunk(bytes::Bytes),
    /// The connection broke, and the file comes again from its first byte.
    StartOver,
    Done,
}

impl Download {
    pub(crate) async fn open(mut exchange: Exchange) -> Result<Self> {
        let response = exchange.open().await?;
        Ok(Self { exchange, length: response.content_length(), response, partly_read: false })
    }

    /// The file's media type, as the server gives it.
    pub fn content_type(&self) -> Option<&str> {
        self.response.headers().get(CONTENT_TYPE)?.to_str().ok()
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
    pub async fn chunk(&mut self) -> Result<Option<bytes::Bytes>> {
        self.partly_read = true;
        self.next_chunk().await.map_err(|failure| self.exchange.finish(failure))
    }

    /// The whole file, in memory.
    ///
    /// ```no_run
    /// # async fn run(download: fraudkit::Download) -> fraudkit::Result<()> {
    /// let image: Vec<u8> = download.bytes().await?;
    /// # Ok(()) }
    /// ```
    pub async fn bytes(mut self) -> Result<Vec<u8>> {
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
        let failed =
            |error| operation.blame(Error::io(format_args!("write {}", path.display()), error));
        let (draft, mut file) = Draft::beside(path).map_err(failed)?;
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

    async fn next_chunk(&mut self) -> Result<Option<bytes::Bytes>, Failure> {
        let chunk = self.exchange.next_chunk(&mut self.response).await;
        chunk.map_err(|failure| {
            failure.with_reply(reply_of(&mut self.response, bytes::Bytes::new()))
        })
    }

    async fn step(&mut self) -> Result<Step> {
        if self.partly_read {
            let error = Error::invalid_input("part of the file was already taken with `chunk`");
            return Err(self.exchange.request.operation.blame(error));
        }
        match self.next_chunk().await {
            Ok(chunk) => Ok(chunk.map_or(Step::Done, Step::Chunk)),
            Err(failure) => {
                self.exchange.recover(failure).await?;
                self.response = self.exchange.open().await?;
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
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.write(true).create_new(true).open(&path)?;
        Ok((Self(path), file.into()))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}
