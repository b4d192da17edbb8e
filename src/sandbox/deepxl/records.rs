//! Making a record of an upload.

use std::collections::BTreeMap;

use axum::response::Response;
use bytes::Bytes;
use chrono::{DateTime, SubsecRound, Utc};
use serde_json::json;

use super::{
    errors::error,
    history::Record,
    store::{Edit, Shelf, Store},
};
use crate::{
    deepxl::{
        Classification, Country, Detection, FileCategory, Model, Parse, ParseModel, Severity,
        StoredFile, Tag, Verification,
    },
    runtime::wire::escape,
    sandbox::{
        NOTICE,
        inputs::{File, Inputs},
        now, service,
    },
};

/// One grey pixel, which stands for the file of a seeded record.
pub(super) const PIXEL: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\0\0\0\0\x3a\x7e\x9b\x55\0\0\0\nIDATx\x9cch\0\0\0\x82\0\x81\x77\xcd\x72\xb6\0\0\0\0IEND\xaeB`\x82";
/// These two are 850 by 1,100 pixels, and say on their face that they are simulated.
pub(super) const SAMPLE: &[u8] = include_bytes!("sample.png");
const HEATMAP: &[u8] = include_bytes!("heatmap.png");

const IMAGES: &[&str] = &["jpeg", "png", "webp"];
const DOCUMENTS: &[&str] = &["jpeg", "png", "webp", "pdf"];
const SELFIES: &[&str] = &["jpeg", "png", "webp", "mp4", "mov", "webm"];

/// A file, and the format of its bytes.
struct Scan {
    file: File,
    format: &'static str,
    content_type: &'static str,
}

impl Scan {
    fn of(file: &File, formats: &[&str]) -> Option<Self> {
        let found = infer::get(&file.bytes)?;
        let format = if found.extension() == "jpg" { "jpeg" } else { found.extension() };
        formats.contains(&format).then(|| Self {
            file: file.clone(),
            format,
            content_type: found.mime_type(),
        })
    }

    fn png(name: &str, bytes: &'static [u8]) -> Self {
        Self {
            file: File { name: name.to_owned(), bytes: Bytes::from_static(bytes) },
            format: "png",
            content_type: "image/png",
        }
    }

    fn size(&self) -> i64 {
        self.file.bytes.len() as i64
    }

    fn media_type(&self) -> String {
        if self.format == "pdf" { "document" } else { "image" }.to_owned()
    }
}

fn unsupported() -> Option<Response> {
    Some(error(415, "The file's format does not suit this model."))
}

/// An hour ahead, as in two of DeepXL's samples, so that code that takes it for UTC is caught.
fn zoneless(time: DateTime<Utc>) -> String {
    let ahead = time.checked_add_signed(chrono::TimeDelta::hours(1)).unwrap_or(time);
    format!("{:?}.000000", ahead.trunc_subsecs(0).naive_utc())
}

pub(in crate::sandbox) fn tag((name, value): (String, String)) -> Tag {
    let mut tag = Tag::placeholder();
    tag.name = name;
    tag.value = value;
    tag
}

fn tags(inputs: &Inputs) -> Vec<Tag> {
    inputs.get::<BTreeMap<String, String>>("tags").into_iter().flatten().map(tag).collect()
}

fn country(inputs: &Inputs) -> Option<Country> {
    let given = inputs
        .as_sent
        .get("country")
        .map(|given| Country::from(given.trim().to_lowercase().as_str()));
    Some(
        given.filter(|country| !matches!(country, Country::Unrecognized(_))).unwrap_or(Country::Us),
    )
}

/// Writes the time's text too, unless `edit` did.
pub(super) fn edited<T: Record>(mut record: T, edit: impl FnOnce(&mut T)) -> T {
    edit(&mut record);
    let (time, text) = record.time();
    if text.is_empty() {
        *text = zoneless(time);
    }
    record
}

/// Keeps the severity in step with the likelihood, unless `edit` set it.
pub(super) fn edited_detection(draft: Detection, edit: impl FnOnce(&mut Detection)) -> Detection {
    let mut record = edited(draft.clone(), edit);
    if record.fraud_severity == draft.fraud_severity {
        record.fraud_severity = Some(match record.likelihood {
            ..30.0 => Severity::Low,
            30.0..70.0 => Severity::Medium,
            _ => Severity::High,
        });
    }
    record
}

impl<T: Record> Shelf<T> {
    fn new_id(&mut self) -> i64 {
        self.last_id += 1;
        self.last_id
    }

    pub(super) fn keep(&mut self, record: T) -> T {
        self.records.push(record.clone());
        record
    }

    fn next_edit(&mut self) -> Edit<T> {
        self.next.pop_front().unwrap_or_else(|| Box::new(|_| {}))
    }

    fn created(&mut self, record: T) -> Option<Response> {
        self.late.extend(
            (!self.lag.is_zero()).then(|| (record.id(), (std::time::Instant::now(), self.lag))),
        );
        Some(service::json(200, &json!({ "result": self.keep(record) })))
    }
}

impl Store {
    fn store(&mut self, prefix: &str, category: FileCategory, scan: &Scan) -> StoredFile {
        let name = format!("{prefix}_{}", scan.file.name.replace(['/', '\\'], "_"));
        let mut stored = StoredFile::placeholder();
        stored.file_name =
            if category == FileCategory::Heatmap { name.clone() } else { scan.file.name.clone() };
        stored.category = Some(category);
        stored.file_size = Some(scan.size());
        stored.content_type = Some(scan.content_type.to_owned());
        stored.timestamp = Some(now().trunc_subsecs(0));
        stored.timestamp_iso = stored.timestamp.map(zoneless);
        stored.url = Some(format!("{}/v1/files/{}", self.url, escape(&name)));
        self.files.insert(name, (scan.content_type, scan.file.bytes.clone()));
        stored
    }

    fn draft_detection(&mut self, model: Model, scan: &Scan, inputs: &Inputs) -> Detection {
        let mut record = Detection::placeholder();
        record.detection_id = self.detections.new_id();
        record.media_type = scan.media_type();
        record.file_type = scan.format.to_owned();
        record.file_name = scan.file.name.clone();
        record.file_size = scan.size();
        record.timestamp = now().trunc_subsecs(0);
        record.model = model;
        record.likelihood = 50.0;
        record.fraud_severity = Some(Severity::Medium);
        record.country = country(inputs);
        record.classification = Some(Classification::Verified);
        record.reasoning = vec![NOTICE.to_owned()];
        record.model_results.insert("technicalChecks".to_owned(), json!([]));
        record.tags = tags(inputs);
        let prefix = format!("fd_{}", record.detection_id);
        record.files = vec![
            self.store(&prefix, FileCategory::OriginalFile, scan),
            self.store(&prefix, FileCategory::Heatmap, &Scan::png("heatmap_1.png", HEATMAP)),
        ];
        record
    }

    fn draft_parse(&mut self, model: ParseModel, scan: &Scan, inputs: &Inputs) -> Parse {
        let mut record = Parse::placeholder();
        record.parse_id = self.parses.new_id();
        record.media_type = Some(scan.media_type());
        record.file_type = Some(scan.format.to_owned());
        record.file_name = Some(scan.file.name.clone());
        record.file_size = Some(scan.size());
        record.timestamp = now().trunc_subsecs(0);
        record.model = Some(model);
        record.model_version = Some("simulated".to_owned());
        record.likelihood = -1.0;
        record.document_type = Some("other".to_owned());
        record.country = country(inputs);
        record.tags = tags(inputs);
        record.files = vec![self.store(
            &format!("parse_{}", record.parse_id),
            FileCategory::OriginalFile,
            scan,
        )];
        record
    }

    fn draft_verification(&mut self, id: &Scan, selfie: &Scan, inputs: &Inputs) -> Verification {
        let mut record = Verification::placeholder();
        let number = self.verifications.new_id();
        record.verification_id = number;
        record.id_file_name = Some(id.file.name.clone());
        record.id_file_type = Some(id.format.to_owned());
        record.id_file_size = Some(id.size());
        record.selfie_file_name = Some(selfie.file.name.clone());
        record.selfie_file_type = Some(selfie.format.to_owned());
        record.selfie_file_size = Some(selfie.size());
        record.timestamp = now().trunc_subsecs(0);
        record.model = Some("verification".to_owned());
        record.model_version = Some("simulated".to_owned());
        // The count of faces starts again for each file.
        let faces = json!([{ "faceId": "face_1" }]);
        let check = json!({ "checkType": "face_detection", "faceCount": { "id": 1, "selfie": 1 }, "idFaces": faces, "selfieFaces": faces });
        record.model_results.insert("technicalChecks".to_owned(), json!([check]));
        record.tags = tags(inputs);
        record.files = vec![
            self.store(&format!("v_id_{number}"), FileCategory::Id, id),
            self.store(&format!("v_face_{number}"), FileCategory::Face, selfie),
        ];
        record
    }

    pub(super) fn sample_detection(&mut self, png: &'static [u8]) -> Detection {
        self.draft_detection(Model::Document, &Scan::png("sample.png", png), &Inputs::default())
    }

    pub(super) fn sample_parse(&mut self) -> Parse {
        self.draft_parse(ParseModel::Light, &Scan::png("sample.png", PIXEL), &Inputs::default())
    }

    pub(super) fn sample_verification(&mut self) -> Verification {
        self.draft_verification(
            &Scan::png("id.png", PIXEL),
            &Scan::png("selfie.png", PIXEL),
            &Inputs::default(),
        )
    }

    pub(super) fn detect(&mut self, inputs: &Inputs) -> Option<Response> {
        let model = inputs.get("model")?;
        let formats = match model {
            Model::Unrecognized(_) => return Some(error(400, "There is no such model.")),
            Model::Object => IMAGES,
            _ => DOCUMENTS,
        };
        let Some(scan) = Scan::of(inputs.file("file")?, formats) else { return unsupported() };
        let record = edited_detection(
            self.draft_detection(model, &scan, inputs),
            self.detections.next_edit(),
        );
        self.detections.created(record)
    }

    pub(super) fn parse(&mut self, inputs: &Inputs) -> Option<Response> {
        let model = match inputs.get("model")? {
            ParseModel::Unrecognized(_) => return Some(error(400, "There is no such model.")),
            model => model,
        };
        let Some(scan) = Scan::of(inputs.file("file")?, DOCUMENTS) else { return unsupported() };
        let record = edited(self.draft_parse(model, &scan, inputs), self.parses.next_edit());
        self.parses.created(record)
    }

    pub(super) fn verify(&mut self, inputs: &Inputs) -> Option<Response> {
        let scans = Scan::of(inputs.file("idFile")?, DOCUMENTS)
            .zip(Scan::of(inputs.file("selfieFile")?, SELFIES));
        let Some((id, selfie)) = scans else { return unsupported() };
        let record =
            edited(self.draft_verification(&id, &selfie, inputs), self.verifications.next_edit());
        self.verifications.created(record)
    }
}
