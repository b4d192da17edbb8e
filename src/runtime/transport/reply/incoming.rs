//! A reply as it arrives: decompressed, and checked against its signature at the end.

use std::pin::pin;

use bytes::Bytes;
use hyper::http::response::Parts;

use super::encoding::Inflater;
use crate::runtime::{
    auth::hmac::Verifier,
    error::{Error, ErrorKind, Reply},
    sync::{Fairness, reply_by},
    transport::{
        deadline::Deadline,
        failure::Failure,
        stack::{Body, ResponseBody, cut_short},
    },
    wire::{mended, scan::is_too_dense},
};

pub(crate) struct Incoming {
    pub head: Parts,
    source: Source,
    decoding: Option<Box<Decoding>>,
}

/// The body as it was sent.
struct Source {
    body: Body,
    verifier: Option<Verifier>,
    /// A copy of a compressed body, for the error if it cannot be decoded.
    copy: Option<SentCopy>,
}

struct SentCopy {
    bytes: Vec<u8>,
    limit: usize,
}

struct Decoding {
    inflater: Inflater,
    /// Nobody says whether a vendor signs a body before or after it is compressed, so either will do.
    verifier: Option<Verifier>,
    has_ended: bool,
    fairness: Fairness,
}

impl Source {
    async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let Some(chunk) = self.body.next().await? else { return Ok(None) };
        if let Some(verifier) = &mut self.verifier {
            verifier.add(&chunk);
        }
        if let Some(copy) = &mut self.copy {
            if copy.bytes.len() + chunk.len() > copy.limit {
                return Err(too_large(copy.limit));
            }
            copy.bytes.extend_from_slice(&chunk);
        }
        Ok(Some(chunk))
    }

    /// All that was sent, as far as it arrives.
    async fn drain_copy(&mut self, deadline: Deadline) -> Bytes {
        let draining = async { while let Ok(Some(_)) = self.next().await {} };
        _ = reply_by(deadline.at, pin!(draining)).await;
        self.copy.take().map(|copy| copy.bytes).unwrap_or_default().into()
    }
}

impl Decoding {
    async fn next(&mut self, source: &mut Source) -> Result<Option<Bytes>, Failure> {
        while !self.has_ended {
            self.fairness.step().await;
            if self.inflater.needs_input() {
                match source.next().await? {
                    Some(sent) => self.inflater.feed(sent),
                    None => self.has_ended = true,
                }
            }
            let decoded =
                if self.has_ended { self.inflater.finish() } else { self.inflater.step() };
            let decoded = decoded.map_err(|error| {
                let cause = format!("the reply's compression cannot be undone: {error}");
                Failure::permanent(Error::new(ErrorKind::Decode, cause))
            })?;
            if let Some(verifier) = &mut self.verifier {
                verifier.add(&decoded);
            }
            if !decoded.is_empty() {
                return Ok(Some(decoded.into()));
            }
        }
        Ok(None)
    }
}

impl Incoming {
    pub fn new(head: Parts, body: Body, verifier: Option<Verifier>) -> Self {
        let decoding = Inflater::for_reply(&head.headers).map(|inflater| {
            Box::new(Decoding {
                inflater,
                verifier: verifier.clone(),
                has_ended: false,
                fairness: Fairness::default(),
            })
        });
        Self { head, source: Source { body, verifier, copy: None }, decoding }
    }

    /// A reply that has been decompressed and verified already.
    pub fn of_whole(reply: Reply) -> Self {
        let (mut head, ()) = hyper::Response::new(()).into_parts();
        head.status = reply.status.try_into().unwrap_or_default();
        head.headers = reply.headers;
        let body = Body::new(ResponseBody::new(http_body_util::Full::new(reply.body)), None);
        Self { head, source: Source { body, verifier: None, copy: None }, decoding: None }
    }

    /// The length of the body once decoded, if that is known.
    pub fn length(&self) -> Option<u64> {
        self.source.body.length.filter(|_| self.decoding.is_none())
    }

    pub fn is_signed(&self) -> bool {
        self.source.verifier.is_some()
    }

    /// False if the body has a compression that cannot be undone here.
    pub fn is_decodable(&self) -> bool {
        self.decoding.as_ref().is_none_or(|decoding| decoding.inflater.is_supported())
    }

    /// The next part of the body. The end comes only after the signature has been checked.
    pub async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let chunk = self.next_until_any_end().await;
        if self.source.body.may_be_cut() && !matches!(chunk, Ok(Some(_))) {
            return Err(possibly_cut());
        }
        chunk
    }

    async fn next_until_any_end(&mut self) -> Result<Option<Bytes>, Failure> {
        let chunk = match &mut self.decoding {
            Some(decoding) => decoding.next(&mut self.source).await?,
            None => self.source.next().await?,
        };
        if chunk.is_none() {
            self.check_signature()?;
        }
        Ok(chunk)
    }

    fn check_signature(&mut self) -> Result<(), Failure> {
        let Some(as_sent) = self.source.verifier.take() else { return Ok(()) };
        let as_decoded = self.decoding.as_mut().and_then(|decoding| decoding.verifier.take());
        if as_sent.matches() || as_decoded.is_some_and(|verifier| verifier.matches()) {
            return Ok(());
        }
        Err(Failure::permanent(as_sent.refusal("the reply", "")))
    }

    /// As much of the reply as arrives within the limits, and why the rest did not.
    pub async fn read_whole(
        &mut self,
        limit: usize,
        deadline: Deadline,
    ) -> (Reply, Option<Failure>) {
        if self.decoding.is_some() {
            self.source.copy = Some(SentCopy { bytes: Vec::new(), limit });
        }
        let mut body = Vec::new();
        let read = reply_by(deadline.at, pin!(self.read_into(&mut body, limit))).await;
        let failure = match read {
            Ok(_) if self.source.body.may_be_cut() && !is_whole_json(&body) => Some(possibly_cut()),
            Ok(Ok(())) if is_too_dense(&body, most_parsed_bytes(limit)) => Some(too_dense(limit)),
            Ok(read) => read.err(),
            Err(_) => Some(deadline.failure("reading the reply")),
        };
        let body = match failure.as_ref().map(|failure| failure.error.kind()) {
            Some(ErrorKind::BadSignature) => Bytes::new(),
            // The body may be a paid result, which the caller can decompress.
            Some(ErrorKind::Decode) => Box::pin(self.source.drain_copy(deadline)).await,
            _ => body.into(),
        };
        (self.take_reply(body), failure)
    }

    async fn read_into(&mut self, body: &mut Vec<u8>, limit: usize) -> Result<(), Failure> {
        /// A length that is only announced gets no more room than this.
        const MOST_RESERVED: u64 = 1 << 20;
        let announced = self.length().unwrap_or(0);
        if announced > limit as u64 {
            return Err(too_large(limit));
        }
        body.reserve_exact(announced.min(MOST_RESERVED) as usize);
        while let Some(chunk) = self.next_until_any_end().await? {
            body.extend_from_slice(&chunk);
            if body.len() > limit {
                return Err(too_large(limit));
            }
        }
        Ok(())
    }

    pub fn abandon(&mut self) {
        self.source.body.abandon();
    }

    /// The reply with this body. It takes the headers.
    pub fn take_reply(&mut self, body: Bytes) -> Reply {
        let headers = std::mem::take(&mut self.head.headers);
        Reply { status: self.head.status.as_u16(), headers, body }
    }
}

/// JSON does not parse if it is cut short, unless it is a bare number.
fn is_whole_json(body: &[u8]) -> bool {
    !body.last().is_some_and(u8::is_ascii_digit)
        && serde_json::from_slice::<serde::de::IgnoredAny>(&mended(body)).is_ok()
}

fn possibly_cut() -> Failure {
    cut_short("the reply has no length, and its connection may have been cut")
}

/// What a reply within `limit` may grow to as it is parsed. A small limit must not refuse ordinary JSON.
fn most_parsed_bytes(limit: usize) -> usize {
    limit.saturating_mul(6).max(16 << 20)
}

fn too_dense(limit: usize) -> Failure {
    let cause = format!(
        "the reply has too many values to decode within the limit of {limit} bytes; `max_reply_bytes` raises it"
    );
    Failure::permanent(Error::new(ErrorKind::ReplyTooLarge, cause))
}

fn too_large(limit: usize) -> Failure {
    let cause =
        format!("the reply is over the limit of {limit} bytes; `max_reply_bytes` raises it");
    Failure::permanent(Error::new(ErrorKind::ReplyTooLarge, cause))
}
