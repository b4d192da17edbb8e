//! The steps of one call that is paid for once.

use std::{pin::pin, sync::Arc, time::Duration};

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
    sync::{after, reply_by},
    transport::{Answer, Deadline, EarlyConnection, SendLog, Settings},
};

/// A record can be listed before its analysis is done. This many more polls wait for it.
const POLLS_FOR_UNFINISHED: u32 = 5;

/// Which call paid for a result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Payer {
    ThisCall,
    EarlierCall,
}

/// Whether an answer is a whole result, rather than a record whose analysis is not done.
pub(super) type IsWhole<'w> = &'w (dyn Fn(&Answer) -> bool + Sync);

/// How polling the history for an upload ends.
enum Search {
    Found(Box<Answer>),
    /// A look-up that began at this time, when the record was due, found nothing.
    Absent(Instant),
    /// The time ran out, or the history cannot be read.
    Unknown,
}

/// What became of a call's last upload, unless it gave a result.
enum LastUpload {
    None,
    /// The upload ended in this error, and may have been processed.
    InDoubt(Error),
    /// The upload ended in this error, and no record had shown when one was due.
    Failed(Error),
}

pub(super) struct Payment<'w> {
    /// With the key among its tags.
    pub call: Call,
    pub lookup: Lookup,
    pub deadline: Deadline,
    key: Key,
    ledger: Arc<Ledger>,
    progress: SendLog,
    is_whole: IsWhole<'w>,
    uploads: u32,
    last_upload: LastUpload,
}

impl<'w> Payment<'w> {
    pub async fn prepare(
        mut call: Call,
        once: Once,
        rule: &'static OnceRule,
        is_whole: IsWhole<'w>,
    ) -> Result<Self> {
        call.check()?;
        let deadline = call.deadline();
        let transport = call.transport.clone();
        let name = transport.shared.settings.once_tag.as_deref().unwrap_or(rule.tag_name);
        let key = once.resolve(&mut call, deadline).await?;
        if call.get(rule.tags).and_then(|tags| tags.get(name)).is_some_and(|given| *given != key) {
            return Err(Error::invalid_input(format!(
                "the tag `{name}` holds the key of `once`, and cannot have another value"
            )));
        }
        call.set_entry(rule.tags, name, key.as_str().into());
        Ok(Self {
            lookup: Lookup::new(&call, rule, name, &key)?,
            deadline,
            key: (call.operation.name, key),
            ledger: transport.shared_state(),
            progress: call.log.get_or_insert_default().clone(),
            is_whole,
            uploads: 0,
            last_upload: LastUpload::None,
            call,
        })
    }

    /// Finds the key's result, or uploads to get it.
    pub async fn settle(&mut self) -> Result<(Answer, Payer)> {
        if let Some(reply) = self.ledger.result(&self.key) {
            return Ok((self.recall(reply), Payer::EarlierCall));
        }
        let mut connection = EarlyConnection::open(&self.call.transport, self.call.limits);
        let mut looked_up_at = Instant::now();
        if let Some(reply) = self.look_first().await? {
            return Ok((self.recall(reply), Payer::EarlierCall));
        }
        self.restart_if_patient();

        loop {
            let history_lag = self.settings().once_history_lag;
            match self.ledger.claim(&self.key, looked_up_at, &self.progress, history_lag) {
                Standing::Done(reply) => return Ok((self.recall(reply), self.payer())),
                Standing::Running(mut running) => {
                    if reply_by(self.deadline.at, pin!(running.changed())).await.is_err() {
                        let error =
                            self.deadline.error("waiting for an earlier call with this key");
                        return Err(error.maybe_processed(true));
                    }
                }
                Standing::RecordDue(due) => match self.await_record(due).await {
                    Search::Found(answer) => return Ok((*answer, self.payer())),
                    Search::Absent(at) => {
                        looked_up_at = at;
                        if let LastUpload::InDoubt(error) = &self.last_upload {
                            self.last_upload = LastUpload::Failed(error.clone());
                        }
                    }
                    Search::Unknown => return Err(self.unsettled()),
                },
                // A file can be slow to read, and the key must stay free meanwhile.
                Standing::Claimed(claim) if self.call.has_unopened_files() => {
                    drop(claim);
                    self.call.open_files(self.deadline).await?;
                }
                Standing::Claimed(_held_until_recorded) => {
                    self.check_uploads_left()?;
                    if let Some(answer) = self.upload(connection.take()).await? {
                        self.ledger.record(&self.key, &answer.reply);
                        return Ok((answer, Payer::ThisCall));
                    }
                }
            }
        }
    }

    fn settings(&self) -> &Settings {
        &self.call.transport.shared.settings
    }

    fn recall(&self, reply: Reply) -> Answer {
        Answer::recalled(&self.call.transport, self.call.operation, reply)
    }

    /// Who paid for a result that turns up now.
    fn payer(&self) -> Payer {
        match self.last_upload {
            LastUpload::InDoubt(_) => Payer::ThisCall,
            LastUpload::None | LastUpload::Failed(_) => Payer::EarlierCall,
        }
    }

    /// A patient client may have sat out a pause, after which its timeout starts again.
    fn restart_if_patient(&mut self) {
        if self.settings().patience.is_some() {
            self.deadline.restart_after(Duration::ZERO);
        }
    }

    async fn look_first(&self) -> Result<Option<Reply>> {
        let found = match self.settings().patience {
            Some(_) => self.lookup.find().await,
            None => reply_by(self.deadline.at, pin!(self.lookup.find()))
                .await
                .unwrap_or_else(|_| Err(self.deadline.error("reading the history"))),
        };
        found.map_err(|error| {
            error.with_advice("`once` could not look its key up, so nothing was uploaded")
        })
    }

    /// Ends the call once it has sent as often as it may, and the history shows that all of it failed.
    fn check_uploads_left(&self) -> Result<()> {
        let most = self.call.transport.max_attempts(self.call.limits);
        match &self.last_upload {
            LastUpload::Failed(error) if self.uploads >= most => Err(error
                .clone()
                .with_advice("no record showed within `once_history_lag`, so it was not processed")
                .maybe_processed(false)),
            _ => Ok(()),
        }
    }

    /// `None` if the upload got no result and may have been processed.
    async fn upload(&mut self, connection: Option<EarlyConnection>) -> Result<Option<Answer>> {
        self.uploads += 1;
        let mut call = self.call.clone();
        call.limits.deadline = Some(self.deadline);
        let outcome = match select(call.answer_over(connection), pin!(self.watch_history())).await {
            Either::Left((outcome, _)) => outcome.and_then(require_json),
            Either::Right((answer, _)) => Ok(answer),
        };
        match outcome {
            Err(error) if error.may_have_been_processed() => {
                if error.kind() != ErrorKind::Timeout {
                    self.restart_if_patient();
                }
                self.last_upload = LastUpload::InDoubt(error);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// A reply can be lost by never coming, which would use up all the time. So the history is polled
    /// as well for the second half of it.
    async fn watch_history(&self) -> Answer {
        sleep_until(after(self.deadline.at.saturating_duration_since(Instant::now()) / 2)).await;
        let mut polls = 0;
        loop {
            if self.progress.may_be_processed()
                && let Ok(Some(reply)) = self.lookup.find().await
            {
                let answer = self.recall(reply);
                if (self.is_whole)(&answer) {
                    return answer;
                }
            }
            polls += 1;
            pause(self.settings().backoff, polls, self.deadline.at).await;
        }
    }

    /// Polls the history for an upload that went out, and whose record should show by `due`.
    async fn await_record(&self, due: Instant) -> Search {
        let was_accepted = self.progress.was_accepted();
        let polling = async {
            let mut polls = 0;
            let mut polls_of_unfinished = 0;
            loop {
                let began = Instant::now();
                let found = self.lookup.find().await;
                match found.map(|found| found.or_else(|| self.ledger.result(&self.key))) {
                    Ok(Some(reply)) => {
                        let answer = self.recall(reply);
                        if (self.is_whole)(&answer) {
                            self.ledger.record(&self.key, &answer.reply);
                            return Search::Found(answer.into());
                        }
                        if polls_of_unfinished == POLLS_FOR_UNFINISHED {
                            return Search::Found(answer.into());
                        }
                        polls_of_unfinished += 1;
                    }
                    Ok(None) if began >= due && !was_accepted && polls_of_unfinished == 0 => {
                        return Search::Absent(began);
                    }
                    Err(error) if is_denied(&error) => return Search::Unknown,
                    Ok(None) | Err(_) => {}
                }
                polls += 1;
                let pausing = pause(self.settings().backoff, polls, self.deadline.at);
                // The poll that settles the matter is not put off.
                if began < due {
                    _ = timeout_at(due, pausing).await;
                } else {
                    pausing.await;
                }
            }
        };
        reply_by(self.deadline.at, pin!(polling)).await.unwrap_or(Search::Unknown)
    }

    /// The error for an upload of which it is still not known whether it was processed.
    fn unsettled(&self) -> Error {
        let doubt = match &self.last_upload {
            LastUpload::InDoubt(error) => error.clone(),
            LastUpload::None | LastUpload::Failed(_) => {
                let cause = "an earlier call with this key went out and got no result";
                Error::new(ErrorKind::Timeout, cause).maybe_processed(true)
            }
        };
        doubt.with_advice("`once` did not find the record in the history in time")
    }
}

/// A body that is not even JSON is a lost reply, such as a gateway's page.
fn require_json(answer: Answer) -> Result<Answer> {
    match serde_json::from_slice::<serde::de::IgnoredAny>(&answer.reply.body) {
        Ok(_) => Ok(answer),
        Err(_) => {
            Err(answer.fail(Error::new(ErrorKind::Decode, "the reply cannot be read as JSON")))
        }
    }
}

fn is_denied(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Unauthorized | ErrorKind::Forbidden)
}
