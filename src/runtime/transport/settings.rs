//! A client's settings, and their defaults.

use std::{sync::Arc, time::Duration};

use super::stack::Stack;
use crate::runtime::{auth::Secret, spec::Operation};

type UnknownFieldHook = Arc<dyn Fn(&str, &str) + Send + Sync>;

/// For a patient client: one whose calls sit out a `Retry-After` beyond their timeout.
pub(crate) struct Patience {
    /// For one call, in all.
    pub longest: Duration,
    pub report: Arc<dyn Fn(Duration) + Send + Sync>,
}

pub(crate) struct Settings {
    /// Can hold a password by mistake, and is refused then.
    pub base_url: Option<Secret>,
    /// The variable that `base_url` came from, if any.
    pub base_url_variable: Option<&'static str>,
    pub plain_http_hosts: Vec<String>,
    pub server_variables: Vec<(String, String)>,
    pub headers: Vec<(String, String)>,
    pub timeout: Option<Duration>,
    pub transfer_timeout: Option<Duration>,
    pub attempt_timeout: Option<Duration>,
    pub connect_timeout: Duration,
    pub connection_reuse_window: Duration,
    pub max_connection_age: Duration,
    pub max_attempts: u32,
    pub backoff: Duration,
    pub patience: Option<Patience>,
    pub requests_per_second: Option<f64>,
    pub max_reply_bytes: usize,
    pub max_download_bytes: u64,
    pub max_upload_bytes: Option<u64>,
    pub once_tag: Option<String>,
    pub once_history_lag: Duration,
    pub proxy: Option<Secret>,
    pub root_certificates: Vec<Vec<u8>>,
    /// PEM text, with a chain and its key.
    pub client_certificate: Option<Vec<u8>>,
    pub stack: Stack,
    pub on_unknown_field: Option<UnknownFieldHook>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            base_url: None,
            base_url_variable: None,
            plain_http_hosts: Vec::new(),
            server_variables: Vec::new(),
            headers: Vec::new(),
            timeout: None,
            transfer_timeout: None,
            attempt_timeout: None,
            connect_timeout: Duration::from_secs(10),
            connection_reuse_window: Duration::from_secs(1),
            max_connection_age: Duration::from_secs(60),
            max_attempts: 3,
            backoff: Duration::from_millis(500),
            patience: None,
            requests_per_second: None,
            max_reply_bytes: 32 << 20,
            max_download_bytes: 256 << 20,
            max_upload_bytes: None,
            once_tag: None,
            once_history_lag: Duration::from_secs(15 * 60),
            proxy: None,
            root_certificates: Vec::new(),
            client_certificate: None,
            stack: Stack::default(),
            on_unknown_field: None,
        }
    }
}

impl Settings {
    pub fn uses_pool(&self) -> bool {
        self.stack.uses_pool(false)
    }

    pub fn timeout(&self, operation: &Operation) -> Duration {
        match operation.is_transfer() {
            true => self.transfer_timeout.or(self.timeout).unwrap_or(Duration::from_secs(300)),
            false => self.usual_timeout(),
        }
    }

    pub fn usual_timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::from_secs(30))
    }
}
