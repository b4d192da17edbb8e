//! Making a call's request from its inputs and its operation's table.

use percent_encoding::{CONTROLS, percent_decode_str, utf8_percent_encode};
use reqwest::{
    Url,
    header::{ACCEPT, HeaderMap, HeaderValue},
};
use serde_json::Value;

use super::{
    Call, body,
    style::{Medium, Pair, Writer, query_of},
};
use crate::runtime::{
    error::{Error, Reply, Result},
    spec::{Input, Place, Signed, Style},
    transport::{Answer, Asked, Exchange, Request, Source, headers},
    upload::Payload,
    wire::{Times, text_of},
};

/// A call's inputs, each written for its place.
#[derive(Default)]
struct Placed {
    /// Each path parameter's name and text.
    path: Vec<(&'static str, String)>,
    query: Vec<Pair>,
    /// The query of a link that was given for a path parameter.
    link_query: Option<String>,
    /// Whether a space separates some input's items, so that no space may be written as `+`.
    spells_spaces: bool,
    headers: HeaderMap,
    cookies: Vec<Pair>,
    body: Vec<(&'static Input, Value)>,
}

impl Call {
    /// Checks the inputs, opens the files, and makes the request.
    pub(super) async fn into_exchange(mut self) -> Result<Exchange> {
        let operation = self.operation;
        let deadline = self.deadline();
        self.check()?;
        if self.once.is_some() {
            return Err(Error::invalid_input(
                "`once` is for one request, so a stream cannot have it",
            ));
        }
        let credentials = self.transport.shared.keyring.current().choose(operation)?;
        if operation.inputs.iter().any(Input::is_file) {
            Box::pin(self.open_files(deadline)).await?;
        }
        let signed_input = self.signed_input()?;
        let asked = self.asked();

        let mut placed = self.place_inputs()?;
        let url = match self.url.take() {
            Some(url) => url,
            None => self.url_of(&placed)?,
        };
        for (name, value) in self.headers {
            placed.headers.insert(name, value);
        }
        for cookie in &placed.cookies {
            headers::add_cookie(&mut placed.headers, &cookie.name, &cookie.text)?;
        }
        let mut body = body::encode(operation, placed.body, self.files, &mut placed.headers)?;
        if let Some(text) = self.exact_body {
            body = Payload::default();
            body.add(text);
        }
        let request = Request {
            headers: placed.headers,
            body,
            credentials,
            signed_input,
            log: (!operation.repeatable).then(|| self.log.unwrap_or_default()),
            gate: self.gate,
            limits: self.limits,
            caller: self.caller.unwrap_or_else(tracing::Span::none),
            ..Request::bare(operation, url, asked)
        };
        Ok(Exchange::new(self.transport, Box::new(request), deadline))
    }

    /// The answer that an earlier call with these inputs got.
    pub fn recall(mut self, reply: Reply, times: Times) -> Answer {
        let asked = self.asked();
        let request =
            Request::bare(self.operation, self.transport.shared.server.base_url.clone(), asked);
        Answer::new(self.transport, Box::new(request), Source::Recalled(times), reply)
    }

    fn signed_input(&self) -> Result<String> {
        let Signed::Input(index) = self.operation.signed else { return Ok(String::new()) };
        let text = self.get(index).map(text_of).unwrap_or_default();
        signable(self.operation.inputs[index].name, text)
    }

    fn asked(&mut self) -> Asked {
        let operation = self.operation;
        let mut asked = Asked {
            echoed: operation.echoes.iter().map(|echo| self.get(echo.input).map(text_of)).collect(),
            private: std::mem::take(&mut self.private),
            options: Vec::new(),
        };
        for (input, value) in operation.inputs.iter().zip(&mut self.values) {
            let Some(value) = value else { continue };
            value.sort_all_objects();
            let private_before = asked.private.len();
            input.shape.private_values(value, &mut asked.private);
            if !operation.repeatable && !input.required && asked.private.len() == private_before {
                asked.options.push((input.name, value.clone()));
            }
        }
        asked
    }

    fn place_inputs(&mut self) -> Result<Placed> {
        let mut placed = Placed::default();
        if let Some(accept) =
            self.operation.accept.and_then(|text| HeaderValue::try_from(text).ok())
        {
            placed.headers.insert(ACCEPT, accept);
        }
        for (input, value) in self.operation.inputs.iter().zip(std::mem::take(&mut self.values)) {
            let Some(value) = value else { continue };
            placed.spells_spaces |= input.style == Style::SpaceDelimited;
            let writer = |medium| Writer { input, medium };
            match input.place {
                Place::BodyField | Place::ExtraFields | Place::WholeBody | Place::File(_) => {
                    placed.body.push((input, value));
                }
                Place::Path => placed.path.push((input.name, path_segment(input, &value)?)),
                Place::Link => {
                    let (name, query) = self.linked_name(input, &text_of(&value))?;
                    placed.path.push((input.name, path_segment(input, &name.into())?));
                    placed.link_query = query;
                }
                // Outside JSON, null can only be said by silence.
                _ if value.is_null() => {}
                Place::Query => {
                    placed.query.extend(writer(Medium::Query).pairs(input.name, &value)?)
                }
                Place::Header => {
                    let text = HeaderValue::try_from(writer(Medium::Plain).joined(&value)?);
                    let text = text.map_err(|_| {
                        Error::invalid_input("a header parameter has a control character in it")
                    })?;
                    placed.headers.insert(input.name, text);
                }
                Place::Cookie => {
                    placed.cookies.extend(writer(Medium::Cookie).pairs(input.name, &value)?)
                }
            }
        }
        Ok(placed)
    }

    fn url_of(&self, placed: &Placed) -> Result<Url> {
        let mut text = self.transport.shared.server.base_for(self.operation)?.into_owned();
        fill_path(self.operation.path, &placed.path, &mut text);
        let mut url = Url::parse(&text).map_err(|error| {
            Error::invalid_input("the inputs do not make a valid request").with_source(error.into())
        })?;
        if !placed.query.is_empty() {
            let mut query = query_of(&placed.query);
            if let Some(fixed) = url.query().filter(|fixed| !fixed.is_empty()) {
                query = joined_query(self.operation.path, fixed, &query)?;
            }
            if placed.spells_spaces {
                query = query.replace('+', "%20");
            }
            url.set_query(Some(&query));
        }
        if let Some(query) = &placed.link_query {
            url.query_pairs_mut().extend_pairs(form_urlencoded::parse(query.as_bytes()));
        }
        Ok(url)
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
            self.transport.shared.server.relative(link).ok_or_else(foreign)?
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
pub(crate) fn signable(name: &str, text: String) -> Result<String> {
    if text.contains(['{', '[', '"']) || text.contains(char::is_control) || text.starts_with('/') {
        return Err(Error::invalid_input(format!("`{name}` is no id, so it is not signed")));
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

/// The query in a path's `template`, and then the inputs'. An input that is in both is sent once.
fn joined_query(template: &str, fixed: &str, added: &str) -> Result<String> {
    let mut query = fixed.to_owned();
    for pair in added.split('&') {
        let (name, value) = form_urlencoded::parse(pair.as_bytes()).next().unwrap_or_default();
        let is_templated =
            template.split(['?', '&']).skip(1).any(|own| own.starts_with(&format!("{name}={{")));
        match form_urlencoded::parse(fixed.as_bytes()).find(|(own, _)| is_templated && *own == name)
        {
            Some((_, own)) if own == value => {}
            Some(_) => {
                return Err(Error::invalid_input(format!(
                    "`{name}` is given twice, with different values"
                )));
            }
            None => query += &format!("&{pair}"),
        }
    }
    Ok(query)
}

/// Adds `template` to `url`, with the text of each parameter in place of its `{name}`.
fn fill_path(template: &str, parameters: &[(&str, String)], url: &mut String) {
    let mut rest = template;
    while let Some((literal, after)) = rest.split_once('{') {
        url.extend(utf8_percent_encode(literal, CONTROLS));
        let filled = after.split_once('}').and_then(|(name, after)| {
            let (_, text) = parameters.iter().find(|(own, _)| *own == name)?;
            Some((text.as_str(), after))
        });
        let (text, after) = filled.unwrap_or(("%7B", after));
        url.push_str(text);
        rest = after;
    }
    url.extend(utf8_percent_encode(rest, CONTROLS));
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_input_that_is_also_in_the_paths_query_is_sent_once() {
        let joined =
            |added| super::joined_query("/a?kind=x&note={note}", "kind=x&note=a%20b", added);
        assert_eq!(joined("note=a+b&kind=y").unwrap(), "kind=x&note=a%20b&kind=y");
        assert!(joined("note=c").unwrap_err().to_string().contains("`note` is given twice"));
    }
}
