//! The stand-in for Veriff's sessions.
//!
//! This file checks signatures and signs replies. `routes` serves each operation on a `session`. A
//! test drives it through `controls`, and gets its `webhooks`.

mod controls;
mod posting;
mod routes;
mod session;
mod webhooks;

use std::{
    collections::{HashMap, VecDeque},
    sync::{Arc, Mutex},
};

use axum::response::Response;
use bytes::Bytes;
use serde_json::json;

use self::session::Session;
pub use self::{
    session::{SessionResult, WebhookKind},
    webhooks::SignedWebhook,
};
use super::{
    ReceivedRequest,
    inputs::{Inputs, Reason, Rejection},
    service::{self, Service},
    veriff_keys::{self, API_KEY, SHARED_SECRET},
};
use crate::{
    ClientBuilder, VeriffSessions,
    runtime::{
        spec::{Api, Credential, Operation, Signed},
        sync::lock,
    },
    veriff_sessions::generated::spec::API,
};

pub(super) fn builder(url: &str) -> ClientBuilder<VeriffSessions> {
    super::service::pointed_at(url, VeriffSessions::builder(API_KEY, SHARED_SECRET))
}

#[derive(Default)]
pub(super) struct Store {
    /// Where the sandbox listens, for the links in replies.
    pub url: String,
    pub sessions: Shared,
    /// By id: the session, the media type and the bytes.
    files: HashMap<String, (String, &'static str, Bytes)>,
    next: VecDeque<SessionResult>,
    /// The task that posts webhooks, if one was asked for.
    poster: Option<tokio::task::AbortHandle>,
}

/// The sessions by id, which the fraud reports know too.
#[derive(Clone, Default)]
pub(super) struct Shared(Arc<Mutex<HashMap<String, Session>>>);

impl Shared {
    fn with<T>(&self, id: &str, act: impl FnOnce(&mut Session) -> T) -> Option<T> {
        lock(&self.0).get_mut(&id.to_ascii_lowercase()).map(|session| {
            session.catch_up();
            act(session)
        })
    }

    /// The status and the time of a session's latest decision.
    #[cfg(feature = "veriff")]
    pub fn verdict(&self, id: &str) -> Option<(String, Option<chrono::DateTime<chrono::Utc>>)> {
        let decision = self.with(id, |session| session.decision.clone())??;
        Some((decision.status.to_string(), decision.decision_time))
    }
}

fn error(status: u16, code: &str, message: &str) -> Response {
    service::json(status, &json!({ "status": "fail", "code": code, "message": message }))
}

/// Only a request to create a session may come unsigned.
fn is_left_unsigned(
    operation: &Operation,
    credential: &Credential,
    request: &ReceivedRequest,
) -> bool {
    operation.name == "create_session"
        && matches!(credential, Credential::Signature { header, .. } if request.header(header).is_none())
}

impl Service for Store {
    fn api(&self) -> &'static Api {
        &API
    }

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)> {
        vec![
            ("VERIFF_API_KEY", API_KEY),
            ("VERIFF_SHARED_SECRET", SHARED_SECRET),
            (API.base_url_variable, url),
        ]
    }

    fn deny(
        &self,
        operation: &Operation,
        credential: &Credential,
        request: &ReceivedRequest,
    ) -> Option<Response> {
        let id = match operation.signed {
            _ if is_left_unsigned(operation, credential, request) => return None,
            Signed::Input(_) => operation.match_path(&request.path)?.pop().map(|(_, id)| id),
            _ => None,
        };
        let (code, message) = veriff_keys::refusal(
            credential,
            request,
            id.as_deref().unwrap_or_default(),
            id.is_none(),
        )?;
        Some(error(401, code, &message))
    }

    fn reject(&self, operation: &Operation, rejection: &Rejection) -> Option<Response> {
        let code = match (rejection.input.map(|input| input.name), rejection.reason) {
            (None, _) if operation.name == "upload_media" => "1403",
            (Some("content"), Reason::Missing) => "1400",
            (Some("content"), _) => "1401",
            (_, Reason::Missing) => "1102",
            (Some("callback"), _) => "1302",
            (Some("status"), _) => "1303",
            (Some("vendorData"), _) => "1500",
            _ => "1104",
        };
        Some(error(400, code, &rejection.message))
    }

    fn error(&self, status: u16, message: &str) -> Response {
        error(status, if status == 401 { "1815" } else { "1101" }, message)
    }

    fn serve(&mut self, operation: &Operation, inputs: &Inputs) -> Option<Response> {
        self.route(operation.name, inputs)
    }

    fn decorate(
        &mut self,
        operation: &Operation,
        request: &ReceivedRequest,
        response: &mut Response,
    ) {
        if API.credentials().any(|credential| is_left_unsigned(operation, credential, request)) {
            return;
        }
        let signature = veriff_keys::signature(&[response
            .extensions()
            .get::<Bytes>()
            .map_or(&[][..], |body| body)]);
        for prefix in
            ["x", "vrf"].into_iter().take(if operation.name == "download_media" { 2 } else { 1 })
        {
            service::set_header(response, &format!("{prefix}-auth-client"), API_KEY);
            service::set_header(response, &format!("{prefix}-hmac-signature"), &signature);
        }
    }
}
