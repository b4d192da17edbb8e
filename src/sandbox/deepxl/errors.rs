//! DeepXL's form of an error.

use axum::response::Response;
use serde_json::json;

use crate::sandbox::service;

pub(super) fn error(status: u16, message: &str) -> Response {
    let reason =
        axum::http::StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
    service::json(status, &json!({ "statusCode": status, "error": reason, "message": message }))
}
