//! How the spec says that a call is found again at the vendor. The numbers are indexes of inputs.

use crate::runtime::{
    paginate::Layout,
    spec::{Operation, Shape},
};

/// The keys that lead to a value.
type Keys = &'static [&'static str];

#[allow(dead_code, reason = "which are used is up to the specs")]
pub(crate) enum OnceRule {
    Tag(TagRule),
    Search(SearchRule),
}

/// An operation's `x-fraudkit-settle`.
pub(crate) struct SearchRule {
    pub search: &'static Operation,
    /// Each input of the search, with the call's input that fills it.
    pub arguments: &'static [(usize, usize)],
    pub records: Keys,
    /// Places in a record that must equal the call's input exactly.
    pub identity: &'static [(Keys, Source)],
    /// Places that must have the input's letters and digits.
    pub alike: &'static [(Keys, Source)],
    pub created_at: Option<(Keys, &'static Shape)>,
    pub state: Option<StateRule>,
    /// Each place in the reply that the call would have got.
    pub reply: &'static [(Keys, Source)],
}

pub(crate) struct StateRule {
    pub place: Keys,
    pub done: &'static [&'static str],
    pub not_processed: &'static [&'static str],
}

#[allow(dead_code, reason = "which are used is up to the specs")]
pub(crate) enum Source {
    Input(usize, Keys),
    Record(Keys),
}

/// An operation's `x-fraudkit-once`.
pub(crate) struct TagRule {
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

impl TagRule {
    /// The record in the reply to an upload.
    pub fn record_in(&self, reply: &[u8]) -> serde_json::Value {
        let mut body: serde_json::Value = serde_json::from_slice(reply).unwrap_or_default();
        match self.envelope {
            Some(key) => body.get_mut(key).map(serde_json::Value::take).unwrap_or_default(),
            None => body,
        }
    }
}
