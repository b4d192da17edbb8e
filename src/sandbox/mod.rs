//! A local stand-in for the vendors, for your tests. Needs the `sandbox` feature.
//!
//! **It analyses nothing.** It checks credentials, validates each request against the spec and
//! keeps records, but every score and verdict is one that you set or a fixed default.

#[cfg(feature = "deepxl")]
mod deepxl;
mod demo;
mod fault;
mod inputs;
mod received;
mod server;
mod service;
#[cfg(feature = "veriff")]
mod veriff;
#[cfg(feature = "waldo")]
mod waldo;

use std::{
    collections::VecDeque,
    fmt,
    sync::{Arc, Mutex, MutexGuard},
};

pub use fault::Fault;
pub use received::ReceivedRequest;
#[cfg(feature = "waldo")]
pub use waldo::EvaluationResult;

use self::{server::Server, service::Service};
use crate::{Result, runtime::sync::lock};

/// All three vendors, served over HTTP on one loopback port until this is dropped.
///
/// It runs on a thread of its own, so it works from any runtime or none.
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
    _server: Server,
}

#[derive(Default)]
struct State {
    #[cfg(feature = "deepxl")]
    deepxl: deepxl::Store,
    #[cfg(feature = "waldo")]
    waldo: waldo::Store,
    #[cfg(feature = "veriff")]
    veriff: veriff::Store,
    faults: Vec<Fault>,
    received: VecDeque<ReceivedRequest>,
}

impl State {
    fn services(&mut self) -> Vec<&mut dyn Service> {
        vec![
            #[cfg(feature = "deepxl")]
            &mut self.deepxl,
            #[cfg(feature = "waldo")]
            &mut self.waldo,
            #[cfg(feature = "veriff")]
            &mut self.veriff,
        ]
    }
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
        let state = Arc::<Mutex<State>>::default();
        let (server, url) = Server::start(port, state.clone())?;
        #[cfg(feature = "deepxl")]
        lock(&state).deepxl.url.clone_from(&url);
        Ok(Self {
            #[cfg(feature = "deepxl")]
            deepxl: deepxl::builder(&url).build()?,
            #[cfg(feature = "waldo")]
            waldo: waldo::builder(&url).build()?,
            #[cfg(feature = "veriff")]
            veriff: veriff::builder(&url).build()?,
            url,
            state,
            _server: server,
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
        self.state()
            .services()
            .iter()
            .flat_map(|service| service.variables(&self.url))
            .map(|(name, value)| (name, value.to_owned()))
            .collect()
    }

    /// Scripts a fault. Each request meets the first waiting fault that applies to it. See
    /// [`Fault`] for an example.
    pub fn inject(&self, fault: Fault) {
        self.state().faults.push(fault);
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

/// What each simulated record says of itself.
const NOTICE: &str = "Simulated by the fraudkit sandbox; nothing was analysed.";

/// The time, to the millisecond, which is as fine as any vendor writes it.
fn now() -> chrono::DateTime<chrono::Utc> {
    chrono::SubsecRound::trunc_subsecs(std::time::SystemTime::now().into(), 3)
}
