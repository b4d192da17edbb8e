//! Getting and renewing a client's bearer token.

use std::time::Duration;

use reqwest::header::HeaderMap;

use crate::runtime::{
    auth::{
        Secret,
        api_key::usable,
        bearer::{Lease, RENEWAL_TIME},
    },
    error::{Error, Result},
    spec::Credential,
    transport::client::{Shared, Transport, credentials::TokenSource, per_runtime::PerRuntime},
};

/// A token, if `credentials` include one. One that is about to expire is renewed meanwhile.
pub(crate) async fn lease(
    transport: &Transport,
    credentials: &[Credential],
    local: &PerRuntime,
) -> Result<Option<Lease>> {
    let lifetime = credentials.iter().find_map(|credential| match credential {
        Credential::Bearer { lifetime, .. } => Some(*lifetime),
        _ => None,
    });
    let Some(lifetime) = lifetime else { return Ok(None) };
    let cache = &transport.shared.credentials.cache;
    let lease = cache.lease(&local.token_queue, lifetime, || fetch(transport)).await?;
    if cache.claim_renewal() {
        tokio::spawn(renew(transport.clone(), lifetime));
    }
    Ok(Some(lease))
}

async fn fetch(transport: &Transport) -> Result<Secret> {
    let token = match &transport.shared.credentials.token {
        Some(TokenSource::Provided(provide)) => provide().await?,
        Some(TokenSource::Exchanged) => {
            (transport.shared.exchange_token)(transport.clone()).await?
        }
        _ => return Err(Error::config("the client has no way to get a token")),
    };
    usable("the token", token)
}

async fn renew(transport: Transport, lifetime: Duration) {
    let Ok(fetched) = tokio::time::timeout(RENEWAL_TIME, fetch(&transport)).await else { return };
    if let Err(error) = transport.shared.credentials.cache.store(fetched, lifetime) {
        tracing::debug!(%error, "the token was not renewed early");
    }
}

/// Moves on to the newer token in a reply, where the spec names a header for one.
pub(crate) fn adopt_renewal(
    shared: &Shared,
    credentials: &[Credential],
    used: &Lease,
    reply: &HeaderMap,
) {
    for credential in credentials {
        if let Credential::Bearer { lifetime, renewal_header: Some(name) } = credential
            && let Some(value) = reply.get(*name).and_then(|value| value.to_str().ok())
            && let Some((scheme, token)) = value.trim().split_once(' ')
            && scheme.eq_ignore_ascii_case("bearer")
        {
            shared.credentials.cache.adopt(used, token.into(), *lifetime);
        }
    }
}
