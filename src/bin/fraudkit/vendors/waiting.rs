//! Waiting for a check to finish, with progress on a terminal.

use fraudkit::dynamic::{Json, waits::Waiting};
use serde_json::Value;

use super::profile::Legend;
use crate::{
    interrupts::Interrupts,
    output::{Output, Stop},
    print::{Plain, Printer, View},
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

/// Prints what `waiting` gives, for a command that only waits.
pub async fn print(waiting: Waiting, legend: Legend, output: &Output) -> Result<(), Stop> {
    let finished = finish(waiting, &mut Interrupts::listen()?, output).await;
    let result = finished.map_err(|cause| Stop::Failed(cause.to_string()))?;
    let mut printer = printer(output, legend);
    let printed = printer.record(&result, &[]);
    printer.finish(printed)
}

/// For finished results, which no operation's shape describes.
pub fn printer<'o>(output: &'o Output, legend: Legend) -> Printer<'o> {
    let table =
        Explained { output, plain: Plain::new(output, None, false), legend, notes: Vec::new() };
    Printer::new(output, None, 1, Box::new(table))
}

/// Results, and under them how to read the fields that they had.
struct Explained<'o> {
    output: &'o Output,
    plain: Plain<'o>,
    legend: Legend,
    notes: Vec<&'static str>,
}

impl View for Explained<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        for (field, note) in self.legend {
            if !record[field].is_null() && !self.notes.contains(note) {
                self.notes.push(note);
            }
        }
        self.plain.show(record)
    }

    fn finish(&mut self) -> Result<(), Stop> {
        match self.notes.is_empty() {
            true => Ok(()),
            false => self.output.line(&format!("\n{}", self.notes.join("\n"))),
        }
    }
}
