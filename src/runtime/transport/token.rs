//! Where a client's bearer tokens come from.

use reqwest::header::HeaderMap;

use super::{Exchange, TokenSource, Transport, lane::Lane};
use crate::runtime::{
    auth::{
        Secret,
        api_key::usable,
        bearer::{Lease, RENEWAL_TIME},
    },
    error::{Error, Result},
    spec::Credential,
};

impl Transport {
    async fn fetch_token(&self) -> Result<Secret> {
        let token = match &self.0.credentials.token {
            Some(TokenSource::Provided(provide)) => provide().await?,
            Some(TokenSource::Exchanged(exchange)) => exchange(self.clone()).await?,
            _ => return Err(Error::config("the client has no way to get a token")),
        };
        usable("the token", token)
    }
}

impl Exchange {
    /// A token, if the call needs one. One that is about to expire is renewed meanwhile.
    pub(super) async fn lease(&self, lane: &Lane) -> Result<Option<Lease>> {
        let lifetime = self.request.credentials.iter().find_map(|credential| match credential {
            Credential::Bearer { lifetime, .. } => Some(*lifetime),
            _ => None,
        });
        let Some(lifetime) = lifetime else { return Ok(None) };
        let cache = &self.transport.0.credentials.cache;
        let lease =
            cache.lease(&lane.token_queue, lifetime, || self.transport.fetch_token()).await?;
        if cache.claim_renewal() {
            let transport = self.transport.clone();
            tokio::spawn(async move {
                if let Ok(fetched) =
                    tokio::time::timeout(RENEWAL_TIME, transport.fetch_token()).await
                    && let Err(error) = transport.0.credentials.cache.store(fetched, lifetime)
                {
                    tracing::debug!(%error, "the token was not renewed early");
                }
            });
        }
        Ok(Some(lease))
    }

    pub(super) fn adopt_renewal(&self, headers: &HeaderMap) {
        for credential in self.request.credentials {
            if let Credential::Bearer { lifetime, renewal_header: Some(name) } = credential
                && let Some(used) = &self.lease
                && let Some(value) = headers.get(*name).and_then(|value| value.to_str().ok())
                && let Some((scheme, token)) = value.trim().split_once(' ')
                && scheme.eq_ignore_ascii_case("bearer")
            {
                self.transport.0.credentials.cache.adopt(used, token.into(), *lifetime);
            }
        }
    }
}
