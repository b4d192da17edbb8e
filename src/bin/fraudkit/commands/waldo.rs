use fraudkit::waldo::FraudHistory;
use futures_util::TryStreamExt;
use serde::Serialize;

use crate::{
    args::IdArgs,
    id_list::{self, IdKind},
    output::Stop,
    session::Session,
    table::{Table, minute},
};

/// Waldo's samples have 24 hex digits. That helps to find the column; any id is sent.
const CUSTOMER_IDS: IdKind = IdKind {
    names: &["customer", "waldo"],
    looks_right: |id| id.len() == 24 && id.bytes().all(|byte| byte.is_ascii_hexdigit()),
};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line<'l> {
    customer_id: &'l str,
    #[serde(flatten)]
    history: &'l FraudHistory,
}

pub async fn history(args: IdArgs, session: &Session<'_>) -> Result<(), Stop> {
    let (waldo, output) = (session.waldo()?.build()?, session.output);
    let entries = id_list::read(args, &CUSTOMER_IDS, output)?;
    let bar = output
        .progress(Some(entries.len() as u64), "{wide_bar} {human_pos} of {human_len} customers");
    let mut results = session.in_order(entries.into_iter().map(|entry| {
        let call = waldo.fraud_history(&entry.id);
        async { (entry, call.send().await) }
    }));
    let table = Table::new(output, [("CUSTOMER", 26), ("TIME (UTC)", 16), ("SCORE", 8), ("", 6)]);
    while let Some((entry, result)) = results.try_next().await? {
        bar.inc(1);
        match result {
            Err(error) => output.fail(entry, error),
            Ok(mut history) if output.is_json => {
                // Should Waldo add this field, the line must not have it twice.
                history.extra.remove("customerId");
                output.json(&Line { customer_id: &entry.id, history: &history })?;
            }
            Ok(FraudHistory { active, mut history, .. }) => {
                history
                    .retain(|earlier| (earlier.date, earlier.score) != (active.date, active.score));
                history.sort_by_key(|earlier| std::cmp::Reverse(earlier.date));
                table.row([
                    &entry.id,
                    &minute(active.date),
                    &active.score.to_string(),
                    "active",
                ])?;
                history.iter().try_for_each(|earlier| {
                    table.row(["", &minute(earlier.date), &earlier.score.to_string(), ""])
                })?;
            }
        }
    }
    table.legend("Score: 0 to 1, and 1 is the safest.")
}
