//! The credentials that a client holds, and which of them an operation needs.

use std::sync::Arc;

use base64::{Engine, prelude::BASE64_STANDARD};
use futures_util::future::BoxFuture;
use reqwest::header::HeaderMap;
use tokio::time::Instant;

use crate::runtime::{
    auth::{
        Secret,
        api_key::{quotes_advice, usable},
        bearer::TokenCache,
        hmac::{self, Signing, Verifier},
    },
    error::{Error, Result},
    spec::{Api, Credential, Held, Operation},
};

/// Where a client's bearer tokens come from.
#[derive(Clone)]
pub(crate) enum TokenSource {
    Fixed(Secret),
    Provided(Arc<dyn Fn() -> BoxFuture<'static, Result<Secret>> + Send + Sync>),
    /// For the key pair, by the spec's operation.
    Exchanged,
}

/// A credential that a variable or a file can give.
#[derive(Clone, PartialEq)]
pub(crate) enum Slot {
    Held(Held),
    SchemeKey(String),
    /// With commas between them.
    OtherSecrets,
    Token,
    User,
    Password,
}

/// One whole set. It never changes once a client has it: a rotation makes another.
#[derive(Clone, Default)]
pub(crate) struct Credentials {
    pub api_key: Option<Secret>,
    /// Keys for one security scheme each.
    pub scheme_keys: Vec<(String, Secret)>,
    pub user: Option<Secret>,
    pub password: Option<Secret>,
    pub shared_secret: Option<Secret>,
    /// Further secrets that verify: the builder's, and the environment's.
    pub other_secrets: Vec<Secret>,
    pub listed_secrets: Vec<Secret>,
    pub client_secret: Option<Secret>,
    pub signing: Signing,
    pub requires_signed_replies: bool,
    pub token: Option<TokenSource>,
    pub cache: Arc<TokenCache>,
    /// Earlier shared secrets, each with the time until which it verifies.
    pub overlapping: Vec<(Secret, Instant)>,
    /// What earlier sets held, which errors must still mask.
    pub retired: Vec<Secret>,
}

/// The variable for the key of one scheme.
pub(crate) fn scheme_variable(api: &Api, scheme: &str) -> String {
    let scheme = scheme.to_ascii_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("{}_API_KEY_{scheme}", api.prefix)
}

impl Credentials {
    pub fn set(&mut self, slot: &Slot, value: Secret) {
        match slot {
            Slot::Held(Held::ApiKey) => self.api_key = Some(value),
            Slot::Held(Held::SharedSecret) => self.shared_secret = Some(value),
            Slot::Held(Held::ClientSecret) => self.client_secret = Some(value),
            Slot::SchemeKey(scheme) => {
                self.scheme_keys.retain(|(known, _)| known != scheme);
                self.scheme_keys.push((scheme.clone(), value));
            }
            Slot::OtherSecrets => {
                let listed = value.expose().split(',').filter(|secret| !secret.trim().is_empty());
                self.listed_secrets = listed.map(Secret::from).collect();
            }
            Slot::Token => self.token = Some(TokenSource::Fixed(value)),
            Slot::User => self.user = Some(value),
            Slot::Password => self.password = Some(value),
        }
    }

    /// Takes what the spec's `requires` lists, in its order.
    pub fn hold(&mut self, api: &Api, secrets: impl IntoIterator<Item = Secret>) {
        for (held, secret) in api.requires.iter().zip(secrets) {
            self.set(&Slot::Held(*held), secret);
        }
        if api.exchange.is_some() {
            self.token = Some(TokenSource::Exchanged);
        }
    }

    fn named_secrets(&self) -> impl Iterator<Item = (&'static str, &Secret)> {
        let token = match &self.token {
            Some(TokenSource::Fixed(token)) => Some(token),
            _ => None,
        };
        let keys = self.api_key.iter().chain(self.scheme_keys.iter().map(|(_, key)| key));
        keys.map(|key| ("the API key", key))
            .chain(
                self.verifying_secrets()
                    .chain(&self.client_secret)
                    .map(|secret| ("the secret", secret)),
            )
            .chain(token.map(|token| ("the token", token)))
    }

    pub(crate) fn quotes_advice(&self) -> Option<String> {
        let user = self.user.iter().map(|user| ("the user name", user));
        let basic = user.chain(self.password.iter().map(|password| ("the password", password)));
        self.named_secrets().chain(basic).find_map(|(name, secret)| quotes_advice(name, secret))
    }

    /// The first of them signs.
    pub fn verifying_secrets(&self) -> impl Iterator<Item = &Secret> {
        let overlapping = self.overlapping.iter().filter(|(_, until)| Instant::now() < *until);
        let others = self.other_secrets.iter().chain(&self.listed_secrets);
        self.shared_secret.iter().chain(others).chain(overlapping.map(|(secret, _)| secret))
    }

    pub(crate) fn basic_token(&self) -> Option<String> {
        // Some APIs take a key as the user name, with no password.
        let password = self.password.as_ref().map_or("", Secret::expose);
        Some(BASE64_STANDARD.encode(format!("{}:{password}", self.user.as_ref()?.expose())))
    }

    /// Every value that a call's errors must mask.
    pub(crate) fn to_mask(&self, token: Option<&Secret>, inputs: &[String]) -> Vec<String> {
        let others = self.user.iter().chain(&self.password).chain(&self.retired).chain(token);
        let secrets = self.named_secrets().map(|(_, secret)| secret).chain(others);
        secrets
            .map(|secret| secret.expose().to_owned())
            .chain(self.basic_token())
            .chain(inputs.iter().cloned())
            .collect()
    }

    /// Checks the set, and gives it a cache of its own, so that no token of another set reaches it.
    pub(crate) fn prepared(mut self, api: &Api) -> Result<Arc<Self>> {
        self.named_secrets()
            .try_for_each(|(name, secret)| usable(name, secret.clone()).map(drop))?;
        let is_known = |name: &str| {
            api.credentials().any(|credential| matches!(credential, Credential::Key { scheme, .. } if *scheme == name))
        };
        if let Some((scheme, _)) = self.scheme_keys.iter().find(|(scheme, _)| !is_known(scheme)) {
            return Err(Error::config(format!(
                "no operation takes a key of the scheme `{scheme}`"
            )));
        }
        if self.user.as_ref().is_some_and(|user| user.expose().contains(':')) {
            return Err(Error::config("the user name cannot hold `:`"));
        }
        let takes_token = api.credentials().any(|each| matches!(each, Credential::Bearer { .. }));
        if self.token.is_some() && !takes_token {
            tracing::warn!(
                vendor = api.vendor,
                "no operation takes a bearer token, so `token_provider` and `bearer_token` are ignored"
            );
        }
        self.cache = Arc::default();
        if let Some(TokenSource::Fixed(token)) = &self.token {
            self.cache.fix(token.clone())?;
        }
        Ok(self.into())
    }

    fn own_key(&self, scheme: &str) -> Option<&Secret> {
        self.scheme_keys.iter().rfind(|(own, _)| own == scheme).map(|(_, key)| key)
    }

    /// The general key serves one scheme of a set, as two schemes stand for two keys.
    pub(crate) fn key(&self, scheme: &str, set: &[Credential]) -> Option<&Secret> {
        let lacks_own = |credential: &&Credential| match credential {
            Credential::Key { scheme, .. } => self.own_key(scheme).is_none(),
            _ => false,
        };
        self.own_key(scheme)
            .or_else(|| self.api_key.as_ref().filter(|_| set.iter().filter(lacks_own).count() == 1))
    }

    fn holds(&self, credential: &Credential, set: &[Credential]) -> bool {
        match credential {
            Credential::Key { scheme, .. } => self.key(scheme, set).is_some(),
            Credential::Signature { .. } => self.shared_secret.is_some(),
            Credential::Bearer { .. } => self.token.is_some(),
            Credential::Basic => self.user.is_some(),
        }
    }

    /// The first of the operation's alternatives that the client can satisfy.
    pub fn choose(&self, operation: &Operation) -> Result<&'static [Credential]> {
        let sets = operation.security.iter().copied();
        let is_held =
            |set: &&[Credential]| set.iter().all(|credential| self.holds(credential, set));
        // A key given for one scheme says which alternative is meant.
        let is_meant = |set: &&[Credential]| {
            set.iter().any(|credential| matches!(credential, Credential::Key { scheme, .. } if self.own_key(scheme).is_some()))
        };
        if operation.security.is_empty() {
            return Ok(&[]);
        }
        let mut held = sets.clone().filter(is_held);
        if let Some(set) = held.clone().find(is_meant).or_else(|| held.next()) {
            return Ok(set);
        }
        let lacking = |set: &[Credential]| {
            let missing = set.iter().filter(|credential| !self.holds(credential, set));
            missing
                .map(|credential| how_to_give(operation.api, credential, set))
                .collect::<Vec<_>>()
                .join(" and ")
        };
        Err(Error::config(format!(
            "not sent, because it needs {}",
            sets.map(lacking).collect::<Vec<_>>().join(", or ")
        )))
    }

    /// What checks a successful reply, if it is signed.
    pub(crate) fn verifier(
        &self,
        set: &[Credential],
        headers: &HeaderMap,
    ) -> Result<Option<Verifier>> {
        let Some(names) = set.iter().find_map(Credential::reply_headers) else { return Ok(None) };
        match Verifier::new(headers, names, self.verifying_secrets())? {
            None if self.requires_signed_replies => Err(hmac::missing_signature("the reply")),
            verifier => Ok(verifier),
        }
    }
}

fn how_to_give(api: &Api, credential: &Credential, set: &[Credential]) -> String {
    let prefix = api.prefix;
    let keys = set.iter().filter(|credential| matches!(credential, Credential::Key { .. })).count();
    match credential {
        Credential::Key { scheme, .. } if keys > 1 => {
            format!("the API key `{scheme}` ({}, or `api_key_for`)", scheme_variable(api, scheme))
        }
        Credential::Key { scheme, .. } => {
            format!("the API key `{scheme}` ({prefix}_API_KEY, or `api_key`)")
        }
        Credential::Signature { .. } => {
            format!("a secret to sign with ({prefix}_SHARED_SECRET, or `shared_secret`)")
        }
        Credential::Bearer { .. } => format!("a bearer token ({prefix}_TOKEN, or `bearer_token`)"),
        Credential::Basic => format!(
            "a user name and a password for basic authentication ({prefix}_USERNAME and \
             {prefix}_PASSWORD, or `basic_auth`)"
        ),
    }
}
