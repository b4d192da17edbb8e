//! Finding a record by its tag.

use serde_json::Value;

use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind, Reply, Result},
    paginate::{Layout, RawPage},
    spec::OnceRule,
    wire::text_of,
};

pub(super) struct Lookup {
    pub list: Call,
    layout: Layout,
    envelope: Option<&'static str>,
    name: String,
    key: String,
}

impl Lookup {
    pub fn new(call: &Call, rule: &OnceRule, name: &str, key: &str) -> Result<Self> {
        let layout =
            rule.lookup.layout().ok_or_else(|| Error::config("the list for `once` has no tags"))?;
        let mut list = call.aside(rule.list);
        list.set_pair(layout.filter, name, layout.separator, key);
        if let Some(largest) = layout.largest_page {
            list.set(layout.limit, largest.into());
        }
        list.check()?;
        Ok(Self {
            list,
            layout,
            envelope: rule.envelope,
            name: name.to_owned(),
            key: key.to_owned(),
        })
    }

    /// `None` if its tags are in a form that could hide ours.
    fn is_tagged(&self, record: &Value) -> Option<bool> {
        let [tags, name, value] = self.layout.tag_keys;
        let is_ours =
            |tag: &Value| Some(tag.get(name)? == &self.name && text_of(&tag[value]) == self.key);
        match record.as_object()?.get(tags).unwrap_or(&Value::Null) {
            Value::Null => Some(false),
            tags => {
                let verdicts: Vec<_> = tags.as_array()?.iter().map(is_ours).collect();
                if verdicts.contains(&Some(true)) {
                    Some(true)
                } else {
                    (!verdicts.contains(&None)).then_some(false)
                }
            }
        }
    }

    /// Whether the reply to an upload shows the tag.
    pub fn is_kept_in(&self, reply: &Reply) -> bool {
        let body: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        self.is_tagged(self.envelope.map_or(&body, |key| &body[key])) == Some(true)
    }

    /// The record, as the upload would have returned it.
    ///
    /// Nobody promises that the filter is exact, or applied at all, so every page is read and a row
    /// counts only by its own tags. Inserts push rows to later pages, so none is skipped.
    pub async fn find(&self) -> Result<Option<Reply>> {
        let (mut offset, mut previous) = (0, None);
        loop {
            let mut call = self.list.clone();
            call.set(self.layout.offset, offset.into());
            let answer = call.answer().await?;
            let unusable = |kind, cause| Err(answer.fail(Error::new(kind, cause)));
            let text = String::from_utf8_lossy(&answer.reply.body);
            let Some(page) = RawPage::of(&text, self.layout.keys) else {
                return unusable(ErrorKind::Decode, "the reply is no page of records");
            };
            let mut is_unclear = false;
            for json in page.records.iter().map(|json| json.get()) {
                match self.is_tagged(&serde_json::from_str(json).unwrap_or_default()) {
                    Some(true) => {
                        let wrapped =
                            self.envelope.map(|key| format!("{{{}:{json}}}", Value::from(key)));
                        return Ok(Some(Reply {
                            body: wrapped.unwrap_or_else(|| json.to_owned()).into(),
                            ..answer.reply.clone()
                        }));
                    }
                    verdict => is_unclear |= verdict.is_none(),
                }
            }
            if is_unclear {
                return unusable(ErrorKind::Decode, "a record's tags cannot be read");
            }
            let first = (page.records.first().map(|json| json.get().to_owned()), page.total);
            if offset < page.total && (page.records.is_empty() || previous.as_ref() == Some(&first))
            {
                return unusable(
                    ErrorKind::UnexpectedReply,
                    "the list counts more records than it returns",
                );
            }
            (offset, previous) = (offset + page.records.len() as i64, Some(first));
            if offset >= page.total {
                return Ok(None);
            }
        }
    }
}
