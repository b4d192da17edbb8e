//! The `fraudkit` command: a thin shell on the library's public API.

mod args;
mod commands;
mod id_list;
mod output;
mod session;
mod table;
mod values;

use std::process::ExitCode;

use clap::Parser;

use crate::{
    args::{Args, Command, DeepXlCommand, VeriffCommand, WaldoCommand},
    output::{Output, Stop},
    session::Session,
};

#[tokio::main]
async fn main() -> ExitCode {
    let args = Args::parse();
    let output = Output::new(args.global.json);
    let outcome = run(args, &output).await;
    output.finish(outcome)
}

async fn run(Args { global, command }: Args, output: &Output) -> Result<(), Stop> {
    if let Command::Sandbox { port } = command {
        return commands::sandbox::serve(port, global.json, output).await;
    }
    let session = Session::open(&global, output)?;
    match command {
        Command::Deepxl(DeepXlCommand::Detect(args)) => {
            commands::deepxl::detect(args, &session).await
        }
        Command::Deepxl(DeepXlCommand::History(args)) => {
            commands::deepxl::history(*args, &session).await
        }
        Command::Deepxl(DeepXlCommand::Download { url, out }) => {
            commands::deepxl::download(&url, &out, &session).await
        }
        Command::Waldo(WaldoCommand::History(ids)) => commands::waldo::history(ids, &session).await,
        Command::Veriff(VeriffCommand::Reports(ids)) => {
            commands::veriff::reports(ids, &session).await
        }
        Command::Case(args) => commands::case::show(args, &session).await,
        Command::Doctor(args) => commands::doctor::examine(args, &session).await,
        Command::Sandbox { .. } => Ok(()),
    }
}
