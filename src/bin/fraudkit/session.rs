//! The clients for one run: the environment's, or the sandbox's.

use std::time::Duration;

use fraudkit::{ClientBuilder, DeepXl, Result, Sandbox, Veriff, Waldo};
use futures_util::{Stream, StreamExt, stream};

use crate::{
    args::Global,
    output::{Output, Stop},
};

/// Starts a sandbox with the demo's records, and says that they are simulated.
pub fn start_sandbox(port: u16, output: &Output) -> Result<Sandbox> {
    let sandbox = Sandbox::start_on(port)?;
    sandbox.seed_demo();
    output.note("Simulated: this is the sandbox. No vendor is called and nothing is analysed.");
    Ok(sandbox)
}

pub struct Session<'o> {
    pub output: &'o Output,
    pub sandbox: Option<Sandbox>,
    pub timeout: Option<Duration>,
    pub concurrency: usize,
}

impl<'o> Session<'o> {
    pub fn open(global: &Global, output: &'o Output) -> Result<Self, Stop> {
        let sandbox = global.sandbox.then(|| start_sandbox(0, output)).transpose()?;
        Ok(Self { output, sandbox, timeout: global.timeout, concurrency: global.concurrency.get() })
    }

    fn builder<C>(
        &self,
        simulated: fn(&Sandbox) -> ClientBuilder<C>,
        live: fn() -> Result<ClientBuilder<C>>,
    ) -> Result<ClientBuilder<C>> {
        let builder = self.sandbox.as_ref().map_or_else(live, |sandbox| Ok(simulated(sandbox)))?;
        Ok(self.timeout.into_iter().fold(builder, ClientBuilder::timeout))
    }

    pub fn deepxl(&self) -> Result<ClientBuilder<DeepXl>> {
        self.builder(Sandbox::deepxl_builder, DeepXl::builder_from_env)
    }

    pub fn waldo(&self) -> Result<ClientBuilder<Waldo>> {
        self.builder(Sandbox::waldo_builder, Waldo::builder_from_env)
    }

    pub fn veriff(&self) -> Result<ClientBuilder<Veriff>> {
        self.builder(Sandbox::veriff_builder, Veriff::builder_from_env)
    }

    /// Runs the calls a few at a time and gives their results in order. They are spawned, so that
    /// a slow reader of the output does not run down their timeouts.
    pub fn in_order<T: Send + 'static>(
        &self,
        calls: impl Iterator<Item = impl Future<Output = T> + Send + 'static>,
    ) -> impl Stream<Item = Result<T, Stop>> + Unpin {
        stream::iter(calls.map(tokio::spawn))
            .buffered(self.concurrency)
            .map(|joined| joined.map_err(|error| Stop::Failed(error.to_string())))
    }
}
