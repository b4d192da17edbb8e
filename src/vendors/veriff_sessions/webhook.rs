//! The kinds of Veriff's webhooks, and telling a repeated delivery from a new one.

use std::fmt;

use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{
    generated::public::{
        DecisionWebhook, EventWebhook, FullAutoWebhook, Screening, UserStatusWebhook,
    },
    results::is_undecided,
};
use crate::runtime::{
    auth::hmac::hex,
    wire::{Mismatch, codec::Plain, from_text, from_value, model::Masked, text_of},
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

/// The replies to creating and submitting a session have a `verification.status` too, and are signed
/// alike. Anyone with the public key can get the first, and post it as a webhook.
fn is_decision(verification: &Value) -> bool {
    let is_session =
        ["sessionToken", "url", "host"].iter().any(|key| verification.get(key).is_some());
    let is_open =
        |status: &Value| status.as_str().is_some_and(|status| is_undecided(&status.into()));
    !is_session && verification.get("status").is_some_and(|status| !is_open(status))
}

/// The places where the known kinds have their session's id.
fn session_in(json: &Value) -> Option<&str> {
    let places =
        ["/sessionId", "/data/sessionId", "/verification/id", "/data/verification/id", "/id"];
    places.into_iter().find_map(|place| json.pointer(place)?.as_str())
}

/// JSON with sorted keys and no nulls, and with each number in one spelling.
fn canonical(json: &Value) -> String {
    match json {
        Value::Object(members) => {
            let set = members.iter().filter(|(_, member)| !member.is_null());
            let mut members: Vec<_> = set
                .map(|(key, member)| format!("{}:{}", Value::from(key.as_str()), canonical(member)))
                .collect();
            members.sort();
            format!("{{{}}}", members.join(","))
        }
        Value::Array(items) => {
            format!("[{}]", items.iter().map(canonical).collect::<Vec<_>>().join(","))
        }
        Value::Number(_) => text_of(json),
        _ => json.to_string(),
    }
}

impl Webhook {
    /// Nothing names the kind, so it is told from the fields, in this order.
    pub(super) fn parse(body: &[u8]) -> Result<Self, Mismatch> {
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
            None if is_decision(&json["verification"]) => {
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
            Self::Unknown(json) => session_in(json),
        }
    }

    /// Text that is equal only for deliveries that say the same, of any kind. Store it to act on each
    /// once, as Veriff sends no id. It is a hash of the whole JSON, and the same in every release.
    ///
    /// ```
    /// # use std::collections::HashSet;
    /// # fn run(webhook: fraudkit::veriff_sessions::Webhook, handled: &mut HashSet<String>) {
    /// if handled.insert(webhook.fingerprint()) {
    ///     println!("news about {:?}", webhook.session_id());
    /// }
    /// # }
    /// ```
    pub fn fingerprint(&self) -> String {
        let json = serde_json::to_value(self).unwrap_or_default();
        format!("fw1-{}", hex(&Sha256::digest(canonical(&json))[..20]))
    }

    /// The kind, the session, the attempt and the status or action, and for some kinds the time. It is
    /// the same in every release. An unknown kind has none.
    ///
    /// **It is equal for some deliveries that differ**, so prefer [`fingerprint`](Self::fingerprint).
    /// This key merges events with one action and different codes, such as 7002 and 7005; the decisions or
    /// Full Auto results of one attempt that have one status, as when an approval is withdrawn and
    /// given again; and screenings with one status and time whose hits differ.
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
