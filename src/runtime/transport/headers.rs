//! Headers beyond an operation's own parameters.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use reqwest::header::{
    ACCEPT, ACCEPT_ENCODING, AUTHORIZATION, COOKIE, HeaderMap, HeaderName, HeaderValue, SET_COOKIE,
    USER_AGENT,
};

use crate::runtime::{
    auth::api_key::sensitive_header,
    error::{Error, Result},
    spec::{Api, Credential, KeyPlace},
};

/// These carry credentials, or say where a request goes and where it ends.
const OURS: [&str; 10] = [
    "authorization",
    "proxy-authorization",
    "host",
    "connection",
    "upgrade",
    "expect",
    "content-length",
    "content-type",
    "content-encoding",
    "transfer-encoding",
];

/// For a reply. hyper's own limit is 100, which a chain of gateways can pass.
pub(crate) const MOST_HEADERS: usize = 1000;

/// What a reply's headers must not show in `Debug`: new credentials, and any of the request's that it echoes.
pub(crate) struct Secrets {
    credentials: &'static [Credential],
    sent: Vec<HeaderValue>,
}

impl Secrets {
    pub fn of(credentials: &'static [Credential], request: &HeaderMap) -> Self {
        Self {
            credentials,
            sent: request.values().filter(|value| value.is_sensitive()).cloned().collect(),
        }
    }

    pub fn mark_in(&self, reply: &mut HeaderMap) {
        for (name, value) in reply.iter_mut() {
            let renews = |credential: &Credential| matches!(credential, Credential::Bearer { renewal_header: Some(own), .. } if name == own);
            if name == AUTHORIZATION
                || name == SET_COOKIE
                || self.credentials.iter().any(renews)
                || self.sent.contains(value)
            {
                value.set_sensitive(true);
            }
        }
    }
}

/// Headers that tell a server nothing about the client's user.
pub(crate) fn for_any_origin() -> HeaderMap {
    const AGENT: &str = concat!("fraudkit/", env!("CARGO_PKG_VERSION"));
    HeaderMap::from_iter([
        (ACCEPT, HeaderValue::from_static("*/*")),
        // Without it a server may use any compression, also one that cannot be undone here.
        (ACCEPT_ENCODING, HeaderValue::from_static("identity")),
        (USER_AGENT, HeaderValue::from_static(AGENT)),
    ])
}

/// Those, and the spec's own.
pub(crate) fn standard(api: &Api) -> Result<HeaderMap> {
    let mut headers = for_any_origin();
    for (name, value) in api.headers {
        let header = HeaderName::try_from(*name).ok().zip(HeaderValue::try_from(*value).ok());
        let (name, value) =
            header.ok_or_else(|| Error::config("a header in the spec is not valid"))?;
        headers.insert(name, value);
    }
    Ok(headers)
}

/// A header that the user adds, or why it cannot be added.
pub(crate) fn extra(
    api: &Api,
    name: &str,
    value: &str,
) -> Result<(HeaderName, HeaderValue), String> {
    let name = HeaderName::try_from(name)
        .map_err(|_| "a header's name must be letters, digits and hyphens")?;
    let is_credential = |credential: &Credential| match credential {
        Credential::Key { place: KeyPlace::Header, name: header, .. }
        | Credential::Signature { header, .. } => name == *header,
        Credential::Key { place: KeyPlace::Cookie, .. } => name == COOKIE,
        _ => false,
    };
    if OURS.contains(&name.as_str()) || api.credentials().any(is_credential) {
        return Err(format!("the header `{name}` is the client's to set, and cannot be replaced"));
    }
    let value = sensitive_header(value).map_err(|_| {
        format!("the header `{name}` has a line break or another control character")
    })?;
    Ok((name, value))
}

/// Adds to the request's one `Cookie` header.
pub(crate) fn add_cookie(headers: &mut HeaderMap, name: &str, value: &str) -> Result<()> {
    /// What would end a value. A comma joins a list's items, and `=` and `%` are common in keys.
    const IN_VALUE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b';').add(b'\\');
    const IN_NAME: &AsciiSet = &IN_VALUE.add(b'=').add(b',');
    let earlier = headers
        .get(COOKIE)
        .map(|cookies| format!("{}; ", String::from_utf8_lossy(cookies.as_bytes())));
    let name = utf8_percent_encode(name, IN_NAME);
    let value = utf8_percent_encode(value, IN_VALUE);
    headers.insert(
        COOKIE,
        sensitive_header(&format!("{}{name}={value}", earlier.unwrap_or_default()))?,
    );
    Ok(())
}
