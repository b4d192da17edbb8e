//! Waiting for a check to finish, with progress on a terminal.

use fraudkit::dynamic::{Json, waits::Waiting};

use crate::{
    interrupts::Interrupts,
    output::Output,
    print::{Plain, Printer},
};

/// Why there is no finished result.
pub enum Unfinished {
    Failed(fraudkit::Error),
    Interrupted,
}

impl std::fmt::Display for Unfinished {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Failed(error) => error.fmt(f),
            Self::Interrupted => f.write_str("interrupted while waiting"),
        }
    }
}

pub async fn finish(
    waiting: Waiting,
    interrupts: &mut Interrupts,
    output: &Output,
) -> Result<Json, Unfinished> {
    let _bar = output.progress(None, "waiting for the result, {elapsed}");
    tokio::select! {
        biased;
        () = interrupts.next() => Err(Unfinished::Interrupted),
        result = waiting => result.map_err(Unfinished::Failed),
    }
}

/// For finished results, which no operation's shape describes.
pub fn printer<'o>(output: &'o Output, legend: &'static str) -> Printer<'o> {
    let mut table = Plain::new(output, None, false);
    table.legend = Some(legend);
    Printer::new(output, None, 1, Box::new(table))
}
