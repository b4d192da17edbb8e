//! Checking a call's inputs against the spec, and turning them into a request.

use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};

use super::Call;
use crate::runtime::{
    error::{Error, Result},
    spec::{BodyKind, Input, Place},
    sync::require_runtime,
    transport::{Request, StreamedBody},
    upload::Form,
    wire::{Argument, text_of},
};

impl Call {
    /// Refuses inputs that break the spec's rules.
    pub fn check(&self) -> Result<()> {
        require_runtime()?;
        if let Some(refusal) = &self.refusal {
            return Err(Error::invalid_input(refusal));
        }
        if self.concurrency == Some(0) || self.max_attempts == Some(0) {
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

    pub(super) async fn into_request(mut self) -> Result<Request> {
        self.check()?;
        let operation = self.operation;
        let mut arguments = Vec::with_capacity(operation.inputs.len() + 1);
        let mut body = None;
        let mut fields = Map::new();
        let mut form = (operation.body == BodyKind::Form).then(Form::default);
        let mut link_query = None;
        for (input, value) in operation.inputs.iter().zip(std::mem::take(&mut self.values)) {
            let Some(value) = value else {
                arguments.push(None);
                continue;
            };
            input.shape.private_values(&value, &mut self.private);
            let mut argument = None;
            match input.place {
                Place::BodyField => _ = fields.insert(input.name.to_owned(), value),
                Place::WholeBody => body = Some(value),
                Place::Path => argument = Some(path_segment(input, Argument(value).to_string())?),
                Place::Link => {
                    let (name, query) = self.linked_name(input, &text_of(&value))?;
                    (argument, link_query) = (Some(path_segment(input, name)?), query);
                }
                // Outside JSON, null can only be said by silence.
                _ if value.is_null() => {}
                Place::Query | Place::Header => argument = Some(Argument(value)),
                Place::JoinedQuery => argument = Some(Argument(Argument(value).to_string().into())),
                Place::FormText | Place::FormFile { .. } => {
                    let items =
                        value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
                    if let Some(form) = &mut form {
                        items.iter().for_each(|item| form.add_text(input.name, text_of(item)));
                    }
                }
            }
            arguments.push(argument);
        }
        let is_made_of_fields =
            operation.inputs.iter().all(|input| input.place != Place::WholeBody);
        arguments.push(if is_made_of_fields { Some(fields.into()) } else { body }.map(Argument));

        for (index, upload) in std::mem::take(&mut self.files) {
            if let (Some(form), Input { name, place: Place::FormFile { max_bytes }, .. }) =
                (&mut form, &operation.inputs[index])
            {
                form.add_file(name, upload, self.transport.max_upload_bytes().or(*max_bytes))
                    .await?;
            }
        }
        let mut http =
            (operation.request)(&self.transport.target(), &arguments).map_err(|error| error.0)?;
        if let Some(query) = link_query {
            http.url_mut().query_pairs_mut().extend_pairs(form_urlencoded::parse(query.as_bytes()));
        }
        Ok(Request {
            operation,
            http,
            streamed: form.map(|form| Box::new(form) as Box<dyn StreamedBody>),
            private: self.private,
            timeout: self.timeout,
            max_attempts: self.max_attempts,
            connect_timeout: self.connect_timeout,
        })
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
            self.transport.relative(link).ok_or_else(foreign)?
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

/// Refuses what escaping cannot make safe. A gateway may unescape `%2F` before it routes, so dot
/// segments inside the value are refused too.
fn path_segment(input: &Input, text: String) -> Result<Argument> {
    if text.trim().is_empty() || text.split(['/', '\\']).any(|part| matches!(part, "." | "..")) {
        return Err(Error::invalid_input(format!(
            "`{}` must not be empty, `.` or `..`",
            input.name
        )));
    }
    Ok(Argument(Value::String(text)))
}
