//! The form of a vendor's table.

use std::time::Duration;

use clap::ArgMatches;
use fraudkit::dynamic::{ApiCommands, Client, Receipt, waits::Waiting};
use futures_util::future::LocalBoxFuture;

use crate::{
    id_list::IdKind,
    output::{Output, Stop},
    print::View,
    session::Session,
};

/// What the command knows of one API beyond its spec.
pub struct Profile {
    pub api: &'static str,
    pub operations: &'static [Extras],
    /// Inputs for which a value that the spec does not know is surely a slip, though the vendor
    /// leaves the set open.
    pub closed_inputs: &'static [&'static str],
    /// What the ids of its batches look like.
    pub ids: &'static IdKind,
    pub by_hand: &'static [HandWritten],
}

/// What it knows of one operation.
pub struct Extras {
    pub operation: &'static str,
    pub alias: Option<&'static str>,
    /// A required input that is a flag instead, and its default.
    pub default: Option<(&'static str, &'static str)>,
    pub table: TableStyle,
    /// Finds the items that the vendor turned down inside a successful reply.
    pub refusals: Option<fn(&str) -> Vec<Refusal>>,
    pub has_heatmaps: bool,
    /// Whether it takes `--html`.
    pub has_page: bool,
    pub wait: Option<&'static Wait>,
}

pub struct Refusal {
    pub input: String,
    pub reason: String,
}

#[derive(Clone, Copy)]
pub enum TableStyle {
    /// The fields that the spec lists.
    Plain,
    /// The same, with a line on how to read them.
    WithLegend(&'static str),
    /// The second argument says whether the records are a list.
    Own(for<'o> fn(&'o Output, bool) -> Box<dyn View + 'o>),
}

/// `--wait`, on an operation whose reply is only a receipt.
pub struct Wait {
    pub help: &'static str,
    /// Further flags that choose what is waited for.
    pub flags: fn() -> Vec<clap::Arg>,
    pub begin: fn(&Client, &Receipt, &ArgMatches, Option<Duration>) -> Waiting,
    pub legend: Legend,
}

/// Fields of a finished result, each with how to read it.
pub type Legend = &'static [(&'static str, &'static str)];

/// A command that is no single operation.
pub struct HandWritten {
    pub name: &'static str,
    /// Adds its help and its arguments.
    pub define: fn(clap::Command) -> clap::Command,
    pub run: for<'s> fn(&'static ApiCommands, &'s ArgMatches, &'s Session<'s>) -> Running<'s>,
}

pub type Running<'s> = LocalBoxFuture<'s, Result<(), Stop>>;

pub const UUIDS: IdKind = IdKind {
    names: &[],
    looks_right: |id| {
        id.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
    },
};

impl Profile {
    pub const fn of(api: &'static str) -> Self {
        Self { api, operations: &[], closed_inputs: &[], ids: &UUIDS, by_hand: &[] }
    }
}

impl Extras {
    pub const fn of(operation: &'static str) -> Self {
        Self {
            operation,
            alias: None,
            default: None,
            table: TableStyle::Plain,
            refusals: None,
            has_heatmaps: false,
            has_page: false,
            wait: None,
        }
    }
}
