//! What a vendor found, in the words that the tables and the page share.

use fraudkit::{
    case::{Event, Measure, Record},
    deepxl::{CheckStatus, Detection, FileCategory, StoredFile, TechnicalCheck},
};

use crate::print::Tone;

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
        let name = name.unwrap_or("unnamed".to_owned()).replace('_', " ");
        check.details.map_or(name.clone(), |details| format!("{name}: {details}"))
    };
    failed.map(in_words).collect()
}

pub fn files(detection: &Detection, category: FileCategory) -> impl Iterator<Item = &StoredFile> {
    detection.files.iter().filter(move |file| file.category.as_ref() == Some(&category))
}

/// What to pass to `download_file`.
pub fn link(file: &StoredFile) -> &str {
    file.url.as_ref().unwrap_or(&file.file_name)
}
