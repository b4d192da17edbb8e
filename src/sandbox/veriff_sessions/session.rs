//! One session, from its creation to its decisions.

use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use crate::{
    sandbox::{NOTICE, now},
    veriff_sessions::{
        AdditionalData, Attempt, CheckType, Decision, FraudRisk, FullAutoResult, Hit, MatchStatus,
        MediaItem, MonitorStatus, NewPerson, Screening, SessionStatus, VerifiedPerson,
    },
};

/// How one of the sandbox's Veriff attempts ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SessionResult {
    /// The verdict. The default is `Review`.
    pub status: SessionStatus,
    /// The number of the reason, if any.
    pub reason_code: Option<i64>,
    /// The watchlist screening's result. The default is `NoMatch`, and `None` leaves it pending.
    pub screening: Option<MatchStatus>,
    /// How long after its submission it is decided. The default is 100 ms.
    pub duration: Duration,
    /// The time to put on the decision, in place of the present.
    pub decided_at: Option<DateTime<Utc>>,
    /// The risk to report for a proof of address. The default is no such check.
    pub proof_of_address_risk: Option<FraudRisk>,
}

impl Default for SessionResult {
    fn default() -> Self {
        Self {
            status: SessionStatus::Review,
            reason_code: None,
            screening: Some(MatchStatus::NoMatch),
            duration: Duration::from_millis(100),
            decided_at: None,
            proof_of_address_risk: None,
        }
    }
}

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

/// A version 4 UUID.
pub(super) fn new_id() -> String {
    format!("5a4db0c5-0000-4000-8000-{:012x}", fastrand::u64(..1 << 48))
}

pub(super) struct Session {
    pub id: String,
    pub created_at: DateTime<Utc>,
    pub vendor_data: Option<String>,
    pub end_user_id: Option<String>,
    pub person: Option<NewPerson>,
    pub attempt: StoredAttempt,
    /// Newest first.
    pub earlier: Vec<StoredAttempt>,
    /// The latest, which stays while a later attempt runs.
    pub decision: Option<Decision>,
    pub screening: Option<Screening>,
    /// When it was submitted, and the result that it will get.
    running: Option<(Instant, SessionResult)>,
    /// The webhooks that have not been posted.
    pub outbox: Vec<Value>,
}

pub(super) struct StoredAttempt {
    pub summary: Attempt,
    pub media: Vec<MediaItem>,
}

fn new_attempt() -> StoredAttempt {
    let mut attempt = Attempt::placeholder();
    attempt.id = new_id();
    attempt.status = SessionStatus::Created;
    attempt.created_time = Some(now());
    StoredAttempt { summary: attempt, media: Vec::new() }
}

impl Session {
    pub fn new(id: String) -> Self {
        Self {
            id,
            created_at: now(),
            vendor_data: None,
            end_user_id: None,
            person: None,
            attempt: new_attempt(),
            earlier: Vec::new(),
            decision: None,
            screening: None,
            running: None,
            outbox: Vec::new(),
        }
    }

    pub fn status(&self) -> &SessionStatus {
        &self.attempt.summary.status
    }

    pub fn attempts(&self) -> impl Iterator<Item = &StoredAttempt> {
        [&self.attempt].into_iter().chain(&self.earlier)
    }

    /// Whether it takes media and a submission. After a request to resubmit, a new attempt does.
    pub fn reopen(&mut self) -> bool {
        if *self.status() == SessionStatus::ResubmissionRequested {
            self.earlier.insert(0, std::mem::replace(&mut self.attempt, new_attempt()));
        }
        matches!(self.status(), SessionStatus::Created | SessionStatus::Started)
    }

    /// The webhook of this kind about the session as it stands, if there is one.
    pub fn webhook(&self, kind: WebhookKind) -> Option<Value> {
        let attempt_id = &self.attempt.summary.id;
        let reference = &self.vendor_data;
        Some(match kind {
            WebhookKind::Decision => {
                json!({ "status": "success", "verification": self.decision.as_ref()?, "technicalData": { "ip": null } })
            }
            WebhookKind::Watchlist => json!(self.screening.as_ref()?),
            WebhookKind::Event => {
                let is_open =
                    matches!(self.status(), SessionStatus::Created | SessionStatus::Started);
                let (code, action) = if is_open { (7001, "started") } else { (7002, "submitted") };
                json!({ "id": self.id, "attemptId": attempt_id, "feature": "selfid", "code": code, "action": action, "vendorData": reference })
            }
            WebhookKind::UserStatus => {
                let status = json!({ "status": "Simulated", "statusCode": "simulated", "reason": NOTICE, "reasonCode": null, "createdAt": now() });
                json!({
                    "eventType": "user-status.created", "time": now(), "sessionId": self.id, "attemptId": attempt_id, "vendorData": reference,
                    "data": { "verification": { "id": self.id, "userDefinedData": status } },
                })
            }
            WebhookKind::FullAuto => {
                let decision = self.automatic_decision()?;
                json!({
                    "status": "success", "eventType": "fullauto", "version": "1.0.0", "sessionId": self.id, "attemptId": decision.attempt_id,
                    "vendorData": reference, "acceptanceTime": decision.acceptance_time, "time": decision.decision_time,
                    "data": { "verification": { "decision": decision.status, "decisionScore": null, "insights": null } },
                })
            }
        })
    }

    fn announce(&mut self, kind: WebhookKind) {
        self.outbox.extend(self.webhook(kind));
    }

    pub fn start(&mut self) {
        if std::mem::replace(&mut self.attempt.summary.status, SessionStatus::Started)
            == SessionStatus::Created
        {
            self.announce(WebhookKind::Event);
        }
    }

    pub fn submit(&mut self, result: SessionResult) {
        self.attempt.summary.status = SessionStatus::Submitted;
        self.running = Some((Instant::now(), result));
        self.announce(WebhookKind::Event);
    }

    /// No person is involved in Full Auto, so it has no `review`.
    fn automatic_decision(&self) -> Option<&Decision> {
        self.decision.as_ref().filter(|decision| decision.status != SessionStatus::Review)
    }

    pub fn full_auto_result(&self) -> Option<FullAutoResult> {
        let decision = self.automatic_decision()?;
        let mut result = FullAutoResult::placeholder();
        result.decision = decision.status.clone();
        Some(result)
    }

    pub fn catch_up(&mut self) {
        if let Some((_, result)) =
            self.running.take_if(|(began, result)| began.elapsed() >= result.duration)
        {
            self.decide(result);
        }
    }

    pub fn decide(&mut self, result: SessionResult) -> Decision {
        let mut decision = Decision::placeholder();
        decision.id = self.id.clone();
        decision.attempt_id = Some(self.attempt.summary.id.clone());
        decision.code = match result.status {
            SessionStatus::Approved => Some(9001),
            SessionStatus::Declined => Some(9102),
            SessionStatus::ResubmissionRequested => Some(9103),
            SessionStatus::Expired => Some(9104),
            // Veriff's pages give this code to each of them.
            SessionStatus::Abandoned | SessionStatus::Review => Some(9121),
            _ => None,
        };
        decision.reason = Some(NOTICE.to_owned());
        decision.reason_code = result.reason_code;
        decision.decision_time = Some(result.decided_at.unwrap_or_else(now));
        decision.acceptance_time = decision.decision_time.min(Some(self.created_at));
        decision.vendor_data = self.vendor_data.clone();
        decision.end_user_id = self.end_user_id.clone();
        decision.person = self.person.as_ref().map(|given| {
            let mut person = VerifiedPerson::placeholder();
            person.first_name = given.first_name.clone();
            person.last_name = given.last_name.clone();
            person.date_of_birth = given.date_of_birth;
            person
        });
        decision.additional_verified_data = result.proof_of_address_risk.map(|risk| {
            let mut data = AdditionalData::placeholder();
            data.proof_of_address =
                Some(json!({ "fraud": { "riskLevel": risk, "reasonDescription": NOTICE } }));
            data
        });
        decision.status = result.status.clone();
        self.screening = result.screening.map(|found| screening(&decision, found));
        self.attempt.summary.status = result.status;
        self.running = None;
        self.decision = Some(decision.clone());
        self.announce(WebhookKind::Decision);
        self.announce(WebhookKind::Watchlist);
        decision
    }
}

fn screening(decision: &Decision, found: MatchStatus) -> Screening {
    let mut screening = Screening::placeholder();
    screening.session_id = Some(decision.id.clone());
    screening.attempt_id = decision.attempt_id.clone();
    screening.vendor_data = decision.vendor_data.clone();
    screening.created_at = decision.decision_time;
    screening.check_type = Some(CheckType::InitialResult);
    screening.monitor_status = Some(MonitorStatus::Enabled);
    if found == MatchStatus::PossibleMatch {
        let mut hit = Hit::placeholder();
        hit.id = Some(new_id().into());
        hit.matched_name = Some(NOTICE.to_owned());
        screening.hits.push(hit);
    }
    screening.match_status = found;
    screening.total_hits = Some(screening.hits.len() as i64);
    screening
}
