//! Asking the vendors at once.

use std::{fmt, time::Duration};

use futures_util::future::{BoxFuture, join_all};

use super::{Case, Event, Failure, Outcome, Source};
use crate::{Error, Result};

/// The clients that an inquiry can use.
///
/// ```no_run
/// # use fraudkit::{DeepXl, Veriff, Waldo, case::Vendors};
/// let vendors = Vendors::new()
///     .deepxl(DeepXl::from_env()?)
///     .waldo(Waldo::from_env()?)
///     .veriff(Veriff::from_env()?);
/// # Ok::<(), fraudkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Vendors {
    #[cfg(feature = "deepxl")]
    pub(super) deepxl: Result<crate::DeepXl>,
    #[cfg(feature = "waldo")]
    pub(super) waldo: Result<crate::Waldo>,
    #[cfg(feature = "veriff")]
    pub(super) veriff: Result<crate::Veriff>,
    #[cfg(feature = "veriff-sessions")]
    pub(super) veriff_sessions: Result<crate::VeriffSessions>,
}

impl Default for Vendors {
    fn default() -> Self {
        Self::new()
    }
}

impl Vendors {
    /// No clients yet. Asking a vendor that has none is a failure of its sources.
    pub fn new() -> Self {
        let missing = |vendor| Error::config("no client was given for it").for_vendor(vendor);
        Self {
            #[cfg(feature = "deepxl")]
            deepxl: Err(missing("DeepXL")),
            #[cfg(feature = "waldo")]
            waldo: Err(missing("Waldo")),
            #[cfg(feature = "veriff")]
            veriff: Err(missing("Veriff")),
            #[cfg(feature = "veriff-sessions")]
            veriff_sessions: Err(missing("Veriff")),
        }
    }

    /// Each vendor's `from_env`. Missing keys fail that vendor's sources, and only if it is asked.
    pub fn from_env() -> Self {
        Self {
            #[cfg(feature = "deepxl")]
            deepxl: crate::DeepXl::from_env(),
            #[cfg(feature = "waldo")]
            waldo: crate::Waldo::from_env(),
            #[cfg(feature = "veriff")]
            veriff: crate::Veriff::from_env(),
            #[cfg(feature = "veriff-sessions")]
            veriff_sessions: crate::VeriffSessions::from_env(),
        }
    }

    /// Begins an inquiry about one customer. See [the module](super) for an example.
    pub fn case(&self) -> Inquiry {
        Inquiry { vendors: self.clone(), questions: Vec::new(), limits: Limits::default() }
    }
}

/// Who to ask about. Give any of a tag, a customer id and session ids, then `send`.
#[derive(Clone)]
#[must_use = "nothing is sent until you call `send` or await it"]
pub struct Inquiry {
    pub(super) vendors: Vendors,
    questions: Vec<(Source, Question)>,
    limits: Limits,
}

type Question = std::sync::Arc<dyn Fn(Limits) -> BoxFuture<'static, Findings> + Send + Sync>;

#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    pub timeout: Option<Duration>,
    pub concurrency: Option<usize>,
}

/// Applies `$limits` to any generated call; with `concurrency`, to a paged or batched one.
macro_rules! limited {
    ($call:expr, $limits:expr $(, $concurrency:ident)?) => {{
        let mut call = $call;
        if let Some(timeout) = $limits.timeout {
            call = call.timeout(timeout);
        }
        $(if let Some(in_flight) = $limits.$concurrency {
            call = call.$concurrency(in_flight);
        })?
        call
    }};
}

pub(super) use limited;

/// Each id once, whatever its letter case.
#[cfg(any(feature = "veriff", feature = "veriff-sessions"))]
pub(super) fn distinct(ids: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let mut distinct = Vec::new();
    for id in ids {
        if seen.insert(id.as_ref().trim().to_ascii_lowercase()) {
            distinct.push(id.as_ref().to_owned());
        }
    }
    distinct
}

#[derive(Default)]
pub(super) struct Findings {
    pub events: Vec<Event>,
    pub failures: Vec<Failure>,
    /// The ids that have no result yet.
    pub pending: Vec<String>,
}

impl From<Error> for Findings {
    fn from(error: Error) -> Self {
        Self { failures: vec![error.into()], ..Self::default() }
    }
}

impl Inquiry {
    /// Sets what to ask `source`, in place of any earlier question.
    pub(super) fn ask<C, F>(
        mut self,
        source: Source,
        client: Result<C>,
        ask: impl Fn(C, Limits) -> F + Send + Sync + 'static,
    ) -> Self
    where
        C: Clone + Send + Sync + 'static,
        F: Future<Output = Findings> + Send + 'static,
    {
        let question: Question = std::sync::Arc::new(move |limits| match client.clone() {
            Ok(client) => Box::pin(ask(client, limits)),
            Err(error) => Box::pin(std::future::ready(error.into())),
        });
        self = self.skip(source);
        self.questions.push((source, question));
        self
    }

    pub(super) fn skip(mut self, source: Source) -> Self {
        self.questions.retain(|(asked, _)| *asked != source);
        self
    }

    /// The time for each request, with its retries, in place of the clients'.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    /// How many pages or batches each source may have in flight.
    pub fn concurrency(mut self, in_flight: usize) -> Self {
        self.limits.concurrency = Some(in_flight);
        self
    }

    /// Asks every source at once. It cannot fail as a whole: see [`Case::sources`].
    pub async fn send(self) -> Case {
        let findings =
            join_all(self.questions.iter().map(|(_, question)| question(self.limits))).await;
        self.assemble(findings)
    }

    /// Like [`send`](Self::send), for code with no runtime. Needs the `blocking` feature.
    #[cfg(feature = "blocking")]
    pub fn send_blocking(self) -> Case {
        crate::runtime::blocking::wait(self.clone().send()).unwrap_or_else(|error| {
            self.assemble(self.questions.iter().map(|_| error.clone().into()).collect())
        })
    }

    fn assemble(&self, findings: Vec<Findings>) -> Case {
        let mut case = Case::placeholder();
        for ((source, _), Findings { events, failures, pending }) in
            self.questions.iter().zip(findings)
        {
            let outcome = match (events.len(), failures.is_empty()) {
                (events, false) => Outcome::Failed { events, failures },
                (events, true) if !pending.is_empty() => Outcome::Pending { events, ids: pending },
                (0, true) => Outcome::NothingOnRecord,
                (events, true) => Outcome::Found { events },
            };
            case.sources.insert(*source, outcome);
            case.events.extend(events);
        }
        case.events.sort_by_key(|event| (event.time.is_none(), event.time, event.source));
        case
    }
}

crate::runtime::call::awaitable!(Inquiry -> Case);

impl fmt::Debug for Inquiry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources: Vec<_> = self.questions.iter().map(|(source, _)| source).collect();
        f.debug_struct("Inquiry").field("sources", &sources).finish_non_exhaustive()
    }
}
