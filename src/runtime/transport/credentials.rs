//! Putting a client's credentials on one attempt.

use std::{sync::Arc, time::Duration};

use futures_util::future::BoxFuture;
use reqwest::header::{AUTHORIZATION, HeaderMap};

use super::Transport;
use crate::runtime::{
    auth::{
        Secret, api_key,
        bearer::{Lease, TokenCache},
        hmac::{self, Signing},
    },
    error::{Error, Result},
    spec::{Credential, Operation},
};

pub(crate) type FetchToken =
    Arc<dyn Fn(Transport) -> BoxFuture<'static, Result<Secret>> + Send + Sync>;

/// What a vendor's wrapper holds. The spec says which of it each operation sends, and how.
#[derive(Default)]
pub(crate) struct Credentials {
    pub api_key: Option<Secret>,
    /// Signs requests, or is exchanged for tokens.
    pub secret: Option<Secret>,
    pub signing: Signing,
    pub token: Option<TokenSource>,
    /// Added to a 401 error.
    pub advice: Option<&'static str>,
    pub cache: TokenCache,
}

pub(crate) enum TokenSource {
    Fixed(Secret),
    Fetched(FetchToken),
}

impl Credentials {
    fn named_secrets(&self) -> impl Iterator<Item = (&'static str, &Secret)> {
        let token = match &self.token {
            Some(TokenSource::Fixed(token)) => Some(token),
            _ => None,
        };
        [
            ("the API key", self.api_key.as_ref()),
            ("the secret", self.secret.as_ref()),
            ("the token", token),
        ]
        .into_iter()
        .filter_map(|(name, secret)| Some((name, secret?)))
    }

    pub(super) fn secrets(&self) -> impl Iterator<Item = &str> {
        self.named_secrets().map(|(_, secret)| secret.expose())
    }

    pub(super) fn check(&self) -> Result<()> {
        self.named_secrets()
            .try_for_each(|(name, secret)| api_key::usable(name, secret.clone()).map(drop))
    }

    /// Whether another token could be had after `used` was refused.
    pub(super) fn can_replace(&self, used: &Lease) -> bool {
        self.cache.reject(used);
        !matches!(&self.token, Some(TokenSource::Fixed(token)) if *token == used.token)
    }

    pub(super) fn adopt_renewal(&self, operation: &Operation, used: &Lease, headers: &HeaderMap) {
        for credential in operation.credentials {
            if let Credential::Bearer { lifetime, renewal_header: Some(name) } = credential
                && let Some(value) = headers.get(*name).and_then(|value| value.to_str().ok())
                && let Some((scheme, token)) = value.trim().split_once(' ')
                && scheme.eq_ignore_ascii_case("bearer")
            {
                self.cache.adopt(used, token.into(), *lifetime);
            }
        }
    }
}

fn held<T>(credential: &Option<T>) -> Result<&T> {
    credential
        .as_ref()
        .ok_or_else(|| Error::config("the client lacks a credential that the spec asks for"))
}

impl Transport {
    /// A token, if the operation needs one.
    pub(super) async fn lease(&self, operation: &Operation) -> Result<Option<Lease>> {
        let lifetime = operation.credentials.iter().find_map(|credential| match credential {
            Credential::Bearer { lifetime, .. } => Some::<Duration>(*lifetime),
            _ => None,
        });
        let Some(lifetime) = lifetime else { return Ok(None) };
        let source = held(&self.0.credentials.token)?;
        let fetch = || async move {
            match source {
                TokenSource::Fixed(token) => Ok(token.clone()),
                TokenSource::Fetched(fetch) => {
                    api_key::usable("the token", fetch(self.clone()).await?)
                }
            }
        };
        self.0.credentials.cache.lease(lifetime, fetch).await.map(Some)
    }

    pub(super) fn authorize(
        &self,
        operation: &Operation,
        request: &mut reqwest::Request,
        lease: Option<&Lease>,
    ) -> Result<()> {
        let credentials = &self.0.credentials;
        for credential in operation.credentials {
            let (name, value) = match credential {
                Credential::ApiKey { header } => {
                    (*header, api_key::sensitive_header(held(&credentials.api_key)?.expose())?)
                }
                Credential::Signature { header } => {
                    let body = request.body().and_then(reqwest::Body::as_bytes).unwrap_or_default();
                    let path = self.path_at_vendor(request.url());
                    let signature =
                        hmac::sign(held(&credentials.secret)?, credentials.signing, &path, body)?;
                    (*header, api_key::sensitive_header(&signature)?)
                }
                Credential::Bearer { .. } => {
                    request.headers_mut().insert(AUTHORIZATION, held(&lease)?.header.clone());
                    continue;
                }
            };
            request.headers_mut().insert(name, value);
        }
        Ok(())
    }
}
