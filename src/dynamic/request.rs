//! One call to an operation that is known only by its name.

use serde_json::Value;

use super::{
    client::{Begun, Client},
    command::{Command, Parameter, Role},
    runners::{Json, JsonRecords, Mode, ReadBatch, ReadOne, ReadPages, Receipt},
};
use crate::{
    BatchItem, Detailed, Download, Error, Once, Result, Upload,
    runtime::{
        call::{Call, token},
        once,
        paginate::Listing,
        spec::Unions,
        transport::SendLog,
    },
};

/// One call, while its inputs are set.
#[derive(Clone)]
pub struct Request {
    call: Call,
    command: &'static Command,
    listing: Listing,
}

impl Request {
    pub fn new(client: &Client, command: &'static Command) -> Self {
        let with_keys = token::exchange_call(&client.0)
            .filter(|call| std::ptr::eq(call.operation, command.operation));
        let mut call = with_keys.unwrap_or_else(|| Call::new(&client.0, command.operation));
        for (index, json) in command.fixed {
            call.set(*index, serde_json::from_str(json).unwrap_or_default());
        }
        Self { call, command, listing: Listing::default() }
    }

    pub fn set(&mut self, parameter: &Parameter, value: Value) {
        self.call.set_fitted(parameter.index, value, Unions::ByFit);
    }

    pub fn set_files(&mut self, parameter: &Parameter, uploads: Vec<Upload>) {
        self.call.set_files(parameter.index, uploads);
    }

    /// For a pair, an entry or a tag. A second tag narrows the list.
    pub fn add(&mut self, parameter: &Parameter, name: &str, value: Value) {
        let index = parameter.index;
        let text = value.as_str().unwrap_or_default();
        match parameter.separator {
            Some(separator) if parameter.role == Role::Tags && self.call.get(index).is_some() => {
                self.listing.add_tag(&mut self.call, index, name, separator, text)
            }
            Some(separator) => self.call.set_pair(index, name, separator, text),
            None => self.call.set_entry(index, name, value),
        }
    }

    pub fn once(&mut self, key: Once) {
        self.call.once = Some(key);
    }

    /// For one request of a batch, which needs a key of its own.
    pub fn part(&self, number: usize) -> Self {
        let mut part = self.clone();
        part.call.once = part.call.once.map(|key| key.for_part(number));
        part
    }

    pub fn check(&self) -> Result<()> {
        self.call.check()
    }

    pub fn watch(&mut self) -> Begun {
        Begun(self.call.log.insert(SendLog::default()).clone())
    }

    fn misused<T>(&self) -> Result<T> {
        Err(Error::invalid_input("this operation is not run that way")
            .with_operation(self.command.operation))
    }

    pub async fn send(self) -> Result<Detailed<Receipt>> {
        let Mode::One(ReadOne(read)) = self.command.mode else { return self.misused() };
        once::send(self.call, self.command.once.map(|rule| rule()), read).await
    }

    /// Whether `send` would get an earlier call's result. It fails if a file cannot be sent.
    pub async fn would_reuse(self) -> Result<bool> {
        once::would_reuse(self.call, self.command.once.map(|rule| rule())).await
    }

    pub fn walk(mut self, concurrency: usize, max_records: Option<u64>) -> Result<JsonRecords> {
        let Mode::Pages(ReadPages(walk)) = self.command.mode else { return self.misused() };
        self.call.concurrency = Some(concurrency);
        self.listing.max_records = max_records;
        Ok(walk(self.call, self.listing))
    }

    pub async fn ask(mut self, ids: Vec<String>) -> Result<Vec<BatchItem<Json>>> {
        let Mode::Batch(ReadBatch { batching, ask }) = self.command.mode else {
            return self.misused();
        };
        self.call.set(batching.input, ids.into());
        ask(self.call, batching).await
    }

    pub async fn download(self) -> Result<Download> {
        Ok(once::download(self.call).await?.value)
    }
}
