//! Veriff's webhooks: the signature first, and then the kind.

use std::fmt;

use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use serde::Serialize;
use serde_json::Value;

use super::{
    DecisionWebhook, EventWebhook, FullAutoWebhook, Screening, UserStatusWebhook,
    generated::spec::API,
};
use crate::{
    Error, Result, Secret, VeriffSessions,
    runtime::{
        auth::{
            api_key::{list_variable, required_variables, usable},
            hmac::{Verifier, missing_signature, wrong_signature},
        },
        error::Reply,
        spec::Credential,
        wire::{Mismatch, codec::Plain, from_text, from_value, model::Masked},
    },
};

/// What Veriff posted, once its signature has been checked. It serializes as it came.
#[derive(Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
#[allow(
    clippy::large_enum_variant,
    reason = "there is one at a time, and a box would be in every match"
)]
pub enum Webhook {
    /// A decision was made.
    Decision(DecisionWebhook),
    /// The user moved through the flow.
    Event(EventWebhook),
    /// A screening ended, or monitoring found a change.
    Watchlist(Screening),
    /// Your staff set a status on an attempt.
    UserStatus(UserStatusWebhook),
    /// A session of the Essential plan was processed.
    FullAuto(FullAutoWebhook),
    /// Any other kind, as it was sent.
    Unknown(Value),
}

/// Checks and reads webhooks, in any web framework.
///
/// **The signature holds no time**, so a delivery that was captured stays valid for good. Veriff
/// also delivers at least once and in no set order. Store [`Webhook::delivery_key`] to act on each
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
#[derive(Clone, Debug)]
pub struct WebhookVerifier(Vec<Secret>);

impl VeriffSessions {
    /// A verifier with this client's secrets.
    pub fn webhook_verifier(&self) -> WebhookVerifier {
        WebhookVerifier(self.transport.0.credentials.verifying_secrets().cloned().collect())
    }
}

impl WebhookVerifier {
    /// One that accepts this shared secret.
    pub fn new(secret: impl Into<Secret>) -> Self {
        Self(vec![secret.into()])
    }

    /// One that accepts `VERIFF_SHARED_SECRET`, and any in `VERIFF_OTHER_SHARED_SECRETS` with
    /// commas between them.
    pub fn from_env() -> Result<Self> {
        let first = required_variables(&[format!("{}_SHARED_SECRET", API.prefix)])?;
        Ok(Self([first, list_variable(&format!("{}_OTHER_SHARED_SECRETS", API.prefix))?].concat()))
    }

    /// Accepts another secret too, for the time of a rotation.
    #[must_use]
    pub fn also_accept_secret(mut self, secret: impl Into<Secret>) -> Self {
        self.0.push(secret.into());
        self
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
        // Anyone can sign with an empty secret.
        self.0
            .iter()
            .try_for_each(|secret| usable("the shared secret", secret.clone()).map(drop))?;
        let names = API.credentials().find_map(Credential::reply_headers).unwrap_or_default();
        let mut verifier = Verifier::new(headers, names, self.0.iter())?
            .ok_or_else(|| missing_signature("the delivery"))?;
        verifier.add(body);
        if !verifier.matches() {
            return Err(wrong_signature("the delivery"));
        }
        let kept = || Reply { status: 200, headers: headers.clone(), body: body.to_vec().into() };
        Webhook::parse(body).map_err(|mismatch| Error::from(mismatch).with_reply(kept()))
    }
}

impl Webhook {
    /// Nothing names the kind, so it is told from the fields, in this order.
    fn parse(body: &[u8]) -> Result<Self, Mismatch> {
        let text = str::from_utf8(body).map_err(|_| Mismatch::new("it is not UTF-8"))?;
        let json: Value = from_text::<_, Plain>(text)?;
        let is_screening =
            |json: &Value| json.get("checkType").or(json.get("matchStatus")).is_some();
        match json["eventType"].as_str() {
            Some("fullauto") => from_text::<_, Plain>(text).map(Self::FullAuto),
            Some(kind) if kind.starts_with("user-status.") => {
                from_text::<_, Plain>(text).map(Self::UserStatus)
            }
            Some(_) => Ok(Self::Unknown(json)),
            None if json["verification"].get("status").is_some() => {
                from_text::<_, Plain>(text).map(Self::Decision)
            }
            None if json.get("action").is_some() => from_text::<_, Plain>(text).map(Self::Event),
            None if is_screening(&json) => from_text::<_, Plain>(text).map(Self::Watchlist),
            None if is_screening(&json["data"]) => from_value(&json["data"]).map(Self::Watchlist),
            None => Ok(Self::Unknown(json)),
        }
    }

    /// The session that it is about, where it says.
    pub fn session_id(&self) -> Option<&str> {
        match self {
            Self::Decision(webhook) => Some(&webhook.decision.id),
            Self::Event(webhook) => Some(&webhook.id),
            Self::Watchlist(screening) => screening.session_id.as_deref(),
            Self::UserStatus(webhook) => webhook.session_id.as_deref(),
            Self::FullAuto(webhook) => Some(&webhook.session_id),
            Self::Unknown(_) => None,
        }
    }

    /// Text that is equal for repeats of one delivery, as Veriff sends no id: the kind, the
    /// session, the attempt and the status or action, and the time where a status can recur. It is
    /// the same in every release. An unknown kind has none.
    pub fn delivery_key(&self) -> Option<String> {
        let (kind, attempt, state, time) = match self {
            Self::Decision(DecisionWebhook { decision, .. }) => {
                let time = decision.decision_time.filter(|_| decision.attempt_id.is_none());
                ("decision", &decision.attempt_id, decision.status.as_str(), time)
            }
            Self::Event(event) => ("event", &event.attempt_id, event.action.as_str(), None),
            Self::Watchlist(result) => {
                ("watchlist", &result.attempt_id, result.match_status.as_str(), result.created_at)
            }
            Self::UserStatus(webhook) => {
                let set = webhook.data.verification.user_defined_data.as_ref();
                let status = set.and_then(|set| set.status_code.as_deref()).unwrap_or_default();
                (
                    "user-status",
                    &webhook.attempt_id,
                    status,
                    set.and_then(|set| set.created_at).or(webhook.time),
                )
            }
            Self::FullAuto(webhook) => {
                ("fullauto", &webhook.attempt_id, webhook.data.verification.decision.as_str(), None)
            }
            Self::Unknown(_) => return None,
        };
        let time = time.map(|time| time.timestamp_millis().to_string());
        let parts =
            [Some(kind), self.session_id(), attempt.as_deref(), Some(state), time.as_deref()];
        Some(parts.map(Option::unwrap_or_default).join("/"))
    }
}

impl fmt::Debug for Webhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decision(webhook) => webhook.fmt(f),
            Self::Event(webhook) => webhook.fmt(f),
            Self::Watchlist(screening) => screening.fmt(f),
            Self::UserStatus(webhook) => webhook.fmt(f),
            Self::FullAuto(webhook) => webhook.fmt(f),
            Self::Unknown(_) => f.debug_tuple("Unknown").field(&Masked).finish(),
        }
    }
}
