//! A distant HTTPS server: TLS in front of the stand-in, and a delay in front of that.

use std::{io, sync::Arc, time::Duration};

use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    sync::mpsc,
    time::{Instant, sleep, sleep_until, timeout},
};
use tokio_rustls::{TlsAcceptor, rustls};

use crate::Outcome;

pub const ROUND_TRIP: Duration = Duration::from_millis(50);
/// The server closes a connection that has been idle for this long, with no warning.
pub const IDLE_TIME: Duration = Duration::from_secs(2);

pub struct Distant {
    pub url: String,
    pub certificate: String,
}

impl Distant {
    pub async fn in_front_of(server: &str) -> Outcome<Self> {
        let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()])?;
        let provider = rustls::crypto::aws_lc_rs::default_provider();
        let key = identity.signing_key.serialize_der().try_into()?;
        let config = rustls::ServerConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(vec![identity.cert.der().clone()], key)?;
        let acceptor = TlsAcceptor::from(Arc::new(config));
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("https://{}", listener.local_addr()?);
        let server = server.trim_start_matches("http://").to_owned();
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(serve(client, acceptor.clone(), server.clone()));
            }
        });
        Ok(Self { url, certificate: identity.cert.pem() })
    }
}

async fn serve(client: TcpStream, acceptor: TlsAcceptor, server: String) -> io::Result<()> {
    client.set_nodelay(true)?;
    // The TCP handshake.
    sleep(ROUND_TRIP).await;
    let (near_end, far_end) = tokio::io::duplex(1 << 20);
    let (from_client, to_client) = client.into_split();
    let (from_server, to_server) = tokio::io::split(near_end);
    tokio::spawn(delay(from_client, to_server));
    tokio::spawn(delay(from_server, to_client));

    let mut tls = acceptor.accept(far_end).await?;
    let mut plain = TcpStream::connect(server).await?;
    plain.set_nodelay(true)?;
    let mut request = vec![0; 64 << 10];
    let mut reply = vec![0; 64 << 10];
    loop {
        tokio::select! {
            read = timeout(IDLE_TIME, tls.read(&mut request)) => match read {
                Ok(Ok(length @ 1..)) => plain.write_all(&request[..length]).await?,
                _ => return tls.shutdown().await,
            },
            read = plain.read(&mut reply) => match read? {
                0 => return tls.shutdown().await,
                length => tls.write_all(&reply[..length]).await?,
            },
        }
    }
}

/// Passes bytes on, and then the end of the stream, half a round trip late.
async fn delay(
    mut from: impl AsyncRead + Unpin,
    mut to: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    let (sender, mut in_transit) = mpsc::unbounded_channel();
    let reading = async move {
        loop {
            let mut bytes = Vec::with_capacity(64 << 10);
            let has_ended = from.read_buf(&mut bytes).await.unwrap_or(0) == 0;
            if sender.send((Instant::now() + ROUND_TRIP / 2, bytes)).is_err() || has_ended {
                return;
            }
        }
    };
    let writing = async {
        while let Some((due, bytes)) = in_transit.recv().await {
            sleep_until(due).await;
            to.write_all(&bytes).await?;
        }
        to.shutdown().await
    };
    tokio::join!(reading, writing).1
}
