//! When a model was received.

use std::time::SystemTime;

use reqwest::header::{DATE, HeaderMap};
use serde_json::Value;

/// When a call was made, by both clocks, and what it asked for.
#[derive(Clone)]
pub(crate) struct Stamp {
    pub operation: &'static str,
    pub sent_at: SystemTime,
    pub answered_at: SystemTime,
    /// The reply's `Date`, which is cut to the second.
    pub vendor_time: Option<SystemTime>,
    /// The optional inputs that were set, except personal ones.
    pub options: Vec<(&'static str, Value)>,
}

impl Stamp {
    /// For a reply that has just come.
    pub fn new(sent_at: SystemTime, headers: &HeaderMap) -> Self {
        let vendor_time =
            headers.get(DATE).and_then(|date| httpdate::parse_http_date(date.to_str().ok()?).ok());
        Self {
            operation: "",
            sent_at,
            answered_at: SystemTime::now(),
            vendor_time,
            options: Vec::new(),
        }
    }
}
