//! Reading a request by its operation's spec.

use std::{collections::HashMap, convert::Infallible};

use base64::{Engine, prelude::BASE64_STANDARD};
use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::ReceivedRequest;
use crate::runtime::{
    spec::{BodyKind, FileLimits, Input, Kind, Operation, Place, Shape, Style},
    wire::codec::{Codec, Integer},
};

/// The inputs that passed their checks, by the spec's names.
#[derive(Default)]
pub(super) struct Inputs {
    values: Map<String, Value>,
    files: HashMap<String, File>,
    /// The inputs as text, whether or not they passed.
    pub as_sent: HashMap<&'static str, String>,
}

#[derive(Clone)]
pub(super) struct File {
    pub name: String,
    pub bytes: Bytes,
}

pub(super) struct Rejection {
    /// `None` if the body as a whole is at fault.
    pub input: Option<&'static Input>,
    pub reason: Reason,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    Missing,
    Invalid,
    TooLarge,
}

impl Inputs {
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        T::deserialize(self.values.get(name)?).ok()
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.values.get(name)?.as_str()
    }

    pub fn integer(&self, name: &str) -> Option<i64> {
        let value = self.values.get(name)?;
        Integer::decode(value).ok().or(value.as_f64().map(|huge| huge as i64))
    }

    pub fn file(&self, name: &str) -> Option<&File> {
        self.files.get(name)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.files.is_empty()
    }

    /// All the values, as one model.
    pub fn model<T: DeserializeOwned>(&self) -> Option<T> {
        T::deserialize(&self.values).ok()
    }
}

#[derive(Default)]
struct Body {
    json: Option<Value>,
    texts: Vec<(String, String)>,
    files: HashMap<String, File>,
}

async fn read_body(operation: &Operation, request: &ReceivedRequest) -> Result<Body, &'static str> {
    let mut body = Body::default();
    let content_type = request.header("content-type").unwrap_or_default();
    match operation.body {
        BodyKind::None => {}
        _ if request.body.is_empty() => {}
        BodyKind::Json(_) if !content_type.contains("json") => {
            return Err("the body must be sent as application/json");
        }
        BodyKind::Json(_) => {
            let json: Value =
                serde_json::from_slice(&request.body).map_err(|_| "the body is not JSON")?;
            let json = operation
                .within
                .map_or(Some(&json), |key| json.get(key))
                .ok_or("the body lacks its outer key")?
                .clone();
            if !json.is_object()
                && operation.inputs.iter().any(|input| input.place == Place::BodyField)
            {
                return Err("the body must be an object");
            }
            body.json = Some(json);
        }
        BodyKind::UrlEncoded => {
            body.texts = form_urlencoded::parse(&request.body).into_owned().collect()
        }
        BodyKind::Text(_) => body.json = Some(String::from_utf8_lossy(&request.body).into()),
        BodyKind::Bytes(_) => {
            _ = body.files.insert(
                "body".to_owned(),
                File { name: String::new(), bytes: request.body.clone() },
            )
        }
        BodyKind::Multipart => {
            let malformed = |_| "the body is not a multipart form";
            let bytes = futures_util::stream::iter([Ok::<_, Infallible>(request.body.clone())]);
            let mut form = multer::Multipart::new(
                bytes,
                multer::parse_boundary(content_type).map_err(malformed)?,
            );
            while let Some(part) = form.next_field().await.map_err(malformed)? {
                let field = part.name().unwrap_or_default().to_owned();
                let name = part.file_name().map(str::to_owned);
                let bytes = part.bytes().await.map_err(malformed)?;
                match name {
                    Some(name) => _ = body.files.insert(field, File { name, bytes }),
                    None => body.texts.push((field, String::from_utf8_lossy(&bytes).into_owned())),
                }
            }
        }
    }
    Ok(body)
}

pub(super) async fn read(
    operation: &'static Operation,
    request: &ReceivedRequest,
) -> (Inputs, Vec<Rejection>) {
    let mut body = match read_body(operation, request).await {
        Ok(body) => body,
        Err(message) => {
            return (
                Inputs::default(),
                vec![Rejection {
                    input: None,
                    reason: Reason::Invalid,
                    message: message.to_owned(),
                }],
            );
        }
    };
    let path = operation.match_path(&request.path).unwrap_or_default();
    let query: Vec<(String, String)> =
        form_urlencoded::parse(request.query.as_bytes()).into_owned().collect();
    let mut inputs = Inputs::default();
    let mut rejections = Vec::new();
    for input in operation.inputs {
        let name = input.name;
        let mut reject =
            |reason, message| rejections.push(Rejection { input: Some(input), reason, message });
        let is_list = matches!(input.shape.resolved(), Kind::List(_));
        let split = |texts: Vec<&str>| {
            from_texts(
                input.shape,
                &texts
                    .iter()
                    .flat_map(|text| text.split(move |c| is_list && c == ','))
                    .collect::<Vec<_>>(),
            )
        };
        let is_form = matches!(operation.body, BodyKind::Multipart | BodyKind::UrlEncoded);
        let is_object = matches!(input.shape.resolved(), Kind::Object(_) | Kind::Map(_));
        let value = match input.place {
            // No vendor here uses these, so they are passed over rather than guessed at.
            Place::Cookie | Place::ExtraFields => continue,
            Place::WholeBody if is_form => continue,
            _ if !matches!(
                input.style,
                Style::Simple | Style::Form | Style::Natural | Style::Json
            ) =>
            {
                continue;
            }
            _ if is_object && matches!(input.style, Style::Simple | Style::Form) => continue,
            Place::Path | Place::Link => split(named(&path, name)),
            Place::Query if input.explode => from_texts(input.shape, &named(&query, name)),
            Place::Query => split(named(&query, name)),
            Place::Header => split(request.header(name).into_iter().collect()),
            Place::BodyField if is_form => from_texts(input.shape, &named(&body.texts, name)),
            Place::BodyField => body.json.as_ref().and_then(|json| json.get(name)).cloned(),
            Place::WholeBody => body.json.clone(),
            Place::File(limits) => {
                let embedded =
                    body.json.as_ref().and_then(|json| json.get(name)).map(from_data_uri);
                let Some(file) = body.files.remove(name).map(Some).or(embedded) else {
                    if input.required {
                        reject(Reason::Missing, format!("`{name}` is missing"));
                    }
                    continue;
                };
                match file
                    .ok_or((Reason::Invalid, "is not base64".to_owned()))
                    .and_then(|file| within(limits, file))
                {
                    Ok(file) => _ = inputs.files.insert(name.to_owned(), file),
                    Err((reason, problem)) => reject(reason, format!("`{name}` {problem}")),
                }
                continue;
            }
        };
        if let Some(text) = value.as_ref().and_then(Value::as_str) {
            inputs.as_sent.insert(name, text.to_owned());
        }
        match value.map(|value| input.shape.check(&value).map(|()| value)) {
            Some(Ok(value)) => _ = inputs.values.insert(name.to_owned(), value),
            Some(Err(violation)) => reject(Reason::Invalid, violation.describe(name)),
            None if input.required => reject(Reason::Missing, format!("`{name}` is missing")),
            None => {}
        }
    }
    (inputs, rejections)
}

/// Bare base64 passes too, as the vendor's own demo sends that.
fn from_data_uri(json: &Value) -> Option<File> {
    let text = json.as_str()?;
    let encoded =
        text.strip_prefix("data:").map_or(Some(text), |uri| Some(uri.split_once(";base64,")?.1))?;
    Some(File { name: String::new(), bytes: BASE64_STANDARD.decode(encoded).ok()?.into() })
}

fn within(limits: FileLimits, file: File) -> Result<File, (Reason, String)> {
    let found = crate::runtime::upload::media_type_of(&file.bytes);
    let for_type = limits.media_types.iter().find(|(allowed, _)| Some(*allowed) == found);
    match for_type.map(|(_, bytes)| *bytes).or(limits.max_bytes) {
        _ if for_type.is_none() && !limits.media_types.is_empty() => {
            Err((Reason::Invalid, "is in a format that is not taken".to_owned()))
        }
        Some(limit) if file.bytes.len() as u64 > limit => {
            Err((Reason::TooLarge, format!("is over {limit} bytes")))
        }
        _ => Ok(file),
    }
}

fn named<'p>(pairs: &'p [(impl AsRef<str>, String)], name: &str) -> Vec<&'p str> {
    pairs.iter().filter(|(key, _)| key.as_ref() == name).map(|(_, value)| value.as_str()).collect()
}

/// The JSON that these occurrences of a parameter or form part stand for.
fn from_texts(shape: &Shape, texts: &[&str]) -> Option<Value> {
    let last = *texts.last()?;
    Some(match shape.resolved() {
        Kind::List(item) => texts.iter().filter_map(|text| from_texts(item, &[text])).collect(),
        // A parameter that takes one value fails its check when given several.
        _ if texts.len() > 1 => texts.iter().copied().collect(),
        Kind::Text | Kind::Word(_) | Kind::Date | Kind::DateTime => last.into(),
        // Python clients write `True`.
        Kind::Boolean => last.to_ascii_lowercase().parse::<bool>().map_or(last.into(), Value::Bool),
        _ => serde_json::from_str(last)
            .ok()
            .filter(|value: &Value| !value.is_null())
            .unwrap_or(last.into()),
    })
}
