//! A multipart form that can be sent more than once.

use std::{
    io::{self, Read},
    path::Path,
    sync::{Arc, Mutex},
};

use bytes::{Bytes, BytesMut};
use futures_util::{TryStreamExt, stream};
use reqwest::multipart;
use tokio::io::AsyncReadExt;

use super::{Progress, Source, Upload};
use crate::runtime::{
    error::{Error, Result},
    sync::lock,
    transport::StreamedBody,
};

const CHUNK_BYTES: usize = 128 << 10;
/// Enough to recognise any format.
const SNIFFED_BYTES: u64 = 8 << 10;

#[derive(Default)]
pub(crate) struct Form {
    texts: Vec<(&'static str, String)>,
    files: Vec<FilePart>,
    failure: Arc<Mutex<Option<Error>>>,
}

#[derive(Clone)]
struct FilePart {
    field: &'static str,
    upload: Upload,
    length: u64,
    content_type: &'static str,
}

impl Form {
    pub fn add_text(&mut self, field: &'static str, text: String) {
        self.texts.push((field, text));
    }

    pub async fn add_file(
        &mut self,
        field: &'static str,
        upload: Upload,
        max_bytes: Option<u64>,
    ) -> Result<()> {
        let (length, content_type) = match &upload.source {
            Source::Memory(bytes) => (bytes.len() as u64, content_type_of(bytes)),
            Source::Path(path) => {
                let (path, label) = (path.clone(), upload.label());
                let inspected = tokio::task::spawn_blocking(move || inspect(&path)).await;
                inspected
                    .map_err(io::Error::other)
                    .and_then(|found| found)
                    .map_err(|error| Error::io(format_args!("read {label}"), error))?
            }
        };
        if length == 0 {
            return Err(Error::invalid_input(format!("{} is empty", upload.label())));
        }
        if let Some(limit) = max_bytes.filter(|limit| length > *limit) {
            return Err(Error::invalid_input(format!(
                "{} has {length} bytes, over the limit of {limit}",
                upload.label()
            )));
        }
        self.files.push(FilePart { field, upload, length, content_type });
        Ok(())
    }
}

fn inspect(path: &Path) -> io::Result<(u64, &'static str)> {
    // Checked before opening, which would hang on a pipe.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut start = Vec::new();
    std::fs::File::open(path)?.take(SNIFFED_BYTES).read_to_end(&mut start)?;
    Ok((metadata.len(), content_type_of(&start)))
}

fn content_type_of(bytes: &[u8]) -> &'static str {
    infer::get(bytes).map_or("application/octet-stream", |found| found.mime_type())
}

impl StreamedBody for Form {
    fn attach(&self, request: reqwest::RequestBuilder) -> Result<reqwest::RequestBuilder> {
        let mut form = multipart::Form::new().percent_encode_noop();
        for (field, text) in &self.texts {
            form = form.text(*field, text.clone());
        }
        for file in &self.files {
            let (failure, label) = (self.failure.clone(), file.upload.label());
            let reader = Reader { part: file.clone(), file: None, sent: 0 };
            let chunks = stream::try_unfold(reader, Reader::next).map_err(move |error| {
                let error = Error::io(format_args!("read {label}"), error);
                lock(&failure).insert(error).clone()
            });
            let part = multipart::Part::stream_with_length(
                reqwest::Body::wrap_stream(chunks),
                file.length,
            )
            .file_name(file.upload.name_in_form())
            .mime_str(file.content_type)
            .map_err(|_| {
                Error::invalid_input(format!(
                    "{} has an unusable content type",
                    file.upload.label()
                ))
            })?;
            form = form.part(file.field, part);
        }
        Ok(request.multipart(form))
    }

    fn take_failure(&self) -> Option<Error> {
        lock(&self.failure).take()
    }
}

/// One pass over one file.
struct Reader {
    part: FilePart,
    file: Option<tokio::fs::File>,
    sent: u64,
}

impl Reader {
    async fn next(mut self) -> io::Result<Option<(Bytes, Self)>> {
        let total = self.part.length;
        let wanted =
            usize::try_from(total - self.sent).map_or(CHUNK_BYTES, |left| left.min(CHUNK_BYTES));
        if wanted == 0 {
            return Ok(None);
        }
        let chunk = match &mut self.part.upload.source {
            Source::Memory(rest) => rest.split_to(wanted),
            Source::Path(path) => {
                let file = match &mut self.file {
                    Some(file) => file,
                    None => self.file.insert(tokio::fs::File::open(&path).await?),
                };
                let mut chunk = BytesMut::with_capacity(wanted);
                let read = (&mut *file).take(wanted as u64).read_buf(&mut chunk).await? as u64;
                // Failing before the last bytes leaves the form unfinished, so that the vendor
                // never analyses, and bills, part of a file.
                if read == 0 || (self.sent + read == total && file.metadata().await?.len() != total)
                {
                    return Err(io::Error::other("it changed while it was being sent"));
                }
                chunk.freeze()
            }
        };
        self.sent += chunk.len() as u64;
        if let Some(report) = &self.part.upload.on_progress {
            report(Progress { sent: self.sent, total });
        }
        Ok(Some((chunk, self)))
    }
}
