//! Paying for a call once: look the key up, upload with it as a tag, and settle a lost reply.
//!
//! `key` is what the caller gives, and `rule` what the spec says. `payment` takes the steps, with
//! `lookup` to ask the vendor's history and the `ledger` for this client's own uploads.
//! `compare` checks a reused record against the call.

mod compare;
mod key;
mod ledger;
mod lookup;
mod payment;
mod rule;

use futures_util::future::BoxFuture;

pub use self::key::Once;
pub(crate) use self::rule::OnceRule;
use self::{
    compare::{Likeness, compare},
    key::OnMismatch,
    payment::{IsWhole, Payer, Payment},
};
use crate::runtime::{
    call::{Call, Detailed},
    error::{Error, ErrorKind, Result},
    transport::{Answer, in_call_span},
};

/// A result, and how it came about.
struct Settled {
    answer: Answer,
    is_reused: bool,
    is_tag_lost: bool,
    is_for_other_inputs: bool,
}

/// Sends a call to an operation that has `once`, with a key or without.
pub(crate) async fn send<T>(
    mut call: Call,
    key: Option<Once>,
    rule: &'static OnceRule,
    read: fn(&Answer) -> Result<T>,
) -> Result<Detailed<T>> {
    let Some(key) = key else { return call.send(read).await };
    let operation = call.operation;
    in_call_span(call.take_span(), async {
        let settled = settle(call, key, rule, &|answer| read(answer).is_ok()).await;
        let Settled { answer, is_reused, is_tag_lost, is_for_other_inputs } =
            settled.map_err(|error| error.with_operation(operation))?;
        let mut detailed = Detailed::read(answer, read)?;
        (detailed.is_reused, detailed.is_tag_lost) = (is_reused, is_tag_lost);
        detailed.is_for_other_inputs = is_for_other_inputs;
        Ok(detailed)
    })
    .await
}

fn settle<'w>(
    call: Call,
    key: Once,
    rule: &'static OnceRule,
    is_whole: IsWhole<'w>,
) -> BoxFuture<'w, Result<Settled>> {
    Box::pin(async move {
        let operation = call.operation.name;
        let on_mismatch = key.on_mismatch();
        let mut payment = Payment::prepare(call, key, rule, is_whole).await?;
        let (answer, payer) = payment.settle().await?;
        let is_reused = payer == Payer::EarlierCall;
        let is_tag_lost = !payment.lookup.is_kept_in(&answer.reply);
        if is_tag_lost {
            tracing::warn!(
                operation,
                "the vendor did not keep the tag of `once`, so another client would pay again"
            );
        }
        let likeness = if is_reused && on_mismatch != OnMismatch::Impossible {
            let record = rule.record_in(&answer.reply.body);
            compare(payment.call, rule, &record, payment.deadline).await
        } else {
            Likeness::Same
        };
        let is_for_other_inputs = matches!(likeness, Likeness::Differs(_));
        match (likeness, on_mismatch) {
            (Likeness::Differs(field), OnMismatch::Fail) => {
                let cause = format!(
                    "the key of `once` has a record with another `{field}`, so nothing was uploaded; use a new key, or `Once::derived`"
                );
                return Err(Error::new(ErrorKind::KeyReused, cause).with_reply(answer.reply));
            }
            (Likeness::Unknown(error), OnMismatch::Fail) => return Err(error),
            (Likeness::Differs(field), _) => {
                tracing::warn!(
                    operation,
                    field,
                    "`once` reused a record of other inputs, so the result is not about this call's file"
                );
            }
            (Likeness::Same | Likeness::Unknown(_), _) => {}
        }
        Ok(Settled { answer, is_reused, is_tag_lost, is_for_other_inputs })
    })
}
