//! [progenitor]'s own client of each shipped API, for programs that work in its style.
//!
//! ```no_run
//! # async fn run() -> Result<(), Box<dyn std::error::Error>> {
//! let stock = fraudkit::Veriff::from_env()?.progenitor()?; // the same server and credentials
//! let categories = stock.fraud_categories().send().await?.into_inner();
//! # Ok(()) }
//! ```
//!
//! Each is made from the same spec as the main client, has its method names, and runs on `progenitor-client`
//! and reqwest. fraudkit adds the key, the bearer token, the signature and the spec's fixed headers.
//!
//! **They repeat nothing, and have no `once`, masking, paging or multipart uploads.** They follow no redirect
//! and verify no reply's signature. Their models drop unknown fields and refuse unknown enum values, and
//! their errors can hold a URL. A refusal is `Error::UnexpectedResponse`.
//!
//! They take the main client's timeouts, proxy and root certificates, but not its layers, service or client
//! certificate. For those, pass a reqwest client of your own to `Client::new_with_client`, **with its
//! redirects off**, and with the [`Authorizer`] from `stock.inner()`.
//!
//! [progenitor]: https://docs.rs/progenitor
#![allow(dead_code, unused_macros, reason = "a build can have no shipped API")]

use std::fmt;

use reqwest::StatusCode;

use crate::{
    Error, Result,
    runtime::{
        call::signable,
        spec::Signed,
        transport::{Transport, foreign},
    },
};

/// Text for a request's path. Any text converts to it, unless it has a backslash.
///
/// progenitor does not escape a backslash, and a URL reads it as a slash before any hook can see it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathSegment(String);

impl TryFrom<String> for PathSegment {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        if text.contains('\\') {
            return Err(Error::invalid_input("a backslash would change the request's path"));
        }
        Ok(Self(text))
    }
}

impl TryFrom<&str> for PathSegment {
    type Error = Error;

    fn try_from(text: &str) -> Result<Self> {
        text.to_owned().try_into()
    }
}

impl TryFrom<&String> for PathSegment {
    type Error = Error;

    fn try_from(text: &String) -> Result<Self> {
        text.clone().try_into()
    }
}

impl fmt::Display for PathSegment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The inner type of progenitor's clients. It adds a main client's credentials to their requests.
#[derive(Clone, Debug)]
pub struct Authorizer(Transport);

impl Authorizer {
    fn base_url(&self) -> &str {
        self.0.shared.server.base_url.as_str().trim_end_matches('/')
    }

    fn http_client(&self) -> Result<reqwest::Client> {
        foreign::reqwest_client(&self.0)
    }

    async fn authorize(&self, request: &mut reqwest::Request, name: &str) -> Result<()> {
        let mut operations = self.0.shared.api.operations.iter();
        let operation =
            operations.find(|each| each.name.trim_matches('_') == name.trim_matches('_'));
        let operation = operation.ok_or_else(|| Error::config("the spec has no such operation"))?;
        let refuse = |cause| Error::invalid_input(cause).with_operation(operation);

        let route = request
            .url()
            .as_str()
            .strip_prefix(self.base_url())
            .filter(|route| route.starts_with('/'));
        let route = route.ok_or_else(|| refuse("the request would leave the configured server"))?;
        let path_inputs = operation.match_path(route.split(['?', '#']).next().unwrap_or_default());
        let has_dots = |text: &str| text.split(['/', '\\']).any(|part| matches!(part, "." | ".."));
        let path_inputs =
            path_inputs.filter(|inputs| !inputs.iter().any(|(_, text)| has_dots(text)));
        let path_inputs =
            path_inputs.ok_or_else(|| refuse("an input changes the request's path"))?;

        let mut signed_input = String::new();
        if let Signed::Input(index) = operation.signed {
            let name = operation.inputs[index].name;
            let found = path_inputs.into_iter().find(|(own, _)| *own == name);
            let (_, text) =
                found.ok_or_else(|| refuse("only an input in the path can be signed here"))?;
            signed_input = signable(name, text)?;
        }
        // progenitor puts a version of its own before any that the operation has.
        let own_version = request.headers().get_all("api-version").iter().nth(1).cloned();
        request.headers_mut().remove("api-version");
        request.headers_mut().extend(
            own_version
                .map(|value| (reqwest::header::HeaderName::from_static("api-version"), value)),
        );
        foreign::authorize(&self.0, operation, request, signed_input).await
    }

    fn note(&self, outcome: &reqwest::Result<reqwest::Response>) {
        if outcome.as_ref().is_ok_and(|reply| reply.status() == StatusCode::UNAUTHORIZED) {
            foreign::forget_token(&self.0);
        }
    }
}

macro_rules! hooks {
    ($client:ty) => {
        impl progenitor_client::ClientHooks<Authorizer> for $client {
            async fn pre<E>(
                &self,
                request: &mut reqwest::Request,
                operation: &progenitor_client::OperationInfo,
            ) -> Result<(), progenitor_client::Error<E>> {
                let authorized = self.inner.authorize(request, operation.operation_id).await;
                authorized.map_err(|error| progenitor_client::Error::Custom(error.to_string()))
            }

            async fn post<E>(
                &self,
                outcome: &reqwest::Result<reqwest::Response>,
                _: &progenitor_client::OperationInfo,
            ) -> Result<(), progenitor_client::Error<E>> {
                self.inner.note(outcome);
                Ok(())
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/progenitor.rs"));
