//! Checking a call's inputs and files against the spec.

use tokio::time::timeout_at;

use super::Call;
use crate::runtime::{
    error::{Error, Result},
    spec::{Input, Place},
    sync::current_runtime,
    transport::Deadline,
};

impl Call {
    /// Refuses inputs that break the spec's rules.
    pub fn check(&self) -> Result<()> {
        current_runtime()?;
        if let Some(refusal) = &self.refusal {
            return Err(Error::invalid_input(refusal));
        }
        if self.concurrency == Some(0) || self.limits.max_attempts == Some(0) {
            return Err(Error::invalid_input(
                "`concurrency` and `max_attempts` must be at least 1",
            ));
        }
        for (input, value) in self.operation.inputs.iter().zip(&self.values) {
            if let Some(value) = value {
                input
                    .shape
                    .check(value)
                    .map_err(|violation| Error::invalid_input(violation.describe(input.name)))?;
            }
        }
        Ok(())
    }

    pub fn has_files(&self) -> bool {
        !self.uploads.is_empty() || !self.files.is_empty()
    }

    /// Opens the files that are not open yet, and checks them against their limits.
    pub async fn open_files(&mut self, deadline: Deadline) -> Result<()> {
        // One that fails stays unopened, so that the call fails for it again.
        while let Some((index, upload)) = self.uploads.first().cloned() {
            if let Place::File(limits) = self.operation.inputs[index].place {
                let opening = upload.open(limits, self.transport.shared.settings.max_upload_bytes);
                let opened = timeout_at(deadline.at, opening).await;
                let file = opened.map_err(|_| deadline.error("reading the file to upload"))??;
                self.files.push((index, file));
            }
            self.uploads.remove(0);
        }
        let lacks_file = |(index, input): &(usize, &Input)| {
            input.is_file() && input.required && self.files.iter().all(|(given, _)| given != index)
        };
        match self.operation.inputs.iter().enumerate().find(lacks_file) {
            Some((_, input)) => {
                Err(Error::invalid_input(format!("`{}` must have at least one file", input.name)))
            }
            None => Ok(()),
        }
    }
}
