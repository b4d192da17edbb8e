//! What a vendor found, in the words that the tables and the page share.

use fraudkit::{
    case::{Event, Measure, Record},
    deepxl::{CheckStatus, Detection, FileCategory, StoredFile, TechnicalCheck},
};

use heck::ToSnakeCase;

use crate::{official_ids::hide, print::Tone};

pub const LEGEND: &str = "Likelihood of fraud: 0 to 100, and 100 is the riskiest.";

/// With no severity, DeepXL has rejected the file.
pub fn severity(detection: &Detection) -> (&str, Tone) {
    let word = detection.fraud_severity.as_ref().map_or("rejected", |severity| severity.as_str());
    (word, Tone::of_verdict(word))
}

/// The vendor's own word on an event. A bare score has none.
pub fn verdict(event: &Event) -> Option<(&str, Tone)> {
    match (&event.record, &event.measure) {
        (Record::Detection(detection), _) => Some(severity(detection)),
        (Record::Verification(verification), Measure::Verdict { value, .. }) => {
            Some((value, if verification.verified { Tone::Plain } else { Tone::Bad }))
        }
        (Record::Parse(_), _) => None,
        (_, Measure::Verdict { value, .. }) => Some((value, Tone::of_verdict(value))),
        _ => None,
    }
}

pub fn failed_checks(detection: &Detection) -> Vec<String> {
    let Ok(checks) = detection.technical_checks() else {
        return vec![
            "The checks cannot be read, so some may have failed; --json has them.".to_owned(),
        ];
    };
    let failed = checks.into_iter().filter(|check| check.status == Some(CheckStatus::Fail));
    let in_words = |check: TechnicalCheck| {
        let name = check.kind.map(|kind| kind.to_string()).or(check.check_type);
        let name = check_name(name.as_deref().unwrap_or("unnamed check"));
        check.details.map_or(name.clone(), |details| format!("{name}: {}", hide(&details)))
    };
    failed.map(in_words).collect()
}

/// `IMAGE_MANIPULATION` as a person would say it.
fn check_name(code: &str) -> String {
    let words = code.to_snake_case().replace('_', " ");
    let words = match words.as_str() {
        "document classifier" => "type of document",
        "semantic quality" => "quality of the content",
        "semantic fraud" => "signs of fraud in the content",
        "id quality" => "quality of the ID",
        other => other,
    };
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub const NO_RECORD: &str =
    "the vendor has no record under that id or tag; check it for a typing slip";

/// The Veriff session that an event is about.
pub fn session(event: &Event) -> Option<&str> {
    match &event.record {
        Record::ReportLookup(lookup) => Some(&lookup.session_id),
        Record::Decision(decision) => Some(&decision.id),
        Record::Screening(screening) => screening.session_id.as_deref(),
        Record::FullAutoResult(result) => result.extra.get("sessionId")?.as_str(),
        _ => None,
    }
}

pub fn files(detection: &Detection, category: FileCategory) -> impl Iterator<Item = &StoredFile> {
    detection.files.iter().filter(move |file| file.category.as_ref() == Some(&category))
}

/// What to pass to `download_file`.
pub fn link(file: &StoredFile) -> &str {
    file.url.as_ref().unwrap_or(&file.file_name)
}
