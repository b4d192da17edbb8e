//! The command line, short of the operations, which come from the specs.

use std::{num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::{Args, Subcommand};

use crate::{
    operations,
    output::Format,
    values::{self, Tag},
};

/// `words` makes a spec's text fit for where it will be shown.
pub fn tree(words: fn(&str) -> String) -> clap::Command {
    let variables = fraudkit::dynamic::apis().iter().map(|api| {
        format!("  {:<16} {}\n", api.name.replace('_', "-"), api.variables().join(", "))
    });
    let after_help = format!(
        "Keys come from the environment:\n{}\nWith no account, try: fraudkit --sandbox case \
         --tag customerId=9999\n\nExit status: 0 all done, 1 something failed, 2 wrong usage.",
        variables.collect::<String>(),
    );
    Command::augment_subcommands(Global::augment_args(
        clap::Command::new("fraudkit").subcommands(operations::commands(words)),
    ))
    .about("Calls DeepXL, Waldo and Veriff: tables on a terminal, JSON lines in a pipe")
    .version(env!("CARGO_PKG_VERSION"))
    .after_help(after_help)
    .subcommand_required(true)
    .arg_required_else_help(true)
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Global {
    /// Use a built-in stand-in with made-up records, and no keys
    #[arg(long, global = true)]
    pub sandbox: bool,
    /// Print one JSON object a line, even on a terminal
    #[arg(long, global = true)]
    pub json: bool,
    /// Print CSV, for a spreadsheet
    #[arg(long, global = true)]
    pub csv: bool,
    /// Print a table, even into a pipe
    #[arg(long, global = true)]
    pub table: bool,
    /// Time for each call, retries included [default: 30, or 300 for a file]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = values::seconds)]
    pub timeout: Option<Duration>,
    /// Requests in flight at once
    #[arg(long, global = true, value_name = "N", default_value = "4")]
    pub concurrency: NonZeroUsize,
}

impl Global {
    pub fn format(&self) -> Option<Format> {
        [(self.json, Format::Json), (self.csv, Format::Csv), (self.table, Format::Table)]
            .into_iter()
            .find_map(|(is_set, format)| is_set.then_some(format))
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// One customer's timeline across the vendors
    Case(CaseArgs),
    /// Serve the stand-in for other programs, and print its variables
    Sandbox {
        /// Port on 127.0.0.1 [default: a free one]
        #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
        port: u16,
    },
    /// Check keys, signing and decoding, with read-only calls
    Doctor(DoctorArgs),
    /// See what a spec would generate, with no build
    #[command(subcommand)]
    Spec(crate::commands::spec::SpecCommand),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[group(skip)]
pub struct IdArgs {
    /// The vendor's ids
    #[arg(value_name = "ID", required_unless_present = "from", conflicts_with = "from")]
    pub ids: Vec<String>,
    /// Read the ids from a list or a CSV file; - is standard input
    #[arg(long, value_name = "FILE")]
    pub from: Option<PathBuf>,
    /// The CSV column with the ids: its header, or its number from 1
    #[arg(long, value_name = "NAME|N", requires = "from", conflicts_with = "ids")]
    pub column: Option<String>,
}

#[derive(Args)]
#[group(required = true, multiple = true)]
pub struct CaseArgs {
    /// The tag on the customer's DeepXL records
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tag)]
    pub tag: Option<Tag>,
    /// The customer's id at Waldo
    #[arg(long, value_name = "ID")]
    pub waldo: Option<String>,
    /// A Veriff session, for its fraud report; can be repeated
    #[arg(long, value_name = "ID")]
    pub veriff: Vec<String>,
    /// A Veriff session, for its decision; can be repeated
    #[arg(long, value_name = "ID")]
    pub decision: Vec<String>,
    /// A Veriff session, for its watchlist screening; can be repeated
    #[arg(long, value_name = "ID")]
    pub screening: Vec<String>,
}

#[derive(Args)]
pub struct DoctorArgs {
    /// A real customer, so that Waldo's records are decoded too
    #[arg(long, value_name = "ID")]
    pub waldo: Option<String>,
    /// A real session, so that Veriff's records are decoded too
    #[arg(long, value_name = "ID")]
    pub veriff: Option<String>,
}
