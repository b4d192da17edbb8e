//! Taking credentials and personal inputs out of a vendor's words.

use std::collections::HashMap;

use crate::runtime::{auth::MASK, wire::escape};

/// How far into the text a value may begin, and how much of the result is kept. An error shows far less.
const READ_BYTES: usize = 64 << 10;
const KEPT_BYTES: usize = 4 << 10;
/// Shorter values are masked only as whole words, or `Al` would eat into `invalid`.
const DISTINCTIVE: usize = 8;
const SIGNATURE_DIGITS: usize = 64;

/// Masks each signature, and each private value in any letter case, as typed or as escaped for a URL.
pub(super) fn mask(text: &str, private: &[String]) -> String {
    let lowered = text.to_ascii_lowercase();
    let forms = forms_by_start(private);
    let mut masked = String::new();
    let mut hidden_until = None;
    for (start, character) in text.char_indices().take_while(|(start, _)| *start < READ_BYTES) {
        if masked.len() >= KEPT_BYTES {
            break;
        }
        let length = private_length(&lowered, start, &forms).max(signature_length(&lowered, start));
        if length > 0 {
            if hidden_until.is_none_or(|end| end < start) {
                masked.push_str(MASK);
            }
            hidden_until = hidden_until.max(Some(start + length));
        } else if hidden_until.is_none_or(|end| end <= start) {
            masked.push(character);
        }
    }
    masked
}

/// Each way to write a value, by its first bytes, so that a place in the text is compared with few.
fn forms_by_start(private: &[String]) -> HashMap<Vec<u8>, Vec<String>> {
    let mut forms: HashMap<_, Vec<_>> = HashMap::new();
    for value in private.iter().map(|value| value.trim()).filter(|value| !value.is_empty()) {
        let query_form = form_urlencoded::byte_serialize(value.as_bytes()).collect();
        for form in [value.to_owned(), escape(value), query_form] {
            let start = form.bytes().take(DISTINCTIVE).map(|byte| byte.to_ascii_lowercase());
            forms.entry(start.collect()).or_default().push(form.to_ascii_lowercase());
        }
    }
    for alike in forms.values_mut() {
        alike.sort_unstable();
        alike.dedup();
    }
    forms
}

/// The length of the longest private value at `start`, or 0.
fn private_length(text: &str, start: usize, forms: &HashMap<Vec<u8>, Vec<String>>) -> usize {
    let (before, rest) = text.split_at(start);
    let alike = (1..=DISTINCTIVE).filter_map(|length| forms.get(rest.as_bytes().get(..length)?));
    let is_there = |form: &&String| {
        rest.strip_prefix(form.as_str()).is_some_and(|after| {
            let is_in_word =
                before.ends_with(char::is_alphanumeric) || after.starts_with(char::is_alphanumeric);
            form.len() >= DISTINCTIVE || !is_in_word
        })
    };
    alike.flatten().filter(is_there).map(String::len).max().unwrap_or(0)
}

/// A server that refuses a signature may quote it, or the one that it expected.
fn signature_length(text: &str, start: usize) -> usize {
    let (before, rest) = text.split_at(start);
    if before.ends_with(|c: char| c.is_ascii_hexdigit()) {
        return 0;
    }
    let digits = rest.bytes().take_while(u8::is_ascii_hexdigit).count();
    if digits >= SIGNATURE_DIGITS { digits } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_echoes_but_not_words_that_contain_them() {
        let private = ["Al".to_owned(), "joão@example.org".to_owned(), "KEY-12345".to_owned()];
        let text = "invalid name Al, email=jo%C3%A3o%40example.org (João@Example.org), xkey-12345x";
        assert_eq!(
            mask(text, &private),
            "invalid name [redacted], email=[redacted] ([redacted]), x[redacted]x"
        );
    }
}
