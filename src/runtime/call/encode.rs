//! Checking a call's inputs against the spec, and sorting them by where they go.

use percent_encoding::percent_decode_str;
use serde_json::Value;
use tokio::time::timeout_at;

use super::{
    Call,
    style::{Medium, Pair, Writer, query_of},
};
use crate::runtime::{
    error::{Error, Result},
    spec::{Input, Place, Signed, Style},
    sync::current_runtime,
    transport::Deadline,
    wire::text_of,
};

/// A call's inputs, sorted by where they go.
#[derive(Default)]
pub(super) struct Placed {
    /// For progenitor's client: the text of each input in the path, the query or a header.
    pub arguments: Vec<Option<String>>,
    /// The query of a link that was given for a path parameter.
    pub link_query: Option<String>,
    /// Whether a space separates some input's items, so that no space may be written as `+`.
    pub spells_spaces: bool,
    pub cookies: Vec<Pair>,
    pub body: Vec<(&'static Input, Value)>,
    pub signed_input: String,
    /// For each of the operation's echoes, the input as it was given.
    pub echoed: Vec<Option<String>>,
    /// The optional inputs that are not personal, of a call that creates something.
    pub options: Vec<(&'static str, Value)>,
}

impl Call {
    /// Refuses inputs that break the spec's rules.
    pub fn check(&self) -> Result<()> {
        current_runtime()?;
        if let Some(refusal) = &self.refusal {
            return Err(Error::invalid_input(refusal));
        }
        if self.concurrency == Some(0) || self.limits.max_attempts == Some(0) {
            return Err(Error::invalid_input(
                "`concurrency` and `max_attempts` must be at least 1",
            ));
        }
        for (input, value) in self.operation.inputs.iter().zip(&self.values) {
            if let Some(value) = value {
                input
                    .shape
                    .check(value)
                    .map_err(|violation| Error::invalid_input(violation.describe(input.name)))?;
            }
        }
        Ok(())
    }

    pub fn has_unopened_files(&self) -> bool {
        !self.uploads.is_empty()
    }

    /// Opens the files that are not open yet, and checks them against their limits.
    pub async fn open_files(&mut self, deadline: Deadline) -> Result<()> {
        for (index, upload) in std::mem::take(&mut self.uploads) {
            if let Place::File(limits) = self.operation.inputs[index].place {
                let opening = upload.open(limits, self.transport.0.settings.max_upload_bytes);
                let opened = timeout_at(deadline.at, opening).await;
                let file = opened.map_err(|_| deadline.error("reading the file to upload"))??;
                self.files.push((index, file));
            }
        }
        let lacks_file = |(index, input): &(usize, &Input)| {
            input.is_file() && input.required && self.files.iter().all(|(given, _)| given != index)
        };
        match self.operation.inputs.iter().enumerate().find(lacks_file) {
            Some((_, input)) => {
                Err(Error::invalid_input(format!("`{}` must have at least one file", input.name)))
            }
            None => Ok(()),
        }
    }

    /// Checks the inputs, opens the files, and takes the rest out of the call.
    pub(super) async fn prepare(&mut self, deadline: Deadline) -> Result<Placed> {
        self.check()?;
        self.transport.0.credentials.choose(self.operation)?;
        if self.operation.inputs.iter().any(Input::is_file) {
            Box::pin(self.open_files(deadline)).await?;
        }
        self.place_inputs()
    }

    fn place_inputs(&mut self) -> Result<Placed> {
        let operation = self.operation;
        let mut placed = Placed {
            arguments: vec![None; operation.inputs.len()],
            echoed: operation.echoes.iter().map(|echo| self.get(echo.input).map(text_of)).collect(),
            ..Placed::default()
        };
        for (index, value) in std::mem::take(&mut self.values).into_iter().enumerate() {
            let Some(mut value) = value else { continue };
            let input = &operation.inputs[index];
            value.sort_all_objects();
            let private_before = self.private.len();
            input.shape.private_values(&value, &mut self.private);
            if !operation.repeatable && !input.required && self.private.len() == private_before {
                placed.options.push((input.name, value.clone()));
            }
            if operation.signed == Signed::Input(index) {
                placed.signed_input = signable(input, &value)?;
            }
            placed.spells_spaces |= input.style == Style::SpaceDelimited;
            let writer = |medium| Writer { input, medium };
            match input.place {
                Place::BodyField | Place::ExtraFields | Place::WholeBody | Place::File(_) => {
                    placed.body.push((input, value));
                }
                Place::Path => placed.arguments[index] = Some(path_segment(input, &value)?),
                Place::Link => {
                    let (name, query) = self.linked_name(input, &text_of(&value))?;
                    placed.arguments[index] = Some(path_segment(input, &name.into())?);
                    placed.link_query = query;
                }
                // Outside JSON, null can only be said by silence.
                _ if value.is_null() => {}
                Place::Query => {
                    let pairs = writer(Medium::Query).pairs(input.name, &value)?;
                    placed.arguments[index] = (!pairs.is_empty()).then(|| query_of(&pairs));
                }
                Place::Header => {
                    placed.arguments[index] = Some(writer(Medium::Plain).joined(&value)?)
                }
                Place::Cookie => {
                    placed.cookies.extend(writer(Medium::Cookie).pairs(input.name, &value)?)
                }
            }
        }
        Ok(placed)
    }

    /// The name and the query in a link. The request then goes to the configured server whatever
    /// the link says, so that credentials stay home.
    fn linked_name(&self, input: &Input, link: &str) -> Result<(String, Option<String>)> {
        let route = self.operation.path.split('{').next().unwrap_or_default();
        let path = if link.contains("://") {
            let foreign = || {
                Error::invalid_input(
                    "the URL is not on the configured server, so it is not fetched",
                )
            };
            self.transport.0.server.relative(link).ok_or_else(foreign)?
        } else if link.starts_with(route) {
            link
        } else {
            return Ok((link.to_owned(), None));
        };
        let rest = path.strip_prefix(route).ok_or_else(|| {
            Error::invalid_input(format!("the URL's path must begin with {route}"))
        })?;
        let (name, query) = rest
            .split_once('?')
            .map_or((rest, None), |(name, query)| (name, Some(query.to_owned())));
        let name = percent_decode_str(name).decode_utf8();
        let name = name.map_err(|_| {
            Error::invalid_input(format!("`{}` is not valid UTF-8 once unescaped", input.name))
        })?;
        Ok((name.into_owned(), query))
    }
}

/// One secret signs ids, bodies and webhooks alike. An id that could be one of the others would let
/// whoever chose it have that signed.
fn signable(input: &Input, value: &Value) -> Result<String> {
    let text = text_of(value);
    if text.contains(['{', '[', '"']) || text.contains(char::is_control) || text.starts_with('/') {
        return Err(Error::invalid_input(format!(
            "`{}` is no id, so it is not signed",
            input.name
        )));
    }
    Ok(text)
}

/// Refuses what escaping cannot make safe. A gateway may unescape `%2F` before it routes, so dot
/// segments inside the value are refused too.
fn path_segment(input: &Input, value: &Value) -> Result<String> {
    let segment = Writer { input, medium: Medium::Path }.joined(value)?;
    let text = percent_decode_str(&segment).decode_utf8_lossy();
    if text.trim().is_empty() || text.split(['/', '\\']).any(|part| matches!(part, "." | "..")) {
        return Err(Error::invalid_input(format!(
            "`{}` must not be empty, `.` or `..`",
            input.name
        )));
    }
    Ok(segment)
}
