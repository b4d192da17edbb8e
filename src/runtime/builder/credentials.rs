//! The builder's credentials. The spec says which of them each operation sends.

use std::sync::Arc;

use super::ClientBuilder;
use crate::runtime::{
    auth::{Secret, hmac::Signing},
    error::{Error, ErrorKind},
    spec::Held,
    transport::TokenSource,
};

/// Credentials. The shipped clients take theirs as arguments of `builder`; a client under
/// [`apis`](crate::apis) takes those that its spec asks for here.
impl<C> ClientBuilder<C> {
    /// Takes what the spec's `requires` lists, in its order.
    pub(crate) fn holding(mut self, secrets: impl IntoIterator<Item = Secret>) -> Self {
        let credentials = &mut self.credentials;
        for (held, secret) in self.api.requires.iter().zip(secrets) {
            *match held {
                Held::ApiKey => &mut credentials.api_key,
                Held::SharedSecret => &mut credentials.shared_secret,
                Held::ClientSecret => &mut credentials.client_secret,
            } = Some(secret);
        }
        credentials.token = self.api.exchange.as_ref().map(|_| TokenSource::Exchanged);
        self
    }

    /// The key, for a header, the query or a cookie as the spec says.
    pub fn api_key(mut self, key: impl Into<Secret>) -> Self {
        self.credentials.api_key = Some(key.into());
        self
    }

    /// The key for one of the spec's `securitySchemes`, where an API has several.
    pub fn api_key_for(mut self, scheme: impl Into<String>, key: impl Into<Secret>) -> Self {
        self.credentials.scheme_keys.push((scheme.into(), key.into()));
        self
    }

    /// The user name and the password for basic authentication.
    pub fn basic_auth(mut self, user: impl Into<Secret>, password: impl Into<Secret>) -> Self {
        self.credentials.basic = Some((user.into(), password.into()));
        self
    }

    /// A token for bearer, OAuth and OpenID schemes. The client moves on to any newer one that
    /// comes with a reply, but cannot replace one that has expired.
    pub fn bearer_token(mut self, token: impl Into<Secret>) -> Self {
        self.credentials.token = Some(TokenSource::Fixed(token.into()));
        self
    }

    /// Asks `provider` for bearer tokens: at first, shortly before one expires, and when the vendor
    /// refuses one. A token is taken to last an hour unless the spec says otherwise. Concurrent
    /// calls share one request.
    ///
    /// ```
    /// # async fn read_from_vault() -> std::io::Result<String> { Ok("eyJ...".into()) }
    /// let waldo = fraudkit::Waldo::builder_with_token_provider(read_from_vault).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn token_provider<F, T, E>(
        mut self,
        provider: impl Fn() -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        T: Into<Secret>,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        self.credentials.token = Some(TokenSource::Provided(Arc::new(move || {
            let token = provider();
            // The provider's own words could hold a secret, so they stay in `source`.
            let failed = |error: E| {
                Error::new(ErrorKind::Unauthorized, "the token provider failed")
                    .with_source(error.into())
            };
            Box::pin(async move { token.await.map(Into::into).map_err(failed) })
        })));
        self
    }

    /// The secret that signs requests, and verifies replies and webhooks.
    pub fn shared_secret(mut self, secret: impl Into<Secret>) -> Self {
        self.credentials.shared_secret = Some(secret.into());
        self
    }

    /// Another secret that verifies replies and webhooks, for the time of a rotation. It never
    /// signs. Call it once for each.
    pub fn also_accept_secret(mut self, secret: impl Into<Secret>) -> Self {
        self.credentials.other_secrets.push(secret.into());
        self
    }

    /// Refuses a success with no signature, where the spec says that replies are signed. A wrong
    /// signature is refused in any case.
    pub fn require_signed_replies(mut self, required: bool) -> Self {
        self.credentials.requires_signed_replies = required;
        self
    }

    /// What a signature of the route covers. Where a vendor's pages disagree and right keys get a
    /// 401 on calls with a body, try the other.
    ///
    /// ```
    /// use fraudkit::{Signing, Veriff};
    ///
    /// let veriff = Veriff::builder("api key", "shared secret").signing(Signing::PathOnly).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn signing(mut self, signing: Signing) -> Self {
        self.credentials.signing = signing;
        self
    }
}
