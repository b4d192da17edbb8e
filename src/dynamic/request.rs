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
    once: Option<Once>,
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
        Self { call, command, once: None, listing: Listing::default() }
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

    pub fn once(&mut self) {
        self.once = Some(Once::derived());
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
        match self.command.once {
            Some(rule) => once::send(self.call, self.once, rule(), read).await,
            None => self.call.send(read).await,
        }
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
        Ok(self.call.download().await?.value)
    }
}
