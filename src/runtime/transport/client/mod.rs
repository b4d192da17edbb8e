//! What a client and its clones share: the `keyring` with their `credentials`, their `server` and their `throttle`, and what
//! they keep `per_runtime`.

pub(crate) mod credentials;
pub(crate) mod keyring;
pub(crate) mod per_runtime;
mod server;
pub(crate) mod throttle;

use std::{
    fmt,
    sync::{Arc, Mutex},
};

use futures_util::future::BoxFuture;
use reqwest::header::HeaderMap;

use self::{
    keyring::{Keyring, Keys},
    per_runtime::Runtimes,
    server::Server,
    throttle::Throttle,
};
use super::{
    deadline::Deadline,
    dial::Connector,
    failure::Failure,
    headers,
    origin::Origin,
    pool::{Connection, pool_service},
    request::Limits,
    settings::Settings,
    stack::HttpService,
};
use crate::runtime::{
    auth::Secret,
    error::{Error, Result},
    spec::{Api, Operation},
    sync::lock,
};

/// Gets a bearer token for the client's key pair, by a call of the client's own.
pub(crate) type TokenExchanger = fn(Transport) -> BoxFuture<'static, Result<Secret>>;

#[derive(Clone)]
pub(crate) struct Transport {
    /// Settings, credentials and connections, shared by all clones of a client.
    pub shared: Arc<Shared>,
    /// Added to every request. A wait uses this to put its `header(..)` on each poll.
    pub extra_headers: Vec<(String, String)>,
}

pub(crate) struct Shared {
    pub api: &'static Api,
    pub server: Server,
    pub settings: Settings,
    pub keyring: Arc<Keyring>,
    /// The one origin that is sent credentials.
    pub(crate) home: Origin,
    /// Ours, the spec's and the user's. A later one replaces an earlier one.
    pub(crate) headers: HeaderMap,
    pub(crate) exchange_token: TokenExchanger,
    pub(crate) runtimes: Runtimes,
    pub(crate) throttle: Throttle,
    pub(crate) service: HttpService,
    connector: Connector,
    /// See [`Transport::shared_state`].
    state: Mutex<hyper::http::Extensions>,
}

impl Transport {
    pub fn new(
        api: &'static Api,
        settings: Settings,
        keys: Keys,
        exchange_token: TokenExchanger,
    ) -> Result<Self> {
        let keyring = Keyring::new(api, keys)?.into();
        if settings.max_attempts == 0 {
            return Err(Error::config("max_attempts must be at least 1"));
        }
        let server = Server::new(api, &settings)?;
        let home = Origin::of(&server.base_url);
        let mut headers = headers::standard(api)?;
        for (name, value) in &settings.headers {
            let (name, value) = headers::extra(api, name, value).map_err(Error::config)?;
            headers.insert(name, value);
        }
        warn_of_idle_settings(api, &settings);
        let shared = Shared {
            api,
            service: settings.stack.build(pool_service(), &home)?,
            connector: Connector::new(&settings, &home)?,
            home,
            headers,
            exchange_token,
            runtimes: Runtimes::new(settings.max_connection_age),
            throttle: Throttle::new(settings.requests_per_second)?,
            state: Mutex::default(),
            server,
            settings,
            keyring,
        };
        Ok(Self { shared: Arc::new(shared), extra_headers: Vec::new() })
    }

    /// Replaces what the spec's `requires` lists.
    pub fn rotate_keys(&self, secrets: impl IntoIterator<Item = Secret>) -> Result<()> {
        let api = self.shared.api;
        let rotated = self.shared.keyring.rotate(|credentials| credentials.hold(api, secrets));
        rotated.map_err(|error| error.for_vendor(api.vendor))
    }

    /// The client's one value of type `T`, in which a higher layer keeps what all clones share.
    pub fn shared_state<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        lock(&self.shared.state).get_or_insert_default::<Arc<T>>().clone()
    }

    pub fn set_shared_state<T: Send + Sync + 'static>(&self, value: T) {
        lock(&self.shared.state).insert(Arc::new(value));
    }

    /// For a call that begins now.
    pub fn deadline(&self, operation: &Operation, limits: Limits) -> Deadline {
        let timeout = limits.timeout.unwrap_or_else(|| self.shared.settings.timeout(operation));
        limits.deadline.unwrap_or_else(|| Deadline::after(timeout))
    }

    /// How often a call may be tried in all.
    pub fn max_attempts(&self, limits: Limits) -> u32 {
        limits.max_attempts.unwrap_or(self.shared.settings.max_attempts)
    }

    pub(crate) async fn connect(
        &self,
        origin: &Origin,
        limits: Limits,
    ) -> Result<Connection, Failure> {
        let settings = &self.shared.settings;
        let timeout = limits.connect_timeout.unwrap_or(settings.connect_timeout);
        Connection::open(&self.shared.connector, settings, origin, timeout).await
    }
}

fn warn_of_idle_settings(api: &Api, settings: &Settings) {
    let for_pool = [
        ("proxy", settings.proxy.is_some()),
        ("root_certificates", !settings.root_certificates.is_empty()),
        ("client_certificate", settings.client_certificate.is_some()),
    ];
    for (setting, _) in for_pool.iter().filter(|(_, is_set)| *is_set && !settings.uses_pool()) {
        tracing::warn!(vendor = api.vendor, setting, "your own HTTP service ignores this setting");
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.shared.api.vendor, self.shared.server.base_url)
    }
}
