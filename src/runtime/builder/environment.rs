//! A client's settings from the variables that its spec implies.

use super::ClientBuilder;
use crate::runtime::{
    auth::{
        Secret,
        api_key::{list_variable, optional_variable, required_variables, usable},
        hmac::Signing,
    },
    error::{Error, Result},
    spec::Credential,
    transport::{origin, scheme_variable},
};

fn credential(name: &str) -> Result<Option<Secret>> {
    optional_variable(name)?.map(|value| usable(name, value)).transpose()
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
            origin::parse_base_url(api.base_url_variable, url.expose())?;
        }
        Ok(self)
    }
}
