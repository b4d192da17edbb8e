//! Ctrl-C, a service manager's request to stop, and a terminal that has closed.

#[cfg(unix)]
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::output::Stop;

/// It listens from the moment that it is made.
pub struct Interrupts {
    /// Any hang-up is the third.
    #[cfg(unix)]
    signals: Vec<Signal>,
}

/// As under `nohup`. Listening would end that, so it is asked once, before the first listener.
#[cfg(unix)]
static IGNORES_HANG_UP: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| line.strip_prefix("SigIgn:")) {
        Some(mask) => u128::from_str_radix(mask.trim(), 16).is_ok_and(|mask| mask & 1 == 1),
        // With no /proc, a child shows it, as it inherits what is ignored.
        None => std::process::Command::new("sh")
            .args(["-c", "kill -HUP $$"])
            .status()
            .is_ok_and(|status| status.success()),
    }
});

impl Interrupts {
    #[cfg(unix)]
    pub fn listen() -> Result<Self, Stop> {
        let hang_up = (!*IGNORES_HANG_UP).then(SignalKind::hangup);
        let kinds = [SignalKind::interrupt(), SignalKind::terminate()].into_iter().chain(hang_up);
        let signals = kinds.map(signal).collect::<Result<_, _>>();
        Ok(Self {
            signals: signals
                .map_err(|error| Stop::Failed(format!("cannot listen for Ctrl-C: {error}")))?,
        })
    }

    #[cfg(not(unix))]
    pub fn listen() -> Result<Self, Stop> {
        Ok(Self {})
    }

    /// A hang-up counts only as the first, since the terminal and the shell each send one.
    pub async fn next(&mut self) {
        #[cfg(unix)]
        {
            futures_util::future::select_all(
                self.signals.iter_mut().map(|signal| Box::pin(signal.recv())),
            )
            .await;
            self.signals.truncate(2);
        }
        #[cfg(not(unix))]
        let _ = tokio::signal::ctrl_c().await;
    }
}
