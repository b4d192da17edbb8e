//! One Veriff session the whole way: create, upload, submit, receive the webhook, report fraud and
//! read the report. `cargo run --example sessions --features sandbox,veriff-sessions`.

mod common;

use std::{
    collections::HashSet,
    error::Error,
    sync::{Arc, Mutex},
};

use axum::{
    Router,
    body::Bytes,
    extract::State,
    http::{HeaderMap, StatusCode},
    routing::post,
};
use fraudkit::{
    ErrorKind, Sandbox, Upload,
    sandbox::WebhookKind,
    veriff::{Category, NewReport},
    veriff_sessions::{Decision, MediaContext, NewPerson, SessionStatus, Webhook, WebhookVerifier},
};
use tokio::sync::mpsc;

struct Receiver {
    verifier: WebhookVerifier,
    /// A real service keeps these in its database.
    handled: Mutex<HashSet<String>>,
    decisions: mpsc::UnboundedSender<Decision>,
}

async fn on_webhook(
    State(receiver): State<Arc<Receiver>>,
    headers: HeaderMap,
    body: Bytes,
) -> StatusCode {
    let webhook = match receiver.verifier.verify(&headers, &body) {
        Ok(webhook) => webhook,
        Err(error) if error.kind() == ErrorKind::BadSignature => return StatusCode::UNAUTHORIZED,
        // Veriff sends it again, which gives you time to fix the spec.
        Err(_) => return StatusCode::INTERNAL_SERVER_ERROR,
    };
    let is_new = |key| receiver.handled.lock().is_ok_and(|mut handled| handled.insert(key));
    if is_new(webhook.fingerprint())
        && let Webhook::Decision(webhook) = webhook
    {
        let _ = receiver.decisions.send(webhook.decision);
    }
    StatusCode::OK
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    println!("Using the sandbox: every result is simulated.");
    let sandbox = Sandbox::start().await?;
    sandbox.next_decision(|result| result.status = SessionStatus::Approved);
    let sessions = sandbox.veriff_sessions();
    let veriff = sandbox.veriff();

    let (decisions, mut received) = mpsc::unbounded_channel();
    let receiver =
        Receiver { verifier: sessions.webhook_verifier(), handled: Mutex::default(), decisions };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let webhook_url = format!("http://{}/veriff", listener.local_addr()?);
    let app = Router::new().route("/veriff", post(on_webhook)).with_state(Arc::new(receiver));
    tokio::spawn(axum::serve(listener, app).into_future());

    let person = NewPerson::new().with_first_name("Sample").with_last_name("Holder");
    let session = sessions.create_session().person(person).vendor_data("loan-4711").await?;
    println!("Created the session {}", session.id);
    let passport = Upload::bytes("passport.pdf", common::sample_pdf("Sample passport"));
    sessions.upload_media(&session.id, MediaContext::DocumentFront, passport).await?;
    sessions.submit_session(&session.id).await?;
    println!("Polled: {}", sessions.wait_for_decision(&session.id).await?.status);

    // Veriff would post this, and may do so twice.
    let delivery = sandbox.veriff_webhook(&session.id, WebhookKind::Decision)?;
    let http = reqwest::Client::builder().no_proxy().build()?;
    for _ in 0..2 {
        http.post(&webhook_url)
            .headers(delivery.headers.clone())
            .body(delivery.body.clone())
            .send()
            .await?
            .error_for_status()?;
    }
    let decision = received.recv().await.ok_or("no webhook came")?;
    println!("Webhook: {}, and {} more after the repeat", decision.status, received.len());

    // Later, the loan turns out to be a fraud.
    let report = NewReport::new(&decision.id, [Category::DocumentIsManipulated]);
    println!("Report: {}", veriff.submit_reports([report]).await?[0].status);
    for item in veriff.fraud_reports([&decision.id]).await? {
        let report = item.result?.details.ok_or("no report")?;
        println!(
            "Read back: {:?}, first decided as {:?}",
            report.fraud_type_reported, report.initial_decision
        );
    }
    Ok(())
}
