//! The steps of one call that is paid for once.

use std::{pin::pin, sync::Arc, time::Duration};

use futures_util::future::{Either, select};
use tokio::time::{Instant, sleep, sleep_until, timeout_at};

use super::{
    keyed::{Keyed, LOOK_UP_LIFETIME},
    lookup::{Finding, Lookup},
};
use crate::runtime::{
    error::{Error, ErrorKind, Result},
    ledger::{
        Claim,
        record::{Fingerprint, Outcome, Record, Snapshot, Standing, millis},
    },
    poll::pause,
    sync::{after, reply_by},
    transport::{Answer, EarlyConnection, SendLog, Settings},
};

/// A record can be listed before its analysis is done. This many more polls wait for it.
const POLLS_FOR_UNFINISHED: u32 = 5;
/// After the first look at a key that another call holds. It doubles up to 16 times this.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
/// How long a call waits for its ending to be recorded, even if its own time is up.
const TIME_TO_RECORD: Duration = Duration::from_secs(1);

/// Which call paid for a result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Payer {
    ThisCall,
    EarlierCall,
}

/// Whether an answer is a whole result, rather than a record whose analysis is not done.
pub(super) type IsWhole<'w> = &'w (dyn Fn(&Answer) -> bool + Sync);

/// How looking into a call that is in doubt ends.
enum Inquiry {
    Found(Box<Answer>),
    MaySendAgain,
    /// Somebody has written the record meanwhile.
    Changed,
    /// With why the doubt remains.
    Unsettled(&'static str),
}

/// What became of this call's last send, unless it gave a result.
enum LastSend {
    None,
    /// The send ended in this error, and may have been processed.
    InDoubt(Error),
    /// The send ended in this error, and no record had shown when one was due.
    Failed(Error),
}

pub(super) struct Payment<'w> {
    pub keyed: Keyed,
    /// Whether the key's record is known to be from other inputs.
    pub has_other_inputs: bool,
    log: SendLog,
    is_whole: IsWhole<'w>,
    connection: Option<EarlyConnection>,
    sends: u32,
    last_send: LastSend,
}

impl<'w> Payment<'w> {
    pub fn new(mut keyed: Keyed, is_whole: IsWhole<'w>) -> Self {
        let log = keyed.call.log.get_or_insert_default().clone();
        Self {
            keyed,
            has_other_inputs: false,
            log,
            is_whole,
            connection: None,
            sends: 0,
            last_send: LastSend::None,
        }
    }

    /// Finds the key's result, or sends the call to get it.
    pub async fn settle(&mut self) -> Result<(Answer, Payer)> {
        let settled = self.take_steps().await;
        // Whatever ends the call, its own send may still be in doubt.
        let is_in_doubt = matches!(self.last_send, LastSend::InDoubt(_));
        settled.map_err(|error| if is_in_doubt { error.maybe_processed(true) } else { error })
    }

    async fn take_steps(&mut self) -> Result<(Answer, Payer)> {
        let mut waits = 0;
        loop {
            let seen = self.read().await?;
            let answer = match seen.standing() {
                Standing::Done(stored) => {
                    return Ok((self.keyed.recall(stored.clone()), self.payer()));
                }
                Standing::Running if self.keyed.deadline.has_passed() => {
                    let error =
                        self.keyed.deadline.error("waiting for an earlier call with this key");
                    return Err(error.maybe_processed(true));
                }
                Standing::Running => {
                    waits += 1;
                    _ = timeout_at(
                        self.keyed.deadline.at,
                        pause(FIRST_PAUSE, waits, self.keyed.deadline.at),
                    )
                    .await;
                    None
                }
                Standing::Free => {
                    let began = Instant::now();
                    if let Some(answer) = self.look_first(&seen).await? {
                        return Ok((answer, self.payer()));
                    }
                    if began.elapsed() > LOOK_UP_LIFETIME { None } else { self.send(seen).await? }
                }
                Standing::InDoubt(record) => match self.inquire(&seen, record).await {
                    Inquiry::Found(answer) => return Ok((*answer, self.payer())),
                    Inquiry::MaySendAgain => self.send_again(seen).await?,
                    Inquiry::Changed => None,
                    Inquiry::Unsettled(reason) => return Err(self.unsettled(reason)),
                },
            };
            if let Some(answer) = answer {
                return Ok((answer, Payer::ThisCall));
            }
        }
    }

    /// The key's result, if it has one. Nothing is claimed or written.
    #[cfg(feature = "cli")]
    pub async fn peek(&mut self) -> Result<Option<Answer>> {
        let seen = self.read().await?;
        if let Standing::Done(stored) = seen.standing() {
            return Ok(Some(self.keyed.recall(stored.clone())));
        }
        match self.find_by_tag().await? {
            None if !matches!(seen.standing(), Standing::Free) => {
                Err(self.unsettled("it is still running, or its record has not shown"))
            }
            found => Ok(found),
        }
    }

    fn settings(&self) -> &Settings {
        &self.keyed.call.transport.shared.settings
    }

    /// Who paid for a result that turns up now.
    fn payer(&self) -> Payer {
        match self.last_send {
            LastSend::InDoubt(_) => Payer::ThisCall,
            LastSend::None | LastSend::Failed(_) => Payer::EarlierCall,
        }
    }

    /// A patient client may have sat out a pause, after which its timeout starts again.
    fn restart_if_patient(&mut self) {
        if self.settings().patience.is_some() {
            self.keyed.deadline.restart_after(Duration::ZERO);
        }
    }

    /// Waits for the ledger, which may need a moment after the call's own time is up.
    async fn in_time<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let deadline = self.keyed.deadline;
        let outcome = reply_by(deadline.at.max(after(TIME_TO_RECORD)), pin!(work)).await;
        outcome.unwrap_or_else(|_| Err(deadline.error("waiting for the ledger")))
    }

    /// The key's record, unless it is another call's.
    async fn read(&mut self) -> Result<Snapshot> {
        let seen = self.in_time(self.keyed.ledger.read(&self.keyed.id)).await?;
        let sent = seen.record.as_ref().filter(|record| !matches!(record.outcome, Outcome::Unsent));
        self.has_other_inputs =
            sent.map_or(Ok(false), |record| self.keyed.check_against(&record.fingerprint))?;
        Ok(seen)
    }

    /// A tag finds an upload that was made with no ledger, or with another.
    async fn look_first(&mut self, seen: &Snapshot) -> Result<Option<Answer>> {
        if self.keyed.tag_lookup().is_none() {
            return Ok(None);
        }
        self.connection = EarlyConnection::open(&self.keyed.call.transport, self.keyed.call.limits);
        let found = self.find_by_tag().await?;
        self.restart_if_patient();
        if let Some(answer) =
            found.as_ref().filter(|answer| self.keyed.ledger.was_given() && (self.is_whole)(answer))
        {
            // The tag does not show that the inputs were this call's.
            self.record(
                seen,
                &Fingerprint { inputs: None, ..self.keyed.fingerprint.clone() },
                answer,
            )
            .await;
        }
        Ok(found)
    }

    async fn find_by_tag(&self) -> Result<Option<Answer>> {
        let Some(lookup @ Lookup::Tag(_)) = &self.keyed.lookup else { return Ok(None) };
        let deadline = self.keyed.deadline;
        let finding = pin!(lookup.find(|| Duration::ZERO));
        let finding = match self.settings().patience {
            Some(_) => finding.await,
            None => reply_by(deadline.at, finding)
                .await
                .unwrap_or_else(|_| Err(deadline.error("reading the history"))),
        };
        match finding.map_err(|error| {
            error.with_advice("`once` could not look its key up, so nothing was uploaded")
        })? {
            Finding::Found(stored) => Ok(Some(self.keyed.recall(stored))),
            Finding::Absent | Finding::Unclear(_) => Ok(None),
        }
    }

    /// The caller gets its result whether or not this works. The ledger logs a failure.
    async fn record(&self, seen: &Snapshot, fingerprint: &Fingerprint, answer: &Answer) {
        let Keyed { ledger, id, .. } = &self.keyed;
        _ = self
            .in_time(ledger.record(id, seen.clone(), fingerprint, self.keyed.to_store(answer)))
            .await;
    }

    async fn send_again(&mut self, seen: Snapshot) -> Result<Option<Answer>> {
        let has_ledger = self.keyed.ledger.was_given();
        if let LastSend::InDoubt(error) = &self.last_send {
            self.last_send = LastSend::Failed(error.clone());
        }
        let call = &self.keyed.call;
        match &self.last_send {
            LastSend::Failed(_)
                if has_ledger && self.sends >= call.transport.max_attempts(call.limits) =>
            {
                Err(self.unsettled("it has been sent as often as `max_attempts` allows"))
            }
            LastSend::Failed(error) if self.sends >= call.transport.max_attempts(call.limits) => {
                let error = error.clone().with_advice(
                    "no record showed within `once_history_lag`, so it was not processed",
                );
                Err(error.maybe_processed(false))
            }
            // A refusal now says nothing of the earlier send.
            _ => self
                .send(seen)
                .await
                .map_err(|error| if has_ledger { error.maybe_processed(true) } else { error }),
        }
    }

    /// Claims the key and sends. `None` if the record must be read again: another call has the key, or this
    /// one got no result and may have been processed.
    async fn send(&mut self, seen: Snapshot) -> Result<Option<Answer>> {
        // A file can be slow to read, and the key must stay free meanwhile.
        self.keyed.call.open_files(self.keyed.deadline).await?;
        self.log.clear();
        let Keyed { ledger, id, fingerprint, .. } = &self.keyed;
        let Some(claim) =
            self.in_time(Claim::take(ledger, id, seen.clone(), fingerprint, &self.log)).await?
        else {
            return Ok(None);
        };
        let claim = Arc::new(claim);
        let mut call = self.keyed.call.clone();
        call.limits.deadline = Some(self.keyed.deadline);
        call.gate = Some(claim.clone());
        let sent_at = Instant::now();
        let sending = call.answer_over(self.connection.take());
        let outcome = match select(sending, pin!(self.watch_vendor(sent_at))).await {
            Either::Left((outcome, _)) => outcome.and_then(|answer| self.require_json(answer)),
            Either::Right((answer, _)) => Ok(answer),
        };
        let error = match outcome {
            Ok(answer) => {
                _ = self.in_time(claim.finish(self.keyed.to_store(&answer))).await;
                self.has_other_inputs = false;
                return Ok(Some(answer));
            }
            Err(error) => error,
        };
        let is_taken_over = error.kind() == ErrorKind::InDoubt;
        let released = self.in_time(claim.release()).await;
        if !error.may_have_been_processed() {
            return if is_taken_over { Ok(None) } else { Err(error) };
        }
        if error.kind() != ErrorKind::Timeout {
            self.restart_if_patient();
        }
        self.sends += 1;
        self.last_send = LastSend::InDoubt(error);
        released.map(|()| None).map_err(|_| self.unsettled("the ledger did not take note of that"))
    }

    /// Where a tag can find the record, a body that is not even JSON is a lost reply, such as a gateway's page.
    fn require_json(&self, answer: Answer) -> Result<Answer> {
        if self.keyed.tag_lookup().is_some()
            && serde_json::from_slice::<serde::de::IgnoredAny>(&answer.reply.body).is_err()
        {
            return Err(
                answer.fail(Error::new(ErrorKind::Decode, "the reply cannot be read as JSON"))
            );
        }
        Ok(answer)
    }

    /// A reply can be lost by never coming, which would use up all the time. So the vendor is polled as well for
    /// the second half of it.
    async fn watch_vendor(&self, sent_at: Instant) -> Answer {
        let Some(lookup) = &self.keyed.lookup else { return std::future::pending().await };
        let deadline = self.keyed.deadline.at;
        sleep_until(after(deadline.saturating_duration_since(Instant::now()) / 2)).await;
        let mut polls = 0;
        loop {
            if self.log.may_be_processed()
                && let Ok(Finding::Found(stored)) = lookup.find(|| sent_at.elapsed()).await
            {
                let answer = self.keyed.recall(stored);
                if (self.is_whole)(&answer) {
                    return answer;
                }
            }
            polls += 1;
            pause(self.settings().backoff, polls, deadline).await;
        }
    }

    /// Finds out what became of a call that went out, as far as the time allows.
    async fn inquire(&self, seen: &Snapshot, record: &Record) -> Inquiry {
        let was_accepted = matches!(record.outcome, Outcome::Accepted) || self.log.was_accepted();
        let deadline = self.keyed.deadline.at;
        let Some(lookup) = &self.keyed.lookup else {
            let wait = seen.clock.until(record.quiet_at).saturating_add(self.settings().backoff);
            return match self.keyed.once.resends_if_in_doubt {
                _ if was_accepted => {
                    Inquiry::Unsettled("the vendor accepted it, and its reply could not be read")
                }
                false => Inquiry::Unsettled(
                    "no read can find it; once you know, use `fraudkit ledger forget`, or `resend_if_in_doubt`",
                ),
                true if after(wait) >= deadline => {
                    Inquiry::Unsettled("the earlier call could still be sending")
                }
                true => {
                    sleep(wait).await;
                    Inquiry::MaySendAgain
                }
            };
        };
        let due =
            after(seen.clock.until(record.quiet_at + millis(self.settings().once_history_lag)));
        let polling = pin!(self.poll_vendor(lookup, seen, record, (!was_accepted).then_some(due)));
        reply_by(deadline, polling).await.unwrap_or(Inquiry::Unsettled(NOT_IN_TIME))
    }

    /// Only a look-up that begins when the record is `due`, or later, shows that the call was not processed.
    async fn poll_vendor(
        &self,
        lookup: &Lookup,
        seen: &Snapshot,
        record: &Record,
        mut due: Option<Instant>,
    ) -> Inquiry {
        let age = || {
            Duration::from_millis(
                (seen.clock.latest() - record.sent_at.unwrap_or(0)).try_into().unwrap_or(0),
            )
        };
        let mut polls_of_unfinished = 0;
        let mut polls = 0;
        loop {
            let began = Instant::now();
            match lookup.find(age).await {
                Ok(Finding::Found(stored)) => {
                    let answer = self.keyed.recall(stored);
                    let is_whole = (self.is_whole)(&answer);
                    if is_whole {
                        self.record(seen, &record.fingerprint, &answer).await;
                    }
                    if is_whole || polls_of_unfinished == POLLS_FOR_UNFINISHED {
                        return Inquiry::Found(answer.into());
                    }
                    polls_of_unfinished += 1;
                    due = None;
                }
                Ok(Finding::Absent) if due.is_some_and(|due| began >= due) => {
                    return Inquiry::MaySendAgain;
                }
                Ok(Finding::Unclear(reason)) => return Inquiry::Unsettled(reason),
                Err(error)
                    if matches!(error.kind(), ErrorKind::Unauthorized | ErrorKind::Forbidden) =>
                {
                    return Inquiry::Unsettled(NOT_IN_TIME);
                }
                Ok(Finding::Absent) | Err(_) => {}
            }
            polls += 1;
            let pausing = pause(self.settings().backoff, polls, self.keyed.deadline.at);
            // The poll that settles the matter is not put off.
            match due.filter(|due| began < *due) {
                Some(due) => _ = timeout_at(due, pausing).await,
                None => pausing.await,
            }
            let current = self.keyed.ledger.read(&self.keyed.id).await;
            if current.is_ok_and(|current| current.revision() != seen.revision()) {
                return Inquiry::Changed;
            }
        }
    }

    /// The error for a call of which it is still not known whether it was processed.
    fn unsettled(&self, reason: &str) -> Error {
        let doubt = match &self.last_send {
            LastSend::InDoubt(error) => error.clone(),
            LastSend::None | LastSend::Failed(_) => Error::new(
                ErrorKind::Timeout,
                "an earlier call with this key went out and got no result",
            ),
        };
        let doubt =
            if self.keyed.ledger.was_given() { doubt.with_kind(ErrorKind::InDoubt) } else { doubt };
        doubt.maybe_processed(true).with_advice(reason)
    }
}

const NOT_IN_TIME: &str = "`once` did not find the record in the history in time";
