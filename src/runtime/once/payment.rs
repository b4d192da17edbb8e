//! The steps of one call that is paid for once.

use std::{pin::pin, time::Duration};

use futures_util::future::{Either, select};
use tokio::time::{Instant, sleep_until, timeout_at};

use super::{
    key::Once,
    ledger::{Key, Ledger, Standing},
    lookup::Lookup,
    rule::OnceRule,
};
use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind, Reply, Result},
    poll::pause,
    spec::Operation,
    sync::after,
    transport::{Answer, Exposure, Transport},
};

/// Which call paid for a result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Payer {
    ThisCall,
    EarlierCall,
}

/// Whether an answer is a whole result. A record may be listed before its analysis is done.
pub(super) type Decodes<'d> = &'d (dyn Fn(&Answer) -> bool + Sync);

pub(super) struct Payment<'d> {
    transport: Transport,
    operation: &'static Operation,
    key: Key,
    pub lookup: Lookup,
    exposure: Exposure,
    timeout: Duration,
    pub deadline: Instant,
    decodes: Decodes<'d>,
}

impl<'d> Payment<'d> {
    /// The call comes back with its tag.
    pub async fn prepare(
        mut call: Call,
        once: Once,
        rule: &'static OnceRule,
        decodes: Decodes<'d>,
    ) -> Result<(Call, Self)> {
        call.check()?;
        let (transport, operation) = (call.transport.clone(), call.operation);
        let name = transport.0.settings.once_tag.as_deref().unwrap_or(rule.tag_name);
        let key = once.resolve(&mut call).await?;
        if call.get(rule.tags).and_then(|tags| tags.get(name)).is_some_and(|given| *given != key) {
            return Err(Error::invalid_input(format!(
                "the tag `{name}` holds the key of `once`, and cannot have another value"
            )));
        }
        call.set_entry(rule.tags, name, key.as_str().into());

        let timeout = call.limits.timeout.unwrap_or(transport.0.settings.timeout(operation));
        let lookup = Lookup::new(&call, rule, name, &key)?;
        let exposure = call.exposure.get_or_insert_default().clone();
        let (key, deadline) = ((operation.name, key), after(timeout));
        Ok((call, Self { transport, operation, key, lookup, exposure, timeout, deadline, decodes }))
    }

    fn recall(&self, reply: Reply) -> Answer {
        Answer::recalled(&self.transport, self.operation, reply)
    }

    /// A patient client may have sat out a pause, after which its timeout starts again.
    fn restart_if_patient(&mut self) {
        if self.transport.0.settings.patience.is_some() {
            self.deadline = after(self.timeout);
        }
    }

    pub async fn settle(&mut self, mut call: Call) -> Result<(Answer, Payer)> {
        let ledger = self.transport.state::<Ledger>();
        if let Some(reply) = ledger.result(&self.key) {
            return Ok((self.recall(reply), Payer::EarlierCall));
        }
        if let Some(reply) = self.look_first().await.map_err(|error| {
            error.with_advice("`once` could not look its key up, so nothing was uploaded")
        })? {
            return Ok((self.recall(reply), Payer::EarlierCall));
        }
        self.restart_if_patient();
        let claim = loop {
            let earlier = "an earlier call with this key";
            match ledger.claim(&self.key, &self.exposure) {
                Standing::Ours(claim) => break claim,
                Standing::Done(reply) => return Ok((self.recall(reply), Payer::EarlierCall)),
                Standing::Sent => {
                    let doubt = Error::new(
                        ErrorKind::Timeout,
                        format!("{earlier} went out and got no result"),
                    )
                    .maybe_processed(true);
                    return Ok((self.await_record(doubt).await?, Payer::EarlierCall));
                }
                Standing::Running(mut running) => {
                    if timeout_at(self.deadline, running.changed()).await.is_err() {
                        let cause =
                            format!("timed out after {:?} waiting for {earlier}", self.timeout);
                        return Err(Error::new(ErrorKind::Timeout, cause).maybe_processed(true));
                    }
                }
            }
        };
        call.limits.deadline = Some(self.deadline);
        let uploaded = self.upload(call).await;
        if let Ok(answer) = &uploaded {
            ledger.record(&self.key, &answer.reply);
        }
        drop(claim);
        match uploaded {
            Err(doubt) if doubt.may_have_been_processed() => {
                if doubt.kind() != ErrorKind::Timeout {
                    self.restart_if_patient();
                }
                Ok((self.await_record(doubt).await?, Payer::ThisCall))
            }
            uploaded => Ok((uploaded?, Payer::ThisCall)),
        }
    }

    async fn look_first(&self) -> Result<Option<Reply>> {
        if self.transport.0.settings.patience.is_some() {
            return self.lookup.find().await;
        }
        let late =
            |_| Error::new(ErrorKind::Timeout, format!("timed out after {:?}", self.timeout));
        timeout_at(self.deadline, self.lookup.find()).await.map_err(late)?
    }

    /// A reply can be lost by never coming, which would use up all the time. So the history is
    /// polled as well for the second half of it.
    async fn upload(&self, call: Call) -> Result<Answer> {
        let meanwhile = async {
            sleep_until(after(self.deadline.saturating_duration_since(Instant::now()) / 2)).await;
            let mut polls = 0;
            loop {
                if self.exposure.is_whole()
                    && let Ok(Some(reply)) = self.lookup.find().await
                    && let answer = self.recall(reply)
                    // A record may show before its analysis is done.
                    && (self.decodes)(&answer)
                {
                    return answer;
                }
                polls += 1;
                pause(self.transport.0.settings.backoff, polls, self.deadline).await;
            }
        };
        let answer = match select(call.answer(), pin!(meanwhile)).await {
            Either::Left((answer, _)) => answer?,
            Either::Right((answer, _)) => answer,
        };
        // A body that is not even JSON is a lost reply, such as a gateway's page.
        match serde_json::from_slice::<serde::de::IgnoredAny>(&answer.reply.body) {
            Ok(_) => Ok(answer),
            Err(_) => {
                Err(answer.fail(Error::new(ErrorKind::Decode, "the reply cannot be read as JSON")))
            }
        }
    }

    /// Polls the history for an upload that went out, and gives `doubt` if it never shows.
    async fn await_record(&self, doubt: Error) -> Result<Answer> {
        let ledger = self.transport.state::<Ledger>();
        let polling = async {
            let (mut polls, mut unfinished) = (0, None);
            loop {
                match self
                    .lookup
                    .find()
                    .await
                    .map(|found| found.or_else(|| ledger.result(&self.key)))
                {
                    Ok(Some(reply)) => {
                        let answer = self.recall(reply);
                        if (self.decodes)(&answer) {
                            ledger.record(&self.key, &answer.reply);
                            return Some(answer);
                        }
                        // It may still be in the making, but not for long.
                        if polls >= *unfinished.get_or_insert(polls) + 5 {
                            return Some(answer);
                        }
                    }
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::Unauthorized | ErrorKind::Forbidden
                        ) =>
                    {
                        return None;
                    }
                    _ => {}
                }
                polls += 1;
                pause(self.transport.0.settings.backoff, polls, self.deadline).await;
            }
        };
        let found = timeout_at(self.deadline, polling).await.ok().flatten();
        found.ok_or_else(|| {
            doubt.with_advice("`once` did not find the record in the history in time")
        })
    }
}
