//! What each API and each operation is, for building the command line.

use super::runners::Run;
use crate::{
    ClientBuilder, Result, Sandbox,
    runtime::{
        once::OnceRule,
        spec::{Api, BodyKind, Operation, Place, Shape},
        transport::Transport,
    },
};

pub struct ApiCommands {
    pub(crate) api: &'static Api,
    pub name: &'static str,
    pub summary: &'static str,
    pub commands: &'static [Command],
    /// Each operation that was left out, and why.
    pub left_out: &'static [(&'static str, &'static str)],
}

pub struct Command {
    pub(crate) operation: &'static Operation,
    pub help: &'static str,
    pub(crate) arguments: &'static [Argument],
    /// Whether its required fields are given together, as one JSON object.
    pub has_group: bool,
    pub(crate) once: Option<fn() -> &'static OnceRule>,
    /// The shape of a result.
    pub record: Option<&'static Shape>,
    pub(crate) run: Run,
}

pub(crate) struct Argument {
    pub name: &'static str,
    pub help: &'static str,
    pub pair: Option<&'static str>,
    pub is_entry: bool,
    pub fixed: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    One,
    Pages,
    /// With the ids to a request.
    Batch(usize),
    Download,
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
    pub wire: &'static str,
    pub help: &'static str,
    pub shape: &'static Shape,
    pub is_required: bool,
    pub is_body_field: bool,
    /// Whether it holds the body's fields that the spec does not name.
    pub is_extra_fields: bool,
    pub role: Role,
}

#[derive(Clone)]
pub struct Client(pub(super) Transport);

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
        self.once.is_some()
    }

    pub fn is_repeatable(&self) -> bool {
        self.operation.repeatable
    }

    /// The key under which the vendor's own form of the body has its fields.
    pub fn within(&self) -> Option<&'static str> {
        self.operation.within
    }

    pub fn mode(&self) -> Mode {
        match self.run {
            Run::One(_) => Mode::One,
            Run::Pages { .. } => Mode::Pages,
            Run::Batch { size, .. } => Mode::Batch(size),
            Run::Download => Mode::Download,
        }
    }

    /// The inputs that a caller can give, required ones in the order of the method's arguments.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        let inputs = self.operation.inputs.iter().zip(self.arguments).enumerate();
        let open = inputs.filter(|(_, (_, argument))| argument.fixed.is_none());
        open.map(|(index, (input, argument))| Parameter {
            index,
            name: argument.name,
            wire: input.name,
            help: argument.help,
            shape: input.shape,
            is_required: input.required,
            is_body_field: input.place == Place::BodyField,
            is_extra_fields: input.place == Place::ExtraFields,
            role: self.role_of(index),
        })
    }

    fn role_of(&self, index: usize) -> Role {
        let operation = self.operation;
        let input = &operation.inputs[index];
        let argument = &self.arguments[index];
        let is_credential = operation.api.exchange.as_ref().is_some_and(|exchange| {
            std::ptr::eq(exchange.operation, operation)
                && [exchange.key, exchange.secret].contains(&index)
        });
        let is_text_body =
            input.place == Place::WholeBody && matches!(operation.body, BodyKind::Text(_));
        match self.run {
            Run::Pages { limit, .. } if Some(index) == limit => Role::PageSize,
            Run::Pages { position, .. } if Some(index) == position => Role::Offset,
            Run::Pages { tag, .. } if Some(index) == tag => Role::Tags,
            Run::Batch { input, .. } if index == input => Role::BatchIds,
            _ if is_credential => Role::Credential,
            _ if input.is_file() => Role::File,
            _ if argument.pair.is_some() => Role::Pair,
            _ if argument.is_entry => Role::Entries,
            _ if is_text_body => Role::Text,
            _ => Role::Plain,
        }
    }
}
