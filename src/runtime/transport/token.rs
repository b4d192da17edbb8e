//! Where a client's bearer tokens come from.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use reqwest::header::HeaderMap;
use serde_json::Value;

use super::{Exchange, Transport, lane::Lane};
use crate::runtime::{
    auth::{
        Secret,
        api_key::usable,
        bearer::{Lease, RENEWAL_TIME},
    },
    call::Call,
    error::{Error, Result},
    spec::Credential,
    wire::{Mismatch, codec::Plain},
};

pub(super) enum TokenSource {
    Fixed(Secret),
    Provided(Arc<dyn Fn() -> BoxFuture<'static, Result<Secret>> + Send + Sync>),
    /// For the key pair, by the spec's operation.
    Exchanged,
}

impl Transport {
    /// The call that exchanges the client's key pair for a token, if it has both.
    pub(crate) fn exchange_call(&self) -> Option<Call> {
        let (exchange, held) = (self.0.api.exchange.as_ref()?, &self.0.credentials);
        let mut call = Call::new(self, exchange.operation);
        for (index, input) in exchange.operation.inputs.iter().enumerate() {
            if let Some(constant) = input.shape.only_value() {
                call.set(index, constant);
            }
        }
        call.set(exchange.key, held.api_key.as_ref()?.expose().into());
        call.set(exchange.secret, held.client_secret.as_ref()?.expose().into());
        Some(call)
    }

    /// Boxed, as the exchange is itself a call.
    fn fetch_token(&self) -> BoxFuture<'static, Result<Secret>> {
        let transport = self.clone();
        Box::pin(async move {
            let (api, held) = (transport.0.api, &transport.0.credentials);
            let token = match (&held.token, &api.exchange, transport.exchange_call()) {
                (Some(TokenSource::Provided(provide)), ..) => provide().await?,
                (Some(TokenSource::Exchanged), Some(exchange), Some(call)) => {
                    let answer = call.answer().await?;
                    let token = &answer.decode::<Value, Plain>()?[exchange.token];
                    let missing = || {
                        answer.fail(Mismatch::expected("text", token).inside(exchange.token).into())
                    };
                    token.as_str().ok_or_else(missing)?.into()
                }
                _ => return Err(Error::config("the client has no way to get a token")),
            };
            usable("the token", token)
        })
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
