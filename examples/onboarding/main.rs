//! An onboarding service: it screens a bank statement at DeepXL, onboards the applicant at Waldo, opens a
//! Veriff session and receives its webhook.
//!
//! `cargo run --example onboarding --features sandbox,veriff-sessions,sqlite` takes one applicant through it
//! against the sandbox. With `-- serve` it uses the keys in the environment, and listens on port 3000.
//!
//! `service` has the steps, `routes` is their HTTP side, `applications` keeps their outcome, and
//! `demo` plays the applicant.

mod applications;
#[path = "../common/mod.rs"]
mod common;
mod demo;
mod routes;
mod service;
#[cfg(test)]
mod tests;

use fraudkit::{DeepXl, VeriffSessions, Waldo};
use tokio::net::TcpListener;

use self::{demo::Demo, service::Service};

type AnyError = Box<dyn std::error::Error + Send + Sync>;

#[tokio::main]
async fn main() -> Result<(), AnyError> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    if std::env::args().nth(1).as_deref() == Some("serve") {
        let service = Service::new(
            ".".as_ref(),
            DeepXl::builder_from_env()?,
            Waldo::builder_from_env()?,
            VeriffSessions::builder_from_env()?,
        )?;
        let listener = TcpListener::bind("127.0.0.1:3000").await?;
        return Ok(axum::serve(listener, routes::router(service)).await?);
    }
    println!("Using the sandbox: every result is simulated.");
    let demo = Demo::start().await?;
    println!("Applied: {}", demo.apply("loan-4711").await?.text().await?);
    println!("After Veriff's webhook: {}", demo.verify_identity("loan-4711", |_| {}).await?);
    Ok(())
}
