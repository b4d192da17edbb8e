//! The whole command line: the operations of the specs, and the commands that are no API.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use crate::{
    args::{CaseArgs, DoctorArgs, Global, SandboxArgs},
    commands::{ledger::LedgerCommand, spec::SpecCommand},
    operations,
};

#[derive(Subcommand)]
pub enum Command {
    /// One customer's timeline across the vendors
    Case {
        #[command(flatten)]
        args: CaseArgs,
        /// Also write a page with the evidence, which opens offline
        #[arg(long, value_name = "FILE")]
        html: Option<PathBuf>,
    },
    /// Serve the stand-in for other programs, and print its variables
    Sandbox(SandboxArgs),
    /// Check keys, signing and decoding, with read-only calls
    Doctor(DoctorArgs),
    /// See and tidy the ledger of paid calls in FRAUDKIT_LEDGER
    #[command(subcommand)]
    Ledger(LedgerCommand),
    /// See what a spec would generate, with no build
    #[command(subcommand)]
    Spec(SpecCommand),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

/// `words` makes a spec's text fit for where it will be shown.
pub fn build(words: fn(&str) -> String) -> clap::Command {
    let variables = fraudkit::dynamic::apis().iter().map(|api| {
        format!("  {:<16} {}\n", api.name.replace('_', "-"), api.variables().join(", "))
    });
    let after_help = format!(
        "Keys come from the environment, or from the file in <VARIABLE>_FILE:\n{}\nWith no account, try: fraudkit --sandbox case \
         --tag customerId=9999\n\nExit status: 0 all done, 1 something failed, 2 wrong usage.",
        variables.collect::<String>(),
    );
    // A user's API keeps its name, also if a later command of ours has it.
    let ours = Command::augment_subcommands(clap::Command::new("ours"));
    let ours =
        ours.get_subcommands().filter(|command| operations::find_api(command.get_name()).is_none());
    let ours = ours.cloned().zip(100..).map(|(command, place)| command.display_order(place));
    Global::augment_args(clap::Command::new("fraudkit").subcommands(operations::commands(words)))
        .subcommands(ours)
        .about("Calls DeepXL, Waldo and Veriff: tables on a terminal, JSON lines in a pipe")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(after_help)
        .subcommand_required(true)
        .arg_required_else_help(true)
}
