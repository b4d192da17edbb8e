//! Operations: what each sends and returns. A number is the index of an input.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{Field, Schema};

#[derive(Default)]
pub struct Operation {
    pub name: String,
    /// The name that the spec alone would give it.
    pub spec_name: String,
    pub given_name: Option<String>,
    /// The operation's name in the lock, if it is there.
    pub locked_name: Option<String>,
    /// The method and the path, as the spec writes them.
    pub route: String,
    /// Set on a second method for the same route, which sends another form of its body.
    pub form: Option<BodyForm>,
    /// The name of its builder.
    pub call: String,
    pub pointer: String,
    pub method: String,
    pub path: String,
    /// The operation's own server, if that is not the API's.
    pub server: Option<String>,
    pub summary: Option<String>,
    pub description: Option<String>,
    pub deprecated: bool,
    pub evidence: Option<Evidence>,
    pub repeatable: bool,
    /// Any one of these sets will do.
    pub security: Vec<Vec<Credential>>,
    pub signed: Signed,
    /// Required ones come in the order of the method's arguments.
    pub inputs: Vec<Input>,
    pub body: BodyKind,
    /// The struct whose fields are the body's inputs, under its name before the lock.
    pub body_struct: Option<String>,
    /// That struct's rules which only the server checks.
    pub unchecked: BTreeSet<String>,
    /// Whether no body is sent when none of its inputs is set.
    pub omits_empty_body: bool,
    /// The property of the body that holds its inputs.
    pub within: Option<String>,
    pub group: Option<String>,
    pub successes: Vec<Success>,
    pub output: Output,
    /// The envelope's fields that move into the unwrapped model: their names in each.
    pub carried: Vec<(String, String)>,
    pub paging: Option<Paging>,
    pub chain: Option<Chain>,
    pub batch: Option<Batch>,
    pub once: Option<Once>,
    pub settle: Option<Settle>,
    /// The inputs that the reply must repeat, each with the keys that lead to it there.
    pub echoes: Vec<(usize, Vec<String>)>,
    /// The places where a reply may hold its result, in place of its top.
    pub wrappers: Vec<Vec<String>>,
    /// The builder's methods that set no input, each with its name.
    pub helpers: Vec<(Helper, String)>,
}

/// A form of a body that the operation's own method cannot send.
#[derive(Clone, Copy, PartialEq)]
pub enum BodyForm {
    /// The JSON that is offered beside a form with a file.
    Json,
    /// Any schema that extends the body's, which has a discriminator.
    Variant,
    /// No body, where the method usually has none and the spec does not require one.
    Absent,
}

impl BodyForm {
    /// What is added to the operation's name.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Variant => "variant",
            Self::Absent => "without_body",
        }
    }
}

/// A method of ours on a call's builder. It gives way to an input of the same name.
#[derive(Clone, Copy, PartialEq)]
pub enum Helper {
    Concurrency,
    PageSize,
    MaxRecords,
    /// Adds a tag to the filter that this input is.
    AndTag(usize),
    /// Sends this input as null.
    Null(usize),
    Once,
    Header,
    SendDetailed,
}

pub struct Evidence {
    pub kind: &'static str,
    pub source: String,
    pub doubt: Option<String>,
}

#[derive(Clone, PartialEq)]
pub enum Credential {
    Key { scheme: String, place: Place, name: String },
    Signature { header: String, reply_headers: Vec<String> },
    Bearer { lifetime_seconds: u64, renewal_header: Option<String> },
    Basic,
}

/// What a signature covers.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Signed {
    #[default]
    Route,
    Body,
    Input(usize),
}

#[derive(Clone, Default, PartialEq)]
pub enum BodyKind {
    #[default]
    None,
    Json(String),
    Multipart,
    UrlEncoded,
    Text(String),
    /// A file, as one of these media types.
    Bytes(Vec<String>),
}

impl BodyKind {
    pub fn media_types(&self) -> Vec<&str> {
        match self {
            Self::None => Vec::new(),
            Self::Json(media_type) | Self::Text(media_type) => vec![media_type],
            Self::Multipart => vec!["multipart/form-data"],
            Self::UrlEncoded => vec!["application/x-www-form-urlencoded"],
            Self::Bytes(media_types) => media_types.iter().map(String::as_str).collect(),
        }
    }
}

pub struct Input {
    pub wire: String,
    pub name: String,
    pub given_name: Option<String>,
    pub pointer: String,
    pub place: Place,
    pub style: Style,
    pub explode: bool,
    pub allows_reserved: bool,
    /// The media type of its part in a form. A file can have a list of them.
    pub media_type: Option<String>,
    pub required: bool,
    pub schema: Schema,
    /// The separator, if it is a name and a value joined.
    pub pair: Option<String>,
    /// Whether it is a file only because it has no type. The lock records that, as an older one means JSON.
    pub is_untyped_file: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Path,
    Link,
    Query,
    Header,
    Cookie,
    BodyField,
    /// A map of the body's fields that the spec does not name.
    ExtraFields,
    WholeBody,
    File,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Simple,
    Label,
    Matrix,
    Form,
    SpaceDelimited,
    PipeDelimited,
    DeepObject,
    Json,
    Natural,
}

pub struct Success {
    pub status: u16,
    /// The media type that `schema` describes.
    pub media_type: Option<String>,
    pub schema: Option<Schema>,
    pub example: Option<Value>,
}

#[derive(Default)]
pub enum Output {
    #[default]
    Nothing,
    Download,
    Redirect,
    Json {
        schema: Box<Schema>,
        /// Whether some success has no body.
        optional: bool,
        /// The envelope's field to return in its place.
        unwrap: Option<Box<Field>>,
    },
}

/// A list that is paged by offset.
pub struct Paging {
    pub offset: usize,
    pub limit: usize,
    /// The fields that lead from the reply to its records, and to their count.
    pub items: Vec<Field>,
    pub item: Schema,
    pub total: Vec<Field>,
    pub id: Field,
    /// The sort input, its value for the id, and the direction input.
    pub by_id: Option<(usize, String, usize)>,
    pub tags: Option<RecordTags>,
}

/// A list in which each page leads to the next. A place is the keys that lead to it from the reply.
pub struct Chain {
    pub items: Vec<String>,
    /// Whether the spec lets a reply leave them out.
    pub are_items_optional: bool,
    pub item: Schema,
    pub next: NextPage,
    pub limit: Option<usize>,
    pub total: Option<Vec<String>>,
    pub id: Option<String>,
}

pub enum NextPage {
    Cursor { input: usize, place: Vec<String> },
    Number { input: usize, first: i64 },
    Url { place: Vec<String> },
    LinkHeader,
}

/// How a list is filtered by a tag, and where its records keep theirs.
#[derive(Clone)]
pub struct RecordTags {
    pub filter: usize,
    pub list: Field,
    pub name: Field,
    pub value: Field,
}

pub struct Batch {
    pub input: usize,
    pub size: usize,
    pub results: String,
    pub item: Schema,
    pub id: String,
}

pub struct Once {
    pub tags: usize,
    pub tag_name: String,
    /// The list that finds a record by its tag.
    pub lookup: String,
    /// Inputs that a record shows, each with its field there.
    pub shown: Vec<(usize, String)>,
}

/// How a search shows what became of a call. A place is the keys that lead to it.
pub struct Settle {
    pub lookup: String,
    /// Each input of the search, with the call's input that fills it.
    pub arguments: Vec<(usize, usize)>,
    pub records: Vec<String>,
    pub identity: Vec<(Vec<String>, Source)>,
    pub alike: Vec<(Vec<String>, Source)>,
    pub created_at: Option<(Vec<String>, Schema)>,
    pub state: Option<Vec<String>>,
    pub done: Vec<String>,
    pub not_processed: Vec<String>,
    pub reply: Vec<(Vec<String>, Source)>,
}

pub enum Source {
    Input(usize, Vec<String>),
    Record(Vec<String>),
}

impl Operation {
    /// The schema of what `send` gives the caller.
    pub fn returned(&self) -> Option<&Schema> {
        match (&self.batch, &self.output) {
            (Some(batch), _) => Some(&batch.item),
            (_, Output::Json { unwrap: Some(field), .. }) => Some(&field.schema),
            (_, Output::Json { schema, .. }) => Some(schema),
            _ => None,
        }
    }

    pub fn credentials(&self) -> impl Iterator<Item = &Credential> {
        self.security.iter().flatten()
    }

    pub fn has_once(&self) -> bool {
        !self.repeatable || self.once.is_some()
    }

    /// Whether the vendor can be asked what became of a call.
    pub fn has_lookup(&self) -> bool {
        self.once.is_some() || self.settle.is_some()
    }

    /// What its stream yields, if it is paged.
    pub fn record(&self) -> Option<&Schema> {
        self.paging
            .as_ref()
            .map(|paging| &paging.item)
            .or(self.chain.as_ref().map(|chain| &chain.item))
    }

    /// The input that sets the size of a page.
    pub fn page_size(&self) -> Option<usize> {
        self.paging.as_ref().map(|paging| paging.limit).or_else(|| self.chain.as_ref()?.limit)
    }

    /// The value of `Accept`, if a success is JSON.
    pub fn accept(&self) -> Option<String> {
        let listed = self.successes.iter().filter_map(|success| success.media_type.as_deref());
        let listed = Vec::from_iter(BTreeSet::from_iter(listed));
        (!listed.is_empty()).then(|| listed.join(", "))
    }

    /// Whether an extension that gives this name means this operation.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.spec_name == name
    }

    /// Whether the input is an argument of the method by itself, outside any group.
    pub fn takes_as_argument(&self, input: &Input) -> bool {
        input.is_argument() && !(self.group.is_some() && input.is_grouped())
    }

    /// The name that a helper has unless an input has it.
    pub fn usual_name(&self, helper: Helper) -> String {
        match helper {
            Helper::Concurrency => "concurrency".to_owned(),
            Helper::PageSize => "page_size".to_owned(),
            Helper::MaxRecords => "max_records".to_owned(),
            Helper::AndTag(filter) => format!("and_{}", self.inputs[filter].name),
            Helper::Null(input) => {
                format!("{}_null", self.inputs[input].name.trim_end_matches('_'))
            }
            Helper::Once => "once".to_owned(),
            Helper::Header => "header".to_owned(),
            Helper::SendDetailed => "send_detailed".to_owned(),
        }
    }

    /// Where an input goes, in OpenAPI's words. `whole` is the whole body.
    pub fn location(&self, input: &Input) -> &'static str {
        match input.place {
            Place::Path | Place::Link => "path",
            Place::Query => "query",
            Place::Header => "header",
            Place::Cookie => "cookie",
            Place::ExtraFields => "extra",
            Place::WholeBody => "whole",
            Place::File if matches!(self.body, BodyKind::Bytes(_)) => "whole",
            Place::BodyField | Place::File => "body",
        }
    }
}

impl Input {
    /// A required one with no particular encoding.
    pub fn new(wire: &str, name: String, pointer: &str, place: Place, schema: Schema) -> Self {
        Self {
            wire: wire.to_owned(),
            name,
            given_name: None,
            pointer: pointer.to_owned(),
            place,
            style: Style::Natural,
            explode: true,
            allows_reserved: false,
            media_type: None,
            required: true,
            schema,
            pair: None,
            is_untyped_file: false,
        }
    }

    /// The value that is always sent, so that the caller need not give it.
    pub fn fixed(&self) -> Option<&Value> {
        self.schema.constant().filter(|_| self.required && self.place != Place::File)
    }

    pub fn is_argument(&self) -> bool {
        self.required && self.fixed().is_none()
    }

    /// Whether it goes in the operation's group, if that has one.
    pub fn is_grouped(&self) -> bool {
        self.is_argument() && self.place == Place::BodyField
    }
}
