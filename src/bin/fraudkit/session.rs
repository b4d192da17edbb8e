//! The clients for one run: the environment's, or the sandbox's.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr},
    time::Duration,
};

use fraudkit::{
    ClientBuilder, Ledger, Result, Sandbox,
    dynamic::{ApiCommands, Client},
};

use crate::{
    args::Global,
    output::{Output, Stop},
    simulation::Simulation,
};

/// How long a call sits out `Retry-After` before it fails.
const PATIENCE: Duration = Duration::from_secs(15 * 60);

pub const ANY_LOCAL_PORT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 0);

/// Starts a sandbox with the demo's records, and says that they are simulated.
pub fn start_sandbox(address: SocketAddr, output: &Output) -> Result<Sandbox> {
    let sandbox = Sandbox::start_at(address)?;
    sandbox.seed_demo();
    output.note("Simulated: this is the sandbox. No vendor is called and nothing is analysed.");
    Ok(sandbox)
}

pub struct Session<'o> {
    pub output: &'o Output,
    pub sandbox: Option<Sandbox>,
    pub timeout: Option<Duration>,
    pub concurrency: usize,
    pub max_download_bytes: Option<u64>,
    simulation: Simulation,
}

impl<'o> Session<'o> {
    pub fn open(global: &Global, output: &'o Output) -> Result<Self, Stop> {
        let sandbox = global.sandbox.then(|| start_sandbox(ANY_LOCAL_PORT, output)).transpose()?;
        Ok(Self {
            output,
            sandbox,
            timeout: global.timeout,
            concurrency: global.concurrency.get(),
            max_download_bytes: global.max_download_bytes,
            simulation: Simulation::default(),
        })
    }

    pub fn is_simulated(&self) -> bool {
        self.sandbox.is_some() || self.simulation.was_seen()
    }

    pub fn builder<C>(
        &self,
        simulated: fn(&Sandbox) -> ClientBuilder<C>,
        live: fn() -> Result<ClientBuilder<C>>,
    ) -> Result<ClientBuilder<C>> {
        let builder = match &self.sandbox {
            Some(sandbox) => simulated(sandbox),
            None => live()?,
        };
        Ok(self.limited(builder))
    }

    /// A run's sandbox has a port of its own, so a link from an earlier run counts by its path.
    pub fn in_this_sandbox<'t>(&self, text: &'t str) -> &'t str {
        let link = text.strip_prefix("http://127.0.0.1:").filter(|_| self.sandbox.is_some());
        link.and_then(|rest| rest.get(rest.find("/v1/files/")?..)).unwrap_or(text)
    }

    fn limited<C>(&self, mut builder: ClientBuilder<C>) -> ClientBuilder<C> {
        if let Some(timeout) = self.timeout {
            builder = builder.timeout(timeout);
        }
        if let Some(bytes) = self.max_download_bytes {
            builder = builder.max_download_bytes(bytes);
        }
        if self.sandbox.is_some() {
            builder = builder.ledger(Ledger::in_memory());
        }
        builder.layer(self.simulation.clone())
    }

    /// A client that pauses, and says so, when the vendor asks.
    pub fn patient<C>(&self, builder: ClientBuilder<C>) -> Result<C> {
        let notes = self.output.notes.clone();
        let report = move |pause: Duration| {
            notes.add(format_args!(
                "note: pausing for {} s, as the vendor asked (Retry-After)",
                pause.as_secs_f64().ceil()
            ))
        };
        builder.wait_out_rate_limits(PATIENCE, report).build()
    }

    pub fn client(&self, api: &ApiCommands) -> Result<Client, Stop> {
        let unknown = || Stop::Usage(format!("the sandbox has no stand-in for {}", api.name));
        let builder = match &self.sandbox {
            Some(sandbox) => api.builder_for(sandbox).ok_or_else(unknown)?,
            None => api.builder_from_env()?,
        };
        Ok(self.patient(self.limited(builder))?)
    }
}
