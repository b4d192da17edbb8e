//! The short forms in which generated code writes its tables.
#![allow(dead_code, reason = "which are used is up to the specs")]

use super::{
    Api, BodyKind, Field, Input, Kind, Operation, Place, Presence, ReplyKind, Rule, Shape, Signed,
    Style, Success,
};

impl Shape {
    pub(crate) const ANY: Self = Self::of(Kind::Any);
    pub(crate) const BOOLEAN: Self = Self::of(Kind::Boolean);
    pub(crate) const INTEGER: Self = Self::of(Kind::Integer);
    pub(crate) const NUMBER: Self = Self::of(Kind::Number);
    pub(crate) const DECIMAL: Self = Self::of(Kind::Decimal);
    pub(crate) const TEXT: Self = Self::of(Kind::Text);
    pub(crate) const DATE: Self = Self::of(Kind::Date);
    pub(crate) const DATE_TIME: Self = Self::of(Kind::DateTime);
    pub(crate) const UNIX_SECONDS: Self = Self::of(Kind::UnixTime { per_second: 1 });
    pub(crate) const UNIX_MILLISECONDS: Self = Self::of(Kind::UnixTime { per_second: 1000 });

    pub(crate) const fn word(known: &'static [&'static str]) -> Self {
        Self::of(Kind::Word(known))
    }

    pub(crate) const fn list(item: &'static Shape) -> Self {
        Self::of(Kind::List(item))
    }

    pub(crate) const fn map(entry: &'static Shape) -> Self {
        Self::of(Kind::Map(entry))
    }

    pub(crate) const fn tuple(elements: &'static [&'static Shape]) -> Self {
        Self::of(Kind::Tuple(elements))
    }

    pub(crate) const fn object(fields: &'static [Field]) -> Self {
        Self::of(Kind::Object(fields))
    }

    pub(crate) const fn any_of(alternatives: &'static [&'static Shape]) -> Self {
        Self::of(Kind::AnyOf(alternatives))
    }

    pub(crate) const fn named(shape: &'static Shape) -> Self {
        Self::of(Kind::Named(shape))
    }

    pub(crate) const fn nullable(self) -> Self {
        Self { nullable: true, ..self }
    }

    pub(crate) const fn masked(self) -> Self {
        Self { private: true, ..self }
    }

    pub(crate) const fn with(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }
}

impl Field {
    pub(crate) const fn required(name: &'static str, shape: &'static Shape) -> Self {
        Self { name, presence: Presence::Always, shape }
    }

    pub(crate) const fn optional(name: &'static str, shape: &'static Shape) -> Self {
        Self { name, presence: Presence::Optional, shape }
    }

    pub(crate) const fn read_only(name: &'static str, shape: &'static Shape) -> Self {
        Self { name, presence: Presence::ReadOnly, shape }
    }

    pub(crate) const fn in_requests(name: &'static str, shape: &'static Shape) -> Self {
        Self { name, presence: Presence::InRequests, shape }
    }

    pub(crate) const fn undeclared(name: &'static str, shape: &'static Shape) -> Self {
        Self { name, presence: Presence::Undeclared, shape }
    }
}

impl Input {
    pub const fn new(name: &'static str, place: Place, shape: &'static Shape) -> Self {
        Self {
            name,
            place,
            shape,
            style: Style::Natural,
            explode: true,
            allows_reserved: false,
            media_type: None,
            required: false,
            default: None,
        }
    }

    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub const fn style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    pub const fn unexploded(self) -> Self {
        Self { explode: false, ..self }
    }

    pub const fn allow_reserved(self) -> Self {
        Self { allows_reserved: true, ..self }
    }

    pub const fn media_type(self, media_type: &'static str) -> Self {
        Self { media_type: Some(media_type), ..self }
    }

    pub const fn default(self, json: &'static str) -> Self {
        Self { default: Some(json), ..self }
    }
}

impl Success {
    pub const fn new(status: u16) -> Self {
        Self { status, shape: None, example: None }
    }

    pub const fn json(self, shape: &'static Shape) -> Self {
        Self { shape: Some(shape), ..self }
    }

    pub const fn example(self, json: &'static str) -> Self {
        Self { example: Some(json), ..self }
    }
}

impl Operation {
    /// The fields that an operation's table may leave out.
    pub const fn of(api: &'static Api) -> Self {
        Self {
            api,
            name: "",
            method: "GET",
            path: "",
            server: None,
            repeatable: false,
            security: &[],
            signed: Signed::Route,
            inputs: &[],
            body: BodyKind::None,
            omits_empty_body: true,
            within: None,
            accept: None,
            successes: &[],
            reply: ReplyKind::Value,
            has_decimals: false,
            echoes: &[],
            wrappers: &[],
        }
    }
}
