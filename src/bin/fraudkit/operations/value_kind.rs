//! The kinds of value that the help tells apart.

use fraudkit::dynamic::{Kind, Role};

use super::{
    parse::{is_structured, item_of},
    plan::{Form, Slot},
};

#[derive(Clone, Copy, PartialEq)]
pub enum ValueKind {
    Files,
    File,
    Pair,
    Json,
    Boolean,
    Number,
    Date,
    Time,
    Text,
}

impl ValueKind {
    pub fn of(slot: &Slot) -> Self {
        let parameter = &slot.parameter;
        let shape = item_of(parameter.shape).unwrap_or(parameter.shape);
        match (parameter.role, shape.resolved()) {
            (Role::File, _) if slot.form == Form::Rest => Self::Files,
            (Role::File, _) => Self::File,
            (Role::Tags | Role::Entries | Role::Pair, _) => Self::Pair,
            (Role::Credential | Role::Text, _) => Self::Text,
            _ if is_structured(parameter) => Self::Json,
            (_, Kind::Boolean) => Self::Boolean,
            (_, Kind::Integer | Kind::Number | Kind::Decimal) => Self::Number,
            (_, Kind::Date) => Self::Date,
            (_, Kind::DateTime | Kind::UnixTime { .. }) => Self::Time,
            _ => Self::Text,
        }
    }

    /// What stands for the value in the help.
    pub fn name(self) -> &'static str {
        match self {
            Self::Files => "FILE|FOLDER|-",
            Self::File => "FILE",
            Self::Pair => "NAME=VALUE",
            Self::Json => "JSON",
            Self::Boolean => "true|false",
            Self::Number => "N",
            Self::Date => "DATE",
            Self::Time => "TIME",
            Self::Text => "TEXT",
        }
    }
}
