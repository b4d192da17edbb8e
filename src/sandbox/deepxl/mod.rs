//! The stand-in for DeepXL.
//!
//! This file checks and routes each request. `records` makes a record of an upload and keeps it in
//! the `store`, and `history` lists them. A test drives it through `controls`.

mod controls;
mod errors;
mod history;
mod records;
mod store;

use axum::response::Response;
use serde_json::json;

use self::errors::error;
pub(super) use self::{records::tag, store::Store};
use super::{
    ReceivedRequest,
    inputs::{Inputs, Reason, Rejection},
    service::{self, Service},
};
use crate::{
    ClientBuilder, DeepXl,
    deepxl::generated::spec::API,
    runtime::spec::{Api, Credential, Operation, Place},
};

const API_KEY: &str = "sandbox-deepxl-key";

pub(super) fn builder(url: &str) -> ClientBuilder<DeepXl> {
    super::service::pointed_at(url, DeepXl::builder(API_KEY))
}

impl Store {
    fn bill(
        &mut self,
        analyse: fn(&mut Self, &Inputs) -> Option<Response>,
        inputs: &Inputs,
    ) -> Option<Response> {
        if self.credits == Some(0) {
            return Some(error(402, "The account's usage limit is reached."));
        }
        let response = analyse(self, inputs)?;
        self.credits = self.credits.map(|left| left - u64::from(response.status().is_success()));
        Some(response)
    }
}

impl Service for Store {
    fn api(&self) -> &'static Api {
        &API
    }

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)> {
        vec![("DEEPXL_API_KEY", API_KEY), ("DEEPXL_BASE_URL", url)]
    }

    fn deny(
        &self,
        _: &Operation,
        credential: &Credential,
        request: &ReceivedRequest,
    ) -> Option<Response> {
        let is_known = matches!(credential, Credential::Key { name: header, .. } if request.header(header) == Some(API_KEY));
        (!is_known).then(|| error(401, "Unauthorized"))
    }

    fn reject(&self, _: &Operation, rejection: &Rejection) -> Option<Response> {
        let location = match rejection.input.map(|input| (input.name, input.place)) {
            _ if rejection.reason == Reason::TooLarge => {
                return Some(error(413, &rejection.message));
            }
            // DeepXL reads a country that it does not know as `us`.
            Some(("country", Place::BodyField)) => return None,
            Some(("direction", Place::Query)) => return Some(error(400, &rejection.message)),
            Some((name, Place::Query)) => vec!["query", name],
            Some((name, Place::Path | Place::Link)) => vec!["path", name],
            Some((name, _)) => vec!["body", name],
            None => vec!["body"],
        };
        let kind = if rejection.reason == Reason::Missing { "missing" } else { "value_error" };
        Some(service::json(
            422,
            &json!({ "detail": [{ "loc": location, "msg": rejection.message, "type": kind }] }),
        ))
    }

    fn error(&self, status: u16, message: &str) -> Response {
        error(status, message)
    }

    fn serve(&mut self, operation: &Operation, inputs: &Inputs) -> Option<Response> {
        let id = || inputs.integer(operation.inputs.first()?.name);
        match operation.name {
            "detect" => self.bill(Self::detect, inputs),
            "parse" => self.bill(Self::parse, inputs),
            "verify" => self.bill(Self::verify, inputs),
            "list_detections" => Some(self.detections.list(inputs)),
            "list_parses" => Some(self.parses.list(inputs)),
            "list_verifications" => Some(self.verifications.list(inputs)),
            "get_detection" => Some(self.detections.get(id()?)),
            "get_parse" => Some(self.parses.get(id()?)),
            "get_verification" => Some(self.verifications.get(id()?)),
            "download_file" => {
                Some(match self.files.get(inputs.text(operation.inputs.first()?.name)?) {
                    Some((content_type, bytes)) => {
                        service::respond(200, content_type, bytes.clone())
                    }
                    None => error(404, "No file is stored under this name."),
                })
            }
            _ => None,
        }
    }
}
