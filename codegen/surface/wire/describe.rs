//! Facts about the wire, each as the rest of a sentence about an item. Equal facts have equal
//! words, in whatever order the spec lists them.

use std::collections::BTreeSet;

use crate::codegen::{
    api::{
        Alternative, Api, BodyKind, Clock, Credential, Field, Input, NextPage, Operation, Output,
        Place, Schema, Signed, Style, Ty,
    },
    names::variables as names_in,
};

/// Sorted, or `nothing`.
fn listed(items: impl IntoIterator<Item = String>) -> String {
    let items = Vec::from_iter(BTreeSet::from_iter(items));
    if items.is_empty() { "nothing".to_owned() } else { items.join(", ") }
}

pub fn server(api: &Api) -> String {
    let mut url = api.server.url.clone();
    for variable in &api.server.variables {
        if let Some(default) = &variable.default {
            url = url.replace(&format!("{{{}}}", variable.name), default);
        }
    }
    if url.is_empty() { "has no server".to_owned() } else { format!("has the server {url}") }
}

pub fn server_choices(api: &Api) -> String {
    let variables = api.server.variables.iter().map(|variable| match variable.allowed.is_empty() {
        true => variable.name.clone(),
        false => format!("{} ({})", variable.name, listed(variable.allowed.clone())),
    });
    format!("takes {} as a server variable", listed(variables))
}

pub fn headers(api: &Api) -> String {
    let headers = api.headers.iter().map(|(name, value)| format!("`{name}: {value}`"));
    format!("adds {} to each request", listed(headers))
}

pub fn variables(api: &Api) -> String {
    format!("reads {} and {}_*", api.client.base_url_variable, api.client.prefix)
}

pub fn constructors(api: &Api) -> String {
    let exchanges = if api.client.exchange.is_some() { ", and gets its own tokens" } else { "" };
    format!("has `builder({})`{exchanges}", api.client.requires.join(", "))
}

pub fn route(operation: &Operation) -> String {
    format!("sends {} {}", operation.method, operation.path)
}

pub fn own_server(operation: &Operation) -> String {
    format!("goes to {}", operation.server.as_deref().unwrap_or("the client's server"))
}

pub fn body(operation: &Operation) -> String {
    let media_type = match &operation.body {
        BodyKind::None => return "has no body".to_owned(),
        BodyKind::Json(media_type) | BodyKind::Text(media_type) => media_type.clone(),
        BodyKind::Multipart => "multipart/form-data".to_owned(),
        BodyKind::UrlEncoded => "application/x-www-form-urlencoded".to_owned(),
        BodyKind::Bytes(media_types) => listed(media_types.clone()),
    };
    let within = operation.within.as_ref().map(|key| format!(", under `{key}`"));
    format!("sends its body as {media_type}{}", within.unwrap_or_default())
}

pub fn accept(operation: &Operation) -> String {
    format!("asks for {}", operation.accept().unwrap_or_default())
}

pub fn signed(operation: &Operation) -> String {
    match operation.signed {
        Signed::Route => "signs its route".to_owned(),
        Signed::Body => "signs its body".to_owned(),
        Signed::Input(index) => {
            let names = names_in(&operation.path);
            let place = names.iter().position(|name| *name == operation.inputs[index].wire);
            format!("signs path parameter {}", place.unwrap_or_default() + 1)
        }
    }
}

pub fn reply(operation: &Operation) -> String {
    match &operation.output {
        Output::Json { unwrap: Some(field), .. } => format!("returns its reply's `{}`", field.wire),
        _ => "returns its whole reply".to_owned(),
    }
}

pub fn echoes(operation: &Operation) -> String {
    format!(
        "checks {} of its reply against its inputs",
        listed(operation.echoes.iter().map(|(_, place)| place.join(".")))
    )
}

pub fn retries(operation: &Operation) -> String {
    let when =
        if operation.repeatable { "any transient failure" } else { "it surely was not processed" };
    format!("is retried after {when}")
}

pub fn statuses(operation: &Operation) -> String {
    format!(
        "succeeds with {}",
        listed(operation.successes.iter().map(|each| each.status.to_string()))
    )
}

pub fn paging(operation: &Operation) -> Option<String> {
    let wire = |index: &usize| &operation.inputs[*index].wire;
    if let Some(chain) = &operation.chain {
        let next = match &chain.next {
            NextPage::Cursor { input, place } => {
                format!("sending `{}` as `{}`", place.join("."), wire(input))
            }
            NextPage::Number { input, first } => format!("counting `{}` from {first}", wire(input)),
            NextPage::Url { place } => format!("following `{}`", place.join(".")),
            NextPage::LinkHeader => "following `Link`".to_owned(),
        };
        return Some(format!("pages `{}` by {next}", chain.items.join(".")));
    }
    let paging = operation.paging.as_ref()?;
    let place =
        |path: &[Field]| path.iter().map(|field| &*field.wire).collect::<Vec<_>>().join(".");
    Some(format!(
        "pages `{}` by `{}` and `{}`, up to `{}`, and knows a record by `{}`",
        place(&paging.items),
        wire(&paging.offset),
        wire(&paging.limit),
        place(&paging.total),
        paging.id.wire,
    ))
}

pub fn batch(operation: &Operation) -> Option<String> {
    let batch = operation.batch.as_ref()?;
    Some(format!("finds each id's result in `{}` by `{}`", batch.results, batch.id))
}

pub fn once(operation: &Operation) -> Option<String> {
    let once = operation.once.as_ref()?;
    Some(format!("keeps its key in the tag `{}`, and looks in `{}`", once.tag_name, once.lookup))
}

/// Each set of credentials that will do.
pub fn alternatives(operation: &Operation, names_schemes: bool) -> BTreeSet<String> {
    let credential = |credential: &Credential| match credential {
        Credential::Key { scheme, place, name } => {
            let scheme = if names_schemes { format!("the key `{scheme}`") } else { "a key".into() };
            let place = match place {
                Place::Query => "query parameter",
                Place::Cookie => "cookie",
                _ => "header",
            };
            format!("{scheme} in the {place} `{name}`")
        }
        Credential::Signature { header, reply_headers } => {
            format!(
                "a signature in `{header}`, with the reply's in {}",
                listed(reply_headers.clone())
            )
        }
        Credential::Bearer { .. } => "a bearer token".to_owned(),
        Credential::Basic => "a user name and a password".to_owned(),
    };
    let mut sets: BTreeSet<_> =
        operation.security.iter().map(|set| listed(set.iter().map(credential))).collect();
    if sets.is_empty() {
        sets.insert(listed([]));
    }
    sets
}

pub fn credentials(alternatives: &BTreeSet<String>) -> String {
    format!("needs {}", Vec::from_iter(alternatives.iter().map(String::as_str)).join(", or "))
}

pub fn constants(operation: &Operation) -> String {
    let fixed = operation.inputs.iter().filter_map(|input| {
        Some(format!("{} as the {}'s `{}`", input.fixed()?, operation.location(input), input.wire))
    });
    format!("always sends {}", listed(fixed))
}

pub fn destination(operation: &Operation, input: &Input) -> String {
    match operation.location(input) {
        "whole" => "is the whole body".to_owned(),
        "extra" => "adds a field to the body".to_owned(),
        "path" => format!("is `{}` in {}", input.wire, operation.path),
        location => format!("is the {location}'s `{}`", input.wire),
    }
}

pub fn style(input: &Input) -> String {
    let has_members = !input.schema.elements().is_empty()
        || matches!(input.schema.ty, Ty::Struct(_) | Ty::Union(_) | Ty::Any);
    let style = match input.style {
        Style::Label => "label",
        Style::Matrix => "matrix",
        Style::Json => "JSON",
        // The others write a single value alike.
        _ if !has_members => "plain",
        Style::Natural => "plain",
        Style::Simple => "simple",
        Style::Form => "form",
        Style::SpaceDelimited => "spaceDelimited",
        Style::PipeDelimited => "pipeDelimited",
        Style::DeepObject => "deepObject",
    };
    let mut text = format!("has the style {style}");
    if has_members && !matches!(input.style, Style::Natural | Style::Json | Style::DeepObject) {
        text += &format!(" with explode: {}", input.explode);
    }
    if input.allows_reserved {
        text += ", with allowReserved";
    }
    text.extend(input.media_type.iter().map(|media_type| format!(", as {media_type}")));
    text.extend(input.pair.iter().map(|separator| format!(", joined by `{separator}`")));
    text
}

pub fn presence(field: &Field) -> String {
    let direction = match (field.read_only, field.write_only) {
        (true, _) => ", and only in replies",
        (_, true) => ", and only in requests",
        _ => "",
    };
    format!("is {}{direction}", if field.required { "required" } else { "optional" })
}

pub fn tags(alternative: &Alternative) -> String {
    format!("is chosen by {}", listed(alternative.tags.iter().map(|tag| format!("{tag:?}"))))
}

pub fn discriminator(property: &Option<String>) -> String {
    match property {
        Some(property) => format!("has the discriminator `{property}`"),
        None => "has no discriminator".to_owned(),
    }
}

pub fn encoding(schema: &Schema) -> String {
    let form = match &schema.ty {
        Ty::Time(Clock::Rfc3339) => "an RFC 3339 time",
        Ty::Time(Clock::Seconds) => "Unix seconds",
        Ty::Time(Clock::Milliseconds) => "Unix milliseconds",
        Ty::Time(Clock::SecondsOrMilliseconds) => "Unix seconds or milliseconds",
        Ty::KeyedList(_, key) => return format!("is a list, or an object keyed by `{key}`"),
        _ if schema.is_embedded => "JSON inside text",
        _ if schema.file.as_ref().is_some_and(|file| file.is_data_uri) => "a data URI",
        _ => "it is",
    };
    format!("is written as {form}")
}

pub fn looseness(schema: &Schema) -> String {
    format!("{} come as text", if schema.is_loose { "may" } else { "may not" })
}

pub fn masking(schema: &Schema) -> String {
    format!("is {} in `Debug` and in errors", if schema.personal { "masked" } else { "shown" })
}

pub fn default(schema: &Schema) -> String {
    schema
        .default
        .as_ref()
        .map_or("has no default".to_owned(), |value| format!("is {value} by default"))
}
