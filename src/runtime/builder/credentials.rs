//! The builder's credentials. The spec says which of them each operation sends.

use std::{sync::Arc, time::Duration};

use super::ClientBuilder;
use crate::runtime::{
    auth::{Secret, TransientError, hmac::Signing},
    error::{Error, ErrorKind},
    spec::Held,
    transport::{Credentials, Slot, TokenSource, Transport},
};

/// Credentials. The shipped clients take theirs as arguments of `builder`; a client under
/// [`apis`](crate::apis) takes those that its spec asks for here.
impl<C> ClientBuilder<C> {
    /// Takes what the spec's `requires` lists, in its order.
    pub(crate) fn holding(mut self, secrets: impl IntoIterator<Item = Secret>) -> Self {
        self.keys.credentials.hold(self.api, secrets);
        self
    }

    /// Gives a live client this builder's credentials, and none of its settings.
    #[allow(dead_code, reason = "for a user's spec")]
    pub(crate) fn rotate_into(self, transport: &Transport) -> crate::Result<()> {
        let rotated = transport.shared.keyring.rotate(|old| {
            let Credentials { signing, requires_signed_replies, .. } = *old;
            *old = Credentials { signing, requires_signed_replies, ..self.keys.credentials };
        });
        rotated.map_err(|error| error.for_vendor(self.api.vendor))
    }

    /// The key, for a header, the query or a cookie as the spec says.
    pub fn api_key(mut self, key: impl Into<Secret>) -> Self {
        self.keys.give(Slot::Held(Held::ApiKey), key.into());
        self
    }

    /// The key for one of the spec's `securitySchemes`, where an API has several.
    pub fn api_key_for(mut self, scheme: impl Into<String>, key: impl Into<Secret>) -> Self {
        self.keys.give(Slot::SchemeKey(scheme.into()), key.into());
        self
    }

    /// The user name and the password for basic authentication.
    pub fn basic_auth(mut self, user: impl Into<Secret>, password: impl Into<Secret>) -> Self {
        self.keys.give(Slot::User, user.into());
        self.keys.give(Slot::Password, password.into());
        self
    }

    /// A token for bearer, OAuth and OpenID schemes. The client moves on to any newer one that
    /// comes with a reply, but cannot replace one that has expired.
    pub fn bearer_token(mut self, token: impl Into<Secret>) -> Self {
        self.keys.give(Slot::Token, token.into());
        self
    }

    /// Asks `provider` for bearer tokens: at first, shortly before one expires, and when the vendor
    /// refuses one. A token is taken to last an hour unless the spec says otherwise. Concurrent
    /// calls share one request. Only a [`TransientError`] is retried.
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
        self.keys.unfollow(&Slot::Token);
        self.keys.credentials.token = Some(TokenSource::Provided(Arc::new(move || {
            let token = provider();
            // The provider's own words could hold a secret, so they stay in `source`.
            let failed = |error: E| {
                let source = error.into();
                let kind = if source.is::<TransientError>() {
                    ErrorKind::Connection
                } else {
                    ErrorKind::Unauthorized
                };
                Error::new(kind, "the token provider failed").with_source(source)
            };
            Box::pin(async move { token.await.map(Into::into).map_err(failed) })
        })));
        self
    }

    /// The secret that signs requests, and verifies replies and webhooks.
    pub fn shared_secret(mut self, secret: impl Into<Secret>) -> Self {
        self.keys.give(Slot::Held(Held::SharedSecret), secret.into());
        self
    }

    /// Another secret that verifies replies and webhooks, for the time of a rotation. It never
    /// signs. Call it once for each.
    pub fn also_accept_secret(mut self, secret: impl Into<Secret>) -> Self {
        self.keys.credentials.other_secrets.push(secret.into());
        self
    }

    /// How long the previous shared secret still verifies replies and webhooks, after `rotate_keys` or a change
    /// of its file. The default is an hour. Zero suits a secret that has leaked, though a reply that is under
    /// way with the old signature is then refused.
    pub fn rotation_overlap(mut self, time: Duration) -> Self {
        self.keys.overlap = time;
        self
    }

    /// Refuses a success with no signature, where the spec says that replies are signed. A wrong
    /// signature is refused in any case.
    pub fn require_signed_replies(mut self, required: bool) -> Self {
        self.keys.credentials.requires_signed_replies = required;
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
        self.keys.credentials.signing = signing;
        self
    }
}
