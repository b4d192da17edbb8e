//! Finding a record by its tag.

use serde_json::Value;

use super::rule::TagRule;
use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind, Reply, Result},
    paginate::{Layout, RawRecord, RawRecords, TagKeys},
    wire::text_of,
};

pub(super) struct TagLookup {
    list: Call,
    layout: Layout,
    pub rule: &'static TagRule,
    name: String,
    key: String,
}

#[derive(PartialEq)]
enum Tagged {
    Yes,
    No,
    /// The record's tags are malformed, so the key may be among them.
    Unreadable,
}

/// A record that has the key.
struct Match {
    /// The record's id, if that is a number. Numbers grow with time.
    number: Option<i64>,
    /// As the upload would have returned it.
    reply: Reply,
}

impl TagLookup {
    /// Also adds the tag to `call`.
    pub fn new(call: &mut Call, rule: &'static TagRule, key: &str) -> Result<Self> {
        let transport = call.transport.clone();
        let name = transport.shared.settings.once_tag.as_deref().unwrap_or(rule.tag_name);
        if call.get(rule.tags).and_then(|tags| tags.get(name)).is_some_and(|given| *given != key) {
            return Err(Error::invalid_input(format!(
                "the tag `{name}` holds the key of `once`, and cannot have another value"
            )));
        }
        call.set_entry(rule.tags, name, key.into());
        let layout = rule.layout.ok_or_else(|| Error::config("the list for `once` has no tags"))?;
        let mut list = call.aside(rule.list);
        list.set_pair(layout.filter, name, layout.separator, key);
        if let Some(largest) = layout.largest_page {
            list.set(layout.limit, largest.into());
        }
        list.check()?;
        Ok(Self { list, layout, rule, name: name.to_owned(), key: key.to_owned() })
    }

    fn tagged(&self, record: &Value) -> Tagged {
        let TagKeys { list, name, value } = self.layout.tag_keys;
        let tags = match &record[list] {
            Value::Null if record.is_object() => return Tagged::No,
            Value::Array(tags) => tags,
            _ => return Tagged::Unreadable,
        };
        if tags.iter().any(|tag| tag[name] == self.name && text_of(&tag[value]) == self.key) {
            Tagged::Yes
        } else if tags.iter().all(|tag| tag.get(name).is_some()) {
            Tagged::No
        } else {
            Tagged::Unreadable
        }
    }

    /// Whether the reply to an upload shows the tag.
    pub fn is_kept_in(&self, reply: &Reply) -> bool {
        self.tagged(&self.rule.record_in(&reply.body)) == Tagged::Yes
    }

    /// The oldest record with the key, as the upload would have returned it.
    pub async fn find(&self) -> Result<Option<Reply>> {
        let mut oldest = None;
        let searched = self.search(&mut oldest).await;
        // A record that was found is paid for, whatever went wrong with the rest of the list.
        match oldest {
            Some(found) => Ok(Some(found.reply)),
            None => searched.map(|()| None),
        }
    }

    /// Nobody promises that the filter is exact, or applied at all, so every page is read and a row
    /// counts only by its own tags.
    async fn search(&self, oldest: &mut Option<Match>) -> Result<()> {
        let mut records = RawRecords::new(self.list.clone(), self.layout);
        let mut outcome = Ok(());
        while let Some(record) = records.next().await? {
            match self.tagged(&record.json) {
                Tagged::Yes => self.keep_if_older(oldest, &record),
                Tagged::No => {}
                Tagged::Unreadable => {
                    let error = Error::new(ErrorKind::Decode, "a record's tags cannot be read");
                    outcome = Err(record.page.fail(error));
                }
            }
        }
        outcome
    }

    /// Where ids are no numbers, the list is taken to have its newest record first.
    fn keep_if_older(&self, oldest: &mut Option<Match>, record: &RawRecord) {
        let RawRecord { text: json, page, .. } = record;
        let number = record.json[self.layout.keys.id].as_i64();
        let known = oldest.as_ref().and_then(|oldest| oldest.number);
        if number.zip(known).is_some_and(|(number, known)| number >= known) {
            return;
        }
        let body = match self.rule.envelope {
            Some(key) => format!("{{{}:{json}}}", Value::from(key)),
            None => json.to_owned(),
        };
        *oldest = Some(Match { number, reply: Reply { body: body.into(), ..page.reply.clone() } });
    }
}
