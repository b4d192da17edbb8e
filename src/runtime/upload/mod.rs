//! Files to send.
//!
//! An `Upload` only names its source. When the call is sent it is `opened`, which drains a `reader`
//! and checks the limits for its `media_type`. A `payload` joins opened files and text into a body that each attempt
//! reads afresh.

mod media_type;
mod opened;
mod payload;
mod reader;

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use bytes::Bytes;

pub(crate) use self::{
    media_type::media_type_of,
    opened::Opened,
    payload::{FileForm, Payload},
};

/// A file to send, from disk, from memory or from a reader.
///
/// A file goes under its base name, with the content type of its bytes rather than of its extension.
/// A file that is missing, empty or over the vendor's limit is refused before anything is sent.
///
/// ```
/// use fraudkit::Upload;
///
/// let scan = Upload::path("scans/0417.pdf")
///     .file_name("statement.pdf")
///     .on_progress(|progress| eprintln!("{} of {} bytes", progress.sent, progress.total));
/// let photo = Upload::bytes("photo.png", b"\x89PNG\r\n\x1a\n");
/// ```
#[derive(Clone)]
pub struct Upload {
    source: Source,
    name: String,
    on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

#[derive(Clone)]
enum Source {
    Path(PathBuf),
    Memory(Bytes),
    Reader(Arc<reader::Shared>),
}

/// How far an upload has come. A retry starts again from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Bytes of the file handed to the connection.
    pub sent: u64,
    /// The file's length.
    pub total: u64,
}

impl Upload {
    /// A file on disk. It is streamed when the call is sent, and never held in memory whole.
    pub fn path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { source: Source::Path(path.to_owned()), name, on_progress: None }
    }

    /// A file in memory, sent under `file_name`.
    pub fn bytes(file_name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { source: Source::Memory(bytes.into().into()), name: String::new(), on_progress: None }
            .file_name(file_name)
    }

    /// A file that `reader` gives, such as an object in storage, sent under `file_name`.
    ///
    /// The file's length must be known first and a retry needs it again, so it is read to its end, or to
    /// the vendor's limit, before anything is sent. Beyond 1 MiB it waits in a temporary file that
    /// has no name and that only you can read.
    ///
    /// ```no_run
    /// # async fn run(deepxl: fraudkit::DeepXl, object: tokio::fs::File) -> fraudkit::Result<()> {
    /// # use fraudkit::{Upload, deepxl::Model};
    /// let detection = deepxl.detect(Model::Document, Upload::reader("statement.pdf", object)).await?;
    /// # Ok(()) }
    /// ```
    pub fn reader(
        file_name: impl Into<String>,
        reader: impl tokio::io::AsyncRead + Send + 'static,
    ) -> Self {
        let source = Source::Reader(Arc::new(reader::Shared::new(Box::pin(reader))));
        Self { source, name: String::new(), on_progress: None }.file_name(file_name)
    }

    /// Sends it under another name. Any folders in the name are left out.
    #[must_use]
    pub fn file_name(mut self, file_name: impl Into<String>) -> Self {
        self.name = file_name.into().rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
        self
    }

    /// Calls `report` as the file goes out.
    #[must_use]
    pub fn on_progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.on_progress = Some(Arc::new(report));
        self
    }

    /// How errors name it.
    fn label(&self) -> String {
        match &self.source {
            Source::Path(path) => path.display().to_string(),
            _ => self.name.clone(),
        }
    }

    /// A control character would end the part's header, and an empty name makes a text part.
    fn name_in_form(&self) -> String {
        if self.name.is_empty() {
            "file".to_owned()
        } else {
            self.name.replace(char::is_control, "_")
        }
    }
}

/// A file's name is often a person's.
impl fmt::Debug for Upload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Upload")
            .field("file_name", &crate::runtime::wire::model::Masked)
            .finish_non_exhaustive()
    }
}
