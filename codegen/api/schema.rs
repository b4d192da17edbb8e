//! Schemas, and the named types that they become.

use serde_json::Value;

#[derive(Clone, Default)]
pub struct Schema {
    pub ty: Ty,
    pub nullable: bool,
    pub personal: bool,
    pub rules: Vec<Rule>,
    pub doc: Option<String>,
    pub default: Option<Value>,
    /// Outside JSON, or as a data URI, this is a file.
    pub file: Option<File>,
    /// What the keys of this map must fit.
    pub keys: Option<Box<Schema>>,
    /// A number or a boolean that may come as text, or an object for whose absence text can stand.
    pub is_loose: bool,
    /// The name of the setter that adds one entry to this map.
    pub entry: Option<String>,
    /// JSON that the spec describes as the text that holds it.
    pub is_embedded: bool,
}

#[derive(Clone, Default)]
pub struct File {
    pub max_bytes: Option<u64>,
    /// If any are listed, the only ones allowed, each with its own limit.
    pub media_types: Vec<(String, u64)>,
    pub is_data_uri: bool,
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
    Tuple(Vec<Schema>),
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
    /// Whether it can hold the union again.
    pub is_recursive: bool,
    /// Whether a placeholder is made of this one.
    pub is_simplest: bool,
}

impl Alternative {
    pub fn new(name: String, schema: Schema) -> Self {
        Self { name, schema, tags: Vec::new(), is_recursive: false, is_simplest: false }
    }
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

    /// What a list, a map or a tuple holds.
    pub fn elements(&self) -> Vec<&Schema> {
        match &self.ty {
            Ty::Tuple(elements) => elements.iter().collect(),
            _ => self.inner().into_iter().collect(),
        }
    }

    /// Itself and its elements, however deep, short of the models that they name.
    pub fn nested(&self) -> Vec<&Schema> {
        [self].into_iter().chain(self.elements().into_iter().flat_map(Self::nested)).collect()
    }

    pub fn model_name(&self) -> Option<&String> {
        match &self.ty {
            Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => Some(name),
            _ => None,
        }
    }

    /// Whether `Debug` and errors must hide it.
    pub fn is_private(&self) -> bool {
        self.personal
            || matches!(self.ty, Ty::Secret)
            || self.elements().into_iter().any(Self::is_private)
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
