//! A chained list as its spec describes it, and reading one page of it.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use serde_json::{Value, value::RawValue};
use sha2::{Digest, Sha256};

use super::link;
use crate::runtime::{
    auth::hmac::hex,
    call::Call,
    error::{Error, Result},
    spec::Kind,
    transport::{Answer, Transport},
    wire::{
        Mismatch,
        codec::{Integer, TextOrNumber},
        from_text, raw_at, text_of,
    },
};

/// The keys that lead from a reply to a value in it.
type Keys = &'static [&'static str];

/// An operation's `x-fraudkit-paging`. The numbers are indexes of inputs.
pub(crate) struct Chain<T> {
    pub items: Keys,
    pub are_items_optional: bool,
    pub next: NextPage,
    pub limit: Option<usize>,
    pub largest_page: Option<i64>,
    pub total: Option<Keys>,
    pub id: Option<&'static str>,
    pub record: fn(&str) -> Result<T, Mismatch>,
}

#[allow(dead_code, reason = "no shipped API pages in these ways")]
pub(crate) enum NextPage {
    Cursor { input: usize, place: Keys },
    Number { input: usize, first: i64 },
    Url { place: Keys },
    LinkHeader,
}

/// How a page is asked for. Checkpoints store it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Address {
    Cursor(String),
    Number(i64),
    /// A path and a query.
    Url(String),
}

pub(super) struct Row<T> {
    /// Of its id, or else of its JSON.
    pub hash: String,
    pub record: Result<T>,
}

pub(super) struct Page<T> {
    pub rows: VecDeque<Row<T>>,
    /// Of all its records, if it has any.
    pub hash: Option<String>,
    pub next: Result<Option<Address>>,
    pub total: Option<u64>,
}

fn short(hash: &[u8]) -> String {
    hex(&hash[..12])
}

impl<T> Chain<T> {
    /// The input that says which page is meant.
    pub(in crate::runtime::paginate) fn position(&self) -> Option<usize> {
        match self.next {
            NextPage::Cursor { input, .. } | NextPage::Number { input, .. } => Some(input),
            NextPage::Url { .. } | NextPage::LinkHeader => None,
        }
    }

    pub(super) fn first_address(&self, call: &Call) -> Option<Address> {
        let given = self.position().and_then(|input| call.get(input)).map(text_of);
        match self.next {
            NextPage::Number { first, .. } => {
                given.map_or(Some(first), |number| number.parse().ok()).map(Address::Number)
            }
            _ => given.map(Address::Cursor),
        }
    }

    pub(super) fn call_for(&self, mut call: Call, address: Option<&Address>) -> Result<Call> {
        let (input, text) = match (address, &self.next) {
            (None, NextPage::Number { .. }) => {
                return Err(Error::invalid_input("a page's number must be a whole number"));
            }
            (None, _) => return Ok(call),
            (Some(Address::Cursor(cursor)), NextPage::Cursor { input, .. }) => {
                (*input, cursor.clone())
            }
            (Some(Address::Number(number)), NextPage::Number { input, .. }) => {
                (*input, number.to_string())
            }
            (Some(Address::Url(address)), NextPage::Url { .. } | NextPage::LinkHeader) => {
                call.url = Some(link::url_of(address, &call.transport));
                return Ok(call);
            }
            _ => {
                return Err(Error::invalid_input(
                    "the checkpoint is from a list that is paged in another way",
                ));
            }
        };
        let is_number =
            matches!(call.operation.inputs[input].shape.resolved(), Kind::Integer | Kind::Number);
        let number = text.parse().ok().filter(|_| is_number).map(Value::Number);
        call.set(input, number.unwrap_or(text.into()));
        Ok(call)
    }

    pub(super) fn read(
        &self,
        answer: &Answer,
        address: Option<&Address>,
        transport: &Transport,
    ) -> Result<Page<T>> {
        if !answer.has_body() {
            return Ok(Page { rows: VecDeque::new(), hash: None, next: Ok(None), total: None });
        }
        answer.inspect()?;
        answer.check_echoes()?;
        let misfit = |mismatch: Mismatch| answer.fail(mismatch.into());
        let text =
            answer.text().ok_or_else(|| misfit(Mismatch::new("it cannot be read as JSON")))?;
        let records = self.records_in(&text).map_err(misfit)?;

        let mut whole = Sha256::new();
        let mut rows = VecDeque::new();
        for (index, json) in records.iter().map(|json| json.get()).enumerate() {
            let id = raw_at(json, &[self.id.unwrap_or("id")]).ok().flatten().map(RawValue::get);
            // Only an id that the spec names is known to be unique.
            whole.update(id.filter(|_| self.id.is_some()).unwrap_or(json));
            whole.update([0]);
            let record = match (self.record)(json) {
                Ok(record) => Ok(record),
                Err(mismatch) => {
                    let id = id.and_then(|id| from_text::<_, TextOrNumber>(id).ok());
                    let place = format!("{}[{index}]", self.items.join("."));
                    Err(answer.bad_record(json, id, mismatch.inside(&place))?)
                }
            };
            rows.push_back(Row { hash: short(&Sha256::digest(id.unwrap_or(json))), record });
        }

        let text_at = |place: Keys| text_at(&text, place).map_err(misfit);
        let follow = |link: Option<String>| {
            let followed =
                link.map(|link| link::path_and_query(&link, Some(answer.url()), transport));
            followed
                .transpose()
                .map(|address| address.map(Address::Url))
                .map_err(|error| answer.fail(error))
        };
        let next = match (&self.next, address) {
            (NextPage::Cursor { place, .. }, _) => {
                text_at(place).map(|cursor| cursor.map(Address::Cursor))
            }
            (NextPage::Number { .. }, Some(Address::Number(number))) if !rows.is_empty() => {
                Ok(Some(Address::Number(number.saturating_add(1))))
            }
            (NextPage::Number { .. }, _) => Ok(None),
            (NextPage::Url { place }, _) => text_at(place).and_then(follow),
            (NextPage::LinkHeader, _) => follow(link::next_in(&answer.reply.headers)),
        };
        let total = self.total.and_then(|place| raw_at(&text, place).ok()?);
        Ok(Page {
            hash: (!rows.is_empty()).then(|| short(&whole.finalize())),
            rows,
            next,
            total: total
                .and_then(|total| from_text::<_, Integer>(total.get()).ok()?.try_into().ok()),
        })
    }

    fn records_in<'j>(&self, json: &'j str) -> Result<Vec<&'j RawValue>, Mismatch> {
        let here = |problem| Mismatch::new(problem).inside(&self.items.join("."));
        // An error with status 200 has no records either, and must not pass for the list's end.
        let reports_error = |key| {
            raw_at(json, &[key])
                .ok()
                .flatten()
                .is_some_and(|found| !matches!(found.get(), "[]" | "{}" | "false" | "\"\""))
        };
        match raw_at(json, self.items)? {
            Some(list) => serde_json::from_str(list.get()).map_err(|_| here("expected a list")),
            None if self.are_items_optional
                && !reports_error("error")
                && !reports_error("errors") =>
            {
                Ok(Vec::new())
            }
            None => Err(here("it is missing")),
        }
    }
}

/// `None` if it is absent, null or empty. A number keeps all its digits.
fn text_at(json: &str, place: Keys) -> Result<Option<String>, Mismatch> {
    let Some(raw) = raw_at(json, place)?.map(RawValue::get) else { return Ok(None) };
    let text =
        from_text::<_, TextOrNumber>(raw).map_err(|mismatch| mismatch.inside(&place.join(".")))?;
    Ok(Some(if raw.starts_with('"') { text } else { raw.to_owned() })
        .filter(|text| !text.is_empty()))
}
