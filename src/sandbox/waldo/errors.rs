//! Waldo's form of an error.

use axum::response::Response;
use serde_json::json;

use crate::sandbox::service;

pub(super) fn error(status: u16, code: &str, message: &str) -> Response {
    service::json(status, &json!({ "code": code, "message": message }))
}
