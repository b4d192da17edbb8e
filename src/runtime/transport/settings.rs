//! The builder that all clients share.

use std::{fmt, sync::Arc, time::Duration};

use super::{Credentials, Transport};
use crate::runtime::{
    auth::{Secret, api_key},
    error::Result,
    spec::Api,
};

pub(crate) type UnknownFieldHook = Arc<dyn Fn(&str, &str) + Send + Sync>;

pub(crate) struct Settings {
    /// Can hold a password by mistake, and is refused then.
    pub base_url: Option<Secret>,
    timeout: Option<Duration>,
    transfer_timeout: Option<Duration>,
    pub connect_timeout: Duration,
    pub max_attempts: u32,
    pub backoff: Duration,
    pub requests_per_second: Option<f64>,
    pub max_reply_bytes: usize,
    pub max_upload_bytes: Option<u64>,
    pub proxy: Option<Secret>,
    pub root_certificates: Vec<Vec<u8>>,
    pub on_unknown_field: Option<UnknownFieldHook>,
}

/// Settings for a client. Each client's `builder` makes one.
///
/// ```
/// # use std::time::Duration;
/// let deepxl = fraudkit::DeepXl::builder("dxl_123")
///     .base_url("https://gateway.example.org/deepxl/")
///     .timeout(Duration::from_secs(10))
///     .transfer_timeout(Duration::from_secs(120))
///     .connect_timeout(Duration::from_secs(3))
///     .max_attempts(5)
///     .backoff(Duration::from_secs(1))
///     .requests_per_second(20.0)
///     .max_reply_bytes(8 << 20)
///     .max_upload_bytes(20 << 20)
///     .proxy("http://proxy.example.org:3128")
///     .build()?;
/// # Ok::<(), fraudkit::Error>(())
/// ```
#[must_use = "call `build` to get the client"]
pub struct ClientBuilder<C> {
    api: &'static Api,
    settings: Settings,
    pub(crate) credentials: Credentials,
    finish: fn(Transport) -> C,
}

impl<C> ClientBuilder<C> {
    pub(crate) fn new(
        api: &'static Api,
        credentials: Credentials,
        finish: fn(Transport) -> C,
    ) -> Self {
        let settings = Settings {
            base_url: None,
            timeout: None,
            transfer_timeout: None,
            connect_timeout: Duration::from_secs(10),
            max_attempts: 3,
            backoff: Duration::from_millis(500),
            requests_per_second: None,
            max_reply_bytes: 32 << 20,
            max_upload_bytes: None,
            proxy: None,
            root_certificates: Vec::new(),
            on_unknown_field: None,
        };
        Self { api, settings, credentials, finish }
    }

    pub(crate) fn base_url_from(mut self, variable: &str) -> Result<Self> {
        self.settings.base_url = api_key::optional_variable(variable)?;
        if let Some(url) = &self.settings.base_url {
            super::origin::parse_base_url(variable, url.expose())?;
        }
        Ok(self)
    }

    /// Where requests go, in place of the spec's server. It must be HTTPS unless it is loopback,
    /// and may have a path prefix or a trailing slash.
    pub fn base_url(mut self, url: impl AsRef<str>) -> Self {
        self.settings.base_url = Some(url.as_ref().into());
        self
    }

    /// The time for a whole call, with its retries and waits. The default is 30 seconds.
    ///
    /// It covers uploads and downloads too, unless [`transfer_timeout`](Self::transfer_timeout)
    /// is set.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }

    /// The time for a whole upload or download. The default is 5 minutes.
    pub fn transfer_timeout(mut self, timeout: Duration) -> Self {
        self.settings.transfer_timeout = Some(timeout);
        self
    }

    /// The time to open one connection. The default is 10 seconds.
    pub fn connect_timeout(mut self, timeout: Duration) -> Self {
        self.settings.connect_timeout = timeout;
        self
    }

    /// How often a call is tried in all. The default is 3, and 1 turns retries off.
    pub fn max_attempts(mut self, attempts: u32) -> Self {
        self.settings.max_attempts = attempts;
        self
    }

    /// The longest pause before the first retry. The default is half a second. It doubles with
    /// each retry, up to 16 times this, and each pause is shortened at random by up to half.
    pub fn backoff(mut self, first_pause: Duration) -> Self {
        self.settings.backoff = first_pause;
        self
    }

    /// Spaces out the requests of this client and its clones. There is no limit by default.
    /// Waiting for a turn counts toward a call's timeout.
    pub fn requests_per_second(mut self, rate: f64) -> Self {
        self.settings.requests_per_second = Some(rate);
        self
    }

    /// The longest JSON reply to accept. The default is 32 MiB. Downloads have no limit.
    pub fn max_reply_bytes(mut self, bytes: usize) -> Self {
        self.settings.max_reply_bytes = bytes;
        self
    }

    /// The largest file to upload, in place of the spec's limit.
    pub fn max_upload_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_upload_bytes = Some(bytes);
        self
    }

    /// Sends everything through this HTTP proxy. Without it, `HTTPS_PROXY` and `NO_PROXY` apply,
    /// except to a loopback server.
    pub fn proxy(mut self, url: impl AsRef<str>) -> Self {
        self.settings.proxy = Some(url.as_ref().into());
        self
    }

    /// Trusts the certificates in this PEM text, beside the system's.
    ///
    /// ```no_run
    /// let deepxl = fraudkit::DeepXl::builder_from_env()?
    ///     .root_certificates(std::fs::read("company-ca.pem")?)
    ///     .build()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn root_certificates(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.settings.root_certificates.push(pem.into());
        self
    }

    /// Calls `report` with the operation and the JSON path of each field in a reply that the
    /// spec lacks. Replies are then parsed twice.
    ///
    /// ```
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123")
    ///     .on_unknown_field(|operation, path| eprintln!("{operation} now returns {path}"))
    ///     .build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn on_unknown_field(mut self, report: impl Fn(&str, &str) + Send + Sync + 'static) -> Self {
        self.settings.on_unknown_field = Some(Arc::new(report));
        self
    }

    /// Makes the client. Nothing is sent yet.
    ///
    /// # Errors
    ///
    /// [`Config`](crate::ErrorKind::Config), naming the credential or setting that is unusable.
    pub fn build(self) -> Result<C> {
        Transport::new(self.api, self.settings, self.credentials)
            .map(self.finish)
            .map_err(|error| error.for_vendor(self.api.vendor))
    }
}

impl<C> fmt::Debug for ClientBuilder<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClientBuilder").field("vendor", &self.api.vendor).finish_non_exhaustive()
    }
}

impl Settings {
    pub fn timeout(&self, is_transfer: bool) -> Duration {
        match is_transfer {
            true => self.transfer_timeout.or(self.timeout).unwrap_or(Duration::from_secs(300)),
            false => self.timeout.unwrap_or(Duration::from_secs(30)),
        }
    }
}
