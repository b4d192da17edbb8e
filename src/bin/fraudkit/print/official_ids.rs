//! Keeping official id numbers off a screen and a page.

use std::{borrow::Cow, sync::LazyLock};

use regex_lite::{Captures, Regex};

/// Whether the field `key`, inside the field `parent`, holds such a number.
pub fn is_one(parent: &str, key: &str) -> bool {
    const KEYS: [&str; 10] = [
        "ssn",
        "socialsecuritynumber",
        "officialid",
        "idnumber",
        "nationalid",
        "taxid",
        "documentnumber",
        "passportnumber",
        "licensenumber",
        "licencenumber",
    ];
    let plain = |name: &str| name.replace(['_', '-', ' '], "").to_ascii_lowercase();
    let is_listed = |name| KEYS.contains(&plain(name).as_str());
    is_listed(key)
        || (is_listed(parent) && key == "value")
        || (parent, key) == ("document", "number")
}

/// Nothing shows of a number that is too short for its last four to hide it.
pub fn last_four(number: &str) -> String {
    let length = number.chars().count();
    let shown: String = number.chars().skip(if length > 4 { length - 4 } else { length }).collect();
    format!("****{shown}")
}

const HIDDEN: &str = "[number hidden]";

fn pattern(text: &str) -> Option<Regex> {
    Regex::new(text).ok()
}

/// A name or a tag, without anything in the form of a social security number.
pub fn without_ssn(text: &str) -> Cow<'_, str> {
    static SSN: LazyLock<Option<Regex>> =
        LazyLock::new(|| pattern(r"(^|\D)\d{3}[- ]\d{2}[- ]\d{4}(\D|$)"));
    SSN.as_ref().map_or(text.into(), |ssn| ssn.replace_all(text, format!("${{1}}{HIDDEN}${{2}}")))
}

/// A vendor's words, without any that has seven digits or more and is no date.
pub fn without_long_numbers(text: &str) -> String {
    static WORD: LazyLock<Option<Regex>> = LazyLock::new(|| pattern(r"[A-Za-z0-9-]+"));
    let hide = |found: &Captures<'_>| {
        let word = &found[0];
        let lengths: Vec<_> = word.split(['-', 'T']).map(str::len).collect();
        let is_date = matches!(lengths[..], [4, 2, 2] | [4, 2, 2, 2] | [2, 2, 4]);
        let is_long = word.bytes().filter(u8::is_ascii_digit).count() >= 7;
        if is_long && !is_date { HIDDEN } else { word }.to_owned()
    };
    let text = without_ssn(text);
    WORD.as_ref().map_or(text.to_string(), |word| word.replace_all(&text, hide).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_hidden_and_dates_and_amounts_are_not() {
        assert_eq!([last_four("000-12-3456"), last_four("3456")], ["****3456", "****"]);
        assert_eq!(without_ssn("scan_000-12-3456.png"), "scan_[number hidden].png");
        assert_eq!(without_ssn("IMG_20260131.png"), "IMG_20260131.png");
        assert_eq!(
            without_long_numbers("X1234567 and 000 12 3456 differ; 2026-01-31 has 1,234,567.00."),
            "[number hidden] and [number hidden] differ; 2026-01-31 has 1,234,567.00."
        );
    }
}
