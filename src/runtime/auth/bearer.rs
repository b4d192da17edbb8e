//! The token that a client's clones share.

use std::{sync::Mutex, time::Duration};

use reqwest::header::HeaderValue;
use tokio::time::Instant;

use super::{Secret, api_key::sensitive_header};
use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::{after, lock},
};

/// How long an early renewal may take, and so how soon another can begin.
pub(crate) const RENEWAL_TIME: Duration = Duration::from_secs(30);

/// The token that one attempt used.
#[derive(Clone)]
pub(crate) struct Lease {
    pub token: Secret,
    /// `Bearer` and the token.
    pub header: HeaderValue,
    /// Which fetch it descends from. A token that came with a reply keeps the generation of the one before.
    pub generation: u64,
    /// Its place among all leases and fetches. A slow reply must not bring back an older token.
    turn: u64,
}

#[derive(Default)]
pub(crate) struct TokenCache(Mutex<State>);

#[derive(Default)]
struct State {
    held: Option<Held>,
    turns: u64,
    fetches: u64,
    last_failure: Option<Error>,
}

struct Held {
    lease: Lease,
    /// `None` for a token that was given, which nothing could replace.
    expiry: Option<Expiry>,
}

#[derive(Clone, Copy)]
struct Expiry {
    /// When to begin an early renewal.
    renew_at: Instant,
    ends_at: Instant,
}

impl Held {
    fn new(token: Secret, generation: u64, turn: u64, lifetime: Option<Duration>) -> Result<Self> {
        // People paste a whole header's value.
        let token = match token.expose().split_once(' ') {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("bearer") => rest.into(),
            _ => token,
        };
        let header = sensitive_header(&format!("Bearer {}", token.expose()))?;
        let expiry = lifetime.map(|lifetime| Expiry {
            renew_at: after(lifetime.mul_f64(0.9)),
            ends_at: after(lifetime),
        });
        Ok(Self { lease: Lease { token, header, generation, turn }, expiry })
    }
}

impl State {
    fn live(&mut self) -> Option<Lease> {
        let held = self
            .held
            .as_ref()
            .filter(|held| held.expiry.is_none_or(|expiry| Instant::now() < expiry.ends_at))?;
        self.turns += 1;
        Some(Lease { turn: self.turns, ..held.lease.clone() })
    }
}

impl TokenCache {
    /// Starts from a token that only a reply can replace.
    pub fn fix(&self, token: Secret) -> Result<()> {
        lock(&self.0).held = Some(Held::new(token, 0, 0, None)?);
        Ok(())
    }

    /// A live token. Callers that wait in `queue` for one fetch all get its outcome, failure
    /// included. If the one that fetches is dropped, the next fetches instead.
    pub async fn lease<F>(
        &self,
        queue: &tokio::sync::Mutex<()>,
        lifetime: Duration,
        fetch: impl FnOnce() -> F,
    ) -> Result<Lease>
    where
        F: Future<Output = Result<Secret>>,
    {
        let fetches_before = {
            let mut state = lock(&self.0);
            if let Some(lease) = state.live() {
                return Ok(lease);
            }
            state.fetches
        };
        let _first = queue.lock().await;
        {
            let mut state = lock(&self.0);
            if let Some(lease) = state.live() {
                return Ok(lease);
            }
            if let Some(failure) =
                state.last_failure.clone().filter(|_| state.fetches != fetches_before)
            {
                return Err(failure);
            }
        }
        self.store(fetch().await, lifetime)
    }

    /// Whether the caller should renew the token in the background. Only one at a time is told so.
    pub fn claim_renewal(&self) -> bool {
        let mut state = lock(&self.0);
        match state.held.as_mut().and_then(|held| held.expiry.as_mut()) {
            Some(expiry) if expiry.renew_at <= Instant::now() => {
                expiry.renew_at = after(RENEWAL_TIME);
                true
            }
            _ => false,
        }
    }

    /// Takes the outcome of a fetch. A live token outlasts any failure but a revoked key.
    pub fn store(&self, fetched: Result<Secret>, lifetime: Duration) -> Result<Lease> {
        let mut state = lock(&self.0);
        state.fetches += 1;
        state.turns += 1;
        let held =
            fetched.and_then(|token| Held::new(token, state.fetches, state.turns, Some(lifetime)));
        state.last_failure = held.as_ref().err().cloned();
        if held.as_ref().is_err_and(|error| error.kind() == ErrorKind::Forbidden) {
            state.held = None;
        }
        Ok(state.held.insert(held?).lease.clone())
    }

    /// Takes the newer token that came with a reply to `used`.
    pub fn adopt(&self, used: &Lease, token: Secret, lifetime: Duration) {
        if let Some(held) = &mut lock(&self.0).held
            && held.lease.turn <= used.turn
            && !token.expose().is_empty()
            && token != used.token
            && let Ok(newer) =
                Held::new(token, used.generation, used.turn, held.expiry.and(Some(lifetime)))
        {
            *held = newer;
        }
    }

    /// Forgets the token, if another can be had.
    #[cfg(feature = "progenitor")]
    pub fn reject_current(&self) {
        lock(&self.0).held.take_if(|held| held.expiry.is_some());
    }

    /// Forgets a refused token, unless it has been replaced already. Says whether another can be had.
    pub fn reject(&self, used: &Lease) -> bool {
        let mut state = lock(&self.0);
        let Some(held) = state.held.as_ref().filter(|held| held.lease.token == used.token) else {
            return true;
        };
        let can_be_fetched = held.expiry.is_some();
        if can_be_fetched {
            state.held = None;
        }
        can_be_fetched
    }
}

#[cfg(test)]
mod tests {
    use tokio::time::advance;

    use super::*;

    const MINUTE: Duration = Duration::from_secs(60);
    const HOUR: Duration = Duration::from_secs(3600);

    async fn lease(cache: &TokenCache, next: &str) -> Lease {
        cache.lease(&Default::default(), HOUR, || async { Ok(next.into()) }).await.unwrap()
    }

    async fn token(cache: &TokenCache, next: &str) -> String {
        lease(cache, next).await.token.expose().to_owned()
    }

    #[tokio::test(start_paused = true)]
    async fn one_caller_renews_early_while_the_rest_go_on() {
        let cache = TokenCache::default();
        token(&cache, "first").await;
        advance(50 * MINUTE).await;
        assert!(!cache.claim_renewal());
        advance(5 * MINUTE).await;
        assert_eq!([cache.claim_renewal(), cache.claim_renewal()], [true, false]);
        assert!(cache.store(Err(Error::new(ErrorKind::Server, "down")), HOUR).is_err());
        assert_eq!(token(&cache, "second").await, "first");
        advance(6 * MINUTE).await;
        assert_eq!(token(&cache, "second").await, "second");
    }

    #[tokio::test]
    async fn late_news_of_an_old_token_leaves_the_new_one_alone() {
        let cache = TokenCache::default();
        let old = lease(&cache, "old").await;
        cache.reject(&old);
        token(&cache, "new").await;
        cache.reject(&old);
        cache.adopt(&old, "renewed old".into(), HOUR);
        assert_eq!(token(&cache, "third").await, "new");
    }

    #[tokio::test(start_paused = true)]
    async fn a_given_token_gives_way_to_the_newest_for_good() {
        let cache = TokenCache::default();
        cache.fix("given".into()).unwrap();
        let slow = lease(&cache, "unused").await;
        let quick = lease(&cache, "unused").await;
        cache.adopt(&quick, "newest".into(), HOUR);
        cache.adopt(&slow, "newer".into(), HOUR);
        assert!(cache.reject(&slow));
        advance(2 * HOUR).await;
        assert!(!cache.claim_renewal());
        assert!(!cache.reject(&lease(&cache, "unused").await));
        assert_eq!(token(&cache, "unused").await, "newest");
    }
}
