//! The one attempt loop: authenticate, send, bound, classify, retry.

mod attempt;
mod builder;
mod credentials;
mod direct;
mod download;
mod exchange;
pub(crate) mod headers;
mod http;
mod incoming;
mod lane;
mod origin;
mod pace;
mod proxy;
mod refusal;
mod reply;
mod server;
mod settings;
mod token;

use std::{
    fmt,
    sync::{Arc, Mutex},
    time::SystemTime,
};

use reqwest::header::HeaderMap;

pub use self::{builder::ClientBuilder, download::Download};
pub(crate) use self::{
    credentials::Credentials,
    direct::Exposure,
    exchange::{Exchange, Limits, Request},
    pace::backoff,
    reply::{Answer, Stamp},
    server::Server,
    settings::Settings,
};
use crate::runtime::{
    error::{Error, Result},
    once::Ledger,
    recent::Recent,
    spec::Api,
};

/// What a client and its clones share.
#[derive(Clone)]
pub(crate) struct Transport(pub Arc<Shared>);

pub(crate) struct Shared {
    pub api: &'static Api,
    pub server: Server,
    pub settings: Settings,
    pub credentials: Credentials,
    /// Builds requests, and sends those of the first runtime.
    pub http: reqwest::Client,
    pub ledger: Ledger,
    /// When a wait first saw each result, which is then no news to a later call's wait.
    #[allow(dead_code, reason = "only some wrappers wait")]
    pub seen: Mutex<Recent<String, SystemTime>>,
    /// Ours and the spec's.
    standard_headers: HeaderMap,
    extra_headers: HeaderMap,
    home: http::Pool,
    lanes: lane::Lanes,
    pace: pace::Pace,
}

impl Transport {
    fn new(api: &'static Api, settings: Settings, credentials: Credentials) -> Result<Self> {
        credentials.check(api)?;
        if settings.max_attempts == 0 {
            return Err(Error::config("max_attempts must be at least 1"));
        }
        let server = Server::new(api, &settings)?;
        if settings.proxy.is_none() && !origin::is_loopback(&server.base_url) {
            proxy::check_environment(&server.base_url)?;
        }
        let extra = |(name, value): &(String, String)| {
            headers::extra(api, name, value).map_err(Error::config)
        };
        let home = http::Pool::to(&server.base_url, settings.connect_timeout);
        Ok(Self(Arc::new(Shared {
            api,
            http: http::client(&settings, home)?,
            ledger: Ledger::default(),
            seen: Mutex::default(),
            standard_headers: headers::standard(api)?,
            extra_headers: settings.headers.iter().map(extra).collect::<Result<_>>()?,
            home,
            lanes: lane::Lanes::default(),
            pace: pace::Pace::new(settings.requests_per_second)?,
            server,
            settings,
            credentials,
        })))
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.0.api.vendor, self.0.server.base_url)
    }
}
