//! The `fraudkit` command: every operation of the specs, and a few commands written by hand.
//!
//! Imports point down this list: `tree`, which is the command line; `commands` and `operations`;
//! `page`; `vendors`; `run`, `id_list` and `print`; `session`, `pipes` and `args`; `output`,
//! `official_ids`, `simulation` and `values`.

mod args;
// The build script shares this module and uses the rest of it. The generator's tests find what neither uses.
mod commands;
#[path = "../../../codegen/diff/mod.rs"]
mod diff;
mod id_list;
mod interrupts;
mod official_ids;
mod operations;
mod output;
mod page;
mod pipes;
mod print;
mod run;
mod session;
mod simulation;
#[allow(dead_code, unused_imports)]
#[path = "../../../codegen/spec/mod.rs"]
mod spec;
mod tree;
mod values;
mod vendors;

use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches};

use crate::{
    args::Global,
    output::{Output, Stop},
    session::Session,
    tree::Command,
};

fn main() -> ExitCode {
    let matches = tree::build(output::help_text).get_matches();
    let global = Global::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let output = Output::new(global.format());
    let outcome = match tokio::runtime::Runtime::new() {
        Ok(runtime) => {
            let outcome = runtime.block_on(run(&global, &matches, &output));
            // A read of standard input may never return.
            runtime.shutdown_background();
            outcome
        }
        Err(error) => Err(Stop::Failed(format!("cannot start: {error}"))),
    };
    output.finish(outcome)
}

async fn run(global: &Global, matches: &ArgMatches, output: &Output) -> Result<(), Stop> {
    if [global.json, global.csv, global.table].into_iter().filter(|is_set| *is_set).count() > 1 {
        return Err(Stop::Usage("give only one of --json, --csv and --table".to_owned()));
    }
    let session = || Session::open(global, output);
    if let Some((name, matches)) = matches.subcommand()
        && let Some(api) = operations::find_api(name)
    {
        return operations::run(api, matches, &session()?).await;
    }
    match Command::from_arg_matches(matches)? {
        Command::Case { args, html } => commands::case::show(args, html, &session()?).await,
        Command::Doctor(args) => commands::doctor::examine(args, &session()?).await,
        Command::Ledger(command) => commands::ledger::run(command, global.sandbox, output).await,
        Command::Sandbox(args) => commands::sandbox::serve(args, global.json, output).await,
        Command::Spec(command) => commands::spec::run(&command, output),
        Command::Completions { shell } => commands::completions::print(shell, tree::build, output),
    }
}
