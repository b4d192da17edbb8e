//! The service against the sandbox, and an applicant who uses it.

use std::time::Duration;

use fraudkit::{
    Sandbox,
    sandbox::SessionResult,
    veriff_sessions::SessionStatus,
    waldo::{Decision, KycOutcome},
};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::{AnyError, common::sample_pdf, routes, service::Service};

pub struct Demo {
    pub sandbox: Sandbox,
    pub url: String,
    pub http: reqwest::Client,
    folder: tempfile::TempDir,
}

impl Demo {
    /// The first applicant has a clean statement, and is approved by Waldo.
    pub async fn start() -> Result<Self, AnyError> {
        let sandbox = Sandbox::start().await?;
        sandbox.next_detection(|detection| detection.likelihood = 4.0);
        sandbox.next_evaluation(|result| {
            result.kyc = KycOutcome::Passed;
            result.decision = Decision::Approved;
        });
        let http = reqwest::Client::builder().no_proxy().build()?;
        let mut demo = Self { sandbox, url: String::new(), http, folder: tempfile::tempdir()? };
        demo.start_service().await?;
        Ok(demo)
    }

    pub async fn start_service(&mut self) -> Result<(), AnyError> {
        let pause = Duration::from_millis(20);
        let service = Service::new(
            self.folder.path(),
            self.sandbox.deepxl_builder().backoff(pause),
            self.sandbox.waldo_builder().backoff(pause),
            self.sandbox.veriff_sessions_builder().backoff(pause),
        )?;
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        self.url = format!("http://{}", listener.local_addr()?);
        tokio::spawn(axum::serve(listener, routes::router(service)).into_future());
        Ok(self.sandbox.deliver_webhooks_to(format!("{}/webhooks/veriff", self.url))?)
    }

    pub async fn apply(&self, reference: &str) -> reqwest::Result<reqwest::Response> {
        let applicant = json!({
            "firstName": "Sample", "lastName": "Holder", "dob": "1990-04-05",
            "officialId": { "docType": "SSN", "value": "000-12-3456", "country": "US" },
            "email": "holder@example.org", "phone": "+12025550147",
            "address": "5 Sample Way", "city": "Sampleville", "state": "OR", "zipCode": "00001", "country": "US",
        });
        let statement = String::from_utf8_lossy(&sample_pdf("Sample statement")).into_owned();
        let form = format!(
            "--B\r\nContent-Disposition: form-data; name=applicant\r\n\r\n{applicant}\r\n\
             --B\r\nContent-Disposition: form-data; name=statement; filename=statement.pdf\r\n\r\n\
             {statement}\r\n--B--\r\n"
        );
        let request = self.http.put(format!("{}/applications/{reference}", self.url));
        request.header("content-type", "multipart/form-data; boundary=B").body(form).send().await
    }

    pub async fn status(&self, reference: &str) -> reqwest::Result<Value> {
        self.http.get(format!("{}/applications/{reference}", self.url)).send().await?.json().await
    }

    /// Goes through Veriff's flow, and gives the application's status once the webhook has changed it.
    pub async fn verify_identity(
        &self,
        reference: &str,
        edit: fn(&mut SessionResult),
    ) -> Result<Value, AnyError> {
        let before = self.status(reference).await?;
        let session_id = before["sessionId"].as_str().ok_or("no session was opened")?;
        self.sandbox.decide_session(session_id, |result| {
            result.status = SessionStatus::Approved;
            edit(result);
        });
        for _ in 0..500 {
            let status = self.status(reference).await?;
            if status != before {
                return Ok(status);
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        Err("no webhook came".into())
    }
}
