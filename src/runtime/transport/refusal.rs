//! Reading a vendor's error body, without repeating what must stay private.

use serde_json::Value;

use crate::runtime::{
    auth::MASK,
    error::{Error, ErrorKind, Reply},
    wire::{encode_path, text_of},
};

/// The error for a reply that is no success.
pub(super) fn error_for(reply: Reply, private: &[String]) -> Error {
    let kind = ErrorKind::of_status(reply.status);
    let cause = match kind {
        ErrorKind::Unauthorized => "the credentials were not accepted",
        ErrorKind::Forbidden => "access was denied",
        ErrorKind::NotFound => "nothing was found",
        ErrorKind::Timeout => "the server gave up waiting for the request",
        ErrorKind::RateLimited => "too many requests",
        ErrorKind::Rejected => "the request was refused",
        ErrorKind::Server => "the server failed",
        _ => "the server redirected to an address that is not followed; check the base URL",
    };
    quoting_vendor(Error::new(kind, cause), reply, private)
}

/// Attaches `reply`, with the code and message in its body.
pub(super) fn quoting_vendor(error: Error, reply: Reply, private: &[String]) -> Error {
    let body: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
    let code = Some(&body["code"]).filter(|code| code.is_string() || code.is_number()).map(text_of);
    let message = ["detail", "message", "error"].iter().find_map(|key| match &body[key] {
        Value::String(text) => Some(text.clone()),
        Value::Array(items) if !items.is_empty() => {
            Some(items.iter().filter_map(validation_item).collect::<Vec<_>>().join("; "))
        }
        _ => None,
    });
    let masked = |text: String| mask(text, private);
    error.with_vendor_words(code.map(masked), message.map(masked)).with_reply(reply)
}

/// One entry of a validation error's list, without the input that it echoes.
fn validation_item(item: &Value) -> Option<String> {
    let message = item.as_str().or(item["msg"].as_str())?;
    Some(match item["loc"].as_array() {
        Some(steps) => {
            format!("{}: {message}", steps.iter().map(text_of).collect::<Vec<_>>().join("."))
        }
        None => message.to_owned(),
    })
}

/// Masks each private value, in any letter case, as typed or as escaped for a URL.
fn mask(text: String, private: &[String]) -> String {
    /// Shorter values are masked only as whole words, or `Al` would eat into `invalid`.
    const DISTINCTIVE: usize = 8;
    let haystack = text.to_ascii_lowercase();
    let mut hidden = vec![false; text.len()];
    for value in private.iter().map(|value| value.trim()).filter(|value| !value.is_empty()) {
        let query_form = form_urlencoded::byte_serialize(value.as_bytes()).collect();
        for form in [value.to_owned(), encode_path(value), query_form] {
            for (start, found) in haystack.match_indices(&form.to_ascii_lowercase()) {
                let end = start + found.len();
                let in_word = haystack[..start].ends_with(char::is_alphanumeric)
                    || haystack[end..].starts_with(char::is_alphanumeric);
                if found.len() >= DISTINCTIVE || !in_word {
                    hidden[start..end].fill(true);
                }
            }
        }
    }
    let mut masked = String::new();
    for (index, character) in text.char_indices() {
        if !hidden[index] {
            masked.push(character);
        } else if index == 0 || !hidden[index - 1] {
            masked.push_str(MASK);
        }
    }
    masked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_echoes_but_not_words_that_contain_them() {
        let private = ["Al".to_owned(), "joão@example.org".to_owned(), "KEY-12345".to_owned()];
        let text = "invalid name Al, email=jo%C3%A3o%40example.org (João@Example.org), xkey-12345x";
        assert_eq!(
            mask(text.to_owned(), &private),
            "invalid name [redacted], email=[redacted] ([redacted]), x[redacted]x"
        );
    }
}
