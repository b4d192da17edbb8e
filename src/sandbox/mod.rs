//! A local stand-in for the vendors, for your tests. Needs the `sandbox` feature.
//!
//! **It analyses nothing.** It checks credentials, validates each request against the spec and
//! keeps records, but every score and verdict is one that you set or a fixed default.

// The `server` routes each request, logs it as `received`, applies any `fault`, and reads its `inputs` by
// the spec. It then hands it to one vendor's `service`. Those are kept in the `state`, and each vendor's
// `controls` add its own methods to `Sandbox`. `demo` seeds them all.

#[cfg(feature = "deepxl")]
mod deepxl;
mod demo;
mod fault;
mod inputs;
mod received;
mod server;
mod service;
mod state;
#[cfg(feature = "veriff")]
mod veriff;
#[cfg(any(feature = "veriff", feature = "veriff-sessions"))]
mod veriff_keys;
#[cfg(feature = "veriff-sessions")]
mod veriff_sessions;
#[cfg(feature = "waldo")]
mod waldo;

use std::{
    fmt,
    net::{Ipv4Addr, SocketAddr},
    sync::{Arc, Mutex, MutexGuard},
};

pub use fault::Fault;
pub use received::ReceivedRequest;
#[cfg(feature = "veriff-sessions")]
pub use veriff_sessions::{SessionResult, SignedWebhook, WebhookKind};
#[cfg(feature = "waldo")]
pub use waldo::EvaluationResult;

use self::{
    server::Server,
    service::{NOTICE, now},
    state::State,
};
use crate::{Error, Result, runtime::sync::lock};

/// All three vendors, served over HTTP on one loopback port until this is dropped.
///
/// A sandbox runs on a thread of its own, so it works from any runtime or none.
///
/// ```
/// use fraudkit::{Sandbox, Upload, deepxl::{Model, Severity}};
///
/// # #[tokio::main] async fn main() -> fraudkit::Result<()> {
/// let sandbox = Sandbox::start().await?;
/// sandbox.next_detection(|detection| detection.likelihood = 85.0);
///
/// let file = Upload::bytes("statement.pdf", "%PDF-1.4 ...");
/// let detection = sandbox.deepxl().detect(Model::Document, file).send().await?;
/// assert_eq!(detection.fraud_severity, Some(Severity::High));
/// # Ok(()) }
/// ```
pub struct Sandbox {
    url: String,
    state: Arc<Mutex<State>>,
    #[cfg(feature = "deepxl")]
    deepxl: crate::DeepXl,
    #[cfg(feature = "waldo")]
    waldo: crate::Waldo,
    #[cfg(feature = "veriff")]
    veriff: crate::Veriff,
    #[cfg(feature = "veriff-sessions")]
    veriff_sessions: crate::VeriffSessions,
    server: Server,
}

impl Sandbox {
    /// Starts an empty sandbox on a free port.
    pub async fn start() -> Result<Self> {
        Self::start_on(0)
    }

    /// Starts an empty sandbox on this port of 127.0.0.1, or on a free one for 0. It needs no runtime.
    ///
    /// ```
    /// let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// assert!(sandbox.url().starts_with("http://127.0.0.1:"));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn start_on(port: u16) -> Result<Self> {
        Self::start_at((Ipv4Addr::LOCALHOST, port))
    }

    /// Starts an empty sandbox on this address, such as `([0, 0, 0, 0], 8080)` for other containers.
    ///
    /// The sandbox's keys are public, so whoever can reach it can read all that was sent to it. A client
    /// elsewhere needs [`allow_plain_http`](crate::ClientBuilder::allow_plain_http).
    pub fn start_at(address: impl Into<SocketAddr>) -> Result<Self> {
        let state = Arc::<Mutex<State>>::default();
        let (server, url) = Server::start(address.into(), state.clone())?;
        #[cfg(feature = "deepxl")]
        lock(&state).deepxl.url.clone_from(&url);
        #[cfg(all(feature = "veriff", feature = "veriff-sessions"))]
        {
            let state = &mut *lock(&state);
            state.veriff.sessions = state.veriff_sessions.sessions.clone();
        }
        #[cfg(feature = "veriff-sessions")]
        lock(&state).veriff_sessions.url.clone_from(&url);
        Ok(Self {
            #[cfg(feature = "deepxl")]
            deepxl: deepxl::builder(&url).build()?,
            #[cfg(feature = "waldo")]
            waldo: waldo::builder(&url).build()?,
            #[cfg(feature = "veriff")]
            veriff: veriff::builder(&url).build()?,
            #[cfg(feature = "veriff-sessions")]
            veriff_sessions: veriff_sessions::builder(&url).build()?,
            url,
            state,
            server,
        })
    }

    /// The base URL for every vendor.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The environment variables that point `from_env`, or another program, at this sandbox.
    ///
    /// ```no_run
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// std::process::Command::new("./my-service").envs(sandbox.variables()).status()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn variables(&self) -> Vec<(&'static str, String)> {
        let mut variables = Vec::new();
        for (name, value) in
            self.state().services().iter().flat_map(|service| service.variables(&self.url))
        {
            if variables.iter().all(|(known, _)| *known != name) {
                variables.push((name, value.to_owned()));
            }
        }
        variables.extend(self.server.plain_host().map(|host| ("FRAUDKIT_PLAIN_HTTP_HOSTS", host)));
        variables
    }

    /// Scripts a fault. Each request meets the first waiting fault that applies to it. See
    /// [`Fault`] for an example.
    ///
    /// After a fault for an operation that does not exist, **every request is refused** with 400
    /// and the reason, so that a test cannot pass without its fault.
    pub fn inject(&self, fault: Fault) {
        if let Err(mistake) = self.try_inject(fault) {
            self.state().mistake.get_or_insert(mistake);
        }
    }

    /// Like [`inject`](Self::inject), but a fault for an operation that does not exist is an
    /// error here and now.
    ///
    /// ```
    /// # use fraudkit::sandbox::Fault;
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// assert!(sandbox.try_inject(Fault::status(503).on("detcet")).is_err());
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn try_inject(&self, fault: Fault) -> Result<()> {
        let mut state = self.state();
        let operations = state.services().into_iter().flat_map(|service| service.api().operations);
        let names: Vec<_> = operations.map(|operation| operation.name).collect();
        if let Some(name) = fault.operation.as_deref().filter(|name| !names.contains(name)) {
            let cause = format!(
                "a fault is scripted for `{name}`, but the sandbox has no such operation; use \
                 a client method's name"
            );
            return Err(Error::invalid_input(cause));
        }
        state.faults.push(fault);
        Ok(())
    }

    /// Whether it has a stand-in for this API.
    pub(crate) fn serves(&self, api: &crate::runtime::spec::Api) -> bool {
        self.state().services().iter().any(|service| std::ptr::eq(service.api(), api))
    }

    /// The requests received, oldest first. The latest 10,000 are kept.
    ///
    /// ```
    /// # #[tokio::main] async fn main() -> fraudkit::Result<()> {
    /// # let sandbox = fraudkit::Sandbox::start().await?;
    /// sandbox.deepxl().list_detections().limit(5).send().await?;
    /// assert_eq!(sandbox.requests()[0].query, "limit=5");
    /// # Ok(()) }
    /// ```
    pub fn requests(&self) -> Vec<ReceivedRequest> {
        self.state().received.iter().cloned().collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sandbox").field("url", &self.url).finish_non_exhaustive()
    }
}
