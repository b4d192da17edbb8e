//! Flag values, as people type them.

use std::{net::SocketAddr, time::Duration};

use fraudkit::chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, Utc};

#[derive(Clone)]
pub struct Tag {
    pub name: String,
    pub value: String,
}

pub fn tag(text: &str) -> Result<Tag, &'static str> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("write it as NAME=VALUE")?;
    Ok(Tag { name: name.to_owned(), value: value.to_owned() })
}

/// An IP address, with a port or with 0 for none.
pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.replacen("localhost", "127.0.0.1", 1);
    let without_port = || text.trim_matches(['[', ']']).parse().map(|ip| SocketAddr::new(ip, 0));
    text.parse()
        .or_else(|_| without_port())
        .map_err(|_| "write an address like 0.0.0.0 or 0.0.0.0:8080")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("give a number of seconds above 0")
}

pub fn earliest(text: &str) -> Result<DateTime<Utc>, &'static str> {
    time(text, (0, 0, 0)).map(|time| time.to_utc())
}

pub fn latest(text: &str) -> Result<DateTime<Utc>, &'static str> {
    time(text, (23, 59, 59)).map(|time| time.to_utc())
}

/// The day as it is written, in the time's own zone.
pub fn day(text: &str) -> Result<NaiveDate, &'static str> {
    time(text, (0, 0, 0)).map(|time| time.date_naive())
}

/// A bare date stands for the given time of that day.
fn time(
    text: &str,
    (hour, minute, second): (u32, u32, u32),
) -> Result<DateTime<FixedOffset>, &'static str> {
    const HINT: &str =
        "write it like 2026-01-31, 2026-01-31T14:00:00Z or 1769868000, with the year first";
    let text = text.trim().replace('/', "-").to_uppercase().replacen('T', " ", 1);
    if let Ok(seconds) = text.parse::<i64>() {
        return match text.len() {
            // As seconds, 2026 and 20260131 would be in 1970, which nobody means.
            4..=8 => Err("this could be a date or Unix seconds; write a date like 2026-01-31"),
            12.. => Err("this looks like milliseconds; give Unix seconds"),
            _ => DateTime::from_timestamp(seconds, 0).map(Into::into).ok_or(HINT),
        };
    }
    if text.find('-') != Some(4) {
        return Err(HINT);
    }
    let zoned = |format| DateTime::parse_from_str(&text, &format!("{format}%#z")).ok();
    let zoneless = |format| {
        NaiveDateTime::parse_from_str(&text, format).ok().map(|time| time.and_utc().into())
    };
    let date = || {
        Some(
            NaiveDate::parse_from_str(&text, "%Y-%m-%d")
                .ok()?
                .and_hms_opt(hour, minute, second)?
                .and_utc()
                .into(),
        )
    };
    ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H:%M"]
        .into_iter()
        .find_map(|format| zoned(format).or_else(|| zoneless(format)))
        .or_else(date)
        .ok_or(HINT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_as_people_type_them() {
        for text in [
            "2026-01-31T14:00:00Z",
            "2026-01-31t16:00:00.000+02:00",
            "2026-01-31 14:00",
            "2026/1/31 14:00:00",
            "1769868000",
        ] {
            assert_eq!(earliest(text).map(|time| time.timestamp()), Ok(1_769_868_000), "{text}");
        }
        assert_eq!(earliest("2026-01-31").map(|time| time.timestamp()), Ok(1_769_817_600));
        assert_eq!(latest("2026-01-31").map(|time| time.timestamp()), Ok(1_769_903_999));
        assert_eq!(day("2026-01-31T00:30:00+02:00").unwrap().to_string(), "2026-01-31");
        for ambiguous in
            ["01/02/2026", "01-02-03", "20260131", "2026", "1769868000000", "2026-02-30", "soon"]
        {
            assert!(earliest(ambiguous).is_err(), "{ambiguous}");
        }
    }
}
