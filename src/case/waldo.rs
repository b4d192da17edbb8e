//! Waldo's part of a case.

use super::{
    Event, Inquiry, Measure, Record, RiskDirection, Source, Vendors,
    inquiry::{Findings, limited},
};
use crate::{
    ErrorKind, Result, Waldo,
    waldo::{FraudEntry, KycEntry},
};

impl Vendors {
    /// Uses this client for Waldo.
    pub fn waldo(mut self, client: Waldo) -> Self {
        self.waldo = Ok(client);
        self
    }
}

impl Inquiry {
    /// Asks Waldo for this customer's fraud and KYC histories.
    pub fn waldo_customer(self, customer_id: impl AsRef<str>) -> Self {
        let client = self.vendors.waldo.clone();
        let id = customer_id.as_ref().to_owned();
        let kyc_id = id.clone();
        self.ask(Source::WaldoFraud, client.clone(), move |waldo, limits| {
            let call = limited!(waldo.fraud_history(&id), limits);
            async {
                gather(call.send().await.map(|found| (found.active, found.history)), |entry| {
                    (entry.date, entry.score)
                })
            }
        })
        .ask(Source::WaldoKyc, client, move |waldo, limits| {
            let call = limited!(waldo.kyc_history(&kyc_id), limits);
            async {
                gather(call.send().await.map(|found| (found.active, found.history)), |entry| {
                    (entry.date, entry.kind.clone(), entry.outcome.clone())
                })
            }
        })
    }
}

/// `identity` tells whether the active entry is in the history already.
fn gather<T: Into<Event>, K: PartialEq>(
    found: Result<(T, Vec<T>)>,
    identity: fn(&T) -> K,
) -> Findings {
    match found {
        Ok((active, mut history)) => {
            if !history.iter().any(|entry| identity(entry) == identity(&active)) {
                history.push(active);
            }
            Findings {
                events: history.into_iter().map(Into::into).collect(),
                ..Findings::default()
            }
        }
        // Any other 404, such as a gateway's or the token exchange's, says nothing of the customer.
        Err(error)
            if error.kind() == ErrorKind::NotFound
                && error.code() == Some("NOT_FOUND")
                && error.operation() != Some("authenticate") =>
        {
            Findings::default()
        }
        Err(error) => error.into(),
    }
}

impl From<FraudEntry> for Event {
    fn from(entry: FraudEntry) -> Self {
        let measure = Measure::Score {
            name: "score".to_owned(),
            value: entry.score,
            min: 0.0,
            max: 1.0,
            direction: RiskDirection::HigherIsSafer,
        };
        Self::new(
            Source::WaldoFraud,
            Some(entry.date),
            measure,
            Vec::new(),
            Record::FraudEntry(entry),
        )
    }
}

impl From<KycEntry> for Event {
    fn from(entry: KycEntry) -> Self {
        Self::new(
            Source::WaldoKyc,
            Some(entry.date),
            Measure::verdict(entry.kind.as_str(), &entry.outcome),
            Vec::new(),
            Record::KycEntry(entry),
        )
    }
}
