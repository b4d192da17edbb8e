//! Signed webhooks about a session.

use std::fmt;

use reqwest::header::{CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue};
use serde_json::Value;

use super::session::WebhookKind;
use crate::{
    Error, Result, Sandbox,
    sandbox::veriff_keys::{API_KEY, signature},
};

/// A delivery, to pass to your handler or to post to your server.
#[derive(Clone)]
#[non_exhaustive]
pub struct SignedWebhook {
    /// The headers, with the signature.
    pub headers: HeaderMap,
    /// The bytes that were signed.
    pub body: Vec<u8>,
}

impl fmt::Debug for SignedWebhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SignedWebhook").finish_non_exhaustive()
    }
}

impl Sandbox {
    /// The webhook of this kind about a session as it stands, signed as Veriff would.
    ///
    /// ```
    /// # use fraudkit::{sandbox::WebhookKind, veriff_sessions::SessionStatus};
    /// # let (sandbox, id) = (fraudkit::Sandbox::start_on(0)?, "00000000-0000-4000-8000-000000000001");
    /// sandbox.decide_session(id, |result| result.status = SessionStatus::Declined);
    /// let delivery = sandbox.veriff_webhook(id, WebhookKind::Decision)?;
    ///
    /// let verifier = sandbox.veriff_sessions().webhook_verifier();
    /// assert_eq!(verifier.verify(&delivery.headers, &delivery.body)?.session_id(), Some(id));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if there is no such session, or it has no
    /// such result yet.
    pub fn veriff_webhook(&self, session_id: &str, kind: WebhookKind) -> Result<SignedWebhook> {
        let sessions = self.state().veriff_sessions.sessions.clone();
        let body = sessions
            .with(session_id, |session| session.webhook(kind))
            .ok_or_else(|| Error::invalid_input("the sandbox has no such session"))?;
        let body = body.ok_or_else(|| {
            Error::invalid_input(
                "the session has no such result yet; wait for it, or call `decide_session`",
            )
        })?;
        Ok(SignedWebhook::of(&body))
    }
}

impl SignedWebhook {
    pub(super) fn of(body: &Value) -> Self {
        let body = body.to_string().into_bytes();
        let headers = [
            (CONTENT_TYPE, "application/json"),
            (HeaderName::from_static("x-auth-client"), API_KEY),
            (HeaderName::from_static("x-hmac-signature"), &signature(&[&body])),
        ];
        let headers = headers
            .into_iter()
            .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value).ok()?)))
            .collect();
        Self { headers, body }
    }
}
