//! The one attempt loop: authenticate, send, bound, classify, retry.

mod attempt;
mod credentials;
mod direct;
mod download;
mod exchange;
pub(crate) mod headers;
mod http;
mod incoming;
mod lane;
pub(crate) mod origin;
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
};

use reqwest::header::HeaderMap;

pub(crate) use self::{
    credentials::{Credentials, TokenSource, scheme_variable},
    direct::Exposure,
    exchange::{Exchange, Limits, Request},
    pace::backoff,
    reply::Answer,
    server::Server,
    settings::Settings,
};
pub use self::{download::Download, reply::Redirect};
use crate::runtime::{
    error::{Error, Result},
    spec::Api,
    sync::lock,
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
    /// See [`Transport::state`].
    state: Mutex<hyper::http::Extensions>,
    /// Ours and the spec's.
    standard_headers: HeaderMap,
    extra_headers: HeaderMap,
    home: http::Pool,
    lanes: lane::Lanes,
    pace: pace::Pace,
}

impl Transport {
    pub fn new(api: &'static Api, settings: Settings, credentials: Credentials) -> Result<Self> {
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
            state: Mutex::default(),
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

    /// The client's one value of type `T`, in which a higher layer keeps what all clones share.
    pub fn state<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        lock(&self.0.state).get_or_insert_default::<Arc<T>>().clone()
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.0.api.vendor, self.0.server.base_url)
    }
}
