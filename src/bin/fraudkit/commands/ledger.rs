//! `fraudkit ledger`: the records of paid calls in the environment's ledger and scope.

use std::pin::pin;

use clap::Subcommand;
use fraudkit::{
    chrono::{DateTime, Utc},
    dynamic::upkeep::{Entry, Selection, State, Upkeep},
};
use futures_util::TryStreamExt;

use crate::{
    output::{Format, Output, Stop},
    print::{
        Printer, count_of,
        table::{Table, minute},
    },
    values,
};

#[derive(Subcommand)]
pub enum LedgerCommand {
    /// List the keyed calls, in no order
    List {
        /// Only those that went out and have no result
        #[arg(long)]
        in_doubt: bool,
    },
    /// Remove a key's records that are in doubt, so that its call can be sent again
    Forget {
        /// The key, as `list` shows it
        key: String,
        /// Also remove those that are done, whose calls would then be paid for again
        #[arg(long)]
        done: bool,
    },
    /// Remove old records that are done. Their keys can then pay again
    Purge {
        /// Such as 2026-01-31, or 2026-01-31 14:00 in UTC
        #[arg(long, value_name = "TIME", value_parser = values::earliest)]
        before: DateTime<Utc>,
    },
}

pub async fn run(command: LedgerCommand, is_sandbox: bool, output: &Output) -> Result<(), Stop> {
    if is_sandbox {
        return Err(Stop::Usage(
            "--sandbox has no lasting ledger, and leaves FRAUDKIT_LEDGER alone".to_owned(),
        ));
    }
    let ledger = Upkeep::of_environment()?.ok_or_else(|| {
        Stop::Failed("set FRAUDKIT_LEDGER to the ledger's path or its postgres:// URL".to_owned())
    })?;
    match command {
        LedgerCommand::List { in_doubt: true } => list(&ledger, Selection::InDoubt, output).await,
        LedgerCommand::List { in_doubt: false } => list(&ledger, Selection::All, output).await,
        LedgerCommand::Forget { key, done } => forget(&ledger, key, done, output).await,
        LedgerCommand::Purge { before } => {
            let removed = ledger.purge(before).await?;
            output.note(format_args!("Removed {}.", count_of(removed as u64, None, "record")));
            Ok(())
        }
    }
}

async fn list(ledger: &Upkeep, selection: Selection, output: &Output) -> Result<(), Stop> {
    let columns = [("STATE", 8), ("CHANGED (UTC)", 16), ("CALL", 30), ("KEY", 20)];
    let table = Table::new(output, &columns);
    let mut printer = Printer::for_data(output, 1);
    let mut entries = pin!(ledger.list(selection));
    let mut count = 0;
    while let Some(entry) = entries.try_next().await? {
        count += 1;
        if output.format != Format::Table {
            printer.value(&entry)?;
            continue;
        }
        let state = match entry.state {
            State::Running => "running",
            State::Done => "done",
            State::InDoubt => "in doubt",
        };
        let changed = entry.updated_at.map(minute).unwrap_or_default();
        table.row(&[state, &changed, &call_of(&entry), &entry.key])?;
    }
    if output.format == Format::Table {
        output.line(&count_of(count, None, "record"))?;
    }
    printer.finish(Ok(()))
}

fn call_of(entry: &Entry) -> String {
    format!("{} {}", entry.api, entry.operation)
}

async fn forget(
    ledger: &Upkeep,
    key: String,
    also_done: bool,
    output: &Output,
) -> Result<(), Stop> {
    let entries: Vec<_> = ledger.list(Selection::Key(key.clone())).try_collect().await?;
    if entries.is_empty() {
        output.fail(key, "the ledger has no record of this key, in this scope");
    }
    for entry in &entries {
        let call = call_of(entry);
        match entry.state {
            State::Running => output.fail(call, "it is still running, so its record stays"),
            State::Done if !also_done => {
                output.note(format_args!("note: {call}: it is done, so its record stays; --done removes it"));
            }
            _ if !ledger.forget(entry).await? => output.fail(call, "its record has just changed, so it stays"),
            _ if entry.api == "deepxl" => output.note(format_args!(
                "Forgot {call}. DeepXL's tag cannot be removed: if DeepXL has a record with it, the key still finds that."
            )),
            _ => output.note(format_args!("Forgot {call}. The next call with this key is sent.")),
        }
    }
    Ok(())
}
