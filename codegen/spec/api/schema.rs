//! Schemas, and the named types that they become.

use std::{collections::BTreeSet, fmt, mem::discriminant};

use heck::ToLowerCamelCase;
use serde_json::Value;

#[derive(Clone, Default)]
pub struct Schema {
    pub ty: Ty,
    pub nullable: bool,
    pub personal: bool,
    pub rules: Vec<Rule>,
    /// The rules that only the server checks, each as its keyword and its JSON.
    pub unchecked: BTreeSet<String>,
    pub doc: Option<String>,
    pub default: Option<Value>,
    /// Outside JSON, or as a data URI, this is a file.
    pub file: Option<File>,
    /// What the keys of this map must fit.
    pub keys: Option<Box<Schema>>,
    /// A number or a boolean that may come as text, text that may come as a number, or an object for whose absence text can stand.
    pub is_loose: bool,
    /// The name of the setter that adds one entry to this map.
    pub entry: Option<String>,
    /// JSON that the spec describes as the text that holds it.
    pub is_embedded: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct File {
    pub max_bytes: Option<u64>,
    /// If any are listed, the only ones allowed, each with its own limit.
    pub media_types: Vec<(String, u64)>,
    /// The types that the vendor documents, where others are not refused.
    pub accepts: Vec<String>,
    pub is_data_uri: bool,
}

#[derive(Clone, Default)]
pub enum Ty {
    #[default]
    Any,
    Boolean,
    Integer,
    Unsigned,
    Number,
    Decimal,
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

#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    Rfc3339,
    Seconds,
    Milliseconds,
    SecondsOrMilliseconds,
}

/// A bound, as JSON Schema 2020-12 spells it.
#[derive(Clone, PartialEq)]
pub struct Rule {
    pub keyword: Keyword,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keyword {
    Minimum,
    ExclusiveMinimum,
    Maximum,
    ExclusiveMaximum,
    MultipleOf,
    MinLength,
    MaxLength,
    Pattern,
    MinItems,
    MaxItems,
    UniqueItems,
    MinProperties,
    MaxProperties,
    AdditionalProperties,
    Required,
    Format,
    Enum,
}

/// As a spec writes it.
impl fmt::Display for Keyword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lower_camel_case())
    }
}

#[derive(Clone)]
pub struct Model {
    /// The name that the user chose, which wins over the lock.
    pub given_name: Option<String>,
    pub pointer: String,
    pub doc: Option<String>,
    pub body: Body,
    /// For a struct with a discriminator, the union of the schemas that extend it.
    pub children: Option<Schema>,
    /// Whether the spec says that this struct takes keys beside its properties.
    pub is_open: bool,
}

#[derive(Clone)]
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

#[derive(Clone, Default)]
pub struct Field {
    pub wire: String,
    pub name: String,
    pub given_name: Option<String>,
    /// The name of its `with_` method, if it can have one.
    pub setter: Option<String>,
    /// The name of the method that sets it to null, if it is optional and nullable.
    pub null_setter: Option<String>,
    pub pointer: String,
    pub required: bool,
    pub read_only: bool,
    pub write_only: bool,
    /// Whether `required` lists it and nothing describes it.
    pub is_undeclared: bool,
    pub schema: Schema,
    pub boxing: Boxing,
}

/// Whether a member keeps the model that it holds in a `Box`.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Boxing {
    /// Until the `boxing` step, for a member that no lock has.
    #[default]
    Undecided,
    Direct,
    Boxed,
}

#[derive(Clone)]
pub struct Variant {
    pub wire: String,
    pub name: String,
    pub doc: Option<String>,
}

#[derive(Clone, Default)]
pub struct Alternative {
    pub name: String,
    pub schema: Schema,
    /// The discriminator's values that choose it.
    pub tags: Vec<String>,
    /// What the spec calls it: the key of its component, or its title.
    pub source: Option<String>,
    /// The HTTP status that chooses it, in a union of an operation's successes.
    pub status: Option<u16>,
    /// Whether it can hold the union again.
    pub is_recursive: bool,
    /// Whether a placeholder is made of this one.
    pub is_simplest: bool,
    pub boxing: Boxing,
}

impl Alternative {
    pub fn new(name: String, schema: Schema) -> Self {
        Self { name, schema, ..Self::default() }
    }
}

impl Schema {
    pub fn of(ty: Ty) -> Self {
        Self { ty, ..Self::default() }
    }

    pub fn rule(&self, keyword: Keyword) -> Option<&Value> {
        self.rules.iter().find(|rule| rule.keyword == keyword).map(|rule| &rule.value)
    }

    /// Whether the two have the same rules, in whatever order they and their lists are.
    pub fn has_rules_of(&self, other: &Self) -> bool {
        let is_same = |own: &Rule, other: &Rule| match (&own.value, &other.value) {
            _ if own.keyword != other.keyword => false,
            (Value::Array(own), Value::Array(other)) => {
                own.len() == other.len() && own.iter().all(|value| other.contains(value))
            }
            (own, other) => own == other,
        };
        self.rules.len() == other.rules.len()
            && self.rules.iter().all(|own| other.rules.iter().any(|other| is_same(own, other)))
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

    /// The models that it names, however deep in lists, maps and tuples.
    pub fn model_names(&self) -> Vec<&String> {
        self.nested().into_iter().filter_map(Self::model_name).collect()
    }

    /// Visits the same names as [`model_names`](Self::model_names), in the same order.
    pub fn rename_models(&mut self, rename: &mut impl FnMut(&mut String)) {
        match &mut self.ty {
            Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => rename(name),
            Ty::List(inner) | Ty::KeyedList(inner, _) | Ty::Map(inner) => {
                inner.rename_models(rename)
            }
            Ty::Tuple(elements) => {
                for element in elements {
                    element.rename_models(rename);
                }
            }
            _ => {}
        }
    }

    /// Whether the two have one Rust type, which is read and written in one way.
    pub fn decodes_like(&self, other: &Self) -> bool {
        self.matches_with(other, &mut |own, other| own.model_name() == other.model_name())
    }

    /// Whether the two are built alike, and each pair of their parts passes `agree`.
    pub fn matches_with(&self, other: &Self, agree: &mut impl FnMut(&Self, &Self) -> bool) -> bool {
        let is_same_type = match (&self.ty, &other.ty) {
            (Ty::Time(own), Ty::Time(other)) => own == other,
            (own, other) => discriminant(own) == discriminant(other),
        };
        let own_elements = self.elements();
        let other_elements = other.elements();
        is_same_type
            && self.nullable == other.nullable
            && self.is_loose == other.is_loose
            && own_elements.len() == other_elements.len()
            && agree(self, other)
            && own_elements
                .iter()
                .zip(other_elements)
                .all(|(own, other)| own.matches_with(other, agree))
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
        match (&self.ty, self.rule(Keyword::Enum)?.as_array()?.as_slice()) {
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

    pub fn has_presence_of(&self, other: &Self) -> bool {
        self.required == other.required
            && self.read_only == other.read_only
            && self.write_only == other.write_only
    }

    /// What a struct holds for it: an optional field is an `Option`, or an empty list or map.
    pub fn stored(&self) -> Schema {
        let nullable = match self.is_always_present() {
            true => self.schema.nullable,
            false => self.schema.inner().is_none(),
        };
        Schema { nullable, ..self.schema.clone() }
    }
}

impl Model {
    pub fn new(pointer: &str, doc: Option<String>, body: Body) -> Self {
        Self {
            given_name: None,
            pointer: pointer.to_owned(),
            doc,
            body,
            children: None,
            is_open: false,
        }
    }

    pub fn schemas_mut(&mut self) -> Vec<&mut Schema> {
        match &mut self.body {
            Body::Struct(fields) | Body::Group(fields) => {
                fields.iter_mut().map(|field| &mut field.schema).collect()
            }
            Body::Union { alternatives, .. } => {
                alternatives.iter_mut().map(|alternative| &mut alternative.schema).collect()
            }
            Body::Enum(_) => Vec::new(),
        }
    }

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
