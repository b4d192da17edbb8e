//! Compressed replies. Requests ask for none, but a gateway may compress regardless.

use std::io::{self, Write};

use bytes::Bytes;
use flate2::write::{MultiGzDecoder, ZlibDecoder};
use reqwest::header::{CONTENT_ENCODING, HeaderMap};

/// Storage hosts put other things in `Content-Encoding` too, such as a character set.
const COMPRESSIONS: [&str; 7] =
    ["gzip", "x-gzip", "deflate", "br", "zstd", "compress", "x-compress"];

/// Deflate grows a thousandfold at most, so this bounds what one step can allocate.
const STEP_BYTES: usize = 1 << 10;

/// Undoes a body's compression, a step at a time.
pub(crate) struct Inflater {
    decoder: Decoder,
    /// Bytes as they were sent, which have not been decoded yet.
    waiting: Bytes,
    has_input: bool,
}

enum Decoder {
    Gzip(MultiGzDecoder<Vec<u8>>),
    Zlib(ZlibDecoder<Vec<u8>>),
    Unsupported(String),
}

impl Inflater {
    /// `None` if the body is not compressed.
    pub fn for_reply(headers: &HeaderMap) -> Option<Self> {
        let lists = headers.get_all(CONTENT_ENCODING).iter().filter_map(|list| list.to_str().ok());
        let known = |name: &str| {
            COMPRESSIONS.into_iter().find(|known| name.trim().eq_ignore_ascii_case(known))
        };
        let names: Vec<_> = lists.flat_map(|list| list.split(',')).filter_map(known).collect();
        let decoder = match names.as_slice() {
            [] => return None,
            ["gzip" | "x-gzip"] => Decoder::Gzip(MultiGzDecoder::new(Vec::new())),
            ["deflate"] => Decoder::Zlib(ZlibDecoder::new(Vec::new())),
            names => Decoder::Unsupported(names.join(", ")),
        };
        Some(Self { decoder, waiting: Bytes::new(), has_input: false })
    }

    pub fn is_supported(&self) -> bool {
        !matches!(self.decoder, Decoder::Unsupported(_))
    }

    pub fn needs_input(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn feed(&mut self, sent: Bytes) {
        self.waiting = sent;
        self.has_input = true;
    }

    /// Decodes a little of what was fed. The result can be empty.
    pub fn step(&mut self) -> io::Result<Vec<u8>> {
        let input = self.waiting.split_to(STEP_BYTES.min(self.waiting.len()));
        match &mut self.decoder {
            Decoder::Gzip(decoder) => decoder.write_all(&input)?,
            Decoder::Zlib(decoder) => decoder.write_all(&input)?,
            Decoder::Unsupported(name) => {
                let cause = format!("`{name}` was not asked for and is not supported");
                return Err(io::Error::other(cause));
            }
        }
        Ok(self.take_output())
    }

    /// The last bytes. It fails if the compressed stream is not whole.
    pub fn finish(&mut self) -> io::Result<Vec<u8>> {
        match &mut self.decoder {
            // An empty reply can carry the header too.
            _ if !self.has_input => {}
            Decoder::Gzip(decoder) => decoder.try_finish()?,
            Decoder::Zlib(decoder) => decoder.try_finish()?,
            Decoder::Unsupported(_) => {}
        }
        Ok(self.take_output())
    }

    fn take_output(&mut self) -> Vec<u8> {
        match &mut self.decoder {
            Decoder::Gzip(decoder) => std::mem::take(decoder.get_mut()),
            Decoder::Zlib(decoder) => std::mem::take(decoder.get_mut()),
            Decoder::Unsupported(_) => Vec::new(),
        }
    }
}
