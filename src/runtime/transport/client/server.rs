//! The one server that a client talks to.

use std::borrow::Cow;

use reqwest::Url;

use crate::runtime::{
    error::{Error, Result},
    spec::{Api, Operation},
    transport::{origin, settings::Settings},
};

pub(crate) struct Server {
    pub base_url: Url,
    /// The spec's server, if that is a whole URL.
    vendor_url: Option<Url>,
    /// The path of the spec's server, with no slash at its end.
    vendor_path: String,
}

fn trimmed(path: &str) -> &str {
    path.trim_end_matches('/')
}

/// The spec's server with a value for each variable.
fn filled(api: &Api, settings: &Settings) -> Result<String> {
    api.server_variables.iter().try_fold(api.server.to_owned(), |url, variable| {
        let given = settings.server_variables.iter().rfind(|(name, _)| name == variable.name);
        let name = variable.name;
        match given.map(|(_, value)| value.as_str()).or(variable.default) {
            None => Err(Error::config(format!(
                "the server's `{name}` has no default; set it with `server_variable`, or set {}",
                api.base_url_variable
            ))),
            Some(value)
                if given.is_some()
                    && !variable.allowed.is_empty()
                    && !variable.allowed.contains(&value) =>
            {
                Err(Error::config(format!(
                    "the server's `{name}` must be one of {}",
                    variable.allowed.join(", ")
                )))
            }
            // Any of these could end the host early, and so send the credentials to another.
            Some(value)
                if given.is_some()
                    && value.contains(['/', '\\', '?', '#', '@'])
                    && is_in_host(api.server, name) =>
            {
                Err(Error::config(format!(
                    "the server's `{name}` is part of its host, and cannot hold `/`, `?`, `#` \
                     or `@`"
                )))
            }
            Some(value) => Ok(url.replace(&format!("{{{name}}}"), value)),
        }
    })
}

fn is_in_host(template: &str, variable: &str) -> bool {
    let host = template.split_once("://").and_then(|(_, rest)| rest.split('/').next());
    host.and_then(|host| host.split_once(&format!("{{{variable}}}")))
        .is_some_and(|(_, rest)| !rest.is_empty())
}

impl Server {
    pub(crate) fn new(api: &Api, settings: &Settings) -> Result<Self> {
        let is_known =
            |name: &str| api.server_variables.iter().any(|variable| variable.name == name);
        if let Some((name, _)) = settings.server_variables.iter().find(|(name, _)| !is_known(name))
        {
            return Err(Error::config(format!("the spec's server has no variable `{name}`")));
        }
        let described = match &settings.base_url {
            Some(_) => filled(api, settings).unwrap_or_default(),
            None => filled(api, settings)?,
        };
        let is_whole = described.contains("://");
        let mut base_url = match &settings.base_url {
            Some(url) => {
                let name = settings.base_url_variable.unwrap_or("the base URL");
                origin::parse_base_url(name, url.expose(), &settings.plain_http_hosts)?
            }
            None if is_whole => {
                origin::parse_base_url("the spec's server", &described, &settings.plain_http_hosts)
                    .map_err(|error| {
                        error.with_advice(format!("set {} or `base_url`", api.base_url_variable))
                    })?
            }
            None => {
                let variable = api.base_url_variable;
                return Err(Error::config(format!(
                    "{variable} is not set, and there is no default server; set it, or call `base_url`"
                )));
            }
        };
        let vendor_url = Url::parse(&described).ok().filter(|_| is_whole);
        let relative = base_url
            .join(&described)
            .ok()
            .filter(|url| described.starts_with('/') && url.origin() == base_url.origin());
        let vendor_path = vendor_url
            .as_ref()
            .or(relative.as_ref())
            .map_or("", |url| trimmed(url.path()))
            .to_owned();
        if relative.is_some() && base_url.path() == "/" {
            base_url.set_path(&vendor_path);
        }
        Ok(Self { base_url, vendor_url, vendor_path })
    }

    /// What the operation's path is appended to. It is always on the configured origin.
    pub fn base_for(&self, operation: &Operation) -> Result<Cow<'_, str>> {
        let base = trimmed(self.base_url.as_str());
        let Some(own) = operation.server else { return Ok(base.into()) };
        let home = self.vendor_url.as_ref().unwrap_or(&self.base_url);
        match home.join(own) {
            Ok(own) if own.origin() == self.base_url.origin() => {
                Ok(trimmed(own.as_str()).to_owned().into())
            }
            Ok(own) if own.origin() == home.origin() => Ok(format!(
                "{}{}",
                base.strip_suffix(&self.vendor_path).unwrap_or(base),
                trimmed(own.path())
            )
            .into()),
            _ => Err(Error::config(format!(
                "the spec puts this operation on {own}, and credentials go to the client's own \
                 server only; make a client with that base URL for it"
            ))),
        }
    }

    /// What follows the base URL in a link to the configured server or to the vendor's own.
    pub fn relative<'l>(&self, link: &'l str) -> Option<&'l str> {
        [Some(&self.base_url), self.vendor_url.as_ref()].into_iter().flatten().find_map(|base| {
            let base = trimmed(base.as_str());
            let (start, rest) = link.split_at_checked(base.len())?;
            (start.eq_ignore_ascii_case(base) && rest.starts_with('/')).then_some(rest)
        })
    }

    /// What to say if the base URL ends as the operation's path begins. A gateway's prefix can do that
    /// rightly, so it is only advice.
    pub(crate) fn doubled_path_advice(&self, operation: &Operation) -> Option<String> {
        let base = trimmed(self.base_url.path());
        let mut starts = base.match_indices('/').map(|(start, _)| &base[start..]);
        let doubled = starts.find(|end| {
            operation
                .path
                .strip_prefix(end)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        })?;
        Some(format!(
            "the path has `{doubled}` twice, so take it off the end of the base URL ({})",
            operation.api.base_url_variable
        ))
    }

    /// The path that the vendor sees, and so verifies: a base URL's prefix is a gateway's.
    pub(crate) fn path_at_vendor(&self, url: &Url) -> String {
        match url.path().strip_prefix(trimmed(self.base_url.path())) {
            Some(own_part) => format!("{}{own_part}", self.vendor_path),
            None => url.path().to_owned(),
        }
    }
}

impl Server {
    /// What to do, if this is a host that the vendor has given up.
    pub fn retirement(&self, api: &Api) -> Option<String> {
        let own = self.base_url.host_str()?.trim_end_matches('.');
        let (host, advice) =
            api.retired_hosts.iter().find(|(host, _)| host.eq_ignore_ascii_case(own))?;
        Some(format!("{host} may be retired, so check {}: {advice}", api.base_url_variable))
    }

    /// Adds that advice to any failure that the vendor's own code does not explain.
    pub fn blame_retired_host(&self, api: &Api, error: Error) -> Error {
        match self.retirement(api) {
            Some(advice) if error.code().is_none() => error.with_advice(advice),
            _ => error,
        }
    }
}
