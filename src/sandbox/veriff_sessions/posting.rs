//! Posting each webhook to the user's server.

use std::{sync::Arc, time::Duration};

use reqwest::{Client, Url, redirect};
use tokio::sync::Semaphore;

use super::{Shared, webhooks::SignedWebhook};
use crate::{Error, Result, Sandbox, runtime::sync::lock};

/// Sessions are decided when they are looked at, so this is how late a webhook can be.
const LOOK_INTERVAL: Duration = Duration::from_millis(20);
/// Veriff allows a handler this long.
const TIME_TO_ANSWER: Duration = Duration::from_secs(5);
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// Each takes a file descriptor, which a receiver that hangs keeps from the sandbox.
const MOST_IN_FLIGHT: usize = 16;
const ATTEMPTS: u32 = 10;

impl Sandbox {
    /// From now on, posts Veriff's signed webhooks to `url`: the events `started` and `submitted`, each
    /// decision and each screening. A second call replaces the first.
    ///
    /// They come in no set order, 16 at a time. One that is not answered with 200 within 5 seconds is sent again, up to
    /// 10 times in about a minute.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.deliver_webhooks_to("http://127.0.0.1:3000/webhooks/veriff")?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Config`](crate::ErrorKind::Config) if `url` is no HTTP or HTTPS address.
    pub fn deliver_webhooks_to(&self, url: impl AsRef<str>) -> Result<()> {
        let url =
            Url::parse(url.as_ref()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or_else(|| {
            Error::config("the webhook URL must be an address like http://127.0.0.1:3000/webhooks")
        })?;
        let client = client_for(&url)?;
        let store = &mut self.state().veriff_sessions;
        let sessions = store.sessions.clone();
        let earlier = store.poster.take().inspect(tokio::task::AbortHandle::abort);
        if earlier.is_none() {
            sessions.take_webhooks();
        }
        let poster = self.server.runtime.spawn(async move {
            let sockets = Arc::new(Semaphore::new(MOST_IN_FLIGHT));
            loop {
                for webhook in sessions.take_webhooks() {
                    tokio::spawn(post(client.clone(), url.clone(), webhook, sockets.clone()));
                }
                tokio::time::sleep(LOOK_INTERVAL).await;
            }
        });
        store.poster = Some(poster.abort_handle());
        Ok(())
    }
}

impl Shared {
    fn take_webhooks(&self) -> Vec<SignedWebhook> {
        let mut due = Vec::new();
        for session in lock(&self.0).values_mut() {
            session.catch_up();
            due.extend(session.outbox.drain(..).map(|body| SignedWebhook::of(&body)));
        }
        due
    }
}

fn client_for(url: &Url) -> Result<Client> {
    let builder =
        Client::builder().no_proxy().redirect(redirect::Policy::none()).timeout(TIME_TO_ANSWER);
    let builder = match url.scheme() {
        // A small container may have no certificates to load.
        #[cfg(any(feature = "rustls", feature = "native-tls"))]
        "http" => builder.tls_certs_only([]),
        _ => builder,
    };
    builder.build().map_err(|error| Error::config(format!("cannot set up HTTP: {error}")))
}

async fn post(client: Client, url: Url, webhook: SignedWebhook, sockets: Arc<Semaphore>) {
    for attempt in 0..ATTEMPTS {
        let request =
            client.post(url.clone()).headers(webhook.headers.clone()).body(webhook.body.clone());
        let permit = sockets.acquire().await;
        if request.send().await.is_ok_and(|reply| reply.status() == 200) {
            return;
        }
        drop(permit);
        tokio::time::sleep(FIRST_PAUSE * 2_u32.pow(attempt)).await;
    }
    tracing::warn!("the sandbox gave up on a webhook, as its receiver never answered 200");
}
