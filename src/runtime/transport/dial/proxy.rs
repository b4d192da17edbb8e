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

    /// The value of `Proxy-Authorization`.
    pub fn authorization(&self) -> Option<HeaderValue> {
        let Login { user, password } = self.login.as_ref()?;
        let pair = [user, &b":"[..], password].concat();
        api_key::sensitive_header(&format!("Basic {}", BASE64_STANDARD.encode(pair))).ok()
    }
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
    let matcher = Matcher::builder().all("http://proxy.invalid").no(hosts.expose()).build();
    Ok(origin.as_str().parse().is_ok_and(|uri| matcher.intercept(&uri).is_none()))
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
