//! Facts about the wire. Two are compared as values, in whatever order the spec lists their parts. Each
//! is printed as the rest of a sentence about an item.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::{self, Display},
};

use serde_json::Value;

use crate::spec::{
    api::{
        Alternative, Api, Clock, Credential, Field, Input, Keyword, NextPage, Operation, Output,
        Place, Schema, Signed, Style, Ty,
    },
    names::variables,
};

/// A value, and the words for it. Only the values are compared.
pub struct Fact<T> {
    pub value: T,
    words: fn(&T) -> String,
}

impl<T> Fact<T> {
    pub fn new(value: T, words: fn(&T) -> String) -> Self {
        Self { value, words }
    }
}

impl<T: PartialEq> PartialEq for Fact<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T> Display for Fact<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&(self.words)(&self.value))
    }
}

/// Sorted, or `nothing`.
fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: BTreeSet<_> = items.into_iter().map(|item| item.to_string()).collect();
    if items.is_empty() { "nothing".to_owned() } else { Vec::from_iter(items).join(", ") }
}

pub fn server(api: &Api) -> Fact<String> {
    Fact::new(api.server.usual_url(), |url| match url.is_empty() {
        true => "has no server".to_owned(),
        false => format!("has the server {url}"),
    })
}

pub fn server_choices(api: &Api) -> Fact<BTreeMap<&String, BTreeSet<&String>>> {
    let variables =
        api.server.variables.iter().map(|each| (&each.name, each.allowed.iter().collect()));
    Fact::new(variables.collect(), |variables| {
        let each = variables.iter().map(|(name, allowed)| match allowed.is_empty() {
            true => (*name).clone(),
            false => format!("{name} ({})", listed(allowed)),
        });
        format!("takes {} as a server variable", listed(each))
    })
}

pub fn headers(api: &Api) -> Fact<BTreeSet<&(String, String)>> {
    Fact::new(api.headers.iter().collect(), |headers| {
        let each = headers.iter().map(|(name, value)| format!("`{name}: {value}`"));
        format!("adds {} to each request", listed(each))
    })
}

pub fn environment(api: &Api) -> Fact<(&String, &String)> {
    Fact::new((&api.client.base_url_variable, &api.client.prefix), |(base_url, prefix)| {
        format!("reads {base_url} and {prefix}_*")
    })
}

pub fn constructors(api: &Api) -> Fact<(&Vec<String>, bool)> {
    Fact::new((&api.client.requires, api.client.exchange.is_some()), |(requires, exchanges)| {
        let exchanges = if *exchanges { ", and gets its own tokens" } else { "" };
        format!("has `builder({})`{exchanges}", requires.join(", "))
    })
}

pub fn route(operation: &Operation) -> String {
    format!("sends {} {}", operation.method, operation.path)
}

pub fn own_server(operation: &Operation) -> Fact<Option<&str>> {
    Fact::new(operation.server.as_deref(), |own| {
        format!("goes to {}", own.unwrap_or("the client's server"))
    })
}

pub fn body(operation: &Operation) -> Fact<(BTreeSet<&str>, Option<&String>)> {
    let media_types = operation.body.media_types().into_iter().collect();
    Fact::new((media_types, operation.within.as_ref()), |(media_types, within)| {
        let within = within.map(|key| format!(", under `{key}`")).unwrap_or_default();
        match media_types.is_empty() {
            true => "has no body".to_owned(),
            false => format!("sends its body as {}{within}", listed(media_types)),
        }
    })
}

pub fn accept(operation: &Operation) -> Fact<String> {
    Fact::new(operation.accept().unwrap_or_default(), |accept| format!("asks for {accept}"))
}

/// An input that is signed goes by its place in the path.
pub fn signed(operation: &Operation) -> Fact<Signed> {
    let place = |index: usize| {
        variables(&operation.path).iter().position(|name| *name == operation.inputs[index].wire)
    };
    let signed = match operation.signed {
        Signed::Input(index) => Signed::Input(place(index).unwrap_or_default()),
        other => other,
    };
    Fact::new(signed, |signed| match signed {
        Signed::Route => "signs its route".to_owned(),
        Signed::Body => "signs its body".to_owned(),
        Signed::Input(place) => format!("signs path parameter {}", place + 1),
    })
}

pub fn reply(operation: &Operation) -> Fact<Option<&String>> {
    let unwrapped = match &operation.output {
        Output::Json { unwrap: Some(field), .. } => Some(&field.wire),
        _ => None,
    };
    Fact::new(unwrapped, |key| {
        key.map_or("returns its whole reply".to_owned(), |key| {
            format!("returns its reply's `{key}`")
        })
    })
}

pub fn echoes(operation: &Operation) -> Fact<BTreeSet<&Vec<String>>> {
    Fact::new(operation.echoes.iter().map(|(_, place)| place).collect(), |places| {
        let places = listed(places.iter().map(|keys| keys.join(".")));
        format!("checks {places} of its reply against its inputs")
    })
}

pub fn wrappers(operation: &Operation) -> Fact<BTreeSet<&Vec<String>>> {
    Fact::new(operation.wrappers.iter().collect(), |places| {
        format!(
            "also looks for its result under {}",
            listed(places.iter().map(|keys| keys.join(".")))
        )
    })
}

pub fn retries(operation: &Operation) -> Fact<bool> {
    Fact::new(operation.repeatable, |is_repeatable| {
        let when =
            if *is_repeatable { "any transient failure" } else { "it surely was not processed" };
        format!("is retried after {when}")
    })
}

pub fn statuses(operation: &Operation) -> Fact<BTreeSet<u16>> {
    let statuses = operation.successes.iter().map(|each| each.status).collect();
    Fact::new(statuses, |statuses| format!("succeeds with {}", listed(statuses)))
}

/// How the next page is asked for. Each text is a name on the wire, or a place in the reply.
#[derive(PartialEq)]
pub enum Paging {
    Cursor { place: String, input: String },
    Number { input: String, first: i64 },
    Url { place: String },
    LinkHeader,
    Offset { offset: String, limit: String, total: String, id: String },
}

/// With the place of the records.
pub fn paging(operation: &Operation) -> Option<Fact<(String, Paging)>> {
    let wire = |index: &usize| operation.inputs[*index].wire.clone();
    let place =
        |path: &[Field]| path.iter().map(|field| &*field.wire).collect::<Vec<_>>().join(".");
    let by_chain = operation.chain.as_ref().map(|chain| {
        let next = match &chain.next {
            NextPage::Cursor { input, place } => {
                Paging::Cursor { place: place.join("."), input: wire(input) }
            }
            NextPage::Number { input, first } => {
                Paging::Number { input: wire(input), first: *first }
            }
            NextPage::Url { place } => Paging::Url { place: place.join(".") },
            NextPage::LinkHeader => Paging::LinkHeader,
        };
        (chain.items.join("."), next)
    });
    let by_offset = operation.paging.as_ref().map(|paging| {
        let next = Paging::Offset {
            offset: wire(&paging.offset),
            limit: wire(&paging.limit),
            total: place(&paging.total),
            id: paging.id.wire.clone(),
        };
        (place(&paging.items), next)
    });
    Some(Fact::new(by_chain.or(by_offset)?, |(items, next)| {
        let next = match next {
            Paging::Cursor { place, input } => format!("sending `{place}` as `{input}`"),
            Paging::Number { input, first } => format!("counting `{input}` from {first}"),
            Paging::Url { place } => format!("following `{place}`"),
            Paging::LinkHeader => "following `Link`".to_owned(),
            Paging::Offset { offset, limit, total, id } => {
                format!("`{offset}` and `{limit}`, up to `{total}`, and knows a record by `{id}`")
            }
        };
        format!("pages `{items}` by {next}")
    }))
}

pub fn batch(operation: &Operation) -> Option<Fact<(&String, &String)>> {
    let batch = operation.batch.as_ref()?;
    Some(Fact::new((&batch.results, &batch.id), |(results, id)| {
        format!("finds each id's result in `{results}` by `{id}`")
    }))
}

pub fn once(operation: &Operation) -> Option<Fact<(&String, &String)>> {
    let once = operation.once.as_ref()?;
    Some(Fact::new((&once.tag_name, &once.lookup), |(tag, lookup)| {
        format!("keeps its key in the tag `{tag}`, and looks in `{lookup}`")
    }))
}

/// A credential, less what a caller does not see.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Held<'c> {
    Key { scheme: Option<&'c str>, place: &'static str, name: &'c str },
    Signature { header: &'c str, reply_headers: BTreeSet<&'c String> },
    Bearer,
    Basic,
}

impl Display for Held<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key { scheme: Some(scheme), place, name } => {
                write!(f, "the key `{scheme}` in the {place} `{name}`")
            }
            Self::Key { scheme: None, place, name } => write!(f, "a key in the {place} `{name}`"),
            Self::Signature { header, reply_headers } => {
                write!(
                    f,
                    "a signature in `{header}`, with the reply's in {}",
                    listed(reply_headers)
                )
            }
            Self::Bearer => f.write_str("a bearer token"),
            Self::Basic => f.write_str("a user name and a password"),
        }
    }
}

/// The sets of credentials that will do.
pub fn credentials<'o>(
    operation: &'o Operation,
    names_schemes: bool,
) -> Fact<BTreeSet<BTreeSet<Held<'o>>>> {
    let held = |credential: &'o Credential| match credential {
        Credential::Key { scheme, place, name } => {
            let place = match place {
                Place::Query => "query parameter",
                Place::Cookie => "cookie",
                _ => "header",
            };
            Held::Key { scheme: names_schemes.then_some(scheme), place, name }
        }
        Credential::Signature { header, reply_headers } => {
            Held::Signature { header, reply_headers: reply_headers.iter().collect() }
        }
        Credential::Bearer { .. } => Held::Bearer,
        Credential::Basic => Held::Basic,
    };
    let mut sets: BTreeSet<_> =
        operation.security.iter().map(|set| set.iter().map(held).collect()).collect();
    if sets.is_empty() {
        sets.insert(BTreeSet::new());
    }
    Fact::new(sets, |sets| {
        let sets: BTreeSet<_> = sets.iter().map(listed).collect();
        format!("needs {}", Vec::from_iter(sets).join(", or "))
    })
}

/// By each input's location and name.
pub fn constants(operation: &Operation) -> Fact<BTreeMap<(&str, &String), &Value>> {
    let fixed = operation
        .inputs
        .iter()
        .filter_map(|input| Some(((operation.location(input), &input.wire), input.fixed()?)));
    Fact::new(fixed.collect(), |fixed| {
        let each = fixed
            .iter()
            .map(|((location, wire), value)| format!("{value} as the {location}'s `{wire}`"));
        format!("always sends {}", listed(each))
    })
}

pub fn destination(operation: &Operation, input: &Input) -> String {
    match operation.location(input) {
        "whole" => "is the whole body".to_owned(),
        "extra" => "adds a field to the body".to_owned(),
        "path" => format!("is `{}` in {}", input.wire, operation.path),
        location => format!("is the {location}'s `{}`", input.wire),
    }
}

/// How an input is written, less what makes no difference to its kind of value.
#[derive(PartialEq)]
pub struct Writing<'i> {
    style: Style,
    explode: Option<bool>,
    allows_reserved: bool,
    media_type: Option<&'i String>,
    pair: Option<&'i String>,
}

pub fn style(input: &Input) -> Fact<Writing<'_>> {
    let has_members = !input.schema.elements().is_empty()
        || matches!(input.schema.ty, Ty::Struct(_) | Ty::Union(_) | Ty::Any);
    // The other styles write a single value alike.
    let matters = has_members || matches!(input.style, Style::Label | Style::Matrix | Style::Json);
    let explodes =
        has_members && !matches!(input.style, Style::Natural | Style::Json | Style::DeepObject);
    let writing = Writing {
        style: if matters { input.style } else { Style::Natural },
        explode: explodes.then_some(input.explode),
        allows_reserved: input.allows_reserved,
        media_type: input.media_type.as_ref(),
        pair: input.pair.as_ref(),
    };
    Fact::new(writing, |writing| {
        let style = match writing.style {
            Style::Label => "label",
            Style::Matrix => "matrix",
            Style::Json => "JSON",
            Style::Natural => "plain",
            Style::Simple => "simple",
            Style::Form => "form",
            Style::SpaceDelimited => "spaceDelimited",
            Style::PipeDelimited => "pipeDelimited",
            Style::DeepObject => "deepObject",
        };
        let mut text = format!("has the style {style}");
        text.extend(writing.explode.map(|explode| format!(" with explode: {explode}")));
        text.extend(writing.allows_reserved.then_some(", with allowReserved"));
        text.extend(writing.media_type.map(|media_type| format!(", as {media_type}")));
        text.extend(writing.pair.map(|separator| format!(", joined by `{separator}`")));
        text
    })
}

pub fn wire_name(field: &Field) -> Fact<&String> {
    Fact::new(&field.wire, |wire| format!("is `{wire}`"))
}

pub fn presence(field: &Field) -> Fact<(bool, bool, bool)> {
    let flags = (field.required, field.read_only, field.write_only && !field.read_only);
    Fact::new(flags, |(required, read_only, write_only)| {
        let direction = match (read_only, write_only) {
            (true, _) => ", and only in replies",
            (_, true) => ", and only in requests",
            _ => "",
        };
        format!("is {}{direction}", if *required { "required" } else { "optional" })
    })
}

pub fn tags(alternative: &Alternative) -> Fact<BTreeSet<&String>> {
    Fact::new(alternative.tags.iter().collect(), |tags| {
        format!("is chosen by {}", listed(tags.iter().map(|tag| format!("{tag:?}"))))
    })
}

pub fn discriminator(property: &Option<String>) -> Fact<&Option<String>> {
    Fact::new(property, |property| match property {
        Some(property) => format!("has the discriminator `{property}`"),
        None => "has no discriminator".to_owned(),
    })
}

#[derive(PartialEq)]
pub enum Encoding<'s> {
    Time(Clock),
    KeyedBy(&'s str),
    Embedded,
    DataUri,
    Plain,
}

pub fn encoding(schema: &Schema) -> Fact<Encoding<'_>> {
    let encoding = match &schema.ty {
        Ty::Time(clock) => Encoding::Time(*clock),
        Ty::KeyedList(_, key) => Encoding::KeyedBy(key),
        _ if schema.is_embedded => Encoding::Embedded,
        _ if schema.file.as_ref().is_some_and(|file| file.is_data_uri) => Encoding::DataUri,
        _ => Encoding::Plain,
    };
    Fact::new(encoding, |encoding| {
        let form = match encoding {
            Encoding::Time(Clock::Rfc3339) => "an RFC 3339 time",
            Encoding::Time(Clock::Seconds) => "Unix seconds",
            Encoding::Time(Clock::Milliseconds) => "Unix milliseconds",
            Encoding::Time(Clock::SecondsOrMilliseconds) => "Unix seconds or milliseconds",
            Encoding::KeyedBy(key) => return format!("is a list, or an object keyed by `{key}`"),
            Encoding::Embedded => "JSON inside text",
            Encoding::DataUri => "a data URI",
            Encoding::Plain => "it is",
        };
        format!("is written as {form}")
    })
}

pub fn looseness(schema: &Schema) -> Fact<bool> {
    Fact::new(schema.is_loose, |is_loose| {
        format!("{} come as text", if *is_loose { "may" } else { "may not" })
    })
}

pub fn masking(schema: &Schema) -> Fact<bool> {
    Fact::new(schema.personal, |is_masked| {
        format!("is {} in `Debug` and in errors", if *is_masked { "masked" } else { "shown" })
    })
}

pub fn default(schema: &Schema) -> Fact<&Option<Value>> {
    Fact::new(&schema.default, |default| match default {
        Some(value) => format!("is {value} by default"),
        None => "has no default".to_owned(),
    })
}

pub fn unchecked(rules: &BTreeSet<String>) -> Fact<&BTreeSet<String>> {
    Fact::new(rules, |rules| format!("leaves {} for the server to check", listed(*rules)))
}

/// The ends of a number's scale, if it has an upper one.
pub fn scale(schema: &Schema) -> Option<Fact<(Option<f64>, f64)>> {
    let end = |keywords: [Keyword; 2]| {
        keywords.into_iter().find_map(|keyword| schema.rule(keyword)?.as_f64())
    };
    let ends = (
        end([Keyword::Minimum, Keyword::ExclusiveMinimum]),
        end([Keyword::Maximum, Keyword::ExclusiveMaximum])?,
    );
    Some(Fact::new(ends, |(least, most)| match least {
        Some(least) => format!("runs from {least} to {most}"),
        None => format!("runs up to {most}"),
    }))
}
