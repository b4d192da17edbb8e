//! Getting and renewing a client's bearer token.

use std::{sync::Arc, time::Duration};

use reqwest::header::HeaderMap;

use crate::runtime::{
    auth::{
        Secret,
        api_key::usable,
        bearer::{Lease, RENEWAL_TIME},
    },
    error::{Error, Result},
    spec::Credential,
    transport::client::{
        Transport,
        credentials::{Credentials, TokenSource},
        per_runtime::PerRuntime,
    },
};

/// A token, if `credentials` include one. One that is about to expire is renewed meanwhile.
pub(crate) async fn lease(
    transport: &Transport,
    keys: &Arc<Credentials>,
    credentials: &[Credential],
    local: &PerRuntime,
) -> Result<Option<Lease>> {
    let lifetime = credentials.iter().find_map(|credential| match credential {
        Credential::Bearer { lifetime, .. } => Some(*lifetime),
        _ => None,
    });
    let Some(lifetime) = lifetime else { return Ok(None) };
    let cache = &keys.cache;
    let lease = cache.lease(&local.token_queue, lifetime, || fetch(transport, keys)).await?;
    if cache.claim_renewal() {
        tokio::spawn(renew(transport.clone(), keys.clone(), lifetime));
    }
    Ok(Some(lease))
}

async fn fetch(transport: &Transport, keys: &Credentials) -> Result<Secret> {
    let token = match &keys.token {
        Some(TokenSource::Provided(provide)) => provide().await?,
        Some(TokenSource::Exchanged) => {
            (transport.shared.exchange_token)(transport.clone()).await?
        }
        _ => return Err(Error::config("the client has no way to get a token")),
    };
    usable("the token", token)
}

async fn renew(transport: Transport, keys: Arc<Credentials>, lifetime: Duration) {
    let Ok(fetched) = tokio::time::timeout(RENEWAL_TIME, fetch(&transport, &keys)).await else {
        return;
    };
    if let Err(error) = keys.cache.store(fetched, lifetime) {
        tracing::debug!(%error, "the token was not renewed early");
    }
}

/// Moves on to the newer token in a reply, where the spec names a header for one.
pub(crate) fn adopt_renewal(
    keys: &Credentials,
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
            keys.cache.adopt(used, token.into(), *lifetime);
        }
    }
}
