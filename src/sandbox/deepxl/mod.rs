//! The stand-in for DeepXL.

mod history;
mod records;

use std::collections::{HashMap, VecDeque};

use axum::response::Response;
use bytes::Bytes;
use serde_json::json;

use self::records::Edit;
pub(super) use self::records::tag;
use super::{
    ReceivedRequest, Sandbox,
    inputs::{Inputs, Reason, Rejection},
    service::{self, Service},
};
use crate::{
    ClientBuilder, DeepXl,
    deepxl::{Detection, Parse, Verification, generated::spec::OPERATIONS},
    runtime::spec::{Credential, Operation, Place},
};

const API_KEY: &str = "sandbox-deepxl-key";

pub(super) fn builder(url: &str) -> ClientBuilder<DeepXl> {
    DeepXl::builder(API_KEY).base_url(url)
}

#[derive(Default)]
pub(super) struct Store {
    /// Where the sandbox listens, for the links in records.
    pub url: String,
    detections: Shelf<Detection>,
    parses: Shelf<Parse>,
    verifications: Shelf<Verification>,
    /// By stored name: the content type and the bytes.
    files: HashMap<String, (&'static str, Bytes)>,
}

/// One kind of record, and the verdicts that wait for the next uploads.
struct Shelf<T> {
    records: Vec<T>,
    next: VecDeque<Edit<T>>,
    last_id: i64,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self { records: Vec::new(), next: VecDeque::new(), last_id: 0 }
    }
}

/// The stand-in for DeepXL.
impl Sandbox {
    /// A client for this sandbox.
    pub fn deepxl(&self) -> DeepXl {
        self.deepxl.clone()
    }

    /// Settings for another client, with the key and the address filled in.
    pub fn deepxl_builder(&self) -> ClientBuilder<DeepXl> {
        builder(&self.url)
    }

    /// Adds a detection of a sample file, as `edit` leaves it. The severity follows the likelihood
    /// unless you change it.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// let seeded = sandbox.seed_detection(|detection| detection.likelihood = 12.5);
    /// assert_eq!(seeded.detection_id, 1);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_detection(&self, edit: impl FnOnce(&mut Detection)) -> Detection {
        let draft = self.state().deepxl.sample_detection();
        let record = records::edited_detection(draft, edit);
        self.state().deepxl.detections.keep(record)
    }

    /// Adds a parse of a sample file, as `edit` leaves it.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.seed_parse(|parse| parse.document_type = Some("passport".into()));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_parse(&self, edit: impl FnOnce(&mut Parse)) -> Parse {
        let mut record = self.state().deepxl.sample_parse();
        edit(&mut record);
        self.state().deepxl.parses.keep(record)
    }

    /// Adds a verification of sample files, as `edit` leaves it.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.seed_verification(|verification| verification.verified = true);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_verification(&self, edit: impl FnOnce(&mut Verification)) -> Verification {
        let mut record = self.state().deepxl.sample_verification();
        edit(&mut record);
        self.state().deepxl.verifications.keep(record)
    }

    /// Sets the verdict of the next `detect`; several wait in line. Without one the likelihood is
    /// 50. `edit` must not call the sandbox. See [`Sandbox`] for an example.
    pub fn next_detection(&self, edit: impl FnOnce(&mut Detection) + Send + 'static) {
        self.state().deepxl.detections.next.push_back(Box::new(edit));
    }

    /// Like [`next_detection`](Self::next_detection), for `parse`. Without one nothing is read:
    /// the likelihood is -1.
    pub fn next_parse(&self, edit: impl FnOnce(&mut Parse) + Send + 'static) {
        self.state().deepxl.parses.next.push_back(Box::new(edit));
    }

    /// Like [`next_detection`](Self::next_detection), for `verify`. Without one `verified` is false.
    pub fn next_verification(&self, edit: impl FnOnce(&mut Verification) + Send + 'static) {
        self.state().deepxl.verifications.next.push_back(Box::new(edit));
    }
}

fn error(status: u16, message: &str) -> Response {
    let reason =
        axum::http::StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
    service::json(status, &json!({ "statusCode": status, "error": reason, "message": message }))
}

impl Service for Store {
    fn operations(&self) -> &'static [&'static Operation] {
        OPERATIONS
    }

    fn variables<'u>(&self, url: &'u str) -> Vec<(&'static str, &'u str)> {
        vec![("DEEPXL_API_KEY", API_KEY), ("DEEPXL_BASE_URL", url)]
    }

    fn deny(&self, credential: &Credential, request: &ReceivedRequest) -> Option<Response> {
        let is_known = matches!(credential, Credential::ApiKey { header } if request.header(header) == Some(API_KEY));
        (!is_known).then(|| error(401, "Unauthorized"))
    }

    fn reject(&self, _: &Operation, rejection: &Rejection) -> Option<Response> {
        let location = match rejection.input.map(|input| (input.name, input.place)) {
            _ if rejection.reason == Reason::TooLarge => {
                return Some(error(413, &rejection.message));
            }
            // DeepXL reads a country that it does not know as `us`.
            Some(("country", Place::FormText)) => return None,
            Some(("direction", Place::Query)) => return Some(error(400, &rejection.message)),
            Some((name, Place::Query | Place::JoinedQuery)) => vec!["query", name],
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
            "detect" => self.detect(inputs),
            "parse" => self.parse(inputs),
            "verify" => self.verify(inputs),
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
