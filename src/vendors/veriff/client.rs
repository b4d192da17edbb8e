use super::{Signing, generated::spec::API};
use crate::{
    ClientBuilder, Error, Result, Secret,
    runtime::{
        auth::api_key::{optional_variable, required_variables},
        transport::{Credentials, Transport},
    },
};

/// A client for Veriff's feedback API. Clones share connections and limits.
///
/// The models are in [`veriff`](crate::veriff).
#[derive(Clone, Debug)]
pub struct Veriff {
    pub(super) transport: Transport,
}

impl Veriff {
    /// A client with `VERIFF_API_KEY` and `VERIFF_SHARED_SECRET`.
    ///
    /// If set, `VERIFF_FEEDBACK_BASE_URL` gives the server, and `VERIFF_SIGNING` (`path-and-body`
    /// or `path-only`) the [signing](ClientBuilder::signing).
    ///
    /// ```no_run
    /// let veriff = fraudkit::Veriff::from_env()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn from_env() -> Result<Self> {
        Self::builder_from_env()?.build()
    }

    /// Like [`from_env`](Self::from_env), with settings still to choose.
    ///
    /// ```no_run
    /// let veriff = fraudkit::Veriff::builder_from_env()?.requests_per_second(10.0).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder_from_env() -> Result<ClientBuilder<Self>> {
        let [api_key, shared_secret] =
            required_variables(["VERIFF_API_KEY", "VERIFF_SHARED_SECRET"])?;
        let signing = match optional_variable("VERIFF_SIGNING")?.as_ref().map(Secret::expose) {
            None | Some("path-and-body") => Signing::PathAndBody,
            Some("path-only") => Signing::PathOnly,
            Some(_) => {
                return Err(Error::config("VERIFF_SIGNING must be path-and-body or path-only"));
            }
        };
        Self::builder(api_key, shared_secret)
            .signing(signing)
            .base_url_from("VERIFF_FEEDBACK_BASE_URL")
    }

    /// Settings for a client with this key and the secret that signs its requests.
    ///
    /// ```
    /// let veriff = fraudkit::Veriff::builder("api key", "shared secret").build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder(
        api_key: impl Into<Secret>,
        shared_secret: impl Into<Secret>,
    ) -> ClientBuilder<Self> {
        let credentials = Credentials {
            api_key: Some(api_key.into()),
            secret: Some(shared_secret.into()),
            ..Credentials::default()
        };
        ClientBuilder::new(&API, credentials, |transport| Self { transport })
            .signing(Signing::default())
    }
}

impl ClientBuilder<Veriff> {
    /// What the signature covers. Veriff's pages disagree, and the default follows those of
    /// 2025-12-19. If right keys get a 401 on POST calls, try the other.
    ///
    /// ```
    /// use fraudkit::{Veriff, veriff::Signing};
    ///
    /// let veriff = Veriff::builder("api key", "shared secret").signing(Signing::PathOnly).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn signing(mut self, signing: Signing) -> Self {
        self.credentials.signing = signing;
        self.credentials.advice = Some(match signing {
            Signing::PathAndBody => {
                "if the keys are right, try path-only signing (`Signing::PathOnly`, or VERIFF_SIGNING=path-only), as Veriff's pages disagree"
            }
            Signing::PathOnly => {
                "if the keys are right, turn path-only signing off, as Veriff's pages disagree"
            }
        });
        self
    }
}
