//! Checking a call's inputs against the spec, and turning them into a request.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::{Call, body, style};
use crate::runtime::{
    error::{Error, Result},
    spec::{Input, Place, Signed, Style},
    sync::current_runtime,
    transport::{Request, headers},
    wire::{Argument, Target, text_of},
};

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

    /// Opens the files that are not open yet, and checks them against their limits.
    pub async fn open_files(&mut self) -> Result<()> {
        for (index, upload) in std::mem::take(&mut self.uploads) {
            if let Place::File(limits) = self.operation.inputs[index].place {
                self.files.push((
                    index,
                    upload.open(limits, self.transport.0.settings.max_upload_bytes).await?,
                ));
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

    pub(super) async fn take_request(&mut self) -> Result<Request> {
        self.check()?;
        if self.operation.inputs.iter().any(Input::is_file) {
            self.transport.0.credentials.choose(self.operation)?;
            Box::pin(self.open_files()).await?;
        }
        self.encode()
    }

    fn encode(&mut self) -> Result<Request> {
        let (operation, shared) = (self.operation, &*self.transport.0);
        let credentials = shared.credentials.choose(operation)?;
        let mut arguments = Vec::with_capacity(operation.inputs.len());
        let (mut in_body, mut cookies, mut options) = (Vec::new(), Vec::new(), Vec::new());
        let (mut link_query, mut signed_input, mut spells_spaces) = (None, String::new(), false);
        for (index, (input, value)) in
            operation.inputs.iter().zip(std::mem::take(&mut self.values)).enumerate()
        {
            let Some(mut value) = value else {
                arguments.push(None);
                continue;
            };
            input
                .shape
                .fit_for_request(&mut value)
                .map_err(|violation| Error::invalid_input(violation.describe(input.name)))?;
            value.sort_all_objects();
            let private_before = self.private.len();
            input.shape.private_values(&value, &mut self.private);
            if !operation.repeatable && !input.required && self.private.len() == private_before {
                options.push((input.name, value.clone()));
            }
            if operation.signed == Signed::Input(index) {
                signed_input = text_of(&value);
            }
            spells_spaces |= input.style == Style::SpaceDelimited;
            let mut argument = None;
            match input.place {
                Place::BodyField | Place::WholeBody | Place::File(_) => {
                    in_body.push((input, value))
                }
                Place::Path => argument = Some(path_segment(input, &value)?),
                Place::Link => {
                    let (name, query) = self.linked_name(input, &text_of(&value))?;
                    (argument, link_query) = (Some(path_segment(input, &name.into())?), query);
                }
                // Outside JSON, null can only be said by silence.
                _ if value.is_null() => {}
                Place::Query => {
                    argument = Some(Argument::Pairs(style::pairs(input, input.name, &value)))
                }
                Place::Header => {
                    argument = Some(Argument::Text(style::joined(input, &value, str::to_owned)))
                }
                Place::Cookie => cookies.extend(style::pairs(input, input.name, &value)),
            }
            arguments.push(argument);
        }

        let target = Target { baseurl: &shared.server.base_for(operation)?, client: &shared.http };
        let mut http = (operation.request)(&target, &arguments).map_err(|error| error.0)?;
        if let Some(query) = link_query {
            http.url_mut().query_pairs_mut().extend_pairs(form_urlencoded::parse(query.as_bytes()));
        }
        if let Some(query) =
            http.url().query().filter(|_| spells_spaces).map(|query| query.replace('+', "%20"))
        {
            http.url_mut().set_query(Some(&query));
        }
        for (name, value) in self.headers.drain(..) {
            http.headers_mut().insert(name, value);
        }
        cookies
            .iter()
            .try_for_each(|(name, value)| headers::add_cookie(http.headers_mut(), name, value))?;
        let body =
            body::encode(operation, in_body, std::mem::take(&mut self.files), http.headers_mut())?;
        let goes_alone = !operation.repeatable || body.whole().is_none();
        let exposure = goes_alone.then(|| self.exposure.clone().unwrap_or_default());
        let private = std::mem::take(&mut self.private);
        Ok(Request {
            operation,
            http,
            body,
            credentials,
            signed_input,
            exposure,
            private,
            options,
            limits: self.limits,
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

/// Refuses what escaping cannot make safe. A gateway may unescape `%2F` before it routes, so dot
/// segments inside the value are refused too.
fn path_segment(input: &Input, value: &Value) -> Result<Argument> {
    let text = style::joined(input, value, str::to_owned);
    if text.trim().is_empty() || text.split(['/', '\\']).any(|part| matches!(part, "." | "..")) {
        return Err(Error::invalid_input(format!(
            "`{}` must not be empty, `.` or `..`",
            input.name
        )));
    }
    Ok(Argument::Text(style::joined(input, value, crate::runtime::wire::escape)))
}
