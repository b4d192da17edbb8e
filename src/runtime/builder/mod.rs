//! The builder that all clients share.
//!
//! This file has its settings, `credentials` has its keys, and `stack` says how requests are sent.
//! `environment` fills them in from variables.

mod credentials;
mod environment;
mod stack;

use std::{fmt, sync::Arc, time::Duration};

use crate::runtime::{
    call::token,
    error::Result,
    ledger::Ledger,
    once::ClientLedger,
    spec::Api,
    transport::{Keys, Patience, Settings, Transport},
};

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
///     .max_download_bytes(50 << 20)
///     .proxy("http://proxy.example.org:3128")
///     .build()?;
/// # Ok::<(), fraudkit::Error>(())
/// ```
#[must_use = "call `build` to get the client"]
pub struct ClientBuilder<C> {
    api: &'static Api,
    settings: Settings,
    keys: Keys,
    ledger: Option<Ledger>,
    finish: fn(Transport) -> C,
}

impl<C> ClientBuilder<C> {
    pub(crate) fn new(api: &'static Api, finish: fn(Transport) -> C) -> Self {
        Self { api, settings: Settings::default(), keys: Keys::default(), ledger: None, finish }
    }

    /// Where requests go, in place of the spec's server. It must be HTTPS unless it is loopback or
    /// [allowed by name](Self::allow_plain_http), and may have a path prefix or a trailing slash.
    pub fn base_url(mut self, url: impl AsRef<str>) -> Self {
        self.settings.base_url = Some(url.as_ref().into());
        self.settings.base_url_variable = None;
        self
    }

    /// Fills in a `{variable}` of the spec's server, in place of its default.
    pub fn server_variable(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.server_variables.push((name.into(), value.into()));
        self
    }

    /// Adds a header to every request to the client's own server. One that carries a credential
    /// or describes the body is refused by [`build`](Self::build).
    ///
    /// ```
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").header("x-team", "lending").build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.headers.push((name.into(), value.into()));
        self
    }

    /// Records each call with [`once`](crate::Once) in this ledger, so that every worker which shares it pays once.
    ///
    /// ```
    /// let waldo = fraudkit::Waldo::builder("key", "secret").ledger(fraudkit::Ledger::in_memory()).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn ledger(mut self, ledger: Ledger) -> Self {
        self.ledger = Some(ledger);
        self
    }

    /// The name of the tag that holds the key of a [`Once`](crate::Once), in place of the spec's.
    /// Records made under another name are not found.
    pub fn once_tag(mut self, name: impl Into<String>) -> Self {
        self.settings.once_tag = Some(name.into());
        self
    }

    /// The longest time that a record takes to show in the vendor's history, counted from the end of
    /// a call that got no result. The default is 15 minutes.
    ///
    /// Until then a [`Once`](crate::Once) does not believe an empty history. After it, a call that still
    /// has time sends the upload again, up to [`max_attempts`](Self::max_attempts) times in all.
    /// **If the vendor is slower than this, you pay twice.** Allow for its analysis too.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").once_history_lag(Duration::from_secs(90)).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn once_history_lag(mut self, longest: Duration) -> Self {
        self.settings.once_history_lag = longest;
        self
    }

    /// Has calls sit out a `Retry-After` rather than fail, each for up to `longest` in all and ten
    /// refusals. The wait uses up no attempt, and the timeout starts again after it. `report` is
    /// told as each pause begins.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123")
    ///     .wait_out_rate_limits(Duration::from_secs(900), |pause| eprintln!("pausing for {pause:?}"))
    ///     .build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn wait_out_rate_limits(
        mut self,
        longest: Duration,
        report: impl Fn(Duration) + Send + Sync + 'static,
    ) -> Self {
        self.settings.patience = Some(Patience { longest, report: Arc::new(report) });
        self
    }

    /// The time for a whole call, with its retries and waits. The default is 30 seconds.
    ///
    /// This covers uploads and downloads too, unless [`transfer_timeout`](Self::transfer_timeout)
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

    /// The time for one attempt of a call that is safe to repeat, so that an attempt that hangs
    /// leaves time for another. By default one attempt may use the whole timeout.
    ///
    /// In a download it limits each wait for more bytes. It never applies to an upload, or to a call
    /// that creates something, whose result would be lost.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").attempt_timeout(Duration::from_secs(8)).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn attempt_timeout(mut self, timeout: Duration) -> Self {
        self.settings.attempt_timeout = Some(timeout);
        self
    }

    /// How long a connection may have been idle for a call that creates something to reuse it. The
    /// default is 1 second. With zero, each such call opens a connection of its own.
    ///
    /// Keep it well under the time after which the server closes idle connections. A call that meets
    /// that close cannot tell whether it was processed. An upload of a file never reuses one.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let waldo = fraudkit::Waldo::builder("key", "secret").connection_reuse_window(Duration::ZERO).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn connection_reuse_window(mut self, window: Duration) -> Self {
        self.settings.connection_reuse_window = window;
        self
    }

    /// How old a connection may be to take a new request. The default is 60 seconds.
    ///
    /// A new connection looks the server's address up again, so this bounds how long a busy client goes
    /// on using an address that the vendor has left. A request in flight is never cut short.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").max_connection_age(Duration::from_secs(10)).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn max_connection_age(mut self, age: Duration) -> Self {
        self.settings.max_connection_age = age;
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

    /// The longest JSON reply to accept, once decompressed. The default is 32 MiB.
    ///
    /// It also bounds what decoding may take, at about six times this or 16 MiB. A reply with more values than
    /// that holds fails as too large, and is in the error's [`body`](crate::Error::body).
    pub fn max_reply_bytes(mut self, bytes: usize) -> Self {
        self.settings.max_reply_bytes = bytes;
        self
    }

    /// The largest file to download, once decompressed. The default is 256 MiB.
    pub fn max_download_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_download_bytes = bytes;
        self
    }

    /// The largest file to upload, in place of the spec's limit.
    pub fn max_upload_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_upload_bytes = Some(bytes);
        self
    }

    /// Sends everything through this HTTP, HTTPS or SOCKS proxy. Without it, `HTTPS_PROXY`,
    /// `ALL_PROXY` and `NO_PROXY` apply, except to a loopback server. An address that cannot be used
    /// fails [`build`](Self::build).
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
        let transport = Transport::new(self.api, self.settings, self.keys, token::exchange)
            .map_err(|error| error.for_vendor(self.api.vendor))?;
        transport.set_shared_state(ClientLedger::new(self.ledger));
        Ok((self.finish)(transport))
    }
}

impl<C> fmt::Debug for ClientBuilder<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClientBuilder").field("vendor", &self.api.vendor).finish_non_exhaustive()
    }
}
