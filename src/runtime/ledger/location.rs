//! Opening a ledger by its path or URL, or by the environment.

use std::path::Path;

use super::Ledger;
use crate::runtime::{
    auth::{Secret, api_key::optional_variable, key_file::Setting},
    error::{Error, Result},
};

const LEAST_SECRET_BYTES: usize = 32;

#[derive(Clone, PartialEq)]
pub(super) enum Location {
    Sqlite(std::path::PathBuf),
    Postgres(Secret),
}

impl Location {
    /// Messages leave the text out, as it can hold a password. For that reason too, a mistyped URL is no file name.
    fn parse(given: &Path) -> Result<Self> {
        let text = given.to_string_lossy();
        if text.starts_with("postgres://") || text.starts_with("postgresql://") {
            return Ok(Self::Postgres(text.as_ref().into()));
        }
        let is_no_path = ["://", "host=", "password="].iter().any(|mark| text.contains(mark))
            || ["postgres:", "postgresql:", "sqlite:", ":memory:", "\"", "'"]
                .iter()
                .any(|start| text.starts_with(start));
        let path = std::path::absolute(given).ok().filter(|_| !is_no_path);
        path.map(Self::Sqlite).ok_or_else(|| {
            Error::config("the ledger must be a file's path, or a URL like postgres://app@db.example.org/loans, without quotes")
        })
    }

    /// The error for a store whose feature is off.
    pub fn unsupported(&self) -> Error {
        let feature = match self {
            Self::Sqlite(_) => "sqlite",
            Self::Postgres(_) => "postgres",
        };
        Error::config(format!("this ledger needs fraudkit's `{feature}` feature, which is off"))
    }
}

impl Ledger {
    /// Opens the SQLite file at this path, and makes it if there is none. Needs the `sqlite` feature.
    ///
    /// The secret is in `PATH.key`, which is made beside a new ledger. **Without that file the ledger cannot be
    /// read**, so back up both. This blocks until the ledger has been checked.
    ///
    /// # Errors
    ///
    /// The error names the cause, such as a damaged file, a missing key or a ledger from a newer release.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::at(path.as_ref(), None)?.checked()
    }

    /// Opens a `postgres://` URL, with the `postgres` feature, or a SQLite file. The secret has at least 32
    /// bytes, is the same for every worker, and cannot be changed. This blocks until the ledger has been checked.
    ///
    /// ```no_run
    /// let secret = std::env::var("LEDGER_SECRET")?;
    /// let ledger = fraudkit::Ledger::open_with_secret("postgres://app@db.example.org/loans", secret)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The error names the cause, such as a server out of reach or a wrong secret, and shows no password.
    pub fn open_with_secret(location: impl AsRef<Path>, secret: impl Into<Secret>) -> Result<Self> {
        Self::at(location.as_ref(), Some(secret.into()))?.checked()
    }

    /// The ledger in `FRAUDKIT_LEDGER`, if that is set. It is checked at its first use, so that a program which
    /// only reads does not depend on it.
    pub(crate) fn of_environment() -> Result<Option<Self>> {
        let Some(location) = optional_variable("FRAUDKIT_LEDGER")? else { return Ok(None) };
        let ledger = Self::at(
            location.expose().as_ref(),
            Setting::read("FRAUDKIT_LEDGER_SECRET")?.map(|secret| secret.value),
        );
        let ledger = ledger
            .map_err(|error| error.with_advice("see FRAUDKIT_LEDGER and FRAUDKIT_LEDGER_SECRET"))?;
        let scope = optional_variable("FRAUDKIT_LEDGER_SCOPE")?;
        Ok(Some(Self { scope: scope.map(|name| name.expose().to_owned()), ..ledger }))
    }

    fn at(location: &Path, secret: Option<Secret>) -> Result<Self> {
        let location = Location::parse(location)?;
        if secret.as_ref().is_some_and(|secret| secret.expose().len() < LEAST_SECRET_BYTES) {
            return Err(Error::config(
                "the ledger's secret must have at least 32 bytes; `openssl rand -hex 32` makes one",
            ));
        }
        Self::of_database(location, secret)
    }
}

#[cfg(any(feature = "sqlite", feature = "postgres"))]
impl Ledger {
    fn of_database(location: Location, secret: Option<Secret>) -> Result<Self> {
        let store = super::Store::Database(super::database::Database::shared(location, secret)?);
        Ok(Self {
            store,
            scope: None,
            lease: std::time::Duration::from_secs(10),
            renews_leases: true,
        })
    }

    fn checked(self) -> Result<Self> {
        if let super::Store::Database(database) = &self.store {
            database.check()?;
        }
        Ok(self)
    }
}

#[cfg(not(any(feature = "sqlite", feature = "postgres")))]
impl Ledger {
    fn of_database(location: Location, _: Option<Secret>) -> Result<Self> {
        Err(location.unsupported())
    }

    fn checked(self) -> Result<Self> {
        Ok(self)
    }
}
