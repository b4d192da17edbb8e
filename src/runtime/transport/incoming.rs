//! A reply's body as it arrives: decompressed, and checked against its signature at the end.

use std::io::{self, Write};

use bytes::Bytes;
use flate2::write::{MultiGzDecoder, ZlibDecoder};
use reqwest::{Response, header};

use super::{exchange::Failure, http};
use crate::runtime::{
    auth::hmac::{self, Verifier},
    error::{Error, ErrorKind, Reply},
};

/// Deflate grows a thousandfold at most, so this bounds what one step can allocate.
const STEP_BYTES: usize = 1 << 10;

pub(super) struct Incoming {
    pub response: Response,
    inflater: Option<Box<Inflater>>,
    /// For the bytes as sent, and as decoded if those differ. Nobody says which a vendor signs.
    verifiers: Vec<Verifier>,
}

struct Inflater {
    decoder: Decoder,
    waiting: Bytes,
    has_begun: bool,
}

enum Decoder {
    Gzip(MultiGzDecoder<Vec<u8>>),
    Zlib(ZlibDecoder<Vec<u8>>),
    Unsupported(&'static str),
}

impl Decoder {
    /// What `input` adds. `None` ends the stream, which must then be whole.
    fn step(&mut self, input: Option<&[u8]>) -> io::Result<Vec<u8>> {
        macro_rules! step {
            ($decoder:ident) => {{
                match input {
                    Some(input) => $decoder.write_all(input)?,
                    None => $decoder.try_finish()?,
                }
                Ok(std::mem::take($decoder.get_mut()))
            }};
        }
        match self {
            Self::Gzip(decoder) => step!(decoder),
            Self::Zlib(decoder) => step!(decoder),
            Self::Unsupported(name) => {
                Err(io::Error::other(format!("`{name}` was not asked for and is not supported")))
            }
        }
    }
}

impl Incoming {
    pub fn new(response: Response, verifier: Option<Verifier>) -> Self {
        let encoding = response
            .headers()
            .get(header::CONTENT_ENCODING)
            .map(|name| name.as_bytes().trim_ascii().to_ascii_lowercase());
        let decoder = encoding.and_then(|name| match name.as_slice() {
            b"gzip" | b"x-gzip" => Some(Decoder::Gzip(MultiGzDecoder::new(Vec::new()))),
            b"deflate" => Some(Decoder::Zlib(ZlibDecoder::new(Vec::new()))),
            // Storage hosts put other things here too, such as a character set.
            name => ["br", "zstd", "compress"]
                .into_iter()
                .find(|known| known.as_bytes() == name)
                .map(Decoder::Unsupported),
        });
        let verifiers = verifier
            .map_or_else(Vec::new, |verifier| vec![verifier; 1 + usize::from(decoder.is_some())]);
        let inflater = decoder
            .map(|decoder| Box::new(Inflater { decoder, waiting: Bytes::new(), has_begun: false }));
        Self { response, inflater, verifiers }
    }

    /// The length of the body once decoded, if that is known.
    pub fn length(&self) -> Option<u64> {
        self.response.content_length().filter(|_| self.inflater.is_none())
    }

    pub fn is_signed(&self) -> bool {
        !self.verifiers.is_empty()
    }

    pub async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let chunk = if self.inflater.is_some() {
            self.next_inflated().await?
        } else {
            self.next_sent().await?
        };
        if chunk.is_none()
            && self.is_signed()
            && !self.verifiers.drain(..).fold(false, |any, verifier| any | verifier.matches())
        {
            return Err(Failure::lasting(hmac::wrong_signature("the reply")));
        }
        Ok(chunk)
    }

    async fn next_sent(&mut self) -> Result<Option<Bytes>, Failure> {
        let cut_off = |error| {
            Failure::passing(
                http::described(ErrorKind::Connection, "the reply was cut off", error),
                true,
            )
        };
        let chunk = self.response.chunk().await.map_err(cut_off)?;
        if let Some((verifier, chunk)) = self.verifiers.first_mut().zip(chunk.as_ref()) {
            verifier.add(chunk);
        }
        Ok(chunk)
    }

    async fn next_inflated(&mut self) -> Result<Option<Bytes>, Failure> {
        while let Some(inflater) = &mut self.inflater {
            let inflated = if inflater.waiting.is_empty() {
                let sent = self.next_sent().await?;
                match (sent, self.inflater.take()) {
                    (Some(waiting), Some(inflater)) => {
                        self.inflater =
                            Some(Box::new(Inflater { waiting, has_begun: true, ..*inflater }));
                        continue;
                    }
                    (None, Some(mut inflater)) if inflater.has_begun => inflater.decoder.step(None),
                    _ => break,
                }
            } else {
                let input = inflater.waiting.split_to(STEP_BYTES.min(inflater.waiting.len()));
                inflater.decoder.step(Some(&input))
            };
            let damaged = |error| {
                Failure::lasting(Error::new(
                    ErrorKind::Decode,
                    format!("the reply's compression cannot be undone: {error}"),
                ))
            };
            let inflated = inflated.map_err(damaged)?;
            if let Some(verifier) = self.verifiers.get_mut(1) {
                verifier.add(&inflated);
            }
            if !inflated.is_empty() {
                return Ok(Some(inflated.into()));
            }
        }
        Ok(None)
    }

    /// Takes the headers.
    pub fn reply(&mut self, body: Bytes) -> Reply {
        let mut headers = std::mem::take(self.response.headers_mut());
        if let Some(token) = headers.get_mut(header::AUTHORIZATION) {
            token.set_sensitive(true);
        }
        Reply { status: self.response.status().as_u16(), headers, body }
    }
}
