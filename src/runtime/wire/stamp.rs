//! When a model was received.

use std::time::{Duration, SystemTime};

use reqwest::header::{DATE, HeaderMap};
use serde_json::Value;

/// When a call was made, and what it asked for.
#[derive(Clone)]
pub(crate) struct Stamp {
    pub operation: &'static str,
    pub times: Times,
    /// The optional inputs that were set, except personal ones.
    pub options: Vec<(&'static str, Value)>,
}

/// When a call was made, by both clocks.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub sent_at: SystemTime,
    pub answered_at: SystemTime,
    /// The reply's `Date`, which is cut to the second.
    pub vendor_time: Option<SystemTime>,
}

impl Times {
    /// For a reply that has just come.
    pub fn new(sent_at: SystemTime, headers: &HeaderMap) -> Self {
        let vendor_time =
            headers.get(DATE).and_then(|date| httpdate::parse_http_date(date.to_str().ok()?).ok());
        Self { sent_at, answered_at: SystemTime::now(), vendor_time }
    }

    /// The times of a call that was made this much earlier, with the clocks as far apart.
    pub fn earlier_by(self, time: Duration) -> Self {
        let earlier =
            |moment: SystemTime| moment.checked_sub(time).unwrap_or(SystemTime::UNIX_EPOCH);
        Self {
            sent_at: earlier(self.sent_at),
            answered_at: earlier(self.answered_at),
            vendor_time: self.vendor_time.map(earlier),
        }
    }
}
