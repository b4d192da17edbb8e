//! A spec as the generator needs it: resolved, named and checked.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

#[derive(Default)]
pub struct Api {
    pub server: String,
    pub headers: Vec<(String, String)>,
    pub models: BTreeMap<String, Model>,
    pub operations: Vec<Operation>,
    /// Public although no operation uses them: webhooks and `x-fraudkit-export`.
    pub exports: Vec<Schema>,
    pub examples: Vec<Example>,
}

#[derive(Clone, Default)]
pub struct Schema {
    pub ty: Ty,
    pub nullable: bool,
    pub personal: bool,
    pub rules: Vec<Rule>,
    pub doc: Option<String>,
    pub default: Option<Value>,
    /// In a form this is a file, with an optional limit in bytes.
    pub file: Option<Option<u64>>,
    /// The name of the setter that adds one entry to this map.
    pub entry: Option<String>,
    /// JSON that the spec describes as the text that holds it.
    pub is_embedded: bool,
}

#[derive(Clone, Default)]
pub enum Ty {
    #[default]
    Any,
    Boolean,
    Integer,
    Number,
    Text,
    Secret,
    Date,
    Time(Clock),
    List(Box<Schema>),
    /// A list that may come as an object keyed by this field of its items.
    KeyedList(Box<Schema>, String),
    Map(Box<Schema>),
    Enum(String),
    Struct(String),
    Union(String),
}

#[derive(Clone, Copy)]
pub enum Clock {
    Rfc3339,
    Seconds,
    Milliseconds,
    SecondsOrMilliseconds,
}

/// A bound, as JSON Schema 2020-12 spells it.
#[derive(Clone)]
pub struct Rule {
    pub keyword: &'static str,
    pub value: Value,
}

pub struct Model {
    pub pointer: String,
    pub doc: Option<String>,
    pub body: Body,
}

pub enum Body {
    Struct(Vec<Field>),
    /// An operation's required inputs, gathered by `x-fraudkit-group`.
    Group(Vec<Field>),
    Enum(Vec<Variant>),
    Union {
        alternatives: Vec<Alternative>,
        discriminator: Option<String>,
    },
}

#[derive(Clone)]
pub struct Field {
    pub wire: String,
    pub name: String,
    pub pointer: String,
    pub required: bool,
    pub read_only: bool,
    pub write_only: bool,
    pub schema: Schema,
}

pub struct Variant {
    pub wire: String,
    pub name: String,
    pub doc: Option<String>,
}

pub struct Alternative {
    pub name: String,
    pub schema: Schema,
    /// The discriminator's values that choose it.
    pub tags: Vec<String>,
}

pub struct Operation {
    pub name: String,
    /// The name of its builder.
    pub call: String,
    pub pointer: String,
    pub method: String,
    pub path: String,
    pub summary: Option<String>,
    pub description: Option<String>,
    pub deprecated: bool,
    pub evidence: Option<Evidence>,
    pub repeatable: bool,
    pub credentials: Vec<Credential>,
    /// Required ones come in the order of the method's arguments.
    pub inputs: Vec<Input>,
    pub body: BodyKind,
    pub group: Option<String>,
    pub successes: Vec<Success>,
    pub output: Output,
    pub paging: Option<Paging>,
    pub batch: Option<Batch>,
}

pub struct Evidence {
    pub kind: &'static str,
    pub source: String,
    pub doubt: Option<String>,
}

pub enum Credential {
    ApiKey { header: String },
    Signature { header: String },
    Bearer { lifetime_seconds: u64, renewal_header: Option<String> },
}

#[derive(Clone, PartialEq)]
pub enum BodyKind {
    None,
    Json { media_type: String },
    Form,
}

pub struct Input {
    pub wire: String,
    pub name: String,
    pub pointer: String,
    pub place: Place,
    pub required: bool,
    pub schema: Schema,
    /// The separator, if it is a name and a value joined.
    pub pair: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Place {
    Path,
    Link,
    Query,
    JoinedQuery,
    Header,
    BodyField,
    WholeBody,
    FormText,
    FormFile,
}

pub struct Success {
    pub status: u16,
    pub schema: Option<Schema>,
    pub example: Option<Value>,
}

pub enum Output {
    Nothing,
    Download,
    Json {
        schema: Schema,
        /// Whether some success has no body.
        optional: bool,
        /// The envelope's field to return in its place.
        unwrap: Option<Box<Field>>,
        /// If `schema` is a union of the successes: the status of each alternative.
        statuses: Vec<u16>,
    },
}

/// The numbers are indexes of inputs.
pub struct Paging {
    pub offset: usize,
    pub limit: usize,
    pub items: Field,
    pub item: Schema,
    pub total: Field,
    pub id: Field,
    /// The sort input, its value for the id, and the direction input.
    pub by_id: Option<(usize, String, usize)>,
}

pub struct Batch {
    pub input: usize,
    pub size: usize,
    pub results: String,
    pub item: Schema,
    pub id: String,
}

pub struct Example {
    pub pointer: String,
    pub place: String,
    pub schema: Schema,
    pub value: Value,
}

impl Schema {
    pub fn of(ty: Ty) -> Self {
        Self { ty, ..Self::default() }
    }

    pub fn rule(&self, keyword: &str) -> Option<&Value> {
        self.rules.iter().find(|rule| rule.keyword == keyword).map(|rule| &rule.value)
    }

    /// What a list or a map holds.
    pub fn inner(&self) -> Option<&Schema> {
        match &self.ty {
            Ty::List(inner) | Ty::KeyedList(inner, _) | Ty::Map(inner) => Some(inner),
            _ => None,
        }
    }

    pub fn model_name(&self) -> Option<&String> {
        match &self.ty {
            Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => Some(name),
            _ => None,
        }
    }

    /// Whether `Debug` and errors must hide it.
    pub fn is_private(&self) -> bool {
        self.personal || matches!(self.ty, Ty::Secret) || self.inner().is_some_and(Self::is_private)
    }

    pub fn non_null(&self) -> Self {
        Self { nullable: false, ..self.clone() }
    }

    /// The one value that it allows, if so.
    pub fn constant(&self) -> Option<&Value> {
        match (&self.ty, self.rule("enum")?.as_array()?.as_slice()) {
            (Ty::Enum(_), _) => None,
            (_, [only]) => Some(only),
            _ => None,
        }
    }
}

impl Field {
    /// Whether every request and every reply has it.
    pub fn is_always_present(&self) -> bool {
        self.required && !self.read_only && !self.write_only
    }
}

impl Model {
    pub fn schemas(&self) -> Vec<&Schema> {
        match &self.body {
            Body::Struct(fields) | Body::Group(fields) => {
                fields.iter().map(|field| &field.schema).collect()
            }
            Body::Union { alternatives, .. } => {
                alternatives.iter().map(|alternative| &alternative.schema).collect()
            }
            Body::Enum(_) => Vec::new(),
        }
    }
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
}

impl Api {
    pub fn fields(&self, schema: &Schema) -> Option<&[Field]> {
        match &self.models.get(schema.model_name()?)?.body {
            Body::Struct(fields) => Some(fields),
            _ => None,
        }
    }

    /// The schema of every success that has one.
    pub fn replies(&self) -> impl Iterator<Item = &Schema> {
        let successes = self.operations.iter().flat_map(|operation| &operation.successes);
        successes.filter_map(|success| success.schema.as_ref())
    }

    /// The models that these schemas use, however indirectly.
    pub fn reachable<'a>(
        &'a self,
        roots: impl IntoIterator<Item = &'a Schema>,
    ) -> BTreeSet<&'a str> {
        let mut found = BTreeSet::new();
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(schema) = pending.pop() {
            pending.extend(schema.inner());
            if let Some((name, model)) =
                schema.model_name().and_then(|name| self.models.get_key_value(name))
                && found.insert(name.as_str())
            {
                pending.extend(model.schemas());
            }
        }
        found
    }
}

impl Input {
    /// The value that is always sent, so that the caller need not give it.
    pub fn fixed(&self) -> Option<&Value> {
        self.schema.constant().filter(|_| self.required)
    }

    pub fn is_argument(&self) -> bool {
        self.required && self.fixed().is_none()
    }

    /// Whether it goes in the operation's group, if that has one.
    pub fn is_grouped(&self) -> bool {
        self.is_argument() && self.place == Place::BodyField
    }
}
