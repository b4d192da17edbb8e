//! The steps of an application. Each paid call has a key in the ledger, so an application can be sent again,
//! to any worker and after any failure. It goes on from where it stopped, and pays for nothing twice.

use std::time::Duration;

use axum::http::HeaderMap;
use fraudkit::{
    ClientBuilder, DeepXl, ErrorKind, Ledger, Once, Upload, VeriffSessions, Waldo,
    deepxl::{Model, Severity},
    veriff_sessions::{FraudRisk, MatchStatus, SessionStatus, Webhook},
    waldo::{Decision, NewCustomer, OnboardOptions},
};

use crate::{
    AnyError,
    applications::{Applications, Status},
};

/// What suits a request handler. By default an upload with `once` may take five minutes.
const TIMEOUT: Duration = Duration::from_secs(if cfg!(test) { 3 } else { 20 });

pub struct Service {
    deepxl: DeepXl,
    waldo: Waldo,
    sessions: VeriffSessions,
    pub applications: Applications,
}

impl Service {
    pub fn new(
        folder: &std::path::Path,
        deepxl: ClientBuilder<DeepXl>,
        waldo: ClientBuilder<Waldo>,
        sessions: ClientBuilder<VeriffSessions>,
    ) -> Result<Self, AnyError> {
        let ledger = Ledger::open(folder.join("paid.db"))?;
        Ok(Self {
            deepxl: deepxl
                .once_tag("documentId")
                .ledger(ledger.clone())
                .timeout(TIMEOUT)
                .build()?,
            waldo: waldo.ledger(ledger.clone()).timeout(TIMEOUT).build()?,
            sessions: sessions.ledger(ledger).timeout(TIMEOUT).build()?,
            applications: Applications::open(&folder.join("applications.db"))?,
        })
    }

    pub async fn apply(
        &self,
        reference: &str,
        applicant: NewCustomer,
        statement: Upload,
    ) -> Result<Status, AnyError> {
        if self.applications.status(reference)?.is_none() {
            self.applications
                .add(reference, &self.check(reference, applicant, statement).await?)?;
        }
        Ok(self.applications.status(reference)?.ok_or("the application was not kept")?)
    }

    async fn check(
        &self,
        reference: &str,
        applicant: NewCustomer,
        statement: Upload,
    ) -> fraudkit::Result<Status> {
        let screening = self.deepxl.detect(Model::Document, statement).tag("customerId", reference);
        if screening.once(Once::derived()).await?.fraud_severity != Some(Severity::Low) {
            return Ok(Status::Referred { by: "DeepXL".into() });
        }
        let options = OnboardOptions::new().with_include_fraud_check(true);
        let started = self
            .waldo
            .onboard(applicant)
            .external_id(reference)
            .options(options)
            .once(reference)
            .await?;
        // Only `APPROVED` admits. Any other decision, also one that is new to us, does not.
        match self.waldo.wait_for_evaluation(&started).timeout(TIMEOUT).await?.decision {
            Some(Decision::Approved) => {}
            Some(Decision::Rejected) => return Ok(Status::Declined { by: "Waldo".into() }),
            _ => return Ok(Status::Referred { by: "Waldo".into() }),
        }
        // Nobody gets the link of a session whose reply was lost, so a second one does no harm.
        let key = Once::from(reference).resend_if_in_doubt();
        let session = self.sessions.create_session().vendor_data(reference).once(key).await?;
        let url = session.url.map(|url| url.expose().to_owned());
        Ok(Status::AwaitingIdentity { session_id: session.id, url })
    }

    /// Webhooks come in any order, and some twice. After an error Veriff sends this one again.
    pub async fn receive(&self, headers: &HeaderMap, body: &[u8]) -> Result<(), AnyError> {
        let webhook = self.sessions.webhook_verifier().verify(headers, body)?;
        let Some(session_id) = webhook.session_id() else { return Ok(()) };
        let status = match &webhook {
            Webhook::Decision(webhook) => {
                let findings =
                    [webhook.decision.proof_of_address_fraud()?, webhook.decision.udocs_fraud()?];
                let has_risk = findings
                    .iter()
                    .flatten()
                    .any(|finding| finding.risk_level != Some(FraudRisk::LowRisk));
                self.judge(session_id, &webhook.decision.status, has_risk).await?
            }
            Webhook::FullAuto(webhook) => {
                self.judge(session_id, &webhook.data.verification.decision, false).await?
            }
            Webhook::Watchlist(screening) if screening.match_status != MatchStatus::NoMatch => {
                Some(Status::Referred { by: "Veriff".into() })
            }
            _ => None,
        };
        status.map_or(Ok(()), |status| self.applications.decide(session_id, &status))
    }

    async fn judge(
        &self,
        session_id: &str,
        verdict: &SessionStatus,
        has_risk: bool,
    ) -> Result<Option<Status>, AnyError> {
        Ok(match verdict {
            SessionStatus::Approved if !has_risk && self.is_off_watchlists(session_id).await? => {
                Some(Status::Approved)
            }
            SessionStatus::Declined => Some(Status::Declined { by: "Veriff".into() }),
            // A later decision follows these.
            SessionStatus::ResubmissionRequested | SessionStatus::Review => None,
            _ => Some(Status::Referred { by: "Veriff".into() }),
        })
    }

    async fn is_off_watchlists(&self, session_id: &str) -> Result<bool, AnyError> {
        match self.sessions.get_watchlist_screening(session_id).await {
            // The account does no screening.
            Err(error) if error.kind() == ErrorKind::PaymentRequired => Ok(true),
            screening => Ok(screening?.ok_or("the screening has not ended")?.match_status
                == MatchStatus::NoMatch),
        }
    }
}
