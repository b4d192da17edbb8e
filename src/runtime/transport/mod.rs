//! The one attempt loop: authenticate, send, bound, classify, retry.

mod attempt;
mod credentials;
mod download;
mod exchange;
mod http;
mod origin;
mod pace;
mod refusal;
mod reply;
mod settings;

use std::{
    collections::HashMap,
    fmt,
    sync::{Arc, Mutex},
    time::Duration,
};

use reqwest::{
    Url,
    header::{HeaderMap, HeaderName, HeaderValue},
};

pub(crate) use credentials::{Credentials, TokenSource};
pub use download::Download;
pub(crate) use exchange::{Exchange, Request, StreamedBody};
pub(crate) use pace::backoff;
pub(crate) use reply::Answer;
pub use settings::ClientBuilder;

use crate::runtime::{
    error::{Error, Result},
    spec::Api,
    sync::lock,
    wire::Target,
};

/// What a client and its clones share.
#[derive(Clone)]
pub(crate) struct Transport(Arc<Shared>);

struct Shared {
    api: &'static Api,
    base_url: Url,
    /// The spec's server, if that is a whole URL.
    vendor_url: Option<Url>,
    headers: HeaderMap,
    http: reqwest::Client,
    other_pools: Mutex<HashMap<Pool, reqwest::Client>>,
    settings: settings::Settings,
    credentials: Credentials,
    pace: pace::Pace,
}

/// Calls that cannot share the main connection pool.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pool {
    /// reqwest fixes this for a pool, so a call with its own needs another.
    pub connect_timeout: Option<Duration>,
    /// A connection is driven by the runtime that opened it, which a blocking call may be blocking.
    pub blocking: bool,
}

impl Transport {
    fn new(
        api: &'static Api,
        settings: settings::Settings,
        credentials: Credentials,
    ) -> Result<Self> {
        credentials.check()?;
        if settings.max_attempts == 0 {
            return Err(Error::config("max_attempts must be at least 1"));
        }
        let base_url = settings.base_url.as_ref().map_or(api.server, |url| url.expose());
        let base_url = origin::parse_base_url("the base URL", base_url)?;
        let header = |&(name, value): &(&str, &str)| {
            Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value).ok()?))
        };
        let headers = api.headers.iter().map(header).collect::<Option<_>>();
        Ok(Self(Arc::new(Shared {
            api,
            vendor_url: Url::parse(api.server).ok(),
            headers: headers.ok_or_else(|| Error::config("a header in the spec is not valid"))?,
            http: http::client(&settings, &base_url, settings.connect_timeout)?,
            other_pools: Mutex::default(),
            pace: pace::Pace::new(settings.requests_per_second)?,
            base_url,
            settings,
            credentials,
        })))
    }

    pub fn target(&self) -> Target<'_> {
        Target { baseurl: self.0.base_url.as_str().trim_end_matches('/'), client: &self.0.http }
    }

    pub fn max_upload_bytes(&self) -> Option<u64> {
        self.0.settings.max_upload_bytes
    }

    /// What follows the base URL in a link to the configured server or to the vendor's own.
    pub fn relative<'l>(&self, link: &'l str) -> Option<&'l str> {
        let bases = [Some(&self.0.base_url), self.0.vendor_url.as_ref()];
        bases.into_iter().flatten().find_map(|base| {
            let base = base.as_str().trim_end_matches('/');
            let (start, rest) = link.split_at_checked(base.len())?;
            (start.eq_ignore_ascii_case(base) && rest.starts_with('/')).then_some(rest)
        })
    }

    /// The path that the vendor sees, and so verifies: a base URL's prefix is a gateway's.
    fn path_at_vendor(&self, url: &Url) -> String {
        let path = url.path();
        let own_part =
            path.strip_prefix(self.0.base_url.path().trim_end_matches('/')).unwrap_or(path);
        let vendor_prefix =
            self.0.vendor_url.as_ref().map_or("", |url| url.path().trim_end_matches('/'));
        format!("{vendor_prefix}{own_part}")
    }

    fn http(&self, pool: Pool) -> Result<reqwest::Client> {
        /// Connect timeouts computed afresh for each call must not pile up pools.
        const MOST_POOLS: usize = 8;
        let shared = &*self.0;
        if pool == Pool::default() {
            return Ok(shared.http.clone());
        }
        let mut pools = lock(&shared.other_pools);
        if let Some(client) = pools.get(&pool) {
            return Ok(client.clone());
        }
        if pools.len() >= MOST_POOLS {
            pools.clear();
        }
        let connect_timeout = pool.connect_timeout.unwrap_or(shared.settings.connect_timeout);
        let client = http::client(&shared.settings, &shared.base_url, connect_timeout)?;
        pools.insert(pool, client.clone());
        Ok(client)
    }
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.0.api.vendor, self.0.base_url)
    }
}
