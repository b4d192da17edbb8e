//! A typed view of the checks inside a record's free-form results.

use serde_json::{Map, Value};

use super::{Detection, TechnicalCheck, Verification, generated::spec::API};
use crate::{Error, Result, runtime::wire::from_value};

fn technical_checks(results: &Map<String, Value>) -> Result<Vec<TechnicalCheck>> {
    let checks: Option<Vec<_>> = from_value(results.get("technicalChecks").unwrap_or(&Value::Null))
        .map_err(|mismatch| {
            Error::from(mismatch.inside("modelResults.technicalChecks")).for_vendor(API.vendor)
        })?;
    Ok(checks.unwrap_or_default())
}

impl Detection {
    /// The checks in [`model_results`](Self::model_results), which keeps the raw value.
    ///
    /// ```
    /// # use fraudkit::deepxl::{CheckStatus, Detection};
    /// # let detection = Detection::placeholder();
    /// let checks = detection.technical_checks()?;
    /// let failed = checks.iter().filter(|check| check.status == Some(CheckStatus::Fail));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Decode`](crate::ErrorKind::Decode) if they have a shape that DeepXL has not documented.
    pub fn technical_checks(&self) -> Result<Vec<TechnicalCheck>> {
        technical_checks(&self.model_results)
    }
}

impl Verification {
    /// The checks in [`model_results`](Self::model_results), in either of their two shapes.
    ///
    /// ```
    /// # let verification = fraudkit::deepxl::Verification::placeholder();
    /// for check in verification.technical_checks()? {
    ///     println!("{:?} {:?} {:?}", check.kind, check.status, check.face_count);
    /// }
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Decode`](crate::ErrorKind::Decode) if they have a shape that DeepXL has not documented.
    pub fn technical_checks(&self) -> Result<Vec<TechnicalCheck>> {
        technical_checks(&self.model_results)
    }
}
