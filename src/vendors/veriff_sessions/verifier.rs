//! Checking a webhook's signature before it is read.

use std::{fmt, sync::Arc};

use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD};
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};

use super::{generated::spec::API, webhook::Webhook};
use crate::{
    Error, ErrorKind, Result, Secret, VeriffSessions,
    runtime::{
        auth::{
            api_key::usable,
            hmac::{Verifier, missing_signature},
        },
        error::Reply,
        spec::{Credential, Held},
        transport::{Keyring, Keys, Slot},
        wire::mended,
    },
};

/// Checks and reads webhooks, in any web framework.
///
/// **The signature holds no time**, so a delivery that was captured stays valid for good. Veriff
/// also delivers at least once and in no set order. Store [`Webhook::fingerprint`] to act on each
/// only once, and answer 200 within 5 seconds.
///
/// ```
/// use fraudkit::veriff_sessions::{SessionStatus, Webhook, WebhookVerifier};
///
/// # fn run(headers: &axum::http::HeaderMap, body: &[u8]) -> fraudkit::Result<()> {
/// let verifier = WebhookVerifier::new("new secret").also_accept_secret("old secret");
/// if let Webhook::Decision(webhook) = verifier.verify(headers, body)? {
///     let has_passed = webhook.decision.status == SessionStatus::Approved;
/// }
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct WebhookVerifier {
    /// A client's, or the environment's.
    keyring: Option<Arc<Keyring>>,
    given: Vec<Secret>,
}

impl fmt::Debug for WebhookVerifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("WebhookVerifier").field(&self.secrets()).finish()
    }
}

impl VeriffSessions {
    /// A verifier with this client's secrets, which follows their rotation.
    pub fn webhook_verifier(&self) -> WebhookVerifier {
        WebhookVerifier { keyring: Some(self.transport.shared.keyring.clone()), given: Vec::new() }
    }
}

impl WebhookVerifier {
    /// One that accepts this shared secret.
    pub fn new(secret: impl Into<Secret>) -> Self {
        Self { keyring: None, given: vec![secret.into()] }
    }

    /// One that accepts `VERIFF_SHARED_SECRET`, and any in `VERIFF_OTHER_SHARED_SECRETS` with
    /// commas between them. It follows their files, if they are given as `_FILE`.
    pub fn from_env() -> Result<Self> {
        let mut keys = Keys::default();
        keys.require([(Slot::Held(Held::SharedSecret), format!("{}_SHARED_SECRET", API.prefix))])?;
        keys.read(Slot::OtherSecrets, &format!("{}_OTHER_SHARED_SECRETS", API.prefix))?;
        Ok(Self { keyring: Some(Keyring::new(&API, keys)?.into()), given: Vec::new() })
    }

    /// Accepts another secret too, for the time of a rotation.
    #[must_use]
    pub fn also_accept_secret(mut self, secret: impl Into<Secret>) -> Self {
        self.given.push(secret.into());
        self
    }

    fn secrets(&self) -> Vec<Secret> {
        let keys = self.keyring.as_ref().map(|keyring| keyring.refreshed());
        keys.iter().flat_map(|keys| keys.verifying_secrets()).chain(&self.given).cloned().collect()
    }

    /// Reads one delivery. `body` must be the bytes as they came, not JSON that was written again.
    ///
    /// # Errors
    ///
    /// [`BadSignature`](crate::ErrorKind::BadSignature) if it is unsigned or wrongly signed.
    /// [`Decode`](crate::ErrorKind::Decode), with the [`body`](Error::body), if it is Veriff's but
    /// does not fit the spec of its kind.
    pub fn verify(
        &self,
        headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
        body: impl AsRef<[u8]>,
    ) -> Result<Webhook> {
        let header = |name: &str, value: &[u8]| {
            HeaderName::try_from(name).ok().zip(HeaderValue::try_from(value).ok())
        };
        let headers = headers
            .into_iter()
            .take(1000)
            .filter_map(|(name, value)| header(name.as_ref(), value.as_ref()));
        self.read(&headers.collect(), body.as_ref())
            .map_err(|error| error.during(API.vendor, "webhook"))
    }

    fn read(&self, headers: &HeaderMap, body: &[u8]) -> Result<Webhook> {
        let secrets = self.secrets();
        // Anyone can sign with an empty secret.
        secrets
            .iter()
            .try_for_each(|secret| usable("the shared secret", secret.clone()).map(drop))?;
        let names = API.credentials().find_map(Credential::reply_headers).unwrap_or_default();
        let refuse = |cause| Err(Error::new(ErrorKind::BadSignature, cause));
        if body.trim_ascii().is_empty() {
            return refuse("the delivery's body is empty; something may have read it before this");
        }
        let mut verifier = Verifier::new(headers, names, secrets.iter())?
            .ok_or_else(|| missing_signature("the delivery"))?;
        verifier.add(body);
        if !verifier.matches() {
            if is_json_in_base64(body) {
                return refuse(
                    "the delivery's body is still in base64, as a gateway may pass it; decode it first",
                );
            }
            let first_try = "pass the bytes as they came, and not JSON that was written again; ";
            return Err(verifier.refusal("the delivery", first_try));
        }
        let kept = || Reply { status: 200, headers: headers.clone(), body: body.to_vec().into() };
        Webhook::parse(&mended(body)).map_err(|mismatch| Error::from(mismatch).with_reply(kept()))
    }
}

fn is_json_in_base64(body: &[u8]) -> bool {
    let start =
        body.trim_ascii().get(..4).and_then(|start| BASE64_STANDARD_NO_PAD.decode(start).ok());
    start.is_some_and(|start| start.starts_with(b"{"))
}
