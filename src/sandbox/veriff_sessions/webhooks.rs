//! Signed webhooks about a session.

use std::fmt;

use reqwest::header::{CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue};
use serde_json::{Value, json};

use super::session::Session;
use crate::{
    Error, Result, Sandbox,
    sandbox::{
        NOTICE, now,
        veriff_keys::{API_KEY, signature},
    },
    veriff_sessions::SessionStatus,
};

/// Which of Veriff's webhooks to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WebhookKind {
    /// The latest decision.
    Decision,
    /// `started`, or `submitted` once the attempt has been.
    Event,
    /// The screening's result.
    Watchlist,
    /// A made-up status, as if set by your staff.
    UserStatus,
    /// The latest decision, in the Essential plan's form.
    FullAuto,
}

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
            .with(session_id, |session| body(session, kind))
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

pub(super) fn body(session: &Session, kind: WebhookKind) -> Option<Value> {
    let attempt_id = &session.attempt.summary.id;
    let reference = &session.vendor_data;
    Some(match kind {
        WebhookKind::Decision => {
            json!({ "status": "success", "verification": session.decision.as_ref()?, "technicalData": { "ip": null } })
        }
        WebhookKind::Watchlist => json!(session.screening.as_ref()?),
        WebhookKind::Event => {
            let is_open =
                matches!(session.status(), SessionStatus::Created | SessionStatus::Started);
            let (code, action) = if is_open { (7001, "started") } else { (7002, "submitted") };
            json!({ "id": session.id, "attemptId": attempt_id, "feature": "selfid", "code": code, "action": action, "vendorData": reference })
        }
        WebhookKind::UserStatus => {
            let status = json!({ "status": "Simulated", "statusCode": "simulated", "reason": NOTICE, "reasonCode": null, "createdAt": now() });
            json!({
                "eventType": "user-status.created", "time": now(), "sessionId": session.id, "attemptId": attempt_id, "vendorData": reference,
                "data": { "verification": { "id": session.id, "userDefinedData": status } },
            })
        }
        WebhookKind::FullAuto => {
            // No person is involved there, so it has no `review`.
            let decision = session
                .decision
                .as_ref()
                .filter(|decision| decision.status != SessionStatus::Review)?;
            json!({
                "status": "success", "eventType": "fullauto", "version": "1.0.0", "sessionId": session.id, "attemptId": decision.attempt_id,
                "vendorData": reference, "acceptanceTime": decision.acceptance_time, "time": decision.decision_time,
                "data": { "verification": { "decision": decision.status, "decisionScore": null, "insights": null } },
            })
        }
    })
}
