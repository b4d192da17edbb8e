//! A call with its key, ready to be settled.

use std::sync::OnceLock;

use reqwest::header::{CONTENT_TYPE, LOCATION};

use super::{
    by_tag::TagLookup,
    compare::{Likeness, compare},
    key,
    lookup::Lookup,
    rule::OnceRule,
};
use crate::runtime::{
    call::{Call, KeyName, Once},
    error::{Error, ErrorKind, REQUEST_ID_HEADERS, Reply, Result},
    ledger::{
        Ledger,
        record::{Fingerprint, RecordId, StoredReply},
    },
    spec::ReplyKind,
    transport::{Answer, Deadline},
};

/// A client's ledger. With none, it is the client's memory of its own uploads.
#[derive(Default)]
pub(crate) struct ClientLedger(OnceLock<Ledger>);

/// A look-up that began longer ago than this is not acted on. So a client with no ledger can forget an upload
/// this long after its record was due.
pub(super) const LOOK_UP_LIFETIME: std::time::Duration = std::time::Duration::from_secs(5 * 60);

impl ClientLedger {
    pub fn new(given: Option<Ledger>) -> Self {
        Self(given.map(OnceLock::from).unwrap_or_default())
    }

    pub(super) fn of(call: &Call) -> Ledger {
        let lag = call.transport.shared.settings.once_history_lag;
        let own = || Ledger::of_client(lag.saturating_add(LOOK_UP_LIFETIME));
        call.transport.shared_state::<Self>().0.get_or_init(own).clone()
    }
}

pub(super) struct Keyed {
    /// With the key among its tags, if it has any.
    pub call: Call,
    pub once: Once,
    pub ledger: Ledger,
    pub id: RecordId,
    pub fingerprint: Fingerprint,
    pub lookup: Option<Lookup>,
    pub deadline: Deadline,
}

fn key_reused(difference: &str) -> Error {
    Error::new(
        ErrorKind::KeyReused,
        format!("the key of `once` belongs to a call {difference}, so nothing was sent"),
    )
    .with_advice("that call may have been paid for, and a new key pays again")
}

impl Keyed {
    pub async fn prepare(
        mut call: Call,
        once: Once,
        rule: Option<&'static OnceRule>,
    ) -> Result<Self> {
        call.check()?;
        let operation = call.operation;
        let deadline = call.deadline();
        let ledger = ClientLedger::of(&call);
        let is_tagged = matches!(rule, Some(OnceRule::Tag(_)));
        key::check(&once.name, &call, is_tagged)?;
        if !ledger.was_given() && !is_tagged {
            return Err(Error::config(
                "`once` needs a ledger here, as the vendor keeps no key; set FRAUDKIT_LEDGER, or give the client's builder `ledger(Ledger::open(\"paid.db\")?)`",
            ));
        }
        let inputs = match once.name {
            KeyName::Plain(_) | KeyName::Strict(_) if !ledger.was_given() => None,
            // Such a name finds its record even if the file has gone since.
            KeyName::Plain(_) if is_tagged => key::inputs_of(&mut call, deadline).await.ok(),
            _ => Some(key::inputs_of(&mut call, deadline).await?),
        };
        let name = match &once.name {
            KeyName::Plain(name) | KeyName::Strict(name) => name.clone(),
            KeyName::Derived => key::derived(&call, inputs.as_ref().unwrap_or(&Default::default())),
        };
        let fingerprint = Fingerprint {
            inputs: inputs.map(|inputs| key::fingerprint(&call, &inputs)),
            server: Some(
                call.transport.shared.server.base_url.as_str().trim_end_matches('/').to_owned(),
            ),
        };
        let id = ledger.id(operation.api.name, operation.name, name);
        let lookup = Lookup::new(&mut call, rule, &key::tag(&id))?;
        Ok(Self { call, once, ledger, id, fingerprint, lookup, deadline })
    }

    pub fn tag_lookup(&self) -> Option<&TagLookup> {
        match &self.lookup {
            Some(Lookup::Tag(lookup)) => Some(lookup),
            _ => None,
        }
    }

    /// Refuses a record that is another call's. Where the key allows that, it says whether the inputs differ.
    pub fn check_against(&self, recorded: &Fingerprint) -> Result<bool> {
        let differs = |own: &Option<String>, other: &Option<String>| {
            own.is_some() && other.is_some() && own != other
        };
        if differs(&self.fingerprint.server, &recorded.server) {
            return Err(key_reused("to another server"));
        }
        let has_other_inputs = differs(&self.fingerprint.inputs, &recorded.inputs);
        let allows_them =
            matches!(self.once.name, KeyName::Plain(_)) && self.tag_lookup().is_some();
        if has_other_inputs && !allows_them {
            return Err(key_reused("with other inputs"));
        }
        Ok(has_other_inputs)
    }

    /// Whether a reused record shows other inputs than this call's. For a strict key that is an error.
    pub async fn shows_other_inputs(&self, answer: &Answer) -> Result<bool> {
        let lookup = self.tag_lookup().filter(|_| !matches!(self.once.name, KeyName::Derived));
        let Some(TagLookup { rule, .. }) = lookup else { return Ok(false) };
        let record = rule.record_in(&answer.reply.body);
        let is_strict = matches!(self.once.name, KeyName::Strict(_));
        match compare(self.call.clone(), rule, &record, self.deadline).await {
            Likeness::Differs(field) if is_strict => {
                let cause = format!(
                    "the key of `once` has a record with another `{field}`, so nothing was uploaded; use a new key, or `Once::derived`"
                );
                Err(Error::new(ErrorKind::KeyReused, cause).with_reply(answer.reply.clone()))
            }
            Likeness::Unknown(error) if is_strict => Err(error),
            Likeness::Differs(_) => Ok(true),
            Likeness::Same | Likeness::Unknown(_) => Ok(false),
        }
    }

    /// What a ledger keeps of a reply. Any other header could hold a token.
    pub fn to_store(&self, answer: &Answer) -> StoredReply {
        let mut reply = Reply { body: answer.as_sent.clone(), ..answer.reply.clone() };
        if self.ledger.was_given() {
            let is_redirect = self.call.operation.reply == ReplyKind::Redirect;
            let is_kept = |name: &_| {
                name == CONTENT_TYPE
                    || (name == LOCATION && is_redirect)
                    || REQUEST_ID_HEADERS.iter().any(|id| name == id)
            };
            let kept = answer.reply.headers.iter().filter(|(name, _)| is_kept(*name));
            reply.headers = kept.map(|(name, value)| (name.clone(), value.clone())).collect();
        }
        StoredReply { reply, times: answer.times() }
    }

    pub fn recall(&self, stored: StoredReply) -> Answer {
        self.call.clone().recall(stored.reply, stored.times)
    }
}
