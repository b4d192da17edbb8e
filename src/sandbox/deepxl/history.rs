//! Filtering, sorting and paging the stored records.

use std::cmp::Ordering;

use axum::response::Response;
use chrono::{DateTime, Utc};
use serde::Serialize;
use serde_json::json;

use super::{errors::error, store::Shelf};
use crate::{
    deepxl::{Detection, Parse, Tag, Verification},
    sandbox::{inputs::Inputs, service},
};

#[derive(PartialEq, PartialOrd)]
pub(super) enum Cell<'r> {
    Number(f64),
    Text(&'r str),
    Flag(bool),
}

/// A column's name in `sortBy`, its name as a filter, and its value.
///
/// A number's filters are `min<Name>` and `max<Name>`, and include their ends. Others match exactly.
type Column<T> = (Option<&'static str>, Option<&'static str>, fn(&T) -> Option<Cell<'_>>);

pub(super) trait Record: Clone + Serialize + 'static {
    /// The first is the id.
    const COLUMNS: &'static [Column<Self>];
    fn id(&self) -> i64;
    fn tags(&self) -> &[Tag];
    /// The time, and its text.
    fn time(&mut self) -> (DateTime<Utc>, &mut String);
}

fn number(value: i64) -> Option<Cell<'static>> {
    Some(Cell::Number(value as f64))
}

fn text(value: &Option<String>) -> Option<Cell<'_>> {
    value.as_deref().map(Cell::Text)
}

impl Record for Detection {
    const COLUMNS: &'static [Column<Self>] = &[
        (Some("fraudDetectionId"), None, |record| number(record.detection_id)),
        (Some("createdOn"), Some("Timestamp"), |record| number(record.timestamp.timestamp())),
        (Some("likelihood"), Some("Likelihood"), |record| Some(Cell::Number(record.likelihood))),
        (Some("size"), None, |record| number(record.file_size)),
        (Some("fileName"), Some("fileName"), |record| Some(Cell::Text(&record.file_name))),
        (Some("fileType"), Some("fileType"), |record| Some(Cell::Text(&record.file_type))),
        (Some("model"), Some("model"), |record| Some(Cell::Text(record.model.as_str()))),
        (None, Some("mediaType"), |record| Some(Cell::Text(&record.media_type))),
        (None, Some("fraudSeverity"), |record| {
            Some(Cell::Text(record.fraud_severity.as_ref()?.as_str()))
        }),
        (None, Some("classification"), |record| {
            Some(Cell::Text(record.classification.as_ref()?.as_str()))
        }),
    ];

    fn id(&self) -> i64 {
        self.detection_id
    }

    fn tags(&self) -> &[Tag] {
        &self.tags
    }

    fn time(&mut self) -> (DateTime<Utc>, &mut String) {
        (self.timestamp, &mut self.timestamp_iso)
    }
}

impl Record for Parse {
    const COLUMNS: &'static [Column<Self>] = &[
        (Some("parseId"), None, |record| number(record.parse_id)),
        (Some("timestamp"), Some("Timestamp"), |record| number(record.timestamp.timestamp())),
        (Some("confidence"), None, |record| Some(Cell::Number(record.likelihood))),
        (Some("size"), Some("Size"), |record| number(record.file_size?)),
        (Some("mediaType"), Some("mediaType"), |record| text(&record.media_type)),
        (Some("fileType"), Some("fileType"), |record| text(&record.file_type)),
        (Some("fileName"), Some("fileName"), |record| text(&record.file_name)),
        (Some("documentType"), Some("documentType"), |record| text(&record.document_type)),
        (None, Some("model"), |record| Some(Cell::Text(record.model.as_ref()?.as_str()))),
    ];

    fn id(&self) -> i64 {
        self.parse_id
    }

    fn tags(&self) -> &[Tag] {
        &self.tags
    }

    fn time(&mut self) -> (DateTime<Utc>, &mut String) {
        (self.timestamp, self.timestamp_iso.get_or_insert_default())
    }
}

impl Record for Verification {
    const COLUMNS: &'static [Column<Self>] = &[
        (Some("verificationId"), None, |record| number(record.verification_id)),
        (Some("timestamp"), Some("Timestamp"), |record| number(record.timestamp.timestamp())),
        (Some("verified"), Some("verified"), |record| Some(Cell::Flag(record.verified))),
        (Some("idName"), Some("idName"), |record| text(&record.id_file_name)),
        (Some("idFileType"), Some("idFileType"), |record| text(&record.id_file_type)),
        (Some("idSize"), Some("IdSize"), |record| number(record.id_file_size?)),
        (Some("selfieName"), Some("selfieName"), |record| text(&record.selfie_file_name)),
        (Some("selfieFileType"), Some("selfieFileType"), |record| text(&record.selfie_file_type)),
        (Some("selfieSize"), Some("SelfieSize"), |record| number(record.selfie_file_size?)),
    ];

    fn id(&self) -> i64 {
        self.verification_id
    }

    fn tags(&self) -> &[Tag] {
        &self.tags
    }

    fn time(&mut self) -> (DateTime<Utc>, &mut String) {
        (self.timestamp, self.timestamp_iso.get_or_insert_default())
    }
}

/// The bounds that a request puts on the column whose filter is `name`.
fn bounds<'i>(inputs: &'i Inputs, name: &str) -> (Option<Cell<'i>>, Option<Cell<'i>>) {
    let exact = || inputs.text(name).map(Cell::Text).or(inputs.get(name).map(Cell::Flag));
    let limit = |end: &str| inputs.get(&format!("{end}{name}")).map(Cell::Number).or_else(exact);
    (limit("min"), limit("max"))
}

impl<T: Record> Shelf<T> {
    pub(super) fn get(&self, id: i64) -> Response {
        match self.records.iter().find(|record| record.id() == id) {
            Some(record) => service::json(200, &json!({ "result": record })),
            None => error(404, "No record has this id."),
        }
    }

    pub(super) fn list(&self, inputs: &Inputs) -> Response {
        let sort = inputs.text("sortBy");
        let Some((_, _, sort_value)) =
            T::COLUMNS.iter().find(|(name, ..)| sort.is_none() || *name == sort)
        else {
            return error(400, "The records cannot be sorted by that.");
        };
        let mut found: Vec<&T> = self.records.iter().collect();
        found.retain(|record| {
            self.late.get(&record.id()).is_none_or(|(made, lag)| made.elapsed() >= *lag)
        });
        if let Some(filter) = inputs.text("tagFilter").filter(|filter| !filter.is_empty()) {
            found.retain(|record| {
                record
                    .tags()
                    .iter()
                    .any(|tag| filter.split_once('=') == Some((&tag.name, &tag.value)))
            });
        }
        for (name, value) in
            T::COLUMNS.iter().filter_map(|(_, name, value)| Some(((*name)?, value)))
        {
            let (least, most) = bounds(inputs, name);
            if least.is_some() || most.is_some() {
                found.retain(|record| {
                    value(record).is_some_and(|cell| {
                        least.as_ref().is_none_or(|least| cell >= *least)
                            && most.as_ref().is_none_or(|most| cell <= *most)
                    })
                });
            }
        }
        found.sort_by(|first, second| {
            sort_value(first)
                .partial_cmp(&sort_value(second))
                .unwrap_or(Ordering::Equal)
                .then(first.id().cmp(&second.id()))
        });
        if inputs.text("direction") != Some("asc") {
            found.reverse();
        }
        let count = |name, default| {
            inputs
                .integer(name)
                .map_or(default, |count| usize::try_from(count).unwrap_or(usize::MAX))
        };
        let page: Vec<_> = found.iter().skip(count("offset", 0)).take(count("limit", 25)).collect();
        service::json(200, &json!({ "totalCount": found.len(), "count": page.len(), "data": page }))
    }
}
