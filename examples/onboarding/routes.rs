//! The service's HTTP side. Put your own authentication in front of `/applications`.

use std::sync::Arc;

use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, Multipart, Path, State},
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
    routing::{post, put},
};
use fraudkit::{ErrorKind, Upload, waldo::NewCustomer};

use crate::service::{Service, Status};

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
        Refusal(StatusCode::BAD_REQUEST, "send `applicant` as JSON, and the file `statement`");
    let (applicant, statement) = read_form(form).await.ok_or(unreadable)?;
    // In a task, so that a caller who hangs up does not drop a paid call.
    let work = tokio::spawn(async move { service.apply(&reference, applicant, statement).await });
    Ok(Json(
        work.await
            .map_err(|_| Refusal(StatusCode::INTERNAL_SERVER_ERROR, "the check stopped"))??,
    ))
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
) -> Result<Json<Status>, StatusCode> {
    service.status(&reference).await.map(Json).ok_or(StatusCode::NOT_FOUND)
}

async fn webhook(State(service): Shared, headers: HeaderMap, body: Bytes) -> StatusCode {
    match service.receive(&headers, &body).await {
        Ok(()) => StatusCode::OK,
        Err(error) if error.kind() == ErrorKind::BadSignature => StatusCode::UNAUTHORIZED,
        // Veriff sends it again, which gives you time to fix the spec.
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

struct Refusal(StatusCode, &'static str);

/// The error's own line goes to the log. The caller learns only what to do next.
impl From<fraudkit::Error> for Refusal {
    fn from(error: fraudkit::Error) -> Self {
        tracing::warn!(%error, request_id = error.request_id(), "a check failed");
        if error.kind() == ErrorKind::InvalidInput {
            Self(StatusCode::UNPROCESSABLE_ENTITY, "the applicant or the statement is not valid")
        } else if error.is_retryable() || error.may_have_been_processed() {
            Self(StatusCode::SERVICE_UNAVAILABLE, "send the same application again later")
        } else {
            Self(StatusCode::BAD_GATEWAY, "a check could not be made")
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, self.1).into_response()
    }
}
