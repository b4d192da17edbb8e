use crate::output::Stop;

/// Ctrl-C, or a service manager's request to stop. It listens from the moment that it is made.
pub struct Interrupts {
    #[cfg(unix)]
    signals: [tokio::signal::unix::Signal; 2],
}

impl Interrupts {
    pub fn listen() -> Result<Self, Stop> {
        #[cfg(unix)]
        use tokio::signal::unix::{SignalKind, signal};
        #[cfg(unix)]
        let listen = |kind| {
            signal(kind).map_err(|error| Stop::Failed(format!("cannot listen for Ctrl-C: {error}")))
        };
        Ok(Self {
            #[cfg(unix)]
            signals: [listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?],
        })
    }

    pub async fn next(&mut self) {
        #[cfg(unix)]
        futures_util::future::select_all(
            self.signals.each_mut().map(|signal| Box::pin(signal.recv())),
        )
        .await;
        #[cfg(not(unix))]
        let _ = tokio::signal::ctrl_c().await;
    }
}
