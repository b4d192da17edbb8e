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
    File { file: Arc<Opened>, as_base64: bool },
}

#[derive(Clone, Default)]
pub(crate) struct Payload {
    pieces: Vec<Piece>,
    pub length: u64,
}

impl Payload {
    pub fn add(&mut self, bytes: impl Into<Bytes>) {
        let bytes = bytes.into();
        self.length += bytes.len() as u64;
        self.pieces.extend((!bytes.is_empty()).then_some(Piece::Ready(bytes)));
    }

    pub fn add_file(&mut self, file: Opened, as_base64: bool) {
        self.length += if as_base64 { file.length.div_ceil(3) * 4 } else { file.length };
        self.pieces.push(Piece::File { file: Arc::new(file), as_base64 });
    }

    /// All of it, unless it has to be streamed.
    pub fn whole(&self) -> Option<Bytes> {
        match self.pieces.as_slice() {
            [] => Some(Bytes::new()),
            [Piece::Ready(bytes)] => Some(bytes.clone()),
            _ => None,
        }
    }

    pub fn chunks(&self, reports_progress: bool) -> BoxStream<'static, Result<Bytes>> {
        let of_piece = move |piece| match piece {
            Piece::Ready(bytes) => stream::iter([Ok(bytes)]).boxed(),
            Piece::File { file, as_base64 } => {
                stream::try_unfold((file, 0), move |(file, start)| async move {
                    if start == file.length {
                        return Ok(None);
                    }
                    let chunk = file
                        .read(start, if as_base64 { ENCODED_CHUNK_BYTES } else { CHUNK_BYTES })
                        .await?;
                    let end = start + chunk.len() as u64;
                    if reports_progress {
                        file.report(end);
                    }
                    Ok(Some((
                        if as_base64 { BASE64_STANDARD.encode(chunk).into() } else { chunk },
                        (file, end),
                    )))
                })
                .boxed()
            }
        };
        stream::iter(self.pieces.clone()).flat_map(of_piece).boxed()
    }

    /// Passes all of it to `take`, in parts.
    pub async fn feed(&self, mut take: impl FnMut(&[u8])) -> Result<()> {
        let mut chunks = self.chunks(false);
        while let Some(chunk) = chunks.next().await {
            take(&chunk?);
        }
        Ok(())
    }
}
