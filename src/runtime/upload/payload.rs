//! A request's body, which each attempt and each signature reads afresh.

use std::sync::Arc;

use base64::{Engine, prelude::BASE64_STANDARD};
use bytes::Bytes;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};

use super::Opened;
use crate::runtime::error::Result;

const CHUNK_BYTES: usize = 128 << 10;
/// A multiple of 3, so that only the last chunk is padded.
const ENCODED_CHUNK_BYTES: usize = 96 << 10;

#[derive(Clone)]
enum Piece {
    Ready(Bytes),
    File(Arc<Opened>, FileForm),
}

/// How a file's bytes are written in a body.
#[derive(Clone, Copy)]
pub(crate) enum FileForm {
    Raw,
    Base64,
}

/// Is told how many bytes of a file have been taken.
type Report = fn(&Opened, u64);

#[derive(Clone, Default)]
pub(crate) struct Payload {
    pieces: Vec<Piece>,
    pub length: u64,
}

impl Payload {
    pub fn add(&mut self, bytes: impl Into<Bytes>) {
        let bytes = bytes.into();
        self.length += bytes.len() as u64;
        if !bytes.is_empty() {
            self.pieces.push(Piece::Ready(bytes));
        }
    }

    pub fn add_file(&mut self, file: Opened, form: FileForm) {
        self.length += match form {
            FileForm::Raw => file.length,
            FileForm::Base64 => file.length.div_ceil(3) * 4,
        };
        self.pieces.push(Piece::File(Arc::new(file), form));
    }

    pub fn has_file(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::File(..)))
    }

    /// All of it, in parts. Each file reports its progress as its parts are taken.
    pub fn chunks_to_send(&self) -> BoxStream<'static, Result<Bytes>> {
        self.chunks(Opened::report)
    }

    fn chunks(&self, report: Report) -> BoxStream<'static, Result<Bytes>> {
        let of_piece = move |piece| match piece {
            Piece::Ready(bytes) => stream::iter([Ok(bytes)]).boxed(),
            Piece::File(file, form) => file_chunks(file, form, report),
        };
        stream::iter(self.pieces.clone()).flat_map(of_piece).boxed()
    }

    /// Passes all of it to `take`, in parts.
    pub async fn feed(&self, mut take: impl FnMut(&[u8])) -> Result<()> {
        let mut chunks = self.chunks(|_, _| {});
        while let Some(chunk) = chunks.next().await {
            take(&chunk?);
        }
        Ok(())
    }
}

fn file_chunks(
    file: Arc<Opened>,
    form: FileForm,
    report: Report,
) -> BoxStream<'static, Result<Bytes>> {
    let next = move |(file, start): (Arc<Opened>, u64)| async move {
        if start == file.length {
            return Ok(None);
        }
        let most = match form {
            FileForm::Raw => CHUNK_BYTES,
            FileForm::Base64 => ENCODED_CHUNK_BYTES,
        };
        let raw = file.read(start, most).await?;
        let end = start + raw.len() as u64;
        report(&file, end);
        let chunk = match form {
            FileForm::Raw => raw,
            FileForm::Base64 => BASE64_STANDARD.encode(raw).into(),
        };
        Ok(Some((chunk, (file, end))))
    };
    stream::try_unfold((file, 0), next).boxed()
}
