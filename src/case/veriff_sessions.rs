//! The decisions and screenings in a case.

use futures_util::{StreamExt, stream};

use super::{
    Event, Failure, Inquiry, Measure, Record, Source, Vendors,
    inquiry::{Findings, Limits, distinct, limited},
};
use crate::{
    Result, VeriffSessions,
    veriff_sessions::{Decision, FraudFinding, Screening},
};

impl Vendors {
    /// Uses this client for Veriff's sessions.
    pub fn veriff_sessions(mut self, client: VeriffSessions) -> Self {
        self.veriff_sessions = Ok(client);
        self
    }
}

impl Inquiry {
    /// Asks Veriff for the decisions on these sessions. With none, the case has no such source.
    ///
    /// ```no_run
    /// # async fn run(vendors: fraudkit::case::Vendors, id: &str) {
    /// let case = vendors.case().veriff_decisions([id]).veriff_screenings([id]).await;
    /// # }
    /// ```
    pub fn veriff_decisions(self, session_ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.ask_each(Source::VeriffDecisions, distinct(session_ids), |client, id, limits| {
            limited!(client.get_decision(id), limits).send()
        })
    }

    /// Asks Veriff for the watchlist screenings of these sessions, which is a service of its own.
    pub fn veriff_screenings(self, session_ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.ask_each(Source::VeriffScreenings, distinct(session_ids), |client, id, limits| {
            limited!(client.get_watchlist_screening(id), limits).send()
        })
    }

    fn ask_each<T, F>(
        self,
        source: Source,
        ids: Vec<String>,
        get: fn(VeriffSessions, String, Limits) -> F,
    ) -> Self
    where
        T: Into<Event> + Send + 'static,
        F: Future<Output = Result<Option<T>>> + Send + 'static,
    {
        if ids.is_empty() {
            return self.skip(source);
        }
        let client = self.vendors.veriff_sessions.clone();
        self.ask(source, client, move |client, limits| {
            let ask = move |id: String| {
                let result = get(client.clone(), id.trim().to_owned(), limits);
                async { (id, result.await) }
            };
            let results =
                stream::iter(ids.clone()).map(ask).buffered(limits.concurrency.unwrap_or(4).max(1));
            results.fold(Findings::default(), |mut findings, (id, result)| {
                match result {
                    Ok(Some(record)) => findings.events.push(record.into()),
                    Ok(None) => findings.pending.push(id),
                    Err(error) => findings.failures.push(Failure { id: Some(id), ..error.into() }),
                }
                std::future::ready(findings)
            })
        })
    }
}

fn in_words(subject: &str, finding: Result<Option<FraudFinding>>) -> Option<String> {
    let Ok(finding) = finding else {
        return Some(format!("{subject}: its fraud finding cannot be read; see the record"));
    };
    let FraudFinding { risk_level, reason, reason_description, .. } = finding?;
    let parts: Vec<_> = [risk_level.map(|risk| risk.to_string()), reason, reason_description]
        .into_iter()
        .flatten()
        .collect();
    (!parts.is_empty()).then(|| format!("{subject}: {}", parts.join(", ")))
}

impl From<Decision> for Event {
    fn from(decision: Decision) -> Self {
        let labels = decision.risk_labels.iter().filter_map(|risk| risk.label.clone());
        let findings = [
            ("proof of address", decision.proof_of_address_fraud()),
            ("document", decision.udocs_fraud()),
        ];
        let findings =
            findings.into_iter().filter_map(|(subject, finding)| in_words(subject, finding));
        let reasons = decision.reason.clone().into_iter().chain(labels).chain(findings).collect();
        let measure = Measure::verdict("decision", &decision.status);
        Self::new(
            Source::VeriffDecisions,
            decision.decision_time,
            measure,
            reasons,
            Record::Decision(decision),
        )
    }
}

impl From<Screening> for Event {
    fn from(screening: Screening) -> Self {
        let measure = Measure::verdict("watchlists", &screening.match_status);
        Self::new(
            Source::VeriffScreenings,
            screening.created_at,
            measure,
            Vec::new(),
            Record::Screening(screening),
        )
    }
}
