//! The Rust types of fields, arguments and results.

use std::fmt;

use super::{Alternative, Boxing, Field, Helper, Input, Operation, Output, Place, Schema, Ty};
use crate::spec::names::{Namespace, snake};

#[derive(Clone, PartialEq)]
pub enum RustType {
    Plain(PlainType),
    Model(String),
    Wrapped(Wrapper, Box<RustType>),
    Tuple(Vec<RustType>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum PlainType {
    Json,
    /// `serde_json::Map`.
    JsonMap,
    Bool,
    I64,
    U64,
    Usize,
    F64,
    Decimal,
    String,
    /// `impl AsRef<str>`.
    AnyText,
    Secret,
    Date,
    Time,
    Upload,
    Download,
    Redirect,
    Once,
    Checkpoint,
}

/// A type with one parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    Option,
    Box,
    Vec,
    /// A `BTreeMap` with text for keys.
    Map,
    /// `impl Into<T>`.
    Into,
    /// `impl IntoIterator<Item = T>`.
    Items,
    BatchItem,
    Records,
    Result,
}

/// A function's parameter.
#[derive(Clone)]
pub struct Argument {
    pub name: String,
    pub ty: RustType,
}

impl Argument {
    pub fn new(name: &str, ty: impl Into<RustType>) -> Self {
        Self { name: name.to_owned(), ty: ty.into() }
    }
}

impl From<PlainType> for RustType {
    fn from(plain: PlainType) -> Self {
        Self::Plain(plain)
    }
}

impl RustType {
    pub fn inside(self, wrapper: Wrapper) -> Self {
        Self::Wrapped(wrapper, Box::new(self))
    }

    /// How a value is stored and returned.
    pub fn of(schema: &Schema) -> Self {
        Self::holding(schema, Boxing::Direct)
    }

    fn holding(schema: &Schema, boxing: Boxing) -> Self {
        let mut ty = match &schema.ty {
            Ty::Any => PlainType::Json.into(),
            Ty::Boolean => PlainType::Bool.into(),
            Ty::Integer => PlainType::I64.into(),
            Ty::Unsigned => PlainType::U64.into(),
            Ty::Decimal => PlainType::Decimal.into(),
            Ty::Number => PlainType::F64.into(),
            Ty::Text => PlainType::String.into(),
            Ty::Secret => PlainType::Secret.into(),
            Ty::Date => PlainType::Date.into(),
            Ty::Time(_) => PlainType::Time.into(),
            Ty::List(item) | Ty::KeyedList(item, _) => Self::of(item).inside(Wrapper::Vec),
            Ty::Map(value) if matches!(value.ty, Ty::Any) => PlainType::JsonMap.into(),
            Ty::Map(value) => Self::of(value).inside(Wrapper::Map),
            Ty::Tuple(elements) => Self::Tuple(elements.iter().map(Self::of_element).collect()),
            Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => Self::Model(name.clone()),
        };
        if boxing == Boxing::Boxed {
            ty = ty.inside(Wrapper::Box);
        }
        if schema.nullable { ty.inside(Wrapper::Option) } else { ty }
    }

    /// Boxed, so that a model can hold itself through a tuple.
    fn of_element(element: &Schema) -> Self {
        match element.ty {
            Ty::Struct(_) | Ty::Union(_) => Self::of(element).inside(Wrapper::Box),
            _ => Self::of(element),
        }
    }

    /// The most convenient type to ask a caller for.
    pub fn accepting(schema: &Schema) -> Self {
        match &schema.ty {
            // A bare `None` could not be inferred through `impl`.
            _ if schema.nullable => Self::of(schema),
            Ty::Text => PlainType::AnyText.into(),
            Ty::Secret | Ty::Time(_) => Self::of(schema).inside(Wrapper::Into),
            Ty::List(item) | Ty::KeyedList(item, _) => Self::accepting(item).inside(Wrapper::Items),
            _ => Self::of(schema),
        }
    }
}

impl Field {
    pub fn rust_type(&self) -> RustType {
        RustType::holding(&self.stored(), self.boxing)
    }

    /// As a parameter of `new`, or of its setter.
    pub fn argument(&self) -> Argument {
        match self.is_always_present() {
            true => Argument::new(&self.name, RustType::accepting(&self.schema)),
            false => Argument::new("value", RustType::accepting(&self.schema.non_null())),
        }
    }
}

impl Alternative {
    pub fn rust_type(&self) -> RustType {
        RustType::holding(&self.schema, self.boxing)
    }
}

impl Input {
    /// The schema of what the caller gives. A setter takes no null.
    pub fn given_schema(&self) -> Schema {
        if self.required { self.schema.clone() } else { self.schema.non_null() }
    }

    /// What the map's setter takes beside a key, if it adds one entry.
    pub fn entry_schema(&self) -> Option<&Schema> {
        self.schema.inner().filter(|_| self.schema.entry.is_some() && !self.required)
    }

    pub fn rust_type(&self) -> RustType {
        match (self.place, &self.schema.ty) {
            (Place::File, Ty::List(_)) => RustType::from(PlainType::Upload).inside(Wrapper::Items),
            (Place::File, _) => PlainType::Upload.into(),
            _ => RustType::accepting(&self.given_schema()),
        }
    }

    pub fn setter_arguments(&self) -> Vec<Argument> {
        let name = Argument::new("name", PlainType::AnyText);
        match (&self.pair, self.entry_schema()) {
            (Some(_), _) => vec![name, Argument::new("value", PlainType::AnyText)],
            (_, Some(entry)) => vec![name, Argument::new("value", RustType::accepting(entry))],
            _ => vec![Argument::new("value", self.rust_type())],
        }
    }
}

impl Operation {
    /// The parameters of the client's method. Its group comes last.
    pub fn arguments(&self) -> Vec<Argument> {
        let own = self.inputs.iter().filter(|input| self.takes_as_argument(input));
        let own = own.map(|input| Argument::new(&input.name, input.rust_type()));
        own.chain(self.group_argument()).collect()
    }

    pub fn group_argument(&self) -> Option<Argument> {
        let group = self.group.as_ref()?;
        let taken: Vec<_> = self.inputs.iter().map(|input| input.name.as_str()).collect();
        let name = Namespace::reserving(&taken).claim(snake(group));
        Some(Argument::new(&name, RustType::Model(group.clone())))
    }

    /// What `send` returns.
    pub fn rust_type(&self) -> RustType {
        let returned = self.returned().map_or(RustType::Tuple(Vec::new()), RustType::of);
        match self.output {
            _ if self.batch.is_some() => returned.inside(Wrapper::BatchItem).inside(Wrapper::Vec),
            Output::Download => PlainType::Download.into(),
            Output::Redirect => PlainType::Redirect.into(),
            Output::Json { optional: true, .. } => returned.inside(Wrapper::Option),
            Output::Json { .. } | Output::Nothing => returned,
        }
    }
}

impl Helper {
    pub fn arguments(self) -> Vec<Argument> {
        match self {
            Self::Concurrency => vec![Argument::new("in_flight", PlainType::Usize)],
            Self::PageSize => vec![Argument::new("records", PlainType::I64)],
            Self::MaxRecords => vec![Argument::new("records", PlainType::U64)],
            Self::AndTag(_) | Self::Header => {
                ["name", "value"].map(|name| Argument::new(name, PlainType::AnyText)).into()
            }
            Self::Once => {
                vec![Argument::new("key", RustType::from(PlainType::Once).inside(Wrapper::Into))]
            }
            Self::Null(_) | Self::SendDetailed => Vec::new(),
        }
    }
}

impl PlainType {
    /// As generated code writes it.
    fn path(self) -> &'static str {
        match self {
            Self::Json => "::serde_json::Value",
            Self::JsonMap => "::serde_json::Map<::std::string::String, ::serde_json::Value>",
            Self::Bool => "bool",
            Self::I64 => "i64",
            Self::U64 => "u64",
            Self::Usize => "usize",
            Self::F64 => "f64",
            Self::Decimal => "crate::Decimal",
            Self::String => "::std::string::String",
            Self::AnyText => "impl ::std::convert::AsRef<str>",
            Self::Secret => "crate::Secret",
            Self::Date => "::chrono::NaiveDate",
            Self::Time => "::chrono::DateTime<::chrono::Utc>",
            Self::Upload => "crate::Upload",
            Self::Download => "crate::Download",
            Self::Redirect => "crate::Redirect",
            Self::Once => "crate::Once",
            Self::Checkpoint => "crate::Checkpoint",
        }
    }
}

impl Wrapper {
    /// As generated code writes it, up to its parameter.
    pub fn opening(self) -> &'static str {
        match self {
            Self::Option => "::std::option::Option<",
            Self::Box => "::std::boxed::Box<",
            Self::Vec => "::std::vec::Vec<",
            Self::Map => "::std::collections::BTreeMap<::std::string::String, ",
            Self::Into => "impl ::std::convert::Into<",
            Self::Items => "impl ::std::iter::IntoIterator<Item = ",
            Self::BatchItem => "crate::BatchItem<",
            Self::Result => "crate::Result<",
            Self::Records => "crate::Records<",
        }
    }
}

impl RustType {
    /// As generated code writes it.
    pub fn code(&self) -> String {
        match self {
            Self::Model(name) => format!("models::{name}"),
            Self::Plain(plain) => plain.path().to_owned(),
            Self::Wrapped(wrapper, inner) => format!("{}{}>", wrapper.opening(), inner.code()),
            Self::Tuple(elements) => {
                let elements: String = elements.iter().map(|each| each.code() + ", ").collect();
                format!("({elements})")
            }
        }
    }
}

/// As people write it, without its modules.
impl fmt::Display for RustType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = self.code().replace(", )", ")");
        let mut paths = code.split_inclusive(['<', '(', ' ']);
        paths.try_for_each(|path| f.write_str(path.rsplit("::").next().unwrap_or(path)))
    }
}
