//! An operation's `x-fraudkit-once`.

use crate::runtime::{paginate::Layout, spec::Operation};

/// The numbers are indexes of inputs.
pub(crate) struct OnceRule {
    /// The input that holds the tags.
    pub tags: usize,
    pub tag_name: &'static str,
    /// The reply's field that holds the record.
    pub envelope: Option<&'static str>,
    pub list: &'static Operation,
    pub layout: Option<Layout>,
    /// Inputs that a record shows, each with its field there. Of a file it shows the size.
    pub shown: &'static [(usize, &'static str)],
}

impl OnceRule {
    /// The record in the reply to an upload.
    pub fn record_in(&self, reply: &[u8]) -> serde_json::Value {
        let mut body: serde_json::Value = serde_json::from_slice(reply).unwrap_or_default();
        match self.envelope {
            Some(key) => body.get_mut(key).map(serde_json::Value::take).unwrap_or_default(),
            None => body,
        }
    }
}
