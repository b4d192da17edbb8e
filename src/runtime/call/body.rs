//! A request's body, in each of its media types.

use std::collections::BTreeMap;

use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, HeaderValue};
use serde_json::Value;

use super::style::{Medium, Pair, Writer, query_of};
use crate::runtime::{
    error::{Error, Result},
    spec::{BodyKind, Input, Operation, Place},
    upload::{FileForm, Opened, Payload},
    wire::text_of,
};

type Values = Vec<(&'static Input, Value)>;
/// With the index of each one's input.
type Files = Vec<(usize, Opened)>;

/// Sets the headers that describe it too.
pub(super) fn encode(
    operation: &Operation,
    values: Values,
    mut files: Files,
    headers: &mut HeaderMap,
) -> Result<Payload> {
    let mut payload = Payload::default();
    let is_left_out = values.is_empty() && files.is_empty() && operation.omits_empty_body;
    refuse_named_extras(operation, &values)?;
    let media_type = match operation.body {
        _ if is_left_out => None,
        BodyKind::None => None,
        BodyKind::Json(media_type) => {
            json(operation, values, files, &mut payload);
            Some(media_type.to_owned())
        }
        BodyKind::Multipart => Some(multipart(operation, &values, files, &mut payload)?),
        BodyKind::UrlEncoded => {
            let pairs = fields(&values, Medium::Query)?.into_iter().map(|(_, pair)| pair);
            payload.add(query_of(&pairs.collect::<Vec<_>>()));
            Some("application/x-www-form-urlencoded".to_owned())
        }
        BodyKind::Text(media_type) => {
            payload.add(values.iter().map(|(_, value)| text_of(value)).collect::<String>());
            Some(media_type.to_owned())
        }
        BodyKind::Bytes(listed) => files.pop().map(|(_, file)| {
            let media_type = declared_type(listed, file.media_type);
            payload.add_file(file, FileForm::Raw);
            media_type.to_owned()
        }),
    };
    if let Some(media_type) = media_type {
        let unusable = |_| Error::config("the spec's media type cannot go in a header");
        headers.insert(CONTENT_TYPE, HeaderValue::try_from(media_type).map_err(unusable)?);
    }
    if payload.length == 0 && matches!(operation.method, "POST" | "PUT" | "PATCH") {
        headers.insert(CONTENT_LENGTH, HeaderValue::from_static("0"));
    }
    Ok(payload)
}

/// An extra field must not replace an argument or a file.
fn refuse_named_extras(operation: &Operation, values: &Values) -> Result<()> {
    let extras = values.iter().filter(|(input, _)| input.place == Place::ExtraFields);
    let mut named =
        operation.inputs.iter().filter(|input| input.place == Place::BodyField || input.is_file());
    match named.find(|input| extras.clone().any(|(_, extras)| extras.get(input.name).is_some())) {
        Some(input) => Err(Error::invalid_input(format!(
            "`{}` is a field that the spec lists, so it cannot be given as an extra one",
            input.name
        ))),
        None => Ok(()),
    }
}

/// The type of the file's bytes if the spec allows it, or else the spec's most general one.
fn declared_type(listed: &[&'static str], found: &'static str) -> &'static str {
    let allows = |listed: &&str| {
        *listed == found
            || listed
                .strip_suffix('*')
                .is_some_and(|start| start == "*/" || found.starts_with(start))
    };
    let mut concrete = listed.iter().copied().filter(|listed| !listed.contains('*'));
    let general =
        concrete.clone().find(|listed| *listed == "application/octet-stream").or(concrete.next());
    general.filter(|_| !listed.iter().any(allows)).unwrap_or(found)
}

/// A field of a JSON body.
enum Member {
    Json(String),
    DataUri(Opened),
}

fn json(operation: &Operation, values: Values, files: Files, payload: &mut Payload) {
    let text = |input: &Input, value: &Value| match operation.has_decimals {
        true => input.shape.to_json(value),
        false => value.to_string(),
    };
    let mut members = BTreeMap::new();
    for (input, value) in &values {
        match (input.place, value) {
            (Place::WholeBody, _) => return payload.add(text(input, value)),
            (Place::ExtraFields, Value::Object(extras)) => {
                for (key, extra) in extras {
                    members.insert(key.as_str(), Member::Json(input.shape.entry_to_json(extra)));
                }
            }
            _ => _ = members.insert(input.name, Member::Json(text(input, value))),
        }
    }
    for (input, file) in files {
        members.insert(operation.inputs[input].name, Member::DataUri(file));
    }

    let mut pending =
        operation.within.map(|key| format!("{{{}:", Value::from(key))).unwrap_or_default();
    pending.push('{');
    for (index, (key, member)) in members.into_iter().enumerate() {
        pending += &format!("{}{}:", if index == 0 { "" } else { "," }, Value::from(key));
        match member {
            Member::Json(json) => pending += &json,
            Member::DataUri(file) => {
                payload.add(format!("{pending}\"data:{};base64,", file.media_type));
                payload.add_file(file, FileForm::Base64);
                pending = "\"".to_owned();
            }
        }
    }
    payload.add(pending + if operation.within.is_some() { "}}" } else { "}" });
}

/// A form's fields, each with its input.
fn fields(values: &Values, medium: Medium) -> Result<Vec<(&Input, Pair)>> {
    let mut fields = Vec::new();
    for &(input, ref value) in values {
        let named = match (input.place, value) {
            (Place::WholeBody | Place::ExtraFields, Value::Object(entries)) => {
                entries.iter().map(|(name, entry)| (name.as_str(), entry)).collect()
            }
            _ => vec![(input.name, value)],
        };
        for (name, value) in named {
            let pairs = Writer { input, medium }.pairs(name, value)?;
            fields.extend(pairs.into_iter().map(|pair| (input, pair)));
        }
    }
    Ok(fields)
}

fn boundary() -> String {
    use std::hash::{BuildHasher, RandomState};
    // Unlike fastrand's, these keys come from the system and cannot be seeded.
    let random = || RandomState::new().hash_one(0);
    format!("{:016x}-{:016x}-{:016x}", random(), random(), random())
}

/// Returns the media type. Texts go first, so that a server knows them before the files come.
fn multipart(
    operation: &Operation,
    values: &Values,
    files: Files,
    payload: &mut Payload,
) -> Result<String> {
    let boundary = boundary();
    let quoted =
        |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, "_");
    let head = |name: &str, file_name: Option<String>, media_type: Option<&str>| {
        let file_name =
            file_name.map(|name| format!("; filename=\"{}\"", quoted(&name))).unwrap_or_default();
        let media_type =
            media_type.map(|name| format!("Content-Type: {name}\r\n")).unwrap_or_default();
        format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"{}\"{file_name}\r\n{media_type}\r\n",
            quoted(name)
        )
    };
    let mut text = String::new();
    for (input, pair) in fields(values, Medium::Plain)? {
        let media_type = input.media_type.or(pair.is_json.then_some("application/json"));
        text += &format!("{}{}\r\n", head(&pair.name, None, media_type), pair.text);
    }
    for (input, file) in files {
        let input = &operation.inputs[input];
        let listed: Vec<_> =
            input.media_type.iter().flat_map(|list| list.split(',')).map(str::trim).collect();
        let media_type = declared_type(&listed, file.media_type);
        payload.add(text + &head(input.name, Some(file.name()), Some(media_type)));
        payload.add_file(file, FileForm::Raw);
        text = "\r\n".to_owned();
    }
    payload.add(format!("{text}--{boundary}--\r\n"));
    Ok(format!("multipart/form-data; boundary={boundary}"))
}
