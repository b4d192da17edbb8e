//! The methods with which a test drives the stand-in for Veriff's reports.

use super::builder;
use crate::{
    ClientBuilder, Sandbox, Veriff,
    veriff::{FraudReport, Signing},
};

/// The stand-in for Veriff.
impl Sandbox {
    /// A client for this sandbox.
    pub fn veriff(&self) -> Veriff {
        self.veriff.clone()
    }

    /// Settings for another client, with the keys and the address filled in.
    pub fn veriff_builder(&self) -> ClientBuilder<Veriff> {
        builder(&self.url)
    }

    /// Adds a report on this session, or edits the one that it has, as a review would.
    ///
    /// ```
    /// # use fraudkit::veriff::Decision;
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.seed_fraud_report("00000000-0000-4000-8000-000000000001", |report| {
    ///     report.final_decision = Some(Decision::Decline);
    /// });
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_fraud_report(
        &self,
        session_id: &str,
        edit: impl FnOnce(&mut FraudReport),
    ) -> FraudReport {
        let mut report = self.state().veriff.report(session_id).clone();
        edit(&mut report);
        *self.state().veriff.report(session_id) = report.clone();
        report
    }

    /// Chooses which of Veriff's two documented signatures the sandbox demands.
    ///
    /// ```
    /// # use fraudkit::veriff::Signing;
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.require_veriff_signing(Signing::PathOnly);
    /// let veriff = sandbox.veriff_builder().signing(Signing::PathOnly).build()?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn require_veriff_signing(&self, signing: Signing) {
        self.state().veriff.signing = signing;
    }
}
