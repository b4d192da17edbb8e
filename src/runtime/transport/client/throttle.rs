//! When a client may send: the vendor's `Retry-After`, the rate limit and the retry budget.

use std::{
    sync::Mutex,
    time::{Duration, SystemTime},
};

use reqwest::header::{self, HeaderMap};
use tokio::time::{Instant, sleep_until};

use crate::runtime::{
    error::{Error, ErrorKind, Result},
    sync::{after, lock},
};

/// Retries that a client can spend at once.
const BUDGET: f64 = 50.0;
const EARNED_PER_SUCCESS: f64 = 0.25;
const EARNED_PER_SECOND: f64 = 1.0;
/// One absurd header must not stop a client for good.
const LONGEST_HOLD: Duration = Duration::from_secs(24 * 3600);

pub(crate) struct Throttle {
    state: Mutex<State>,
    /// The least time between requests.
    gap: Option<Duration>,
}

struct State {
    held_until: Option<Instant>,
    next_turn: Instant,
    budget: f64,
    last_earned: Instant,
}

impl Throttle {
    pub fn new(requests_per_second: Option<f64>) -> Result<Self> {
        let gap =
            requests_per_second.map(|rate| Duration::try_from_secs_f64(1.0 / rate)).transpose();
        let gap = gap.map_err(|_| Error::config("requests_per_second must be a number above 0"))?;
        let now = Instant::now();
        Ok(Self {
            state: Mutex::new(State {
                held_until: None,
                next_turn: now,
                budget: BUDGET,
                last_earned: now,
            }),
            gap,
        })
    }

    /// Waits for a turn, or fails at once if the vendor's wait outlasts `deadline`. `queue` keeps
    /// the order among one runtime's calls.
    pub async fn admit(&self, queue: &tokio::sync::Mutex<()>, deadline: Instant) -> Result<()> {
        self.sit_out_hold(deadline).await?;
        let Some(gap) = self.gap else { return Ok(()) };
        let _first = queue.lock().await;
        loop {
            self.sit_out_hold(deadline).await?;
            // A turn is taken only once it comes, so a dropped call wastes none.
            let next_turn = {
                let mut state = lock(&self.state);
                if state.next_turn <= Instant::now() {
                    state.next_turn = after(gap);
                    return Ok(());
                }
                state.next_turn
            };
            sleep_until(next_turn).await;
        }
    }

    /// When the wait that the vendor asked for ends, if it has not yet.
    pub fn held_until(&self) -> Option<Instant> {
        lock(&self.state).held_until.filter(|until| *until > Instant::now())
    }

    pub async fn sit_out_hold(&self, deadline: Instant) -> Result<()> {
        loop {
            let Some(until) = self.held_until() else {
                return Ok(());
            };
            if until >= deadline {
                let cause =
                    "not sent, because the vendor asked for a longer wait than the call has";
                return Err(Error::new(ErrorKind::RateLimited, cause)
                    .with_retry_after(Some(until - Instant::now())));
            }
            sleep_until(until).await;
        }
    }

    /// Whether this begins a hold, rather than adding to one.
    pub fn hold(&self, wait: Duration) -> bool {
        let mut state = lock(&self.state);
        let begins = state.held_until.is_none_or(|until| until <= Instant::now());
        state.held_until = state.held_until.max(Some(after(wait.min(LONGEST_HOLD))));
        begins
    }

    pub fn succeeded(&self) {
        let mut state = lock(&self.state);
        state.budget = BUDGET.min(state.budget + EARNED_PER_SUCCESS);
    }

    pub fn spend_retry(&self) -> bool {
        let mut state = lock(&self.state);
        let idle = std::mem::replace(&mut state.last_earned, Instant::now()).elapsed();
        state.budget = BUDGET.min(state.budget + idle.as_secs_f64() * EARNED_PER_SECOND);
        let affordable = state.budget >= 1.0;
        if affordable {
            state.budget -= 1.0;
        }
        affordable
    }
}

/// The jittered pause after `failures` failed attempts.
pub(crate) fn backoff(first: Duration, failures: u32) -> Duration {
    let longest = first.min(LONGEST_HOLD) * (1 << failures.saturating_sub(1).min(4));
    longest.mul_f64(0.5 + fastrand::f64() / 2.0)
}

pub(crate) fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = |name| Some(headers.get(name)?.to_str().ok()?.trim());
    let asked = text(header::RETRY_AFTER)?;
    if let Ok(seconds) = asked.parse::<f64>() {
        let is_number = seconds >= 0.0 && asked.starts_with(|c: char| c.is_ascii_digit());
        return is_number.then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    // The server's own clock, where given, so that skew does not matter.
    let now = text(header::DATE).and_then(|date| httpdate::parse_http_date(date).ok());
    let until = httpdate::parse_http_date(asked).ok()?;
    Some(until.duration_since(now.unwrap_or_else(SystemTime::now)).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_seconds_and_dates() {
        let wait = |asked: &'static str| {
            let date = (header::DATE, "Sat, 31 Jan 2026 12:00:00 GMT".parse().unwrap());
            retry_after(&HeaderMap::from_iter([
                date,
                (header::RETRY_AFTER, asked.parse().unwrap()),
            ]))
        };
        assert_eq!(wait("7"), Some(Duration::from_secs(7)));
        assert_eq!(wait("Sat, 31 Jan 2026 12:01:30 GMT"), Some(Duration::from_secs(90)));
        assert_eq!(wait("Sat, 31 Jan 2026 11:00:00 GMT"), Some(Duration::ZERO));
        assert_eq!(wait("99999999999999999999999999"), Some(Duration::MAX));
        assert_eq!([wait("-1"), wait("soon"), wait("NaN"), wait("inf")], [None; 4]);
    }

    #[test]
    fn backoff_doubles_with_jitter_up_to_a_ceiling() {
        fastrand::seed(1);
        for (failures, longest) in [(1, 100), (2, 200), (3, 400), (40, 1600)] {
            let pauses: Vec<_> = (0..50)
                .map(|_| backoff(Duration::from_millis(100), failures).as_millis())
                .collect();
            assert!(
                pauses.iter().all(|pause| (longest / 2..=longest).contains(pause)),
                "{pauses:?}"
            );
            assert!(pauses.iter().any(|pause| *pause != pauses[0]));
        }
    }

    #[tokio::test(start_paused = true)]
    async fn the_rate_limit_and_a_hold_space_requests_out() {
        let pace = Throttle::new(Some(10.0)).unwrap();
        let queue = Default::default();
        let start = Instant::now();
        let deadline = after(Duration::from_secs(60));
        for _ in 0..11 {
            pace.admit(&queue, deadline).await.unwrap();
        }
        assert_eq!(start.elapsed(), Duration::from_secs(1));
        pace.hold(Duration::from_secs(5));
        pace.admit(&queue, deadline).await.unwrap();
        assert_eq!(start.elapsed(), Duration::from_secs(6));
    }
}
