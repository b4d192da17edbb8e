//! What a call can return beside its models.

use std::fmt;

use bytes::Bytes;
use reqwest::header::HeaderMap;

use crate::runtime::{
    error::{Result, request_id},
    transport::Answer,
};

/// A result with what else is known of its reply, from a call's `send_detailed`.
///
/// ```no_run
/// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
/// let page = deepxl.list_detections().send_detailed().await?;
/// println!("{} {:?} {}", page.status, page.headers.get("date"), page.value.total_count);
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Detailed<T> {
    /// What `send` returns.
    pub value: T,
    /// The HTTP status. For a record that `once` looked up, it is the look-up's.
    pub status: u16,
    /// The headers of the same reply, unmasked.
    pub headers: HeaderMap,
    /// Whether `once` returned the result of an earlier call, so that this one paid nothing.
    pub is_reused: bool,
    /// Whether the vendor dropped the tag that `once` sent. Another client will not find this
    /// record, and **would pay again**.
    pub is_tag_lost: bool,
    /// Whether `once` reused a record that was made from another file or with another model, so that
    /// **`value` says nothing about this call's file**. Only a key that you name can lead to this.
    pub is_for_other_inputs: bool,
    body: Bytes,
}

impl<T> Detailed<T> {
    /// The id that the server gave the request. It is the first of these headers that the reply has:
    /// `x-request-id`, `request-id`, `x-correlation-id`, `x-amzn-requestid`, `x-amz-request-id`,
    /// `x-ms-request-id`, `apigw-requestid` and `cf-ray`.
    pub fn request_id(&self) -> Option<&str> {
        request_id(&self.headers)
    }

    /// The reply's body, unmasked, for what `value` cannot hold: a reply that the spec does not describe, or
    /// a number beyond 64 bits. It is empty for a download.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    pub(super) fn new(value: T, status: u16, headers: HeaderMap) -> Self {
        Self {
            value,
            status,
            headers,
            is_reused: false,
            is_tag_lost: false,
            is_for_other_inputs: false,
            body: Bytes::new(),
        }
    }

    /// The same reply, with another value.
    pub(crate) fn try_map<U>(self, convert: impl FnOnce(T) -> Result<U>) -> Result<Detailed<U>> {
        let Self { value, status, headers, is_reused, is_tag_lost, is_for_other_inputs, body } =
            self;
        Ok(Detailed {
            value: convert(value)?,
            status,
            headers,
            is_reused,
            is_tag_lost,
            is_for_other_inputs,
            body,
        })
    }

    pub(crate) fn read(answer: Answer, read: fn(&Answer) -> Result<T>) -> Result<Self> {
        let detailed = Self::new(read(&answer)?, answer.reply.status, answer.reply.headers);
        Ok(Self { body: answer.reply.body, ..detailed })
    }
}

impl Detailed<Answer> {
    pub(crate) fn of(answer: Answer) -> Self {
        let reply = answer.reply.clone();
        Self { body: reply.body, ..Self::new(answer, reply.status, reply.headers) }
    }
}

/// Headers can hold keys and tokens, so only their names show.
impl<T: fmt::Debug> fmt::Debug for Detailed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detailed")
            .field("value", &self.value)
            .field("status", &self.status)
            .field("headers", &self.headers.keys().collect::<Vec<_>>())
            .field("is_reused", &self.is_reused)
            .field("is_tag_lost", &self.is_tag_lost)
            .field("is_for_other_inputs", &self.is_for_other_inputs)
            .finish()
    }
}
