//! Putting a client's credentials on a request.

use reqwest::{Url, header::AUTHORIZATION};

use crate::runtime::{
    auth::{
        api_key::sensitive_header,
        bearer::Lease,
        hmac::{Signer, Signing},
    },
    error::{Error, Result},
    spec::{Credential, KeyPlace, Operation, Signed},
    transport::{
        client::{Shared, credentials::Credentials},
        headers,
        request::Request,
    },
    upload::Payload,
};

fn held<T>(credential: Option<T>) -> Result<T> {
    credential.ok_or_else(|| Error::config("the client lacks a credential that the spec asks for"))
}

/// What a signature can cover, beside the path.
#[derive(Clone, Copy)]
pub(crate) struct Signable<'r> {
    pub operation: &'r Operation,
    pub body: &'r Payload,
    pub input: &'r str,
}

/// Adds these credentials to `head`, which is about to go to the client's own server.
pub(crate) async fn add_credentials(
    head: &mut reqwest::Request,
    shared: &Shared,
    keys: &Credentials,
    credentials: &[Credential],
    signable: Signable<'_>,
    lease: Option<&Lease>,
) -> Result<()> {
    for credential in credentials {
        match *credential {
            Credential::Key { scheme, place, name } => {
                let key = held(keys.key(scheme, credentials))?;
                add_key(head, place, name, key.expose())?;
            }
            Credential::Signature { header, .. } => {
                let signature = Box::pin(signature(shared, keys, signable, head.url())).await?;
                head.headers_mut().insert(header, sensitive_header(&signature)?);
            }
            Credential::Bearer { .. } => {
                head.headers_mut().insert(AUTHORIZATION, held(lease)?.header.clone());
            }
            Credential::Basic => {
                let value = format!("Basic {}", held(keys.basic_token())?);
                head.headers_mut().insert(AUTHORIZATION, sensitive_header(&value)?);
            }
        }
    }
    Ok(())
}

fn add_key(
    head: &mut reqwest::Request,
    place: KeyPlace,
    name: &'static str,
    key: &str,
) -> Result<()> {
    match place {
        KeyPlace::Header => {
            head.headers_mut().insert(name, sensitive_header(key)?);
        }
        KeyPlace::Cookie => headers::add_cookie(head.headers_mut(), name, key)?,
        KeyPlace::Query => {
            // The URL of a redirect can have the key already.
            if !head.url().query_pairs().any(|pair| pair == (name.into(), key.into())) {
                head.url_mut().query_pairs_mut().append_pair(name, key);
            }
        }
    }
    Ok(())
}

async fn signature(
    shared: &Shared,
    keys: &Credentials,
    request: Signable<'_>,
    url: &Url,
) -> Result<String> {
    let (start, signs_body) = match request.operation.signed {
        Signed::Route => {
            let path = shared.server.path_at_vendor(url);
            keys.signing.start(&path, request.body.length > 0)
        }
        Signed::Body => (String::new(), true),
        Signed::Input(_) => (request.input.to_owned(), false),
    };
    let mut signer = Signer::new(held(keys.shared_secret.as_ref())?)?;
    signer.add(start.as_bytes());
    if signs_body {
        request.body.feed(|part| signer.add(part)).await?;
    }
    Ok(signer.finish())
}

/// What to try after a 401, where a vendor's pages disagree on what is signed.
pub(crate) fn signing_advice(shared: &Shared, request: &Request) -> Option<String> {
    let is_signature = |credential: &Credential| matches!(credential, Credential::Signature { .. });
    let is_signed = request.credentials.iter().any(is_signature);
    let operation = request.operation;
    if is_signed
        && operation.is_raw()
        && operation.signed == Signed::Body
        && request.body.length == 0
    {
        return Some("if this route's signature covers an id, give it with `signs`".to_owned());
    }
    let signs_route = is_signed && operation.signed == Signed::Route;
    if !signs_route || request.body.length == 0 {
        return None;
    }
    Some(match shared.keyring.current().signing {
        Signing::PathAndBody => format!(
            "if the keys are right, try path-only signing (`Signing::PathOnly`, or \
             {}_SIGNING=path-only)",
            shared.api.prefix
        ),
        Signing::PathOnly => "if the keys are right, turn path-only signing off".to_owned(),
    })
}
