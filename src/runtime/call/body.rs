//! A request's body, in each of its media types.

use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, HeaderValue};
use serde_json::{Map, Value, json};

use super::style;
use crate::runtime::{
    error::{Error, Result},
    spec::{BodyKind, Input, Operation, Place},
    upload::{Opened, Payload},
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
    let is_left_out =
        values.is_empty() && operation.inputs.iter().any(|input| input.place == Place::WholeBody);
    let media_type = match operation.body {
        _ if is_left_out => None,
        BodyKind::None => None,
        BodyKind::Json(media_type) => {
            json(operation, values, files, &mut payload);
            Some(media_type.to_owned())
        }
        BodyKind::Multipart => Some(multipart(operation, &values, files, &mut payload)),
        BodyKind::UrlEncoded => {
            let pairs = fields(&values).map(|(_, name, text)| (name, text));
            payload
                .add(form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish());
            Some("application/x-www-form-urlencoded".to_owned())
        }
        BodyKind::Text(media_type) => {
            payload.add(values.iter().map(|(_, value)| text_of(value)).collect::<String>());
            Some(media_type.to_owned())
        }
        BodyKind::Bytes(listed) => files.pop().map(|(_, file)| {
            let media_type = declared_type(listed, file.media_type);
            payload.add_file(file, false);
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

fn json(operation: &Operation, values: Values, files: Files, payload: &mut Payload) {
    let (mut fields, mut whole) = (Map::new(), None);
    for (input, value) in values {
        match input.place {
            Place::WholeBody => whole = Some(value),
            _ => _ = fields.insert(input.name.to_owned(), value),
        }
    }
    // Each file has a stand-in until the text is written, which no input can guess.
    let mark = if files.is_empty() { String::new() } else { boundary() };
    for (place, (input, _)) in files.iter().enumerate() {
        fields.insert(
            operation.inputs[*input].name.to_owned(),
            format!("{mark}{place}{mark}").into(),
        );
    }
    let mut body = whole.unwrap_or(fields.into());
    body.sort_all_objects();
    let text =
        operation.within.map_or_else(|| body.to_string(), |key| json!({ key: body }).to_string());
    if files.is_empty() {
        return payload.add(text);
    }
    for (index, piece) in text.split(&mark).enumerate() {
        match piece
            .parse()
            .ok()
            .filter(|_| index % 2 == 1)
            .and_then(|place: usize| files.get(place))
        {
            Some((_, file)) => {
                payload.add(format!("data:{};base64,", file.media_type));
                payload.add_file(file.clone(), true);
            }
            None => payload.add(piece.to_owned()),
        }
    }
}

/// A form's fields, each with its input, its name and its text.
fn fields(values: &Values) -> impl Iterator<Item = (&Input, String, String)> {
    values.iter().flat_map(|(input, value)| {
        let pairs = match value.as_object().filter(|_| input.place == Place::WholeBody) {
            Some(entries) => {
                entries.iter().flat_map(|(name, entry)| style::pairs(input, name, entry)).collect()
            }
            None => style::pairs(input, input.name, value),
        };
        pairs.into_iter().map(|(name, text)| (*input, name, text))
    })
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
) -> String {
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
    let mut text: String = fields(values)
        .map(|(input, name, text)| head(&name, None, input.media_type) + &text + "\r\n")
        .collect();
    for (input, file) in files {
        payload.add(
            text + &head(operation.inputs[input].name, Some(file.name()), Some(file.media_type)),
        );
        payload.add_file(file, false);
        text = "\r\n".to_owned();
    }
    payload.add(format!("{text}--{boundary}--\r\n"));
    format!("multipart/form-data; boundary={boundary}")
}
