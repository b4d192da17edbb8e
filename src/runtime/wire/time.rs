//! Codecs for the ways that vendors write a time.

use chrono::{DateTime, NaiveDate, SecondsFormat, Utc};
use serde_json::Value;

use super::{
    Mismatch,
    codec::{Codec, is_blank},
};
use crate::runtime::spec::formats;

fn since_epoch(json: &Value, nanos_per_unit: i64, unit: &str) -> Result<DateTime<Utc>, Mismatch> {
    const NANOS_PER_SECOND: i128 = 1_000_000_000;
    let nanos = match (json.as_i64(), json.as_f64()) {
        (Some(units), _) => Some(i128::from(units) * i128::from(nanos_per_unit)),
        // A float of this size is exact to about a microsecond.
        (None, Some(units)) => {
            ((units * (nanos_per_unit / 1000) as f64).round() as i128).checked_mul(1000)
        }
        (None, None) => return Err(Mismatch::expected(unit, json)),
    };
    let time = nanos.and_then(|nanos| {
        let seconds = nanos.div_euclid(NANOS_PER_SECOND).try_into().ok()?;
        DateTime::from_timestamp(seconds, nanos.rem_euclid(NANOS_PER_SECOND).try_into().ok()?)
    });
    // Beyond the year 9999 the unit is wrong, and RFC 3339 cannot write it.
    time.filter(|time| (-62_135_596_800..253_402_300_800).contains(&time.timestamp()))
        .ok_or_else(|| Mismatch::new(format!("it is out of range for {unit}")))
}

pub(crate) struct UnixSeconds;

impl Codec<DateTime<Utc>> for UnixSeconds {
    fn is_nothing(json: &Value) -> bool {
        is_blank(json)
    }

    fn decode(json: &Value) -> Result<DateTime<Utc>, Mismatch> {
        since_epoch(json, 1_000_000_000, "Unix seconds")
    }

    fn encode(time: &DateTime<Utc>) -> Value {
        time.timestamp().into()
    }
}

pub(crate) struct UnixMilliseconds;

impl Codec<DateTime<Utc>> for UnixMilliseconds {
    fn is_nothing(json: &Value) -> bool {
        is_blank(json)
    }

    fn decode(json: &Value) -> Result<DateTime<Utc>, Mismatch> {
        since_epoch(json, 1_000_000, "Unix milliseconds")
    }

    fn encode(time: &DateTime<Utc>) -> Value {
        time.timestamp_millis().into()
    }
}

pub(crate) struct UnixSecondsOrMilliseconds;

impl Codec<DateTime<Utc>> for UnixSecondsOrMilliseconds {
    fn is_nothing(json: &Value) -> bool {
        is_blank(json)
    }

    fn decode(json: &Value) -> Result<DateTime<Utc>, Mismatch> {
        // The year 5138 in seconds, and 1973 in milliseconds.
        const DIVIDE: f64 = 1e11;
        match json.as_f64() {
            Some(units) if units >= DIVIDE => UnixMilliseconds::decode(json),
            _ => UnixSeconds::decode(json),
        }
    }

    fn encode(time: &DateTime<Utc>) -> Value {
        UnixSeconds::encode(time)
    }
}

pub(crate) struct Rfc3339;

impl Codec<DateTime<Utc>> for Rfc3339 {
    fn is_unreadable(json: &Value) -> bool {
        !is_blank(json) && Self::decode(json).is_err()
    }

    fn is_nothing(json: &Value) -> bool {
        is_blank(json)
    }

    fn decode(json: &Value) -> Result<DateTime<Utc>, Mismatch> {
        formats::date_time(json)
            .ok_or_else(|| Mismatch::expected("an RFC 3339 time with a zone", json))
    }

    fn encode(time: &DateTime<Utc>) -> Value {
        time.to_rfc3339_opts(SecondsFormat::AutoSi, true).into()
    }
}

pub(crate) struct Date;

impl Codec<NaiveDate> for Date {
    fn is_unreadable(json: &Value) -> bool {
        !is_blank(json) && Self::decode(json).is_err()
    }

    fn is_nothing(json: &Value) -> bool {
        is_blank(json)
    }

    fn decode(json: &Value) -> Result<NaiveDate, Mismatch> {
        formats::date(json).ok_or_else(|| Mismatch::expected("a date like 2026-01-31", json))
    }

    fn encode(date: &NaiveDate) -> Value {
        date.to_string().into()
    }
}
