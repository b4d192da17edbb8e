//! What the stand-in for DeepXL remembers.

use std::{
    collections::{HashMap, VecDeque},
    time::{Duration, Instant},
};

use bytes::Bytes;

use crate::deepxl::{Detection, Parse, Verification};

pub(super) type Edit<T> = Box<dyn FnOnce(&mut T) + Send>;

#[derive(Default)]
pub(in crate::sandbox) struct Store {
    /// Where the sandbox listens, for the links in records.
    pub url: String,
    pub(super) detections: Shelf<Detection>,
    pub(super) parses: Shelf<Parse>,
    pub(super) verifications: Shelf<Verification>,
    /// By stored name: the content type and the bytes.
    pub(super) files: HashMap<String, (&'static str, Bytes)>,
    /// How many more uploads are paid for, if there is a limit.
    pub(super) credits: Option<u64>,
}

/// One kind of record, and the verdicts that wait for the next uploads.
pub(super) struct Shelf<T> {
    pub(super) records: Vec<T>,
    pub(super) next: VecDeque<Edit<T>>,
    pub(super) last_id: i64,
    /// How long a new upload stays out of the list.
    pub(super) lag: Duration,
    /// By id: when a late record was made, and its lag.
    pub(super) late: HashMap<i64, (Instant, Duration)>,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self {
            records: Vec::new(),
            next: VecDeque::new(),
            last_id: 0,
            lag: Duration::ZERO,
            late: HashMap::new(),
        }
    }
}
