//! Finding a call's effect among the records of a search.

use std::time::{Duration, SystemTime};

use serde_json::Value;

use super::rule::{SearchRule, Source};
use crate::runtime::{
    call::Call,
    error::{Reply, Result},
    ledger::record::StoredReply,
    spec::Kind,
    wire::{
        Mismatch, Times,
        codec::{Codec, Plain},
        text_of, time,
    },
};

pub(super) struct SearchLookup {
    rule: &'static SearchRule,
    call: Call,
    search: Call,
}

/// What the vendor shows of a call.
pub(super) enum Finding {
    /// With the reply that the call would have got.
    Found(StoredReply),
    Absent,
    /// Why no later look-up will tell either.
    Unclear(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    Ours,
    /// The record is too like the call's to be ruled out, and not like enough to be taken for it.
    Unsure,
    Other,
}

fn at<'j>(json: &'j Value, keys: &[&str]) -> &'j Value {
    keys.iter().fold(json, |json, key| &json[key])
}

fn letters_and_digits(value: &Value) -> String {
    text_of(value).replace(|c: char| !c.is_alphanumeric(), "").to_lowercase()
}

impl SearchLookup {
    /// `None` if the call lacks an input that the search needs.
    pub fn new(call: &Call, rule: &'static SearchRule) -> Option<Self> {
        let mut search = call.aside(rule.search);
        for (own, given) in rule.arguments {
            search.set(
                *own,
                call.get(*given).filter(|value| !value.is_null() && **value != "")?.clone(),
            );
        }
        Some(Self { rule, call: call.clone(), search })
    }

    /// `age` says how long ago, at most, the call was first sent.
    pub async fn find(&self, age: impl Fn() -> Duration) -> Result<Finding> {
        let began = SystemTime::now();
        let answer = self.search.clone().answer().await?;
        let times = Times::new(began, &answer.reply.headers).earlier_by(age());
        let body = answer.decode::<Value, Plain>()?;
        let records = at(&body, self.rule.records);
        let records = records
            .as_array()
            .ok_or_else(|| answer.fail(Mismatch::expected("a list", records).into()))?;

        let likened: Vec<_> =
            records.iter().map(|record| (self.likeness(record), record)).collect();
        let mut ours = likened.iter().filter(|(likeness, _)| *likeness == Likeness::Ours);
        let is_any_unsure = likened.iter().any(|(likeness, _)| *likeness == Likeness::Unsure);
        let record = match (ours.next(), ours.next()) {
            (Some((_, record)), None) => record,
            (Some(_), Some(_)) => return Ok(Finding::Unclear("several records could be its own")),
            (None, _) if is_any_unsure => {
                return Ok(Finding::Unclear("a record matches it only in part"));
            }
            // Where a state is read, the record exists with or without the call.
            (None, _) if self.rule.state.is_some() => {
                return Ok(Finding::Unclear("there is no record to read its state from"));
            }
            (None, _) => return Ok(Finding::Absent),
        };
        if self
            .created_at(record)
            .is_some_and(|created| created < times.vendor_time.unwrap_or(times.sent_at))
        {
            return Ok(Finding::Unclear("the record that matches is older than the call"));
        }
        if let Some(rule) = &self.rule.state {
            let state = at(record, rule.place).as_str().unwrap_or_default();
            if rule.not_processed.contains(&state) {
                return Ok(Finding::Absent);
            } else if !rule.done.contains(&state) {
                return Ok(Finding::Unclear(
                    "the record's state does not show whether it was processed",
                ));
            }
        }
        let status = self.call.operation.successes.first().map_or(200, |success| success.status);
        let reply =
            Reply { status, body: self.reply_from(record).to_string().into(), ..answer.reply };
        Ok(Finding::Found(StoredReply { reply, times }))
    }

    fn value<'v>(&'v self, source: &Source, record: &'v Value) -> &'v Value {
        match source {
            Source::Input(input, keys) => at(self.call.get(*input).unwrap_or(&Value::Null), keys),
            Source::Record(keys) => at(record, keys),
        }
    }

    /// Nobody promises that the search's filter is exact, so a record counts only by its own fields.
    fn likeness(&self, record: &Value) -> Likeness {
        let pair =
            |(place, source): &(&[&str], Source)| (at(record, place), self.value(source, record));
        let mut identity = self.rule.identity.iter().map(pair);
        let is_same = identity.clone().all(|(own, given)| text_of(own) == text_of(given));
        let is_anonymous = identity.all(|(own, _)| own.is_null());
        let is_alike = self
            .rule
            .alike
            .iter()
            .map(pair)
            .all(|(own, given)| letters_and_digits(own) == letters_and_digits(given));
        match (is_same, is_alike) {
            (true, true) => Likeness::Ours,
            (true, false) => Likeness::Unsure,
            (false, true) if is_anonymous => Likeness::Unsure,
            (false, _) => Likeness::Other,
        }
    }

    fn created_at(&self, record: &Value) -> Option<SystemTime> {
        let (place, shape) = self.rule.created_at?;
        let value = at(record, place);
        let time = match shape.resolved() {
            Kind::UnixTime { per_second: 1 } => time::UnixSeconds::decode(value),
            Kind::UnixTime { .. } => time::UnixMilliseconds::decode(value),
            _ => time::Rfc3339::decode(value),
        };
        time.ok().map(Into::into)
    }

    fn reply_from(&self, record: &Value) -> Value {
        let mut reply = Value::Null;
        for (place, source) in self.rule.reply {
            let value = self.value(source, record);
            if value.is_null() {
                continue;
            }
            let slot = place.iter().try_fold(&mut reply, |json, key| {
                (json.is_null() || json.is_object()).then(|| &mut json[key])
            });
            if let Some(slot) = slot {
                *slot = value.clone();
            }
        }
        reply
    }
}
