//! A file that has been checked against the limits, and can be read from its start again and again.

use std::{
    fs::{self, File, Metadata},
    io,
    sync::Arc,
    time::SystemTime,
};

use bytes::Bytes;

use super::{Progress, Source, Upload};
use crate::runtime::{
    error::{Error, Result},
    spec::FileLimits,
    spool::Store,
    sync::{lock, off_thread},
};

/// Enough to recognise any format.
const SNIFFED_BYTES: usize = 8 << 10;

#[derive(Clone)]
pub(crate) struct Opened {
    upload: Upload,
    store: Store,
    pub length: u64,
    /// For a file that others can write to.
    version: Option<Version>,
    pub media_type: &'static str,
}

type Version = (u64, Option<SystemTime>);

fn version_of(metadata: &Metadata) -> Version {
    (metadata.len(), metadata.modified().ok())
}

impl Upload {
    fn unreadable(&self, error: &io::Error) -> Error {
        let copy = || io::Error::new(error.kind(), error.to_string());
        Error::of_file(&self.label(), |name| Error::io(format_args!("read {name}"), copy()))
    }

    /// `own_limit` stands in for the sizes in `limits`.
    pub(crate) async fn open(self, limits: FileLimits, own_limit: Option<u64>) -> Result<Opened> {
        let label = self.label();
        let unreadable = |error| self.unreadable(&error);
        let refuse = |problem: String| {
            Err(Error::of_file(&label, |name| Error::invalid_input(format!("{name} {problem}"))))
        };
        let (store, length, version) = match &self.source {
            Source::Memory(bytes) => (Store::Memory(bytes.clone()), bytes.len() as u64, None),
            Source::Path(path) => {
                let path = path.clone();
                let (file, version) =
                    off_thread(move || open_regular(&path)).await.map_err(unreadable)?;
                (Store::File(Arc::new(file.into())), version.0, Some(version))
            }
            Source::Reader(reader) => {
                let largest = limits.media_types.iter().map(|(_, bytes)| *bytes).max();
                let limit = own_limit.or(largest).or(limits.max_bytes).unwrap_or(u64::MAX);
                match reader.keep(limit).await.map_err(unreadable)? {
                    Some((store, length)) => (store, length, None),
                    None => return refuse(format!("is over the limit of {limit} bytes")),
                }
            }
        };
        if length == 0 {
            return refuse("is empty".to_owned());
        }
        let start = store.read(0, SNIFFED_BYTES).await.map_err(unreadable)?;
        let media_type = super::media_type_of(&start).unwrap_or("application/octet-stream");
        let for_type = limits.media_types.iter().find(|(allowed, _)| *allowed == media_type);
        if for_type.is_none() && !limits.media_types.is_empty() {
            let allowed: Vec<_> = limits.media_types.iter().map(|(allowed, _)| *allowed).collect();
            return refuse(format!(
                "holds {media_type}, and must be one of {}",
                allowed.join(", ")
            ));
        }
        match own_limit.or(for_type.map(|(_, bytes)| *bytes)).or(limits.max_bytes) {
            Some(limit) if length > limit => {
                refuse(format!("has {length} bytes, over the limit of {limit}"))
            }
            _ => Ok(Opened { upload: self, store, length, version, media_type }),
        }
    }
}

fn open_regular(path: &std::path::Path) -> io::Result<(File, Version)> {
    // Checked before opening, which would hang on a pipe.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let file = File::open(path)?;
    let version = version_of(&file.metadata()?);
    Ok((file, version))
}

impl Opened {
    pub fn name(&self) -> String {
        self.upload.name_in_form()
    }

    /// Up to `most` bytes from `start`.
    ///
    /// A file that has changed fails before its last bytes. That leaves the request unfinished,
    /// so the vendor never analyses, and bills, a part or a mixture.
    pub async fn read(&self, start: u64, most: usize) -> Result<Bytes> {
        let wanted = usize::try_from(self.length - start).map_or(most, |left| left.min(most));
        let read = async {
            let chunk = self.store.read(start, wanted).await?;
            let has_changed = match (&self.store, self.version) {
                (Store::File(file), Some(version)) if start + wanted as u64 == self.length => {
                    version_of(&lock(file).metadata()?) != version
                }
                _ => false,
            };
            match has_changed || chunk.len() < wanted {
                true => Err(io::Error::other("it changed while it was being sent")),
                false => Ok(chunk),
            }
        };
        read.await.map_err(|error| self.upload.unreadable(&error))
    }

    pub(super) fn report(&self, sent: u64) {
        if let Some(report) = &self.upload.on_progress {
            report(Progress { sent, total: self.length });
        }
    }
}
