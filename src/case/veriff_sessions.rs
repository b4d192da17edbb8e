//! The decisions and screenings in a case.

use futures_util::{StreamExt, stream};
use serde_json::Value;

use super::{
    Event, Failure, Inquiry, Measure, Record, Source, Vendors,
    inquiry::{Findings, Limits, distinct, limited},
};
use crate::{
    ErrorKind, Result, VeriffSessions,
    veriff_sessions::{Decision, FraudFinding, FullAutoResult, Screening, results},
};

impl Vendors {
    /// Uses this client for Veriff's sessions.
    pub fn veriff_sessions(mut self, client: VeriffSessions) -> Self {
        self.veriff_sessions = Ok(client);
        self
    }
}

impl Inquiry {
    /// Asks Veriff for the decisions on these sessions, or for the Full Auto result of one that has no
    /// decision. With no ids, the case has no such source.
    ///
    /// ```no_run
    /// # async fn run(vendors: fraudkit::case::Vendors, id: &str) {
    /// let case = vendors.case().veriff_decisions([id]).veriff_screenings([id]).await;
    /// # }
    /// ```
    pub fn veriff_decisions(self, session_ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.ask_each(Source::VeriffDecisions, distinct(session_ids), decision)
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

/// The Essential plan gives its result by another route, which other plans refuse or lack.
async fn decision(client: VeriffSessions, id: String, limits: Limits) -> Result<Option<Event>> {
    let absent = match limited!(client.get_decision(&id), limits).await {
        Ok(Some(decision)) => return Ok(Some(decision.into())),
        Ok(None) => Ok(None),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Forbidden) => {
            Err(error)
        }
        Err(error) => return Err(error),
    };
    let reply = limited!(client.get_full_auto_decision(&id), limits).send_detailed().await;
    match results::full_auto(reply) {
        Ok(Some(mut result)) => {
            result.extra.entry("sessionId").or_insert(id.into());
            Ok(Some(result.into()))
        }
        Ok(None) => absent,
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::NotFound | ErrorKind::Forbidden | ErrorKind::Rejected
            ) =>
        {
            absent
        }
        Err(error) => absent.and(Err(error)),
    }
}

/// The comparisons with what you told Veriff that failed. They lie in the decision's untyped parts.
fn mismatches(decision: &Decision) -> Vec<String> {
    let json = serde_json::to_value(decision).unwrap_or_default();
    let has_failed = |outcome: &Value| *outcome == false || *outcome == "false";
    let mut found = Vec::new();
    if has_failed(&json["additionalVerifiedData"]["proofOfAddress"]["nameMatch"]) {
        found.push("proof of address: the name does not match".to_owned());
    }
    let compared = json["udocs"]["validations"]["matchingResults"].as_array();
    for result in compared.into_iter().flatten().filter(|result| has_failed(&result["match"])) {
        let field = result["type"].as_str().unwrap_or("a field").replace('_', " ");
        found.push(format!("document: {field} does not match"));
    }
    found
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
        let reasons = decision
            .reason
            .clone()
            .into_iter()
            .chain(labels)
            .chain(findings)
            .chain(mismatches(&decision))
            .collect();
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

impl From<FullAutoResult> for Event {
    fn from(result: FullAutoResult) -> Self {
        let denied =
            result.insights.iter().filter(|insight| insight.result.as_deref() == Some("no"));
        let reasons =
            denied.filter_map(|insight| Some(format!("{}: no", insight.label.as_ref()?))).collect();
        let measure = Measure::verdict("decision", &result.decision);
        Self::new(Source::VeriffDecisions, None, measure, reasons, Record::FullAutoResult(result))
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
