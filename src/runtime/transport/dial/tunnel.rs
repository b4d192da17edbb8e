//! Asking a proxy for a way to the server.

use std::{io, time::Duration};

use hyper_util::client::legacy::connect::{
    HttpConnector,
    proxy::{SocksV4, SocksV5},
};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tower::Service;

use super::{
    Stream, Tcp,
    errors::{cannot_connect, cannot_connect_as, refuses_any_login},
    proxy::{Proxy, Resolver, Socks, SocksVersion, login_advice},
    tcp,
};
use crate::runtime::{
    error::{Error, ErrorKind, is_transient},
    transport::{failure::Failure, headers::MOST_HEADERS, origin::Address},
};

const LONGEST_HEAD: usize = 16 << 10;

/// Sends `CONNECT`. hyper-util's tunnel hides the status, which says whether to try again.
pub(crate) async fn http(
    stream: &mut dyn Stream,
    proxy: &Proxy,
    server: &Address,
) -> Result<(), Failure> {
    let what = proxy.cannot_connect_through();
    let Answer { status, challenges } =
        ask(stream, proxy, server).await.map_err(|error| cannot_connect_as(&what, &error))?;
    let error = |cause: &str| Error::new(ErrorKind::Connection, format!("{what}: {cause}"));
    let error = match status {
        200..300 => return Ok(()),
        407 => error("proxy authorization required")
            .with_advice(login_advice(challenges.iter().map(String::as_str))),
        _ => error(&format!("it refused the tunnel with status {status}")),
    };
    Err(match is_transient(status) {
        true => Failure::transient(error),
        false => Failure::permanent(error.permanent()),
    })
}

struct Answer {
    status: u16,
    /// The values of `Proxy-Authenticate`.
    challenges: Vec<String>,
}

async fn ask(stream: &mut dyn Stream, proxy: &Proxy, server: &Address) -> io::Result<Answer> {
    let mut request = format!("CONNECT {server} HTTP/1.1\r\nHost: {server}\r\n").into_bytes();
    if let Some(value) = proxy.authorization() {
        request.extend([b"Proxy-Authorization: ", value.as_bytes(), b"\r\n"].concat());
    }
    request.extend(b"\r\n");
    stream.write_all(&request).await?;
    stream.flush().await?;

    // The server is silent until we begin TLS, so whatever arrives is the proxy's.
    let mut head = Vec::with_capacity(1024);
    while head.len() < LONGEST_HEAD {
        if stream.read_buf(&mut head).await? == 0 {
            return Err(io::Error::other("the proxy hung up"));
        }
        let mut headers = vec![httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut answer = httparse::Response::new(&mut headers);
        let parsed = httparse::ParserConfig::default()
            .allow_obsolete_multiline_headers_in_responses(true)
            .parse_response(&mut answer, &head)
            .map_err(|_| io::Error::other("the proxy does not speak HTTP"))?;
        if let Some(status) = answer.code.filter(|_| parsed.is_complete()) {
            let asked = answer
                .headers
                .iter()
                .filter(|header| header.name.eq_ignore_ascii_case("proxy-authenticate"));
            let challenges =
                asked.map(|header| String::from_utf8_lossy(header.value).into_owned()).collect();
            return Ok(Answer { status, challenges });
        }
    }
    Err(io::Error::other("the proxy's answer is too long"))
}

pub(crate) async fn socks(
    socks: Socks,
    proxy: &Proxy,
    server: &Address,
    timeout: Duration,
) -> Result<Tcp, Failure> {
    let server = match socks.resolver {
        Resolver::Proxy => server.clone(),
        Resolver::Local => {
            resolve(server, socks.version).await.map_err(|error| cannot_connect(&error))?
        }
    };
    let server = server.to_uri().map_err(Failure::permanent)?;
    let address = proxy.address.to_uri().map_err(Failure::permanent)?;
    let connector = tcp::configured(HttpConnector::new(), timeout);
    let stream = match socks.version {
        SocksVersion::Four => SocksV4::new(address, connector).call(server).await,
        SocksVersion::Five => {
            let mut connector = SocksV5::new(address, connector);
            if let Some(login) = &proxy.login {
                let user = String::from_utf8_lossy(&login.user).into_owned();
                let password = String::from_utf8_lossy(&login.password).into_owned();
                connector = connector.with_auth(user, password);
            }
            connector.call(server).await
        }
    };
    stream.map(|stream| Tcp::new(stream.into_inner())).map_err(|error| {
        let mut failure = cannot_connect_as(&proxy.cannot_connect_through(), &error);
        if proxy.login.is_some() && refuses_any_login(&error) {
            failure.error = failure
                .error
                .with_advice("if the proxy wants no login, take the login out of its address");
        }
        failure
    })
}

/// hyper-util's own look-up would block the thread.
async fn resolve(server: &Address, version: SocksVersion) -> io::Result<Address> {
    let mut found = tokio::net::lookup_host((server.host.as_str(), server.port)).await?;
    let usable = found.find(|address| version == SocksVersion::Five || address.is_ipv4());
    let usable =
        usable.ok_or_else(|| io::Error::other("the server has no address that SOCKS takes"))?;
    Ok(Address { host: usable.ip().to_string(), port: server.port })
}
