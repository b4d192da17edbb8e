//! Servers that keep connections open, or speak TLS.

use std::sync::{Arc, Mutex};

use tokio::{
    io::AsyncWriteExt,
    net::{TcpListener, TcpStream},
};

use crate::support::{http, read_request};

pub async fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    (listener, url)
}

/// A success that leaves the connection open.
pub fn kept_alive(headers: &str, body: &str) -> String {
    http(200, headers, body).replace("connection: close\r\n", "")
}

/// Reads one request, and gives this reply.
pub async fn answer(stream: &mut TcpStream, reply: &str) -> String {
    let request = read_request(&mut *stream).await;
    stream.write_all(reply.as_bytes()).await.unwrap();
    request
}

/// A server that gives one reply to every request, and never hangs up.
pub struct KeepAlive {
    pub url: String,
    connections: Arc<Mutex<Vec<usize>>>,
}

impl KeepAlive {
    pub async fn start(reply: String) -> Self {
        let (listener, url) = listen().await;
        let server = Self { url, connections: Arc::default() };
        let connections = server.connections.clone();
        tokio::spawn(async move {
            for number in 0.. {
                let (mut stream, _) = listener.accept().await.unwrap();
                let (reply, connections) = (reply.clone(), connections.clone());
                tokio::spawn(async move {
                    while !read_request(&mut stream).await.is_empty() {
                        connections.lock().unwrap().push(number);
                        stream.write_all(reply.as_bytes()).await.unwrap();
                    }
                });
            }
        });
        server
    }

    /// For each request, the number of the connection that it came on.
    pub fn connections(&self) -> Vec<usize> {
        self.connections.lock().unwrap().clone()
    }
}

#[cfg(any(feature = "rustls", feature = "native-tls"))]
pub mod tls {
    use std::sync::Arc;

    use fraudkit::{ClientBuilder, DeepXl};
    use tokio::net::{TcpListener, TcpStream};
    use tokio_rustls::{
        TlsAcceptor,
        rustls::{self, server::WebPkiClientVerifier},
        server::TlsStream,
    };

    pub enum Clients {
        Any,
        WithCertificate,
    }

    pub struct TlsServer {
        pub url: String,
        listener: TcpListener,
        acceptor: TlsAcceptor,
        certificate: String,
    }

    impl TlsServer {
        pub async fn start(clients: Clients) -> Self {
            let rcgen::CertifiedKey { cert, signing_key } =
                rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
            let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
            let verifier = match clients {
                Clients::Any => WebPkiClientVerifier::no_client_auth(),
                Clients::WithCertificate => {
                    let mut roots = rustls::RootCertStore::empty();
                    roots.add(cert.der().clone()).unwrap();
                    WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone())
                        .build()
                        .unwrap()
                }
            };
            let config = rustls::ServerConfig::builder_with_provider(provider)
                .with_safe_default_protocol_versions()
                .unwrap()
                .with_client_cert_verifier(verifier)
                .with_single_cert(
                    vec![cert.der().clone()],
                    signing_key.serialize_der().try_into().unwrap(),
                )
                .unwrap();
            let (listener, url) = super::listen().await;
            Self {
                url: url.replace("http", "https"),
                listener,
                acceptor: Arc::new(config).into(),
                certificate: cert.pem(),
            }
        }

        pub fn trusting_client(&self) -> ClientBuilder<DeepXl> {
            DeepXl::builder("key").base_url(&self.url).root_certificates(self.certificate.clone())
        }

        pub async fn accept(&self) -> std::io::Result<TlsStream<TcpStream>> {
            self.acceptor.accept(self.listener.accept().await?.0).await
        }
    }
}
