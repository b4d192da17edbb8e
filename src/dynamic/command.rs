//! What each API and each operation is, for building the command line.

use super::{client::Client, runners::Mode};
use crate::{
    ClientBuilder, Result, Sandbox,
    runtime::{
        once::OnceRule,
        spec::{Api, Input, Operation, Place, Shape},
    },
};

pub struct ApiCommands {
    pub(crate) api: &'static Api,
    pub name: &'static str,
    pub summary: &'static str,
    pub commands: &'static [Command],
    /// The operations that were left out, and why.
    pub left_out: &'static [(&'static str, &'static str)],
    /// The properties that hold an official id number.
    pub official_ids: &'static [&'static str],
}

pub struct Command {
    pub(crate) operation: &'static Operation,
    pub help: &'static str,
    /// The inputs that a caller can give, required ones in the order of the method's arguments.
    pub parameters: &'static [Parameter],
    /// The other inputs, each with the JSON text that is always sent.
    pub(crate) fixed: &'static [(usize, &'static str)],
    /// Whether its required fields are given together, as one JSON object.
    pub has_group: bool,
    pub(crate) once: Option<fn() -> &'static OnceRule>,
    /// The shape of a result.
    pub record: Option<&'static Shape>,
    pub mode: Mode,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// A name and a value.
    Pair,
    /// Entries of a map, each a name and a value.
    Entries,
    /// A list's filter by tags.
    Tags,
    File,
    BatchIds,
    PageSize,
    Offset,
    /// A body of text.
    Text,
    /// The client fills it in unless it is given.
    Credential,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    pub(super) index: usize,
    /// In snake case.
    pub name: &'static str,
    pub help: &'static str,
    input: &'static Input,
    pub role: Role,
    /// What joins the name and the value of a pair or a tag.
    pub(super) separator: Option<&'static str>,
    /// The media types of a file, if the spec lists any.
    pub accepts: &'static [&'static str],
}

impl Parameter {
    pub(crate) const fn new(
        operation: &Operation,
        index: usize,
        name: &'static str,
        help: &'static str,
    ) -> Self {
        let input = &operation.inputs[index];
        Self { index, name, help, input, role: Role::Plain, separator: None, accepts: &[] }
    }

    pub fn wire(&self) -> &'static str {
        self.input.name
    }

    pub fn shape(&self) -> &'static Shape {
        self.input.shape
    }

    pub fn is_required(&self) -> bool {
        self.input.required
    }

    pub fn is_body_field(&self) -> bool {
        self.input.place == Place::BodyField
    }

    /// Whether it holds the body's fields that the spec does not name.
    pub fn is_extra_fields(&self) -> bool {
        self.input.place == Place::ExtraFields
    }

    pub(crate) const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(crate) const fn accepting(self, accepts: &'static [&'static str]) -> Self {
        Self { accepts, ..self }
    }

    pub(crate) const fn joined_by(self, separator: &'static str) -> Self {
        Self { separator: Some(separator), ..self }
    }
}

impl ApiCommands {
    fn builder(&self) -> ClientBuilder<Client> {
        ClientBuilder::new(self.api, Client)
    }

    pub fn builder_from_env(&self) -> Result<ClientBuilder<Client>> {
        self.builder().with_environment()
    }

    /// `None` if the sandbox has no stand-in for it.
    pub fn builder_for(&self, sandbox: &Sandbox) -> Option<ClientBuilder<Client>> {
        let variables = sandbox.variables();
        let value = |wanted: String| {
            variables.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value.into())
        };
        let held = self.api.required_variables().into_iter().filter_map(value);
        sandbox.serves(self.api).then(|| self.builder().holding(held).base_url(sandbox.url()))
    }

    /// The variables that it needs or may need.
    pub fn variables(&self) -> Vec<String> {
        let api = self.api;
        let mut names = api.required_variables();
        let used = api
            .credentials()
            .filter(|_| api.requires.is_empty())
            .flat_map(|credential| credential.variables());
        for name in used.map(|ending| format!("{}_{ending}", api.prefix)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names.extend(
            (api.requires.is_empty() || !api.server.contains("://"))
                .then(|| api.base_url_variable.to_owned()),
        );
        names
    }
}

impl Command {
    /// In snake case.
    pub fn name(&self) -> &'static str {
        self.operation.name
    }

    pub fn has_once(&self) -> bool {
        (!self.operation.repeatable || self.once.is_some()) && !matches!(self.mode, Mode::Pages(_))
    }

    pub fn has_derived_key(&self) -> bool {
        let is_tagged = self.once.is_some_and(|rule| matches!(rule(), OnceRule::Tag(_)));
        self.has_once()
            && (is_tagged || self.parameters.iter().any(|parameter| parameter.role == Role::File))
    }

    pub fn is_repeatable(&self) -> bool {
        self.operation.repeatable
    }

    /// The key under which the vendor's own form of the body has its fields.
    pub fn within(&self) -> Option<&'static str> {
        self.operation.within
    }
}
