//! The fraud findings that lie in a decision's untyped parts.

use serde_json::Value;

use super::generated::public::{Decision, FraudFinding};
use crate::{Result, runtime::wire::from_value};

/// A product's result can be missing, and so can its finding.
fn finding_in(product: Option<&Value>, path: &str) -> Result<Option<FraudFinding>> {
    let Some(product) = product else { return Ok(None) };
    Ok(from_value(&product["fraud"]).map_err(|mismatch| mismatch.inside(path))?)
}

impl Decision {
    /// What Veriff makes of the proof of address, if it checked one for fraud. **An approved decision
    /// can carry a risk here.**
    ///
    /// ```
    /// # use fraudkit::veriff_sessions::{Decision, FraudRisk};
    /// # let decision = Decision::placeholder();
    /// let finding = decision.proof_of_address_fraud()?;
    /// let needs_a_look = finding.is_some_and(|finding| finding.risk_level != Some(FraudRisk::LowRisk));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Decode`](crate::ErrorKind::Decode) if there is a finding in another form.
    pub fn proof_of_address_fraud(&self) -> Result<Option<FraudFinding>> {
        let check =
            self.additional_verified_data.as_ref().and_then(|data| data.proof_of_address.as_ref());
        finding_in(check, "additionalVerifiedData.proofOfAddress.fraud")
    }

    /// The same for a document that Veriff reports under `udocs`, such as a bank statement.
    ///
    /// # Errors
    ///
    /// [`Decode`](crate::ErrorKind::Decode) if there is a finding in another form.
    pub fn udocs_fraud(&self) -> Result<Option<FraudFinding>> {
        // By its JSON, as a consumer's spec may have given it a field.
        let json = serde_json::to_value(self).unwrap_or_default();
        finding_in(json.get("udocs"), "udocs.fraud")
    }
}
