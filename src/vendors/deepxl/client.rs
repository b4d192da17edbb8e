use super::generated::spec::API;
use crate::{
    ClientBuilder, Result, Secret,
    runtime::{
        auth::api_key::required_variables,
        transport::{Credentials, Transport},
    },
};

/// A client for DeepXL. Clones share connections and limits.
///
/// The models are in [`deepxl`](crate::deepxl).
#[derive(Clone, Debug)]
pub struct DeepXl {
    pub(super) transport: Transport,
}

impl DeepXl {
    /// A client with the key in `DEEPXL_API_KEY`, for the server in `DEEPXL_BASE_URL` if that is set.
    ///
    /// ```no_run
    /// let deepxl = fraudkit::DeepXl::from_env()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn from_env() -> Result<Self> {
        Self::builder_from_env()?.build()
    }

    /// Like [`from_env`](Self::from_env), with settings still to choose.
    ///
    /// ```no_run
    /// let deepxl = fraudkit::DeepXl::builder_from_env()?.max_attempts(5).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder_from_env() -> Result<ClientBuilder<Self>> {
        let [api_key] = required_variables(["DEEPXL_API_KEY"])?;
        Self::builder(api_key).base_url_from("DEEPXL_BASE_URL")
    }

    /// Settings for a client with this key.
    ///
    /// ```
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn builder(api_key: impl Into<Secret>) -> ClientBuilder<Self> {
        let credentials = Credentials { api_key: Some(api_key.into()), ..Credentials::default() };
        ClientBuilder::new(&API, credentials, |transport| Self { transport })
    }
}
