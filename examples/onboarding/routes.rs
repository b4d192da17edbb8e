//! The service's HTTP side. Put your own authentication in front of `/applications`.

use std::sync::Arc;

use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, Multipart, Path, State},
    http::{HeaderMap, StatusCode},
    routing::{post, put},
};
use fraudkit::{ErrorKind, Upload, waldo::NewCustomer};

use crate::{AnyError, applications::Status, service::Service};

type Shared = State<Arc<Service>>;

pub fn router(service: Service) -> Router {
    Router::new()
        .route("/applications/{reference}", put(apply).get(status))
        .route("/webhooks/veriff", post(webhook))
        .layer(DefaultBodyLimit::max(20 << 20))
        .with_state(Arc::new(service))
}

/// Takes a form with `applicant`, as JSON, and the file `statement`.
async fn apply(
    State(service): Shared,
    Path(reference): Path<String>,
    form: Multipart,
) -> Result<Json<Status>, Refusal> {
    let unreadable =
        (StatusCode::BAD_REQUEST, "send `applicant` as JSON, and the file `statement`");
    let (applicant, statement) = read_form(form).await.ok_or(unreadable)?;
    // In a task, so that a caller who hangs up does not leave a call in doubt.
    let work = tokio::spawn(async move { service.apply(&reference, applicant, statement).await });
    Ok(Json(work.await.unwrap_or_else(|error| Err(error.into())).map_err(refusal)?))
}

async fn read_form(mut form: Multipart) -> Option<(NewCustomer, Upload)> {
    let mut applicant = None;
    let mut statement = None;
    while let Some(field) = form.next_field().await.ok()? {
        match field.name()? {
            "applicant" => applicant = serde_json::from_slice(&field.bytes().await.ok()?).ok(),
            "statement" => {
                let name = field.file_name()?.to_owned();
                statement = Some(Upload::bytes(name, field.bytes().await.ok()?));
            }
            _ => {}
        }
    }
    applicant.zip(statement)
}

async fn status(
    State(service): Shared,
    Path(reference): Path<String>,
) -> Result<Json<Status>, Refusal> {
    let unknown = (StatusCode::NOT_FOUND, "there is no such application");
    service.applications.status(&reference).map_err(refusal)?.map(Json).ok_or(unknown)
}

async fn webhook(State(service): Shared, headers: HeaderMap, body: Bytes) -> Result<(), Refusal> {
    service.receive(&headers, &body).await.map_err(refusal)
}

type Refusal = (StatusCode, &'static str);

/// The error's own line goes to the log. The caller learns only what to do next.
fn refusal(error: AnyError) -> Refusal {
    tracing::warn!(%error, "a step failed");
    match error.downcast_ref().map(fraudkit::Error::kind) {
        Some(ErrorKind::BadSignature) => (StatusCode::UNAUTHORIZED, "the signature is wrong"),
        Some(ErrorKind::InvalidInput) => {
            (StatusCode::UNPROCESSABLE_ENTITY, "the applicant or the statement is not valid")
        }
        Some(ErrorKind::KeyReused) => {
            (StatusCode::CONFLICT, "this reference is another applicant's")
        }
        _ => (StatusCode::SERVICE_UNAVAILABLE, "send the same request again later"),
    }
}
