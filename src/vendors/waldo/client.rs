use std::sync::Arc;

use super::generated::spec::API;
use crate::{
    ClientBuilder, Error, ErrorKind, Result, Secret,
    runtime::{
        auth::api_key::required_variables,
        transport::{Credentials, TokenSource, Transport},
    },
};

/// A client for Waldo. It gets and renews its own token, which clones share along with
/// connections and limits.
///
/// The models are in [`waldo`](crate::waldo).
#[derive(Clone, Debug)]
pub struct Waldo {
    pub(super) transport: Transport,
}

impl Waldo {
    /// A client with `WALDO_API_KEY` and `WALDO_CLIENT_SECRET`, for the server in
    /// `WALDO_BASE_URL` if that is set.
    ///
    /// ```no_run
    /// let waldo = fraudkit::Waldo::from_env()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn from_env() -> Result<Self> {
        Self::builder_from_env()?.build()
    }

    /// Like [`from_env`](Self::from_env), with settings still to choose.
    ///
    /// ```no_run
    /// let waldo = fraudkit::Waldo::builder_from_env()?.max_attempts(5).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder_from_env() -> Result<ClientBuilder<Self>> {
        let [api_key, client_secret] =
            required_variables(["WALDO_API_KEY", "WALDO_CLIENT_SECRET"])?;
        Self::builder(api_key, client_secret).base_url_from("WALDO_BASE_URL")
    }

    /// Settings for a client that exchanges this key pair for tokens.
    ///
    /// ```
    /// let waldo = fraudkit::Waldo::builder("api key", "client secret").build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder(
        api_key: impl Into<Secret>,
        client_secret: impl Into<Secret>,
    ) -> ClientBuilder<Self> {
        let (api_key, secret) = (api_key.into(), client_secret.into());
        let credentials = Credentials {
            api_key: Some(api_key.clone()),
            secret: Some(secret.clone()),
            ..Credentials::default()
        };
        let exchange = TokenSource::Fetched(Arc::new(move |transport| {
            let call = Self { transport }.authenticate(api_key.clone(), secret.clone());
            Box::pin(async { Ok(call.send().await?.token) })
        }));
        Self::with(credentials, exchange)
    }

    /// Settings for a client that starts from a token you already have.
    ///
    /// It moves on to the newer tokens that come with Waldo's replies, but cannot replace one that
    /// has expired.
    ///
    /// ```
    /// let waldo = fraudkit::Waldo::builder_with_token("eyJ...").build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder_with_token(token: impl Into<Secret>) -> ClientBuilder<Self> {
        Self::with(Credentials::default(), TokenSource::Fixed(token.into()))
    }

    /// Settings for a client that asks `provider` for its tokens: at first, shortly before an hour
    /// has passed without a newer one, and when Waldo refuses one. Concurrent calls share one request.
    ///
    /// ```
    /// # async fn read_from_vault() -> std::io::Result<String> { Ok("eyJ...".into()) }
    /// let waldo = fraudkit::Waldo::builder_with_token_provider(read_from_vault).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder_with_token_provider<F, T, E>(
        provider: impl Fn() -> F + Send + Sync + 'static,
    ) -> ClientBuilder<Self>
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        T: Into<Secret>,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        let provided = TokenSource::Fetched(Arc::new(move |_| {
            let token = provider();
            // The provider's own words could hold a secret, so they stay in `source`.
            let failed = |error: E| {
                Error::new(ErrorKind::Unauthorized, "the token provider failed")
                    .with_source(error.into())
            };
            Box::pin(async move { token.await.map(Into::into).map_err(failed) })
        }));
        Self::with(Credentials::default(), provided)
    }

    fn with(credentials: Credentials, source: TokenSource) -> ClientBuilder<Self> {
        ClientBuilder::new(&API, Credentials { token: Some(source), ..credentials }, |transport| {
            Self { transport }
        })
    }
}
