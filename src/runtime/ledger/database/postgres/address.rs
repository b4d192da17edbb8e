//! Reading a `postgres://` URL. Messages leave it out, as it can hold a password.

use std::net::IpAddr;

use percent_encoding::percent_decode_str;
use tokio_postgres::{
    Config,
    config::{Host, SslMode},
};

use super::tls::Connector;
use crate::runtime::error::{Error, Result};

pub(super) struct Address {
    pub config: Config,
    pub tls: Connector,
    /// The first host and port, for errors.
    pub name: String,
}

impl Address {
    pub fn parse(url: &str) -> Result<Self> {
        let unusable = || {
            Error::config(
                "the ledger's URL must be like postgres://app:password@db.example.org:5432/loans?sslmode=require, \
                 with any @, / or ? in the password escaped",
            )
        };
        let (start, query) = url.split_once('?').unwrap_or((url, ""));
        // With a bare `@` in the password, its rest would be taken for the host and shown in errors.
        if url.matches('@').count() > 1 || (query.contains('@') && !query.contains("user=")) {
            return Err(unusable());
        }
        // tokio-postgres knows neither `sslrootcert` nor the modes that verify.
        let mut others = Vec::new();
        let mut mode = None;
        let mut roots = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=').ok_or_else(unusable)? {
                ("sslmode", "disable") => mode = Some(SslMode::Disable),
                ("sslmode", "allow" | "prefer") => mode = Some(SslMode::Prefer),
                ("sslmode", "require" | "verify-ca" | "verify-full") => {
                    mode = Some(SslMode::Require)
                }
                ("sslrootcert", "system") => {}
                ("sslrootcert", path) => {
                    let pem = std::fs::read(&*percent_decode_str(path).decode_utf8_lossy());
                    roots.push(
                        pem.map_err(|error| Error::io("read the ledger's `sslrootcert`", error))?,
                    );
                }
                _ => others.push(pair),
            }
        }
        let mut config: Config =
            format!("{start}?{}", others.join("&")).parse().map_err(|_| unusable())?;
        let is_local = config.get_hosts().iter().all(is_local) && roots.is_empty();
        let mode = mode.unwrap_or(if is_local { SslMode::Disable } else { SslMode::Require });
        config.ssl_mode(mode);
        let port = config.get_ports().first().unwrap_or(&5432);
        let name = match config.get_hosts().first().ok_or_else(unusable)? {
            Host::Tcp(host) => format!("{host}:{port}"),
            #[cfg(unix)]
            Host::Unix(folder) => folder.display().to_string(),
        };
        let tls = if mode == SslMode::Disable {
            Connector::default()
        } else {
            Connector::trusting(&roots)?
        };
        Ok(Self { config, tls, name })
    }
}

fn is_local(host: &Host) -> bool {
    match host {
        Host::Tcp(name) => {
            name == "localhost" || name.parse().is_ok_and(|address: IpAddr| address.is_loopback())
        }
        #[cfg(unix)]
        Host::Unix(_) => true,
    }
}
