//! Failures that a test scripts.

use std::time::Duration;

/// Something for the sandbox to do wrong, by default to the next request only.
///
/// ```
/// use std::time::Duration;
/// use fraudkit::{Sandbox, sandbox::Fault};
///
/// # #[tokio::main] async fn main() -> fraudkit::Result<()> {
/// let sandbox = Sandbox::start().await?;
/// sandbox.inject(Fault::status(503).times(2).on("list_detections"));
/// sandbox.inject(Fault::status(429).retry_after(Duration::from_secs(2)).on("parse"));
/// sandbox.inject(Fault::delay(Duration::from_secs(5)).on("verify"));
/// sandbox.inject(Fault::disconnect().after_processing().on("detect"));
///
/// let deepxl = sandbox.deepxl_builder().backoff(Duration::ZERO).build()?;
/// deepxl.list_detections().send().await?;
/// assert_eq!(sandbox.requests().len(), 3);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use = "pass it to `Sandbox::inject`"]
pub struct Fault {
    pub(super) effect: Effect,
    pub(super) retry_after: Option<Duration>,
    pub(super) body: Option<String>,
    pub(super) after_processing: bool,
    pub(super) operation: Option<String>,
    times: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Effect {
    Status(u16),
    Delay(Duration),
    Disconnect,
}

impl Fault {
    fn new(effect: Effect) -> Self {
        Self {
            effect,
            retry_after: None,
            body: None,
            after_processing: false,
            operation: None,
            times: 1,
        }
    }

    /// Answers with this status and an error body in the vendor's form.
    pub fn status(status: u16) -> Self {
        Self::new(Effect::Status(status))
    }

    /// Waits, then answers as usual.
    pub fn delay(delay: Duration) -> Self {
        Self::new(Effect::Delay(delay))
    }

    /// Closes the connection without an answer.
    pub fn disconnect() -> Self {
        Self::new(Effect::Disconnect)
    }

    /// Does it to this many requests.
    pub fn times(mut self, times: usize) -> Self {
        self.times = times;
        self
    }

    /// Does it only to requests from the client method of this name, which must exist.
    pub fn on(mut self, operation: impl Into<String>) -> Self {
        self.operation = Some(operation.into());
        self
    }

    /// Gives a [`status`](Self::status) this body, as JSON, to test what your code does with each
    /// [`Reason`](crate::Reason).
    ///
    /// ```
    /// let revoked = fraudkit::sandbox::Fault::status(403).body(r#"{"code":"API_KEY_REVOKED","message":"Off."}"#);
    /// ```
    pub fn body(mut self, json: impl ToString) -> Self {
        self.body = Some(json.to_string());
        self
    }

    /// Adds a `Retry-After` header, rounded up to seconds.
    pub fn retry_after(mut self, wait: Duration) -> Self {
        self.retry_after = Some(wait);
        self
    }

    /// Carries the request out first, as when a vendor bills a call whose answer is then lost.
    pub fn after_processing(mut self) -> Self {
        self.after_processing = true;
        self
    }
}

/// Uses up one turn of the first fault that applies.
pub(super) fn take(faults: &mut Vec<Fault>, operation: &str) -> Option<Fault> {
    faults.retain(|fault| fault.times > 0);
    let fault = faults
        .iter_mut()
        .find(|fault| fault.operation.as_ref().is_none_or(|name| name == operation))?;
    fault.times -= 1;
    Some(fault.clone())
}
