//! Which proxy a connection goes through.

use base64::{Engine, prelude::BASE64_STANDARD};
use hyper_util::client::proxy::matcher::Matcher;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use reqwest::{Url, header::HeaderValue};

use crate::runtime::{
    auth::{Secret, api_key},
    error::{Error, Result},
    transport::origin::{Address, Origin},
};

/// In order of precedence.
const PROXY_VARIABLES: [&str; 4] = ["HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"];
const EXEMPTION_VARIABLES: [&str; 2] = ["NO_PROXY", "no_proxy"];

const SOCKS_PORT: u16 = 1080;

#[derive(Clone)]
pub(crate) struct Proxy {
    pub protocol: Protocol,
    pub address: Address,
    pub login: Option<Login>,
    /// All of the above, for reqwest.
    #[cfg(feature = "progenitor")]
    pub url: Secret,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Protocol {
    Http,
    Https,
    Socks(Socks),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Socks {
    pub version: SocksVersion,
    pub resolver: Resolver,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SocksVersion {
    Four,
    Five,
}

/// Who looks up the server's name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Resolver {
    Local,
    Proxy,
}

#[derive(Clone)]
pub(crate) struct Login {
    pub user: Vec<u8>,
    pub password: Vec<u8>,
}

impl Protocol {
    fn of(scheme: &str) -> Option<Self> {
        let socks = |version, resolver| Self::Socks(Socks { version, resolver });
        Some(match scheme {
            "http" => Self::Http,
            "https" => Self::Https,
            "socks4" => socks(SocksVersion::Four, Resolver::Local),
            "socks4a" => socks(SocksVersion::Four, Resolver::Proxy),
            "socks5" => socks(SocksVersion::Five, Resolver::Local),
            "socks5h" => socks(SocksVersion::Five, Resolver::Proxy),
            _ => return None,
        })
    }
}

impl Proxy {
    /// `given` is the client's own setting.
    pub fn for_origin(origin: &Origin, given: Option<&Secret>) -> Result<Option<Self>> {
        if let Some(address) = given {
            return Self::parse("the proxy", address.expose()).map(Some);
        }
        if !origin.may_take_environments_proxy() || is_exempt(origin)? {
            return Ok(None);
        }
        let variable = first_set(&PROXY_VARIABLES)?;
        variable.map(|(name, address)| Self::parse(name, address.expose())).transpose()
    }

    /// Messages leave the address out, as it can hold a password.
    fn parse(name: &str, address: &str) -> Result<Self> {
        normalized(address).as_ref().and_then(Self::at).ok_or_else(|| {
            Error::config(format!(
                "{name} must be an address like http://proxy.example.org:3128, with http, https, \
                 socks4, socks4a, socks5 or socks5h as its scheme"
            ))
        })
    }

    fn at(url: &Url) -> Option<Self> {
        let address = Address::of(url, SOCKS_PORT);
        if address.host.is_empty() || address.to_uri().is_err() {
            return None;
        }
        let has_login = !url.username().is_empty() || url.password().is_some();
        let login = has_login.then(|| Login {
            user: percent_decode_str(url.username()).collect(),
            password: percent_decode_str(url.password().unwrap_or_default()).collect(),
        });
        Some(Self {
            protocol: Protocol::of(url.scheme())?,
            address,
            login,
            #[cfg(feature = "progenitor")]
            url: url.as_str().into(),
        })
    }

    /// How an error begins. It names the proxy, so that nobody takes the vendor to be down.
    pub fn cannot_connect_through(&self) -> String {
        format!("cannot connect through the proxy {}", self.address)
    }

    /// The value of `Proxy-Authorization`.
    pub fn authorization(&self) -> Option<HeaderValue> {
        let Login { user, password } = self.login.as_ref()?;
        let pair = [user, &b":"[..], password].concat();
        api_key::sensitive_header(&format!("Basic {}", BASE64_STANDARD.encode(pair))).ok()
    }
}

/// What to say after a 407 with these values of `Proxy-Authenticate`.
pub(crate) fn login_advice<'c>(challenges: impl Iterator<Item = &'c str>) -> String {
    // A comma also parts a scheme's parameters, which have `=` or lie within quotes.
    let unquoted = challenges.flat_map(|challenge| challenge.split('"').step_by(2));
    let words =
        unquoted.flat_map(|text| text.split(',')).filter_map(|part| part.split_whitespace().next());
    let is_scheme = |word: &&str| {
        word.len() <= 20 && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let schemes: Vec<_> = words.filter(is_scheme).take(8).collect();
    let asked = if schemes.is_empty() {
        "names no scheme".to_owned()
    } else {
        format!("asks for {}", schemes.join(" or "))
    };
    format!(
        "the proxy {asked}, and fraudkit speaks only Basic, with the login in the proxy's address"
    )
}

/// The first of these variables that is not blank, with its name.
fn first_set(names: &[&'static str]) -> Result<Option<(&'static str, Secret)>> {
    for name in names {
        if let Some(value) = api_key::optional_variable(name)? {
            return Ok(Some((name, value)));
        }
    }
    Ok(None)
}

fn is_exempt(origin: &Origin) -> Result<bool> {
    let Some((_, hosts)) = first_set(&EXEMPTION_VARIABLES)? else { return Ok(false) };
    Ok(is_listed(origin, hosts.expose()))
}

/// hyper-util matches names and networks, but knows no port, no `*.` and no separator but the comma.
fn is_listed(origin: &Origin, list: &str) -> bool {
    let entries = list.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\''));
    let hosts: Vec<_> =
        entries.filter_map(|entry| host_for(entry, origin.address().port)).collect();
    let matcher = Matcher::builder().all("http://proxy.invalid").no(hosts.join(",")).build();
    hosts.contains(&"*")
        || origin.as_str().parse().is_ok_and(|uri| matcher.intercept(&uri).is_none())
}

/// The host in an entry of `NO_PROXY`, unless the entry is for another port.
fn host_for(entry: &str, port: u16) -> Option<&str> {
    let entry = entry.rsplit("://").next()?.trim_end_matches('/');
    let entry = entry.strip_prefix("*.").unwrap_or(entry);
    let host = match entry.rsplit_once(':') {
        Some((host, own)) if host.ends_with(']') || !host.contains(':') => {
            (own.parse() == Ok(port)).then_some(host)?
        }
        _ => entry,
    };
    Some(host.trim_matches(['[', ']']))
}

/// The address with a scheme, and with its user name and password escaped.
///
/// People write those as they are, as in `CORP\me:p^ss@proxy`. Only the last `@` can end them.
fn normalized(address: &str) -> Option<Url> {
    let is_scheme = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric());
    let with_scheme = address.split_once("://").filter(|(scheme, _)| is_scheme(scheme));
    let (scheme, rest) = with_scheme.unwrap_or(("http", address));
    let (user_info, server) = rest.rsplit_once('@').unwrap_or(("", rest));
    let (host_and_port, path) = server.split_once('/').unwrap_or((server, ""));
    // `http:/host` and `http//host` would name a proxy called `http`.
    let is_mistyped = with_scheme.is_none() && !path.is_empty();
    if is_mistyped || address.contains(char::is_control) || host_and_port.contains(['\\', '?', '#'])
    {
        return None;
    }
    let escaped = |text: &str| {
        let bytes: Vec<u8> = percent_decode_str(text).collect();
        percent_encode(&bytes, NON_ALPHANUMERIC).to_string()
    };
    let (user, password) = user_info.split_once(':').unwrap_or((user_info, ""));
    Url::parse(&format!("{scheme}://{}:{}@{host_and_port}", escaped(user), escaped(password))).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_is_read_in_each_usual_form() {
        let is_exempt = |url: &str, list| is_listed(&Origin::of(&url.parse().unwrap()), list);
        for list in [
            "api.example.org:443",
            "*.example.org",
            "a.test api.example.org",
            "a.test;.example.org",
            "https://example.org/",
            "*",
        ] {
            assert!(is_exempt("https://api.example.org", list), "{list}");
        }
        for list in ["api.example.org:8443", "*.ample.org", "a.test b.test", ""] {
            assert!(!is_exempt("https://api.example.org", list), "{list}");
        }
        for list in ["fd00::1", "[fd00::1]:8443", "fd00::/8"] {
            assert!(is_exempt("https://[fd00::1]:8443", list), "{list}");
        }
    }

    #[test]
    fn a_user_name_and_a_password_may_hold_any_character() {
        for (typed, meant) in [
            (r"CORP\me:p^ss@proxy:3128", "http://CORP%5Cme:p%5Ess@proxy:3128/"),
            ("http://me:a@b/c#d?e:f g@proxy:1/", "http://me:a%40b%2Fc%23d%3Fe%3Af%20g@proxy:1/"),
            ("HTTPS://me:p%40ss%@Proxy", "https://me:p%40ss%25@proxy/"),
            ("me:a://b@[::1]:8", "http://me:a%3A%2F%2Fb@[::1]:8/"),
            ("socks5h://me@proxy", "socks5h://me@proxy"),
            ("proxy:3128/", "http://proxy:3128/"),
        ] {
            assert_eq!(normalized(typed).unwrap().as_str(), meant);
        }
        for typed in
            [r"http://CORP\proxy", "http://me:secret", "http://a\n.b", "http//proxy", "me@"]
        {
            assert!(Proxy::parse("it", typed).is_err(), "{typed}");
        }
    }
}
