//! Every operation by name, with JSON in and out, for the `fraudkit` command. **This is no part of
//! the public API**: it is public only because the command is a crate of its own.
#![allow(missing_debug_implementations)]

use futures_util::{future::BoxFuture, stream::BoxStream};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

pub use crate::runtime::spec::{Kind, Presence, Rule, Shape};
use crate::{
    BatchItem, ClientBuilder, Detailed, Download, Error, Once, Records, Result, Sandbox, Upload,
    runtime::{
        batch::{self, Batching},
        call::Call,
        spec::{Api, BodyKind, Operation, Place, Unions},
        transport::{Answer, Exposure, Transport},
    },
};

pub fn apis() -> &'static [&'static ApiCommands] {
    crate::apis::ALL
}

/// A model as JSON text, with its fields in the spec's order.
pub type Json = String;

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
    /// The name of the struct that gathers its required fields.
    pub group: Option<&'static str>,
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

type Asking = BoxFuture<'static, Result<Vec<BatchItem<Json>>>>;

/// The numbers are indexes of inputs.
pub(crate) enum Run {
    One(fn(&Answer) -> Result<Json>),
    Pages {
        limit: Option<usize>,
        position: Option<usize>,
        tag: Option<usize>,
        walk: fn(Call) -> Walk,
    },
    Batch {
        input: usize,
        size: usize,
        ask: fn(Call) -> Asking,
    },
    Download,
}

/// Each record, with how many the list has.
pub type Walk = BoxStream<'static, (Result<Json>, Option<u64>)>;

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
    index: usize,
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
pub struct Client(Transport);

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
        self.operation.once.is_some()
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
        let operation = self.operation;
        let exchange = operation
            .api
            .exchange
            .as_ref()
            .filter(|exchange| std::ptr::eq(exchange.operation, operation));
        let inputs = operation.inputs.iter().zip(self.arguments).enumerate();
        inputs.filter(|(_, (_, argument))| argument.fixed.is_none()).map(
            move |(index, (input, argument))| {
                let role = match self.run {
                    Run::Pages { limit, .. } if Some(index) == limit => Role::PageSize,
                    Run::Pages { position, .. } if Some(index) == position => Role::Offset,
                    Run::Pages { tag, .. } if Some(index) == tag => Role::Tags,
                    Run::Batch { input, .. } if index == input => Role::BatchIds,
                    _ if exchange.is_some_and(|exchange| {
                        [exchange.key, exchange.secret].contains(&index)
                    }) =>
                    {
                        Role::Credential
                    }
                    _ if input.is_file() => Role::File,
                    _ if argument.pair.is_some() => Role::Pair,
                    _ if argument.is_entry => Role::Entries,
                    _ if input.place == Place::WholeBody
                        && matches!(operation.body, BodyKind::Text(_)) =>
                    {
                        Role::Text
                    }
                    _ => Role::Plain,
                };
                let (name, help, is_body_field) =
                    (argument.name, argument.help, input.place == Place::BodyField);
                Parameter {
                    index,
                    name,
                    wire: input.name,
                    help,
                    shape: input.shape,
                    is_required: input.required,
                    is_body_field,
                    is_extra_fields: input.place == Place::ExtraFields,
                    role,
                }
            },
        )
    }
}

/// One call, while its inputs are set.
#[derive(Clone)]
pub struct Request {
    call: Call,
    command: &'static Command,
}

/// Tells whether dropping a call could lose something.
pub struct Begun(Exposure);

impl Begun {
    pub fn has_begun(&self) -> bool {
        self.0.has_begun()
    }
}

impl Request {
    pub fn new(client: &Client, command: &'static Command) -> Self {
        let mut call = client
            .0
            .exchange_call()
            .filter(|call| std::ptr::eq(call.operation, command.operation))
            .unwrap_or_else(|| Call::new(&client.0, command.operation));
        for (index, argument) in command.arguments.iter().enumerate() {
            argument
                .fixed
                .and_then(|json| serde_json::from_str(json).ok())
                .into_iter()
                .for_each(|value| call.set(index, value));
        }
        Self { call, command }
    }

    pub fn set(&mut self, parameter: &Parameter, value: Value) {
        self.call.set_fitted(parameter.index, value, Unions::ByFit);
    }

    pub fn set_files(&mut self, parameter: &Parameter, uploads: Vec<Upload>) {
        self.call.set_files(parameter.index, uploads);
    }

    /// For a pair, an entry or a tag. A second tag narrows the list.
    pub fn add(&mut self, parameter: &Parameter, name: &str, value: Value) {
        let (index, text) = (parameter.index, value.as_str().unwrap_or_default());
        match self.command.arguments[index].pair {
            Some(separator) if parameter.role == Role::Tags && self.call.get(index).is_some() => {
                self.call.add_tag(index, name, separator, text)
            }
            Some(separator) => self.call.set_pair(index, name, separator, text),
            None => self.call.set_entry(index, name, value),
        }
    }

    pub fn once(&mut self) {
        self.call.once = Some(Once::derived());
    }

    pub fn check(&self) -> Result<()> {
        self.call.check()
    }

    pub fn watch(&mut self) -> Begun {
        Begun(self.call.exposure.insert(Exposure::default()).clone())
    }

    fn misused<T>(&self) -> Result<T> {
        Err(self
            .command
            .operation
            .blame(Error::invalid_input("this operation is not run that way")))
    }

    pub async fn send(self) -> Result<Detailed<Json>> {
        let Run::One(read) = self.command.run else { return self.misused() };
        self.call.send(read).await
    }

    pub fn walk(mut self, concurrency: usize, max_records: Option<u64>) -> Result<Walk> {
        let Run::Pages { walk, .. } = self.command.run else { return self.misused() };
        (self.call.concurrency, self.call.listing.max_records) = (Some(concurrency), max_records);
        Ok(walk(self.call))
    }

    pub async fn ask(mut self, ids: Vec<String>) -> Result<Vec<BatchItem<Json>>> {
        let Run::Batch { input, ask, .. } = self.command.run else { return self.misused() };
        self.call.set(input, ids.into());
        ask(self.call).await
    }

    pub async fn download(self) -> Result<Download> {
        Ok(self.call.download().await?.value)
    }
}

pub(crate) fn json<T: Serialize>(result: Result<T>) -> Result<Json> {
    // Only a map with keys other than text can fail, and no generated type has one.
    result.map(|value| serde_json::to_string(&value).unwrap_or_default())
}

pub(crate) fn walk<T: Serialize + Send>(records: Records<T>) -> Walk {
    Box::pin(futures_util::stream::unfold(records, |mut records| async {
        let record = records.try_next().await.transpose()?;
        Some(((json(record), records.total()), records))
    }))
}

pub(crate) fn batch<T>(
    call: Call,
    batching: &'static Batching,
) -> BoxFuture<'static, Result<Vec<BatchItem<Json>>>>
where
    T: Serialize + DeserializeOwned + Clone + Send + 'static,
{
    Box::pin(async move {
        let items = batch::run::<T>(call, batching).await?;
        Ok(items.into_iter().map(|item| BatchItem::new(item.id, json(item.result))).collect())
    })
}
