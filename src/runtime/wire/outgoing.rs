//! Walking a typed input and its JSON in step, to reach the unions in it.
//!
//! JSON alone cannot say which variant the caller chose, and the variant decides the tag, the bounds
//! and the read-only fields. Generated code finds each union with these functions.

use std::collections::BTreeMap;

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::from_value;
use crate::runtime::{error::Error, spec::Violation};

pub(crate) type Prepared = Result<(), Violation>;

pub(crate) fn field(
    json: &mut Value,
    key: &str,
    prepare: impl FnOnce(&mut Value) -> Prepared,
) -> Prepared {
    json.get_mut(key).map_or(Ok(()), prepare).map_err(|found| found.inside(format!(".{key}")))
}

pub(crate) fn element(
    json: &mut Value,
    index: usize,
    prepare: impl FnOnce(&mut Value) -> Prepared,
) -> Prepared {
    json.get_mut(index).map_or(Ok(()), prepare).map_err(|found| found.inside(format!("[{index}]")))
}

pub(crate) fn items<T>(
    json: &mut Value,
    items: &[T],
    prepare: impl Fn(&T, &mut Value) -> Prepared,
) -> Prepared {
    (0..).zip(items).try_for_each(|(index, item)| element(json, index, |json| prepare(item, json)))
}

pub(crate) fn entries<T>(
    json: &mut Value,
    entries: &BTreeMap<String, T>,
    prepare: impl Fn(&T, &mut Value) -> Prepared,
) -> Prepared {
    for (key, entry) in entries {
        // A map's keys are data, so the error does not name one.
        let prepared = json.get_mut(key).map_or(Ok(()), |json| prepare(entry, json));
        prepared.map_err(|found| found.inside(".*".to_owned()))?;
    }
    Ok(())
}

pub(crate) fn optional<T>(
    json: &mut Value,
    value: &Option<T>,
    prepare: impl Fn(&T, &mut Value) -> Prepared,
) -> Prepared {
    value.as_ref().map_or(Ok(()), |value| prepare(value, json))
}

/// One model as another, by way of its JSON.
pub(crate) fn convert<A: Serialize, B: DeserializeOwned>(
    from: &A,
    prepare: impl FnOnce(&mut Value) -> Prepared,
) -> Result<B, Error> {
    let mut json = serde_json::to_value(from).unwrap_or_default();
    prepare(&mut json).map_err(|violation| Error::invalid_input(violation.describe("variant")))?;
    Ok(from_value(&json)?)
}
