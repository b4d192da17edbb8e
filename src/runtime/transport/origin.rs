//! Where credentials may go.

use std::{
    fmt,
    net::{IpAddr, Ipv6Addr},
    sync::Arc,
};

use reqwest::Url;

use crate::runtime::error::{Error, Result};

/// A host and a port.
#[derive(Clone, PartialEq)]
pub(crate) struct Address {
    /// A name, or an IP address with no brackets.
    pub host: String,
    pub port: u16,
}

impl Address {
    pub fn of(url: &Url, default_port: u16) -> Self {
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']).to_owned();
        Self { host, port: url.port_or_known_default().unwrap_or(default_port) }
    }

    /// The form in which hyper-util's connectors take an address.
    pub fn to_uri(&self) -> Result<hyper::Uri> {
        format!("http://{self}").parse().map_err(|_| Error::config("the host's name is not valid"))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

/// A scheme, a host and a port.
#[derive(Clone, PartialEq)]
pub(crate) struct Origin {
    /// Such as `https://api.example.org:8443`.
    text: Arc<str>,
    address: Arc<Address>,
    is_loopback: bool,
}

impl Origin {
    pub fn of(url: &Url) -> Self {
        Self {
            text: url.origin().ascii_serialization().into(),
            address: Address::of(url, 443).into(),
            is_loopback: is_loopback(url),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// The host, and the port unless it is the scheme's own.
    pub fn authority(&self) -> &str {
        self.text.rsplit('/').next().unwrap_or_default()
    }

    /// The URL's path and query on this origin, without any login or fragment that it has.
    pub fn uri_of(&self, url: &Url) -> String {
        match url.query() {
            Some(query) => [self.as_str(), url.path(), "?", query].concat(),
            None => [self.as_str(), url.path()].concat(),
        }
    }

    pub fn is_that_of(&self, uri: &hyper::Uri) -> bool {
        let authority = uri.authority().map(hyper::http::uri::Authority::as_str);
        authority == Some(self.authority())
            && (uri.scheme_str() == Some("https")) == self.is_https()
    }

    pub fn is_https(&self) -> bool {
        self.text.starts_with("https:")
    }

    /// A proxy could read the credentials of a plain request.
    pub fn may_take_environments_proxy(&self) -> bool {
        self.is_https() && !self.is_loopback
    }
}

fn is_loopback(url: &Url) -> bool {
    url.host_str().is_some_and(|host| {
        host == "localhost"
            || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
    })
}

/// Messages leave the URL out, as it can hold a password.
pub(crate) fn parse_url(name: &str, text: &str) -> Result<Url> {
    let refuse = |problem: &str| Err(Error::config(format!("{name} {problem}")));
    let url = match Url::parse(text) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => url,
        _ if text.starts_with(['"', '\'']) => return refuse("must be given without its quotes"),
        _ => return refuse("must be an address like https://api.example.org"),
    };
    if !url.username().is_empty()
        || url.password().is_some()
        || url.query().is_some()
        || url.fragment().is_some()
    {
        return refuse("must have no user name, password, query or fragment");
    }
    Ok(url)
}

/// `plain_hosts` may be reached without TLS. Each is a name or an address, perhaps with a port.
pub(crate) fn parse_base_url(name: &str, text: &str, plain_hosts: &[String]) -> Result<Url> {
    let url = parse_url(name, text)?;
    let mut is_allowed = url.scheme() == "https" || is_loopback(&url);
    for host in plain_hosts {
        is_allowed |= is_host_of(host, &url)?;
    }
    if !is_allowed {
        return Err(Error::config(format!(
            "{name} must use https unless it is loopback, or credentials would travel unencrypted; \
             for a mock, name its host in `allow_plain_http` or FRAUDKIT_PLAIN_HTTP_HOSTS"
        )));
    }
    Ok(url)
}

fn is_host_of(host: &str, url: &Url) -> Result<bool> {
    let host = host.trim();
    let bracketed = host.parse::<Ipv6Addr>().map(|address| format!("[{address}]"));
    let host = bracketed.as_deref().unwrap_or(host);
    let named = Url::parse(&format!("http://{host}")).ok();
    let Some(named) = named.filter(|_| !host.contains(['/', '\\', '*', '@', '?', '#'])) else {
        return Err(Error::config(
            "a host for plain HTTP must be a name like `mock` or `mock:8080`",
        ));
    };
    let has_port = host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    Ok(named.host() == url.host() && (!has_port || named.port() == url.port()))
}

/// Whether a download may be redirected from `from` to another origin, without credentials.
pub(crate) fn may_leave_for(from: &Url, to: &Url) -> bool {
    match (to.scheme(), is_loopback(to)) {
        ("https", is_local) => !is_local || is_loopback(from),
        ("http", true) => from.scheme() == "http" && is_loopback(from),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_is_for_loopback_only() {
        for good in
            ["http://127.0.0.1:1", "http://[::1]/", "http://localhost/x", "https://example.org/a/"]
        {
            assert!(parse_base_url("URL", good, &[]).is_ok(), "{good}");
        }
        for bad in [
            "http://example.org",
            "http://localhost.example.org",
            "ftp://localhost",
            "example.org",
            "https://u:hunter2@example.org",
            "https://example.org/?a",
        ] {
            let error = parse_base_url("URL", bad, &[]).unwrap_err().to_string();
            assert!(error.starts_with("URL must") && !error.contains("hunter2"), "{error}");
        }
    }

    #[test]
    fn plain_http_is_allowed_for_the_named_host_alone() {
        let allows = |host: &str, url| parse_base_url("URL", url, &[host.to_owned()]).is_ok();
        assert!(allows(" Mock", "http://mock:8080/v1") && allows("mock:80", "http://mock"));
        assert!(
            allows("fd00::1", "http://[fd00::1]:1") && allows("[fd00::1]", "http://[fd00::1]:1")
        );
        assert!(!allows("mock", "http://mock.example.org") && !allows("mock", "http://a.mock"));
        assert!(!allows("mock:80", "http://mock:8080"));
        for host in ["*", "", "http://mock", "a@mock"] {
            assert!(!allows(host, "https://mock"), "{host}");
        }
    }

    #[test]
    fn a_redirect_cannot_downgrade_or_turn_inward() {
        let leaves =
            |from: &str, to: &str| may_leave_for(&from.parse().unwrap(), &to.parse().unwrap());
        assert!(leaves("https://a.example", "https://b.example"));
        assert!(leaves("http://127.0.0.1:1", "https://127.0.0.1:2"));
        assert!(!leaves("https://127.0.0.1:1", "http://127.0.0.1:2"));
        assert!(!leaves("https://a.example", "http://b.example"));
        assert!(!leaves("https://a.example", "https://127.0.0.1"));
        assert!(!leaves("https://a.example", "file:///tmp/x"));
    }
}
