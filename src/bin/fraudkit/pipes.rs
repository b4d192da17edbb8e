//! Inputs that can be read only once, and an output that goes nowhere.

use std::{
    fs::{self, File},
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
};

use fraudkit::Upload;
use tempfile::TempDir;
use tokio::io::{AsyncRead, AsyncReadExt};

use crate::output::Stop;

/// Enough to tell a file's type.
pub const SNIFFED_BYTES: u64 = 8 << 10;
/// A spec may have less, so the generator refuses what was cut off here.
const MOST_COPIED_BYTES: u64 = 64 << 20;

/// Such as the `/dev/fd/63` that a shell's `<(...)` gives.
fn is_pipe(path: &Path) -> bool {
    #[cfg(unix)]
    return fs::metadata(path)
        .is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_fifo(&file.file_type()));
    #[cfg(not(unix))]
    path.to_string_lossy().starts_with(r"\\.\pipe\")
}

/// `None` unless `path` is a pipe or `-`. Neither has a name, so it gets the extension of its bytes.
pub fn upload(path: &Path) -> Result<Option<Upload>, Stop> {
    fn named<R: Read, A: AsyncRead + Send + 'static>(
        stem: &str,
        mut reader: R,
        rest: fn(R) -> A,
    ) -> io::Result<Upload> {
        let mut start = Vec::new();
        reader.by_ref().take(SNIFFED_BYTES).read_to_end(&mut start)?;
        let name = infer::get(&start)
            .map_or(stem.to_owned(), |found| format!("{stem}.{}", found.extension()));
        Ok(Upload::reader(name, AsyncReadExt::chain(Cursor::new(start), rest(reader))))
    }
    let (name, upload) = match path.as_os_str() == "-" {
        true => ("standard input".to_owned(), named("stdin", io::stdin(), |_| tokio::io::stdin())),
        false if is_pipe(path) => (
            path.display().to_string(),
            File::open(path).and_then(|file| named("pipe", file, tokio::fs::File::from)),
        ),
        false => return Ok(None),
    };
    upload.map(Some).map_err(|error| Stop::Failed(format!("cannot read {name}: {error}")))
}

/// A path that can be read several times. A pipe's copy lasts as long as this does.
pub struct Rereadable {
    pub path: PathBuf,
    _copy: Option<TempDir>,
}

impl Rereadable {
    pub fn of(path: &Path) -> Result<Self, Stop> {
        if !is_pipe(path) {
            return Ok(Self { path: path.to_owned(), _copy: None });
        }
        let copy = || {
            let folder = tempfile::tempdir()?;
            let copy = folder.path().join("piped.yaml");
            io::copy(&mut File::open(path)?.take(MOST_COPIED_BYTES), &mut File::create(&copy)?)?;
            Ok(Self { path: copy, _copy: Some(folder) })
        };
        copy().map_err(|error: io::Error| {
            Stop::Failed(format!("cannot read {}: {error}", path.display()))
        })
    }
}

/// Whether standard output is `/dev/null`, which is also what Rust makes of a closed one.
pub fn is_output_discarded() -> bool {
    #[cfg(unix)]
    {
        use std::os::{fd::AsFd, unix::fs::MetadataExt};
        let output =
            io::stdout().as_fd().try_clone_to_owned().and_then(|own| File::from(own).metadata());
        matches!((output, fs::metadata("/dev/null")), (Ok(output), Ok(null)) if output.rdev() == null.rdev())
    }
    #[cfg(not(unix))]
    false
}
