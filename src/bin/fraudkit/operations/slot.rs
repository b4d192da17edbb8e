//! One input's place on the command line, and the kind of value that it takes.

use fraudkit::dynamic::{Kind, Parameter, Role};

use super::parse::{is_structured, item_of};

pub struct Slot {
    pub parameter: Parameter,
    /// The input's flag, and its id for clap.
    pub name: String,
    pub form: Form,
    pub default: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Positional,
    /// The last positional, which can take several values.
    Rest,
    Flag,
    /// Given inside the body's JSON only.
    Grouped,
}

/// The kinds that the help tells apart.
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
        let shape = item_of(parameter.shape()).unwrap_or(parameter.shape());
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
