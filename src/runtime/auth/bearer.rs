//! The token that a client's clones share.

use std::{sync::Mutex, time::Duration};

use reqwest::header::HeaderValue;
use tokio::time::Instant;

use super::{Secret, api_key::sensitive_header};
use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::lock,
};

/// How long to keep using a live token after a failed attempt to replace it.
const REFRESH_PAUSE: Duration = Duration::from_secs(10);

/// The token that one attempt used.
#[derive(Clone)]
pub(crate) struct Lease {
    pub token: Secret,
    /// `Bearer` and the token.
    pub header: HeaderValue,
    /// Which fetch it descends from. Tokens adopted from replies stay in the same line.
    line: u64,
}

impl Lease {
    fn new(token: Secret, line: u64) -> Result<Self> {
        Ok(Self { header: sensitive_header(&format!("Bearer {}", token.expose()))?, token, line })
    }
}

#[derive(Default)]
pub(crate) struct TokenCache {
    state: Mutex<State>,
    /// Held during a fetch. If its holder is dropped, the next in the queue fetches instead.
    fetching: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct State {
    held: Option<Held>,
    fetches: u64,
    last_failure: Option<Error>,
}

struct Held {
    lease: Lease,
    refresh_at: Instant,
    expires_at: Instant,
}

impl Held {
    fn new(lease: Lease, lifetime: Duration) -> Self {
        let now = Instant::now();
        Self { lease, refresh_at: now + lifetime.mul_f64(0.9), expires_at: now + lifetime }
    }
}

impl State {
    fn fresh(&self) -> Option<Lease> {
        let held = self.held.as_ref().filter(|held| Instant::now() < held.refresh_at)?;
        Some(held.lease.clone())
    }
}

impl TokenCache {
    /// A live token. Callers that wait on one fetch all get its outcome, failure included.
    pub async fn lease<F>(&self, lifetime: Duration, fetch: impl FnOnce() -> F) -> Result<Lease>
    where
        F: Future<Output = Result<Secret>>,
    {
        let fetches_before = {
            let state = lock(&self.state);
            if let Some(lease) = state.fresh() {
                return Ok(lease);
            }
            state.fetches
        };
        let _turn = self.fetching.lock().await;
        {
            let state = lock(&self.state);
            if let Some(lease) = state.fresh() {
                return Ok(lease);
            }
            if let Some(failure) = &state.last_failure
                && state.fetches != fetches_before
            {
                return Err(failure.clone());
            }
        }
        let fetched = fetch().await;
        let mut state = lock(&self.state);
        state.fetches += 1;
        let fetched = fetched.and_then(|token| Lease::new(token, state.fetches));
        state.last_failure = fetched.as_ref().err().cloned();
        match (fetched, &mut state.held) {
            (Ok(lease), _) => {
                state.held = Some(Held::new(lease.clone(), lifetime));
                Ok(lease)
            }
            (Err(error), Some(held))
                if Instant::now() < held.expires_at && error.kind() != ErrorKind::Forbidden =>
            {
                held.refresh_at = held.expires_at.min(Instant::now() + REFRESH_PAUSE);
                Ok(held.lease.clone())
            }
            (Err(error), _) => Err(error),
        }
    }

    /// Takes the newer token that came with a reply to `used`.
    pub fn adopt(&self, used: &Lease, token: Secret, lifetime: Duration) {
        if token.expose().is_empty() || token == used.token {
            return;
        }
        if let Some(held) = &mut lock(&self.state).held
            && held.lease.line == used.line
            && let Ok(lease) = Lease::new(token, used.line)
        {
            *held = Held::new(lease, lifetime);
        }
    }

    /// Forgets a refused token, unless another caller has replaced it already.
    pub fn reject(&self, used: &Lease) {
        lock(&self.state).held.take_if(|held| held.lease.line == used.line);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    async fn token(cache: &TokenCache, next: Result<&str>) -> Result<String> {
        let lease = cache.lease(HOUR, || async { next.map(Secret::from) }).await?;
        Ok(lease.token.expose().to_owned())
    }

    #[tokio::test(start_paused = true)]
    async fn refreshes_before_expiry() {
        let cache = TokenCache::default();
        assert_eq!(token(&cache, Ok("first")).await.unwrap(), "first");
        tokio::time::advance(Duration::from_secs(50 * 60)).await;
        assert_eq!(token(&cache, Ok("second")).await.unwrap(), "first");
        tokio::time::advance(Duration::from_secs(5 * 60)).await;
        assert_eq!(token(&cache, Ok("second")).await.unwrap(), "second");
    }

    #[tokio::test(start_paused = true)]
    async fn a_failed_early_refresh_keeps_the_token_until_it_expires() {
        let cache = TokenCache::default();
        let down = || Err(Error::new(ErrorKind::Server, "down"));
        token(&cache, Ok("first")).await.unwrap();
        tokio::time::advance(Duration::from_secs(55 * 60)).await;
        assert_eq!(token(&cache, down()).await.unwrap(), "first");
        tokio::time::advance(Duration::from_secs(6 * 60)).await;
        assert_eq!(token(&cache, down()).await.unwrap_err().kind(), ErrorKind::Server);
    }

    #[tokio::test]
    async fn late_news_of_an_old_token_leaves_the_new_one_alone() {
        let cache = TokenCache::default();
        let old = cache.lease(HOUR, || async { Ok("old".into()) }).await.unwrap();
        cache.reject(&old);
        token(&cache, Ok("new")).await.unwrap();
        cache.reject(&old);
        cache.adopt(&old, "renewed old".into(), HOUR);
        assert_eq!(token(&cache, Ok("third")).await.unwrap(), "new");
    }
}
