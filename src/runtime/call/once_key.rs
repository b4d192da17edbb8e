//! The key under which a call is paid for once.

use std::fmt;

/// The key of a call that is paid for once, however often it is made. Any text converts to one.
///
/// With a [`Ledger`](crate::Ledger), the first call with a key is sent, and every other gets its reply, in any
/// process. If that reply was lost, the call is looked up at the vendor where the spec says how. Otherwise it
/// fails with [`InDoubt`](crate::ErrorKind::InDoubt) rather than pay again.
///
/// ```no_run
/// # use fraudkit::{Once, Upload, deepxl::Model};
/// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
/// let call = deepxl.detect(Model::Document, Upload::path("statement.pdf"));
/// let detailed = call.once(Once::derived()).send_detailed().await?;
/// println!("paid now: {}", !detailed.is_reused);
/// # Ok(()) }
/// ```
///
/// An upload whose record takes a tag, as DeepXL's do, needs no ledger. It looks for a record with the key as a
/// tag, and is sent with that tag only if there is none. Two clients that race can then both pay.
///
/// **A key that you name stands for its first call.** A later one with other inputs fails with
/// [`KeyReused`](crate::ErrorKind::KeyReused). Only where the key is a tag does it get the first file's verdict
/// instead, which is logged and set in [`Detailed`](crate::Detailed), unless the key is [`strict`](Self::strict).
#[derive(Clone)]
pub struct Once {
    pub(crate) name: KeyName,
    pub(crate) resends_if_in_doubt: bool,
}

#[derive(Clone)]
pub(crate) enum KeyName {
    Derived,
    Plain(String),
    Strict(String),
}

impl Once {
    /// A key made from the operation, the files' bytes and every other input, tags included, but not from the
    /// files' names. It is a hash, and the same in every release.
    ///
    /// The call must upload a file, as two other calls can have the same inputs and both be meant.
    pub fn derived() -> Self {
        Self { name: KeyName::Derived, resends_if_in_doubt: false }
    }

    /// A key that you name, with which the call fails with [`KeyReused`](crate::ErrorKind::KeyReused) if it was
    /// used with other inputs. With no ledger, only the model and the file's size can be compared.
    ///
    /// ```no_run
    /// # use fraudkit::{Once, Upload, deepxl::Model};
    /// # async fn run(deepxl: fraudkit::DeepXl) -> fraudkit::Result<()> {
    /// let call = deepxl.detect(Model::Document, Upload::path("statement.pdf"));
    /// let detection = call.once(Once::strict("loan-4711/statement")).await?;
    /// # Ok(()) }
    /// ```
    pub fn strict(key: impl AsRef<str>) -> Self {
        Self { name: KeyName::Strict(key.as_ref().to_owned()), resends_if_in_doubt: false }
    }

    /// Sends the call again if it is in doubt and cannot be looked up. **That can pay twice**, so use it where a
    /// repeat is free. It waits until the earlier call can send nothing more, and never follows a success.
    ///
    /// ```no_run
    /// # async fn run(sessions: fraudkit::VeriffSessions) -> fraudkit::Result<()> {
    /// let key = fraudkit::Once::from("loan-4711/session").resend_if_in_doubt();
    /// let session = sessions.create_session().once(key).await?;
    /// # Ok(()) }
    /// ```
    #[must_use]
    pub fn resend_if_in_doubt(self) -> Self {
        Self { resends_if_in_doubt: true, ..self }
    }

    /// The key for one request of a batch.
    pub(crate) fn for_part(mut self, number: usize) -> Self {
        if let KeyName::Plain(name) | KeyName::Strict(name) = &mut self.name
            && number > 0
        {
            *name += &format!("#{}", number + 1);
        }
        self
    }
}

impl<T: AsRef<str>> From<T> for Once {
    fn from(key: T) -> Self {
        Self { name: KeyName::Plain(key.as_ref().to_owned()), resends_if_in_doubt: false }
    }
}

/// A key can name a person.
impl fmt::Debug for Once {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self.name, KeyName::Derived) {
            "Once(derived)"
        } else {
            "Once([redacted])"
        })
    }
}
