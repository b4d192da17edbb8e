//! Reading a vendor's error body, without repeating what must stay private.

use serde_json::Value;

use super::mask::mask;
use crate::runtime::{
    error::{Error, ErrorKind, Reply},
    wire::{mended, scan::is_too_dense, text_of},
};

/// A body that would take more is not searched for words.
const MOST_PARSED_BYTES: usize = 16 << 20;

/// The error for a reply that is no success.
pub(crate) fn error_for(reply: Reply, private: &[String]) -> Error {
    let kind = ErrorKind::of_status(reply.status);
    let cause = match kind {
        ErrorKind::Unauthorized => "the credentials were not accepted",
        ErrorKind::PaymentRequired => "the vendor asks for payment",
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
pub(crate) fn quoting_vendor(error: Error, reply: Reply, private: &[String]) -> Error {
    let body = match is_too_dense(&reply.body, MOST_PARSED_BYTES) {
        true => Value::Null,
        false => serde_json::from_slice(&mended(&reply.body))
            .unwrap_or_else(|_| plain_text(&reply).into()),
    };
    let code = code_in(&body, reply.status);
    // The text of a success is data, which can be personal.
    let message = match reply.status {
        400 | 422 => with_fields(message_in(&body), &body),
        status => message_in(&body).filter(|_| body.is_object() || status >= 300),
    };
    let masked = |text: String| mask(&text, private);
    error.with_vendor_words(code.map(text_of).map(masked), message.map(masked)).with_reply(reply)
}

/// The member with this name, in any letter case and with or without marks between its words.
fn member<'j>(json: &'j Value, name: &str) -> &'j Value {
    let is_named = |key: &String| key.replace(['_', '-'], "").eq_ignore_ascii_case(name);
    let mut members = json.as_object().into_iter().flatten();
    json.get(name)
        .or_else(|| Some(members.find(|(key, _)| is_named(key))?.1))
        .unwrap_or(&Value::Null)
}

fn code_in(body: &Value, status: u16) -> Option<&Value> {
    let inner = [member(body, "error"), &member(body, "errors")[0]];
    let everywhere = [body, inner[0], inner[1]];
    let named = ["code", "errorcode"]
        .into_iter()
        .flat_map(|name| everywhere.map(|place| member(place, name)));
    let code = named.into_iter().find(|code| code.is_string() || code.is_number());

    // These names hold other things too, so they count only in a failure, and only as one word.
    let types = inner.map(|place| member(place, "type"));
    let names = everywhere.map(|place| member(place, "name"));
    let oauth = Some(inner[0]).filter(|_| !member(body, "errordescription").is_null());
    let mut others = types.into_iter().chain([member(body, "errortype")]).chain(names).chain(oauth);
    let is_word = |code: &&Value| {
        code.as_str().is_some_and(|code| !code.is_empty() && !code.contains(char::is_whitespace))
    };
    code.or_else(|| others.find(is_word).filter(|_| status >= 400))
}

/// A body that is neither markup nor broken JSON.
fn plain_text(reply: &Reply) -> Option<String> {
    let text = String::from_utf8_lossy(&reply.body);
    let text = text.trim_start_matches('\u{feff}').trim();
    (!text.starts_with(['<', '{', '[']) && !text.contains('\0')).then(|| text.to_owned())
}

/// The words in any of the usual forms of an error, without the input that one may echo.
fn message_in(json: &Value) -> Option<String> {
    const KEYS: [&str; 9] = [
        "detail",
        "message",
        "msg",
        "errormessage",
        "errormsg",
        "errordescription",
        "error",
        "errors",
        "title",
    ];
    let text = match json {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().filter_map(message_in).collect::<Vec<_>>().join("; "),
        Value::Object(_) => {
            let text = KEYS.iter().find_map(|key| message_in(member(json, key)))?;
            match json["loc"].as_array() {
                Some(steps) => {
                    format!("{}: {text}", steps.iter().map(text_of).collect::<Vec<_>>().join("."))
                }
                None => text,
            }
        }
        _ => return None,
    };
    Some(text).filter(|text| !text.is_empty())
}

/// Adds each bad field that the body lists, by its name.
fn with_fields(message: Option<String>, body: &Value) -> Option<String> {
    const LISTS: [&str; 8] = [
        "errors",
        "details",
        "fields",
        "fielderrors",
        "validationerrors",
        "violations",
        "invalidparams",
        "modelstate",
    ];
    const NAMES: [&str; 8] =
        ["field", "fieldname", "param", "parameter", "property", "path", "pointer", "name"];
    let named = |item: &Value| {
        let name = NAMES
            .iter()
            .map(|key| member(item, key))
            .chain([&item["source"]["pointer"]])
            .find(|name| !name.is_null())?;
        let words =
            ["reason", "description", "issue"].iter().find_map(|key| message_in(member(item, key)));
        let name = name.as_array().map_or_else(
            || text_of(name),
            |steps| steps.iter().map(text_of).collect::<Vec<_>>().join("."),
        );
        Some((name, message_in(item).or(words)?))
    };
    let mut fields = Vec::new();
    for list in
        [body, member(body, "error")].iter().flat_map(|place| LISTS.map(|key| member(place, key)))
    {
        match list {
            Value::Array(items) => fields.extend(items.iter().filter_map(named)),
            Value::Object(_) if named(list).is_some() => fields.extend(named(list)),
            // An object with a message of its own is one error, whose other members may echo an input.
            Value::Object(map) if !member(list, "message").is_string() => {
                fields.extend(
                    map.iter().filter_map(|(name, words)| Some((name.clone(), message_in(words)?))),
                );
            }
            _ => {}
        }
    }
    let unnamed = fields.iter().map(|(_, words)| words.as_str()).collect::<Vec<_>>().join("; ");
    let listed = fields
        .iter()
        .map(|(name, words)| format!("{name}: {words}"))
        .collect::<Vec<_>>()
        .join("; ");
    match message {
        _ if fields.is_empty() => message,
        Some(message) if message != unnamed => {
            Some(format!("{} ({listed})", message.trim_end_matches('.')))
        }
        _ => Some(listed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_code_and_the_message_in_each_usual_form() {
        for body in [
            r#"{"error_code":"NO_FUNDS","error_message":"Top up","error_type":"BILLING"}"#,
            r#"{"errorCode":"NO_FUNDS","errorMessage":"Top up"}"#,
            r#"{"error":{"type":"NO_FUNDS","message":"Top up"}}"#,
            r#"{"error":{"type":"billing","code":"NO_FUNDS","message":"Top up"}}"#,
            r#"{"name":"NO_FUNDS","message":"Top up"}"#,
            r#"{"error":"NO_FUNDS","error_description":"Top up"}"#,
            r#"{"Errors":[{"Code":"NO_FUNDS","Message":"Top up"}]}"#,
        ] {
            let error = error_for(
                Reply { status: 402, headers: Default::default(), body: body.into() },
                &[],
            );
            assert_eq!(
                error.to_string(),
                "the vendor asks for payment (HTTP 402, NO_FUNDS): Top up",
                "{body}"
            );
        }
        assert_eq!(code_in(&serde_json::json!({ "name": "Ada" }), 200), None);
    }
}
