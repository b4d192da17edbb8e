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
    errors::cannot_connect,
    proxy::{Proxy, Resolver, Socks, SocksVersion},
    tcp,
};
use crate::runtime::{
    error::{Error, ErrorKind, is_transient},
    transport::{failure::Failure, origin::Address},
};

const LONGEST_HEAD: usize = 16 << 10;

/// Sends `CONNECT`. hyper-util's tunnel hides the status, which says whether to try again.
pub(crate) async fn http(
    stream: &mut dyn Stream,
    proxy: &Proxy,
    server: &Address,
) -> Result<(), Failure> {
    let status = ask(stream, proxy, server).await.map_err(|error| cannot_connect(&error))?;
    let cause = match status {
        200..300 => return Ok(()),
        407 => "cannot connect: proxy authorization required".to_owned(),
        _ => format!("cannot connect: the proxy refused the tunnel with status {status}"),
    };
    let error = Error::new(ErrorKind::Connection, cause);
    Err(match is_transient(status) {
        true => Failure::transient(error),
        false => Failure::permanent(error.permanent()),
    })
}

/// The status of the proxy's answer.
async fn ask(stream: &mut dyn Stream, proxy: &Proxy, server: &Address) -> io::Result<u16> {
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
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut answer = httparse::Response::new(&mut headers);
        let parsed =
            answer.parse(&head).map_err(|_| io::Error::other("the proxy does not speak HTTP"))?;
        if let Some(status) = answer.code.filter(|_| parsed.is_complete()) {
            return Ok(status);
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
    stream.map(|stream| Tcp::new(stream.into_inner())).map_err(|error| cannot_connect(&error))
}

/// hyper-util's own look-up would block the thread.
async fn resolve(server: &Address, version: SocksVersion) -> io::Result<Address> {
    let mut found = tokio::net::lookup_host((server.host.as_str(), server.port)).await?;
    let usable = found.find(|address| version == SocksVersion::Five || address.is_ipv4());
    let usable =
        usable.ok_or_else(|| io::Error::other("the server has no address that SOCKS takes"))?;
    Ok(Address { host: usable.ip().to_string(), port: server.port })
}
