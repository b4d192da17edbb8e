//! Paying for a call once: claim its key in the ledger, send it, and settle a lost reply at the vendor.
//!
//! A call and its `key` become `keyed`, and `payment` takes the steps. The spec's `rule` says how a `lookup`
//! finds the call again: `by_tag` or `by_search`. `compare` checks a record that a tag found against the call.

mod by_search;
mod by_tag;
mod compare;
mod key;
mod keyed;
mod lookup;
mod payment;
pub(crate) mod rule;

use futures_util::future::BoxFuture;

pub(crate) use self::{keyed::ClientLedger, rule::OnceRule};
use self::{
    keyed::Keyed,
    payment::{IsWhole, Payer, Payment},
};
use crate::runtime::{
    call::{Call, Detailed, Once},
    error::Result,
    transport::{Answer, Download, in_call_span},
};

/// Sends a call that creates something, with a key or without.
pub(crate) async fn send<T>(
    mut call: Call,
    rule: Option<&'static OnceRule>,
    read: fn(&Answer) -> Result<T>,
) -> Result<Detailed<T>> {
    let Some(key) = call.once.take() else { return call.send(read).await };
    in_call_span(call.take_span(), async {
        let settled = settle(call, key, rule, &|answer| read(answer).is_ok()).await?;
        settled.try_map(|answer| read(&answer))
    })
    .await
}

/// Like [`send`], for a file. With a key it is read whole, so that the ledger can keep it.
#[allow(dead_code, reason = "for a user's spec")]
pub(crate) async fn download(mut call: Call) -> Result<Detailed<Download>> {
    let Some(key) = call.once.take() else { return call.download().await };
    let settled = in_call_span(call.take_span(), settle(call, key, None, &|_| true)).await?;
    settled.try_map(|answer| Ok(Download::of_answer(answer)))
}

/// For one request of a batch.
pub(crate) async fn answer(mut call: Call) -> Result<Answer> {
    let Some(key) = call.once.take() else { return call.answer().await };
    Ok(settle(call, key, None, &|_| true).await?.value)
}

/// Whether the call would get an earlier one's result. It fails if the call could not be sent.
#[cfg(feature = "cli")]
pub(crate) async fn would_reuse(mut call: Call, rule: Option<&'static OnceRule>) -> Result<bool> {
    let Some(key) = call.once.take() else {
        return call.open_files(call.deadline()).await.map(|()| false);
    };
    let mut payment = Payment::new(Keyed::prepare(call, key, rule).await?, &|_| true);
    if payment.peek().await?.is_some() {
        return Ok(true);
    }
    payment.keyed.call.open_files(payment.keyed.deadline).await.map(|()| false)
}

fn settle<'w>(
    call: Call,
    key: Once,
    rule: Option<&'static OnceRule>,
    is_whole: IsWhole<'w>,
) -> BoxFuture<'w, Result<Detailed<Answer>>> {
    Box::pin(async move {
        let operation = call.operation;
        let has_ledger = ClientLedger::of(&call).was_given();
        let settled = pay(call, key, rule, is_whole).await;
        if has_ledger {
            let outcome = match &settled {
                Ok(settled) if settled.is_reused => "reused",
                Ok(_) => "paid",
                Err(error) if error.may_have_been_processed() => "in doubt",
                Err(_) => "failed",
            };
            tracing::info!(
                vendor = operation.api.vendor,
                operation = operation.name,
                outcome,
                "a keyed call ended"
            );
        }
        settled.map_err(|error| error.with_operation(operation))
    })
}

async fn pay(
    call: Call,
    key: Once,
    rule: Option<&'static OnceRule>,
    is_whole: IsWhole<'_>,
) -> Result<Detailed<Answer>> {
    let operation = call.operation.name;
    let mut payment = Payment::new(Keyed::prepare(call, key, rule).await?, is_whole);
    let (answer, payer) = payment.settle().await?;
    let keyed = &payment.keyed;
    let mut settled = Detailed::of(answer);
    settled.is_reused = payer == Payer::EarlierCall;
    settled.is_tag_lost =
        keyed.tag_lookup().is_some_and(|lookup| !lookup.is_kept_in(&settled.value.reply));
    settled.is_for_other_inputs = settled.is_reused
        && (keyed.shows_other_inputs(&settled.value).await? || payment.has_other_inputs);
    if settled.is_tag_lost {
        tracing::warn!(
            operation,
            "the vendor did not keep the tag of `once`, so another client would pay again"
        );
    }
    if settled.is_for_other_inputs {
        tracing::warn!(
            operation,
            "`once` reused a record of other inputs, so the result is not about this call's file"
        );
    }
    Ok(settled)
}
