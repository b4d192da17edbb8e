//! The builder's settings for a company's own HTTP stack.

use std::sync::{Arc, Mutex};

use bytes::Bytes;
use hyper::{Request, Response, body::Body};
use tower::Layer;
use tower::Service;

use super::ClientBuilder;
use crate::runtime::{
    sync::lock,
    transport::stack::{BoxError, HttpService, RequestBody, Sender},
};

/// How requests are sent.
impl<C> ClientBuilder<C> {
    /// Wraps each attempt in a tower layer. The first one added is the outermost.
    ///
    /// A layer sees the finished request, with its credentials in headers that are marked sensitive and
    /// an [`AttemptInfo`](crate::AttemptInfo) in its extensions. It must pass the body on unread, and
    /// keep the origin.
    ///
    /// ```
    /// use axum::http::{HeaderName, HeaderValue};
    /// use tower_http::set_header::SetRequestHeaderLayer;
    ///
    /// let team = SetRequestHeaderLayer::overriding(HeaderName::from_static("x-team"), HeaderValue::from_static("lending"));
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").layer(team).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn layer<L, B>(mut self, layer: L) -> Self
    where
        L: Layer<HttpService> + Send + 'static,
        L::Service: Service<Request<RequestBody>, Response = Response<B>> + Clone + Send + 'static,
        <L::Service as Service<Request<RequestBody>>>::Future: Send + 'static,
        <L::Service as Service<Request<RequestBody>>>::Error: Into<BoxError>,
        B: Body<Data = Bytes> + Send + 'static,
        B::Error: Into<BoxError>,
    {
        let layer = Mutex::new(layer);
        let wrap = move |inner| HttpService::new(lock(&layer).layer(inner));
        self.settings.stack.layers.push(Arc::new(wrap));
        self
    }

    /// Sends through a tower service, in place of the client's own connections. The service **must not
    /// follow redirects or retry**.
    ///
    /// A call that creates something is repeated only if the service did not take the last chunk of its
    /// body. An axum `Router` is such a service, and answers with no socket:
    ///
    /// ```
    /// # #[tokio::main] async fn main() -> fraudkit::Result<()> {
    /// use axum::{Router, routing::get};
    ///
    /// let page = r#"{"totalCount":0,"count":0,"data":[]}"#;
    /// let mock = Router::new().route("/v1/detection", get(move || async move { page }));
    /// let deepxl = fraudkit::DeepXl::builder("key").http_service(mock).build()?;
    /// assert_eq!(deepxl.list_detections().await?.total_count, 0);
    /// # Ok(()) }
    /// ```
    pub fn http_service<S, B>(mut self, service: S) -> Self
    where
        S: Service<Request<RequestBody>, Response = Response<B>> + Clone + Send + 'static,
        S::Future: Send + 'static,
        S::Error: Into<BoxError>,
        B: Body<Data = Bytes> + Send + 'static,
        B::Error: Into<BoxError>,
    {
        self.settings.stack.sender = Sender::Service(HttpService::new(service));
        self
    }

    /// Sends through a reqwest client made from `builder`, with its redirects and retries off.
    ///
    /// Proxies, certificates and the time to connect are then the builder's to set. A download that is
    /// redirected to another origin does not use it, so that its default headers and its certificate stay home.
    ///
    /// ```
    /// let http = reqwest::Client::builder().pool_max_idle_per_host(4);
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").send_with_reqwest(http).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn send_with_reqwest(mut self, builder: reqwest::ClientBuilder) -> Self {
        self.settings.stack.sender = Sender::Reqwest(Box::new(builder.into()));
        self
    }

    /// Presents this certificate to the client's own server. The PEM text has the certificate, any
    /// intermediates after it, and the private key. With `native-tls` the key must be in PKCS #8.
    ///
    /// ```no_run
    /// let deepxl = fraudkit::DeepXl::builder("dxl_123").client_certificate(std::fs::read("client.pem")?).build()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn client_certificate(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.settings.client_certificate = Some(pem.into());
        self
    }

    /// Lets the base URL be plain HTTP on this one host, such as a mock in another container. With a
    /// port, as in `mock:8080`, only that port is allowed. **Credentials then travel unencrypted.**
    ///
    /// ```
    /// let deepxl = fraudkit::DeepXl::builder("key").base_url("http://mock:8080").allow_plain_http("mock").build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn allow_plain_http(mut self, host: impl AsRef<str>) -> Self {
        self.settings.plain_http_hosts.push(host.as_ref().to_owned());
        self
    }
}
