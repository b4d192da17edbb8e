//! The one rule that shortens id numbers to their last four, on a screen, on a page and in errors.
//!
//! A number is shortened if its name says that it is an id, if it has an SSN's form, or if it has seven digits
//! and is no evidence. Evidence is a date, an amount, an invoice's name, an address or a vendor's own id.

use std::sync::LazyLock;

use heck::ToSnakeCase;
use regex_lite::Regex;

/// Names that mean such a number by themselves, and those that do before a word such as `number`.
const IDS: &str = "ssn cpf curp nin nino itin tin ein sin dni nif pesel bsn aadhaar passport license licence personnummer";
const HOLDERS: &str = "id doc document identity identification national official tax personal security insurance voter";
/// What can follow a name and leave its meaning.
const FILLERS: &str = "number no num nr code value is was";
/// Words after which a long number is evidence, or a limit.
const BEFORE_EVIDENCE: &str = "invoice inv receipt order bill po request detection img pxl fd usd eur gbp amount total balance phone most least limit";
const AFTER_EVIDENCE: &str = "usd eur gbp dollars euros bytes";

const DATE: &str = r"((19|20)\d\d[-.]?(0\d|1[0-2])[-.]?[0-3]\d|[0-3]?\d[-.][0-3]?\d[-.](19|20)\d\d|(FY)?(19|20)\d\d(-(0\d|1[0-2]))?)";
const UUID: &str = r"[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}";

struct Patterns {
    ssn: Regex,
    /// Words with digits, joined by hyphens or dots.
    number: Regex,
    evidence: Regex,
}

static PATTERNS: LazyLock<Option<Patterns>> = LazyLock::new(|| {
    let evidence = format!(
        r"^({DATE}(-{DATE}|T[\dZ.-]+|-\d{{6}})?|\d+\.\d+|{UUID}|.*[[:alnum:]]{{20}}.*|(?i:inv)\d.*)$"
    );
    Some(Patterns {
        ssn: Regex::new(r"\d{3}[-. ]\d\d[-. ]\d{4}").ok()?,
        number: Regex::new(&format!(
            r"{UUID}|[A-Za-z]*\d[[:alnum:]]*([-.][A-Za-z]*\d[[:alnum:]]*)*"
        ))
        .ok()?,
        evidence: Regex::new(&evidence).ok()?,
    })
});

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Whether a name ends in one for an id number, in any case and after any prefix.
pub fn names_one(name: &str) -> bool {
    let snake = name.to_snake_case();
    let mut from_specs = fraudkit::dynamic::apis().iter().flat_map(|api| api.official_ids);
    let letters = snake.replace('_', "");
    let ends_in = |start: &str, ends: &str| {
        ends.split(' ')
            .any(|end| letters.strip_suffix(end).is_some_and(|rest| rest.ends_with(start)))
    };
    let last_word = snake
        .rsplit('_')
        .find(|word| !is_among(FILLERS, word) && *word != "id")
        .unwrap_or_default();
    // Short words count only whole, or `paidNo` would be an id's number.
    let words: Vec<_> =
        snake.rsplit('_').skip_while(|word| is_among("is was value", word)).collect();
    let is_of_holder = |holder: &str| match words.as_slice() {
        [last, before, ..] if *before == holder => is_among(FILLERS, last),
        _ => ends_in(holder, "number code") && (holder.len() > 2 || letters.starts_with(holder)),
    };
    is_among(IDS, last_word)
        || ["ssn", "cpf", "passport", "licence", "license"]
            .iter()
            .any(|id| letters.ends_with(id) || ends_in(id, "number no"))
        || HOLDERS.split(' ').any(is_of_holder)
        || ["national", "official", "tax", "government", "personal"]
            .iter()
            .any(|holder| ends_in(holder, "id"))
        || from_specs.any(|field| letters.ends_with(&field.to_snake_case().replace('_', "")))
}

/// Nothing shows of a number that is too short for its last four to hide it.
fn last_four(number: &str) -> String {
    let marks: Vec<_> = number.chars().filter(|mark| mark.is_alphanumeric()).collect();
    let shown = if marks.len() > 4 { &marks[marks.len() - 4..] } else { &[] };
    format!("****{}", String::from_iter(shown))
}

/// The value of the field `key`, inside the field `parent`.
pub fn field(parent: &str, key: &str, value: &str) -> String {
    let name = match (parent, key) {
        ("number", "value") => "document number".to_owned(),
        (_, "value") => parent.to_owned(),
        (_, "number") => format!("{parent} {key}"),
        _ => key.to_owned(),
    };
    let snake = name.to_snake_case();
    if names_one(&name) && value.contains(|mark: char| mark.is_ascii_digit()) {
        last_four(value)
    } else if is_among(
        "id url link token timestamp date size",
        snake.rsplit('_').next().unwrap_or_default(),
    ) || value.contains("://")
    {
        without_ssns(value)
    } else {
        hide_after(&format!("{name} "), value)
    }
}

pub fn tag(name: &str, value: &str) -> String {
    format!("{}={}", hide(name), field("", name, value))
}

/// A file's name, a vendor's words or an error's line.
pub fn hide(text: &str) -> String {
    hide_after("", text)
}

fn without_ssns(text: &str) -> String {
    let Some(Patterns { ssn, .. }) = &*PATTERNS else { return text.to_owned() };
    let is_digit = |mark: char| mark.is_ascii_digit();
    let hidden = ssn.replace_all(text, |found: &regex_lite::Captures<'_>| {
        let range = found.get(0).map_or(0..0, |whole| whole.range());
        let is_part =
            text[..range.start].ends_with(is_digit) || text[range.end..].starts_with(is_digit);
        if is_part { found[0].to_owned() } else { last_four(&found[0]) }
    });
    hidden.into_owned()
}

fn hide_after(name: &str, text: &str) -> String {
    let Some(patterns) = &*PATTERNS else { return text.to_owned() };
    let text = without_ssns(text);
    let mut shown = String::new();
    let mut place = 0;
    for number in patterns.number.find_iter(&text) {
        let between = &text[place..number.start()];
        let before = if place == 0 { format!("{name}{between}") } else { between.to_owned() };
        let is_hidden = is_id(number.as_str(), &before, &text[number.end()..], &patterns.evidence);
        shown += between;
        shown += &if is_hidden { last_four(number.as_str()) } else { number.as_str().to_owned() };
        place = number.end();
    }
    shown + &text[place..]
}

fn is_id(number: &str, before: &str, after: &str, evidence: &Regex) -> bool {
    let digits = number.bytes().filter(u8::is_ascii_digit).count();
    // Only the same clause, or the same part of a path, names a number.
    let clause = before.rsplit([';', ',', '/', '\\']).next().unwrap_or_default();
    let is_dated = evidence.is_match(number) && !number.bytes().all(|byte| byte.is_ascii_digit());
    if digits >= 5 && names_one(clause) && !is_dated {
        return true;
    }
    let clause = clause.to_snake_case();
    let last_word =
        clause.rsplit('_').find(|word| !is_among(FILLERS, word) && !is_among("id of", word));
    let next_word =
        after.trim_start().split(|mark: char| !mark.is_alphabetic()).next().unwrap_or_default();
    let has_cents = after
        .strip_prefix(',')
        .is_some_and(|rest| rest.bytes().take_while(u8::is_ascii_digit).count() == 2);
    let is_evidence = evidence.is_match(number)
        || number.parse::<std::net::Ipv4Addr>().is_ok()
        || before.trim_end().ends_with(['$', '€', '£', '¥', '+'])
        || after.trim_start().starts_with('€')
        || has_cents
        || last_word.is_some_and(|word| is_among(BEFORE_EVIDENCE, word))
        || is_among(AFTER_EVIDENCE, &next_word.to_lowercase());
    digits >= 7 && !is_evidence
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_in_text_keeps_its_last_four() {
        for (text, shown) in [
            ("scan_000-12-3456.png", "scan_****3456.png"),
            ("000-12-3456/000-12-9999 000 12 1111", "****3456/****9999 ****1111"),
            ("000.12.3456 and 123.456.789-09", "****3456 and ****8909"),
            ("X1234567 was pasted", "****4567 was pasted"),
            ("passport no. AB12345, SSN 19850412", "passport no. ****2345, SSN ****0412"),
            ("19850412-1234", "****1234"),
        ] {
            assert_eq!(hide(text), shown);
        }
    }

    #[test]
    fn evidence_stays() {
        for text in [
            "2026-01-31, 31.01.2026, 01-31-2026 and 2026-01-31T13:00:00Z",
            "2019-2024 and 2026-01-01-2026-03-31",
            "$2450000.00, $2450000, 2450000.00, 1,234,567.00, 1.234.567,00 and 2450000 EUR",
            "INV-2026-00123.pdf, invoice_12345678.pdf and Invoice no. 99887766",
            "IMG_20260131_123456.png, passport_2026-01-31.png",
            "00000000-abcd-4000-8000-000000000001 and 0000000000000000000000a1 at 127.0.0.1:54329",
            "has 52428801 bytes, over the limit of 52428800",
        ] {
            assert_eq!(hide(text), text);
        }
    }

    #[test]
    fn a_name_is_matched_by_its_words() {
        let ids = "customer_ssn CUSTOMERSSN docNumber passport cpf idCode applicant.tax-id driversLicenseNumber electorNumber";
        for name in ids.split(' ') {
            assert_eq!(field("", name, "AB1234"), "****1234", "{name}");
        }
        for name in [
            "documentId",
            "customerId",
            "houseNumber",
            "bulletin",
            "passportCountry",
            "invoiceNumber",
            "paidNo",
        ] {
            assert_eq!(field("", name, "AB1234"), "AB1234", "{name}");
        }
        assert_eq!(
            [field("document", "number", "AB1234"), field("officialId", "value", "3456")],
            ["****1234", "****"]
        );
    }
}
