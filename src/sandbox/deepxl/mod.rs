//! The stand-in for DeepXL.

mod history;
mod records;

use std::{
    collections::{HashMap, VecDeque},
    time::{Duration, Instant},
};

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
    deepxl::{Detection, Parse, Verification, generated::spec::API},
    runtime::spec::{Api, Credential, Operation, Place},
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
    /// How many more uploads are paid for, if there is a limit.
    credits: Option<u64>,
}

/// One kind of record, and the verdicts that wait for the next uploads.
struct Shelf<T> {
    records: Vec<T>,
    next: VecDeque<Edit<T>>,
    last_id: i64,
    /// How long a new upload stays out of the list.
    lag: Duration,
    /// By id: when a late record was made, and its lag.
    late: HashMap<i64, (Instant, Duration)>,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self {
            records: Vec::new(),
            next: VecDeque::new(),
            last_id: 0,
            lag: Duration::ZERO,
            late: HashMap::new(),
        }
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
        let draft = self.state().deepxl.sample_parse();
        let record = records::edited(draft, edit);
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
        let draft = self.state().deepxl.sample_verification();
        let record = records::edited(draft, edit);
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

    /// Keeps each later upload out of DeepXL's lists for this long. DeepXL does not say how soon a
    /// record is listed, so code that looks one up should be tested with a lag.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.delay_deepxl_records(std::time::Duration::from_secs(2));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn delay_deepxl_records(&self, lag: Duration) {
        let store = &mut self.state().deepxl;
        [store.detections.lag, store.parses.lag, store.verifications.lag] = [lag; 3];
    }

    /// Lets this many more uploads succeed. After them each gets 402, and the lists still answer.
    pub fn set_deepxl_credits(&self, uploads: u64) {
        self.state().deepxl.credits = Some(uploads);
    }
}

fn error(status: u16, message: &str) -> Response {
    let reason =
        axum::http::StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
    service::json(status, &json!({ "statusCode": status, "error": reason, "message": message }))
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
