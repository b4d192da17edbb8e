//! The steps of an application. Sending one again goes on from the step that failed, and pays for none
//! twice.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, SystemTime},
};

use axum::http::Request;
use fraudkit::{
    AttemptInfo, ClientBuilder, DeepXl, Once, RequestBody, Result, Upload, VeriffSessions, Waldo,
    deepxl::{Model, Severity},
    veriff_sessions::{NewPerson, SessionStatus, Webhook},
    waldo::{Decision, NewCustomer, OnboardOptions},
};
use serde::Serialize;
use tokio::sync::Mutex;
use tower_http::trace::TraceLayer;

/// What suits a request handler. By default an upload with `once` may take five minutes.
const TIMEOUT: Duration = Duration::from_secs(if cfg!(test) { 3 } else { 20 });

#[derive(Clone, Default, Serialize)]
#[serde(tag = "status", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Status {
    #[default]
    Unfinished,
    /// A person must look at it.
    Referred {
        by: &'static str,
    },
    Declined {
        by: &'static str,
    },
    AwaitingIdentity {
        session_id: String,
        url: Option<String>,
    },
    Approved,
}

#[derive(Default)]
struct Application {
    status: Status,
    /// When the applicant was sent to Waldo, if that may have gone through.
    onboarded_at: Option<SystemTime>,
}

pub struct Service {
    deepxl: DeepXl,
    waldo: Waldo,
    sessions: VeriffSessions,
    /// By your own reference. A real service keeps these in its database.
    applications: Mutex<HashMap<String, Arc<Mutex<Application>>>>,
}

/// tower-http's own span has the URL, which can hold an id. This one does not.
fn client<C>(builder: ClientBuilder<C>) -> Result<C> {
    let trace = TraceLayer::new_for_http().make_span_with(|request: &Request<RequestBody>| {
        let attempt = request.extensions().get::<AttemptInfo>();
        tracing::info_span!("egress", vendor = attempt.map(|attempt| attempt.vendor))
    });
    builder.layer(trace).timeout(TIMEOUT).build()
}

impl Service {
    pub fn new(
        deepxl: ClientBuilder<DeepXl>,
        waldo: ClientBuilder<Waldo>,
        sessions: ClientBuilder<VeriffSessions>,
    ) -> Result<Self> {
        Ok(Self {
            deepxl: client(deepxl)?,
            waldo: client(waldo)?,
            sessions: client(sessions)?,
            applications: Mutex::default(),
        })
    }

    async fn find(&self, reference: &str) -> Option<Arc<Mutex<Application>>> {
        self.applications.lock().await.get(reference).cloned()
    }

    pub async fn status(&self, reference: &str) -> Option<Status> {
        Some(self.find(reference).await?.lock().await.status.clone())
    }

    pub async fn apply(
        &self,
        reference: &str,
        applicant: NewCustomer,
        statement: Upload,
    ) -> Result<Status> {
        let application =
            self.applications.lock().await.entry(reference.to_owned()).or_default().clone();
        let application = &mut *application.lock().await;
        if matches!(application.status, Status::Unfinished) {
            application.status = self.check(reference, application, applicant, statement).await?;
        }
        Ok(application.status.clone())
    }

    async fn check(
        &self,
        reference: &str,
        application: &mut Application,
        applicant: NewCustomer,
        statement: Upload,
    ) -> Result<Status> {
        let screening = self.deepxl.detect(Model::Document, statement).tag("loanId", reference);
        if screening.once(Once::derived()).await?.fraud_severity != Some(Severity::Low) {
            return Ok(Status::Referred { by: "DeepXL" });
        }
        let person = NewPerson::new()
            .with_first_name(&applicant.first_name)
            .with_last_name(&applicant.last_name);
        // Only `APPROVED` admits. Any other decision, also one that is new to us, does not.
        match self.onboard(reference, application, applicant).await? {
            Some(Decision::Approved) => {}
            Some(Decision::Rejected) => return Ok(Status::Declined { by: "Waldo" }),
            _ => return Ok(Status::Referred { by: "Waldo" }),
        }
        let session =
            match self.sessions.create_session().person(person).vendor_data(reference).await {
                // A session cannot be looked up by our reference, so a second try could open a second one.
                Err(error) if error.may_have_been_processed() => {
                    return Ok(Status::Referred { by: "Veriff" });
                }
                session => session?,
            };
        let url = session.url.map(|url| url.expose().to_owned());
        Ok(Status::AwaitingIdentity { session_id: session.id, url })
    }

    /// Waldo's decision, or `None` if it gave none or the customer cannot be found.
    async fn onboard(
        &self,
        reference: &str,
        application: &mut Application,
        applicant: NewCustomer,
    ) -> Result<Option<Decision>> {
        let options = OnboardOptions::new().with_include_fraud_check(true);
        let started_at = match application.onboarded_at {
            Some(earlier) => earlier,
            None => {
                let now = *application.onboarded_at.insert(SystemTime::now());
                match self
                    .waldo
                    .onboard(applicant)
                    .external_id(reference)
                    .options(options.clone())
                    .await
                {
                    Ok(started) => {
                        return Ok(self
                            .waldo
                            .wait_for_evaluation(&started)
                            .timeout(TIMEOUT)
                            .await?
                            .decision);
                    }
                    Err(error) if error.may_have_been_processed() => now,
                    Err(error) => {
                        application.onboarded_at = None;
                        return Err(error);
                    }
                }
            }
        };
        let found = self.waldo.search_customers().external_id(reference).await?;
        let Some(id) = found.first().and_then(|customer| customer.customer_id.as_ref()) else {
            return Ok(None);
        };
        let wait = self.waldo.wait_for_onboarding(id, started_at).options(options);
        Ok(wait.timeout(TIMEOUT).await?.decision)
    }

    /// Acting on a decision twice changes nothing, so a repeated delivery is harmless.
    pub async fn receive(&self, headers: &axum::http::HeaderMap, body: &[u8]) -> Result<()> {
        let Webhook::Decision(webhook) = self.sessions.webhook_verifier().verify(headers, body)?
        else {
            return Ok(());
        };
        let decision = webhook.decision;
        let Some(application) = self.find(&decision.vendor_data.unwrap_or_default()).await else {
            return Ok(());
        };
        let status = &mut application.lock().await.status;
        if matches!(status, Status::AwaitingIdentity { session_id, .. } if *session_id == decision.id)
        {
            match decision.status {
                SessionStatus::Approved => *status = Status::Approved,
                SessionStatus::Declined => *status = Status::Declined { by: "Veriff" },
                // A later decision follows these.
                SessionStatus::ResubmissionRequested | SessionStatus::Review => {}
                _ => *status = Status::Referred { by: "Veriff" },
            }
        }
        Ok(())
    }
}
