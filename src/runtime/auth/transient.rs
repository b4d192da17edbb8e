//! How a token provider says that its failure will pass.

use std::{error::Error, fmt};

/// A failure of a [`token_provider`](crate::ClientBuilder::token_provider) that is worth another try. The call
/// retries as it would a lost connection. Any other error of a provider ends the call.
///
/// ```
/// # async fn read_from_vault() -> std::io::Result<String> { Ok("eyJ...".into()) }
/// let provider = || async { read_from_vault().await.map_err(fraudkit::TransientError::new) };
/// let waldo = fraudkit::Waldo::builder_with_token_provider(provider).build()?;
/// # Ok::<(), fraudkit::Error>(())
/// ```
#[derive(Debug)]
pub struct TransientError(Box<dyn Error + Send + Sync>);

impl TransientError {
    /// Wraps the provider's own error, which becomes the source.
    pub fn new(source: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(source.into())
    }
}

impl fmt::Display for TransientError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a failure that may pass")
    }
}

impl Error for TransientError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&*self.0)
    }
}
