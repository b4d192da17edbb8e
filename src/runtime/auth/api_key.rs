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

/// The secrets in a variable, which has commas between them.
pub(crate) fn list_variable(name: &str) -> Result<Vec<Secret>> {
    let list = optional_variable(name)?;
    let secrets = list.iter().flat_map(|list| list.expose().split(',')).map(Secret::from);
    secrets
        .filter(|secret| !secret.expose().is_empty())
        .map(|secret| usable(name, secret))
        .collect()
}

/// The values of these variables, or one error naming all that are missing.
pub(crate) fn required_variables(names: &[String]) -> Result<Vec<Secret>> {
    let mut values = Vec::new();
    let mut missing = Vec::new();
    for name in names {
        match optional_variable(name)? {
            Some(value) => values.push(usable(name, value)?),
            None => missing.push(name.as_str()),
        }
    }
    match missing.as_slice() {
        [] => Ok(values),
        [name] => Err(Error::config(format!("{name} is not set"))),
        names => Err(Error::config(format!("{} are not set", names.join(" and ")))),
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
