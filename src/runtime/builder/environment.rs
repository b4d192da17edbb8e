//! A client's settings from the variables that its spec implies.

use std::{collections::HashSet, fs::File, io::Read};

use super::ClientBuilder;
use crate::runtime::{
    auth::{Secret, api_key::optional_variable, hmac::Signing},
    error::{Error, Result},
    ledger::Ledger,
    spec::{Credential, Held},
    transport::{Slot, origin, scheme_variable},
};

fn signing(name: &str) -> Result<Signing> {
    match optional_variable(name)?.as_ref().map(Secret::expose) {
        None | Some("path-and-body") => Ok(Signing::PathAndBody),
        Some("path-only") => Ok(Signing::PathOnly),
        Some(_) => Err(Error::config(format!("{name} must be path-and-body or path-only"))),
    }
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
        let keys = &mut self.keys;
        keys.credentials.hold(api, []);
        keys.require(
            api.requires.iter().map(|held| Slot::Held(*held)).zip(api.required_variables()),
        )?;
        let mut optional = Vec::new();
        for used in api.credentials() {
            let endings = match used {
                Credential::Key { scheme, .. } => {
                    optional.push((
                        scheme_variable(api, scheme),
                        Slot::SchemeKey((*scheme).to_owned()),
                    ));
                    vec![("API_KEY", Slot::Held(Held::ApiKey))]
                }
                Credential::Signature { .. } => {
                    keys.credentials.signing = signing(&named("SIGNING"))?;
                    vec![
                        ("SHARED_SECRET", Slot::Held(Held::SharedSecret)),
                        ("OTHER_SHARED_SECRETS", Slot::OtherSecrets),
                    ]
                }
                Credential::Bearer { .. } if api.exchange.is_some() => Vec::new(),
                Credential::Bearer { .. } => vec![("TOKEN", Slot::Token)],
                Credential::Basic => vec![("USERNAME", Slot::User), ("PASSWORD", Slot::Password)],
            };
            optional.extend(endings.into_iter().map(|(ending, slot)| (named(ending), slot)));
        }
        let mut seen: HashSet<_> = api.required_variables().into_iter().collect();
        for (name, slot) in optional.into_iter().filter(|(name, _)| seen.insert(name.clone())) {
            keys.read(slot, &name)?;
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
