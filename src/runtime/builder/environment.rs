//! A client's settings from the variables that its spec implies.

use std::{fs::File, io::Read};

use super::ClientBuilder;
use crate::runtime::{
    auth::{
        Secret,
        api_key::{list_variable, optional_variable, required_variables, usable},
        hmac::Signing,
    },
    error::{Error, Result},
    ledger::Ledger,
    spec::Credential,
    transport::{origin, scheme_variable},
};

fn credential(name: &str) -> Result<Option<Secret>> {
    optional_variable(name)?.map(|value| usable(name, value)).transpose()
}

fn client_certificate() -> Result<Option<Vec<u8>>> {
    const VARIABLE: &str = "FRAUDKIT_CLIENT_CERTIFICATE";
    const MOST_BYTES: u64 = 1 << 20;
    let Some(path) = optional_variable(VARIABLE)? else { return Ok(None) };
    if path.expose().contains("-----BEGIN") {
        return Err(Error::config(format!("{VARIABLE} must be a file's path, and not its text")));
    }
    let mut pem = Vec::new();
    let read =
        File::open(path.expose()).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut pem));
    match read {
        Ok(length) if length as u64 <= MOST_BYTES => Ok(Some(pem)),
        Ok(_) => Err(Error::config(format!("the file that {VARIABLE} names is over 1 MiB"))),
        Err(cause) => {
            Err(Error::config(format!("cannot read the file that {VARIABLE} names: {cause}")))
        }
    }
}

impl<C> ClientBuilder<C> {
    /// A credential that the client does not require may be unset. A call that needs it says so.
    pub(crate) fn with_environment(mut self) -> Result<Self> {
        let api = self.api;
        let named = |ending: &str| format!("{}_{ending}", api.prefix);
        self = self.holding(required_variables(&api.required_variables())?);

        for used in api.credentials() {
            let held = &mut self.credentials;
            match used {
                Credential::Key { scheme, .. } => {
                    held.api_key = credential(&named("API_KEY"))?;
                    held.scheme_keys.retain(|(known, _)| known != scheme);
                    held.scheme_keys.extend(
                        credential(&scheme_variable(api, scheme))?
                            .map(|key| ((*scheme).to_owned(), key)),
                    );
                }
                Credential::Signature { .. } => {
                    held.shared_secret = credential(&named("SHARED_SECRET"))?;
                    held.other_secrets = list_variable(&named("OTHER_SHARED_SECRETS"))?;
                    held.signing =
                        match optional_variable(&named("SIGNING"))?.as_ref().map(Secret::expose) {
                            None | Some("path-and-body") => Signing::PathAndBody,
                            Some("path-only") => Signing::PathOnly,
                            Some(_) => {
                                return Err(Error::config(named(
                                    "SIGNING must be path-and-body or path-only",
                                )));
                            }
                        };
                }
                Credential::Bearer { .. } if api.exchange.is_some() => {}
                Credential::Bearer { .. } => {
                    self = credential(&named("TOKEN"))?.into_iter().fold(self, Self::bearer_token)
                }
                // Some APIs take a key as the user name, with no password.
                Credential::Basic => {
                    let password = credential(&named("PASSWORD"))?.unwrap_or("".into());
                    held.basic = credential(&named("USERNAME"))?.map(|user| (user, password));
                }
            }
        }
        self.settings.once_tag =
            optional_variable(&named("ONCE_TAG"))?.map(|name| name.expose().to_owned());
        self.settings.base_url = optional_variable(api.base_url_variable)?;
        if let Some(url) = &self.settings.base_url {
            origin::parse_url(api.base_url_variable, url.expose())?;
            self.settings.base_url_variable = Some(api.base_url_variable);
        }
        let hosts = optional_variable("FRAUDKIT_PLAIN_HTTP_HOSTS")?;
        let hosts = hosts.iter().flat_map(|hosts| hosts.expose().split(','));
        self = hosts.filter(|host| !host.trim().is_empty()).fold(self, Self::allow_plain_http);
        self.settings.client_certificate = client_certificate()?;
        self.ledger = Ledger::of_environment()?;
        Ok(self)
    }
}
