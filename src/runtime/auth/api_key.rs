//! Reading keys and putting them in headers.

use std::env::{self, VarError};

use reqwest::header::HeaderValue;

use super::Secret;
use crate::runtime::error::{Error, Result};

/// An environment variable's trimmed value; a blank one counts as unset.
pub(crate) fn optional_variable(name: &str) -> Result<Option<Secret>> {
    match env::var(name) {
        Ok(value) => Ok(Some(Secret::from(value)).filter(|value| !value.expose().is_empty())),
        Err(VarError::NotPresent) => Ok(None),
        Err(VarError::NotUnicode(_)) => Err(Error::config(format!("{name} is not valid UTF-8"))),
    }
}

/// Refuses a credential that cannot be right, before it costs a request.
pub(crate) fn usable(name: &str, secret: Secret) -> Result<Secret> {
    if secret.expose().is_empty() {
        return Err(Error::config(format!("{name} is empty")));
    }
    if secret.expose().contains(char::is_control) {
        return Err(Error::config(format!(
            "{name} has a line break or another control character inside it"
        )));
    }
    Ok(secret)
}

/// What to say of a credential that was refused, if it has quotes. A password can have them rightly, so
/// it is only advice.
pub(crate) fn quotes_advice(name: &str, secret: &Secret) -> Option<String> {
    const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
    let text = secret.expose();
    (text.starts_with(QUOTES) || text.ends_with(QUOTES)).then(|| {
        format!("{name} is still in its quotes, as `docker --env-file` leaves it, so take them off")
    })
}

/// A header value that HTTP libraries will not log.
pub(crate) fn sensitive_header(text: &str) -> Result<HeaderValue> {
    let mut value = HeaderValue::from_str(text)
        .map_err(|_| Error::config("a credential has a character that a header cannot carry"))?;
    value.set_sensitive(true);
    Ok(value)
}
