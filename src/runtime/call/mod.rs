//! One call's inputs, between a generated builder and the transport.

mod encode;
mod methods;

use std::{fmt, time::Duration};

use serde_json::Value;

pub(crate) use methods::call_methods;

use crate::runtime::{
    error::Result,
    spec::Operation,
    transport::{Answer, Download, Exchange, Transport},
    upload::Upload,
};

/// Inputs are addressed by their index in the operation's table, which the generator knows.
#[derive(Clone)]
pub(crate) struct Call {
    transport: Transport,
    pub operation: &'static Operation,
    values: Vec<Option<Value>>,
    files: Vec<(usize, Upload)>,
    /// Parts of joined inputs, which errors must mask as well.
    private: Vec<String>,
    /// Why an input cannot be sent. Setters cannot fail, so `send` reports it.
    refusal: Option<String>,
    pub timeout: Option<Duration>,
    pub connect_timeout: Option<Duration>,
    pub max_attempts: Option<u32>,
    pub concurrency: Option<usize>,
}

impl Call {
    pub fn new(transport: &Transport, operation: &'static Operation) -> Self {
        Self {
            transport: transport.clone(),
            operation,
            values: vec![None; operation.inputs.len()],
            files: Vec::new(),
            private: Vec::new(),
            refusal: None,
            timeout: None,
            connect_timeout: None,
            max_attempts: None,
            concurrency: None,
        }
    }

    pub fn get(&self, input: usize) -> Option<&Value> {
        self.values[input].as_ref()
    }

    pub fn set(&mut self, input: usize, value: Value) {
        self.values[input] = Some(value);
    }

    pub fn take(&mut self, input: usize) -> Option<Value> {
        self.values[input].take()
    }

    pub fn set_file(&mut self, input: usize, upload: Upload) {
        self.files.retain(|(earlier, _)| *earlier != input);
        self.files.push((input, upload));
    }

    /// Adds one entry to an input that is a map.
    pub fn set_entry(&mut self, input: usize, key: &str, value: Value) {
        self.values[input].get_or_insert_default()[key] = value;
    }

    /// Sets an input that is a name and a value joined by `separator`.
    pub fn set_pair(&mut self, input: usize, name: &str, separator: &str, value: &str) {
        let described = &self.operation.inputs[input];
        if name.is_empty() || name.contains(separator) {
            self.refusal = Some(format!(
                "the name in `{}` must not be empty or contain `{separator}`",
                described.name
            ));
        }
        if described.shape.private {
            self.private.push(value.to_owned());
        }
        self.set(input, format!("{name}{separator}{value}").into());
    }

    async fn exchange(self) -> Result<Exchange> {
        let (transport, operation) = (self.transport.clone(), self.operation);
        let request = self.into_request().await.map_err(|error| operation.blame(error))?;
        Ok(Exchange::new(transport, request))
    }

    pub async fn answer(self) -> Result<Answer> {
        // Boxed so that callers' futures stay small, and the loop is compiled once.
        Box::pin(async { self.exchange().await?.answer().await }).await
    }

    pub async fn download(self) -> Result<Download> {
        Box::pin(async { Download::open(self.exchange().await?).await }).await
    }
}

/// Inputs can be personal, so only their names show.
impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set =
            self.operation.inputs.iter().zip(&self.values).filter(|(_, value)| value.is_some());
        f.debug_set().entries(set.map(|(input, _)| input.name)).finish()
    }
}
