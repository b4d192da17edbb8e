//! What the command knows of a vendor beyond its spec: short names, defaults, and tables that say
//! how to read a score. An operation with no entry here works all the same.

mod deepxl;
pub mod heatmaps;
mod veriff;
mod waldo;

use clap::{ArgMatches, Args, FromArgMatches};
use fraudkit::dynamic::{ApiCommands, Command, Mode, Parameter};

use crate::{
    args::IdArgs,
    id_list::IdKind,
    output::{Output, Stop},
    print::{Plain, View},
    session::Session,
};

pub fn alias(api: &ApiCommands, command: &Command) -> Option<&'static str> {
    match (api.name, command.name()) {
        ("deepxl", "list_detections") => Some("history"),
        ("deepxl", "download_file") => Some("download"),
        ("veriff", "fraud_reports") => Some("reports"),
        _ => None,
    }
}

/// A required input that is a flag with this default.
pub fn default(
    api: &ApiCommands,
    command: &Command,
    parameter: &Parameter,
) -> Option<&'static str> {
    ((api.name, command.name(), parameter.name) == ("deepxl", "detect", "model"))
        .then_some("document")
}

/// Whether a value that the spec does not know is surely a slip, though the vendor leaves the set open.
pub fn is_closed(api: &ApiCommands, parameter: &Parameter) -> bool {
    api.name == "deepxl" && matches!(parameter.name, "model" | "fraud_severity")
}

/// Each run's sandbox has a port of its own, so a link from an earlier run counts by its path.
pub fn in_this_sandbox<'t>(text: &'t str, session: &Session<'_>) -> &'t str {
    let link = text.strip_prefix("http://127.0.0.1:").filter(|_| session.sandbox.is_some());
    link.and_then(|rest| rest.get(rest.find("/v1/files/")?..)).unwrap_or(text)
}

pub fn id_kind(api: &ApiCommands) -> &'static IdKind {
    match api.name {
        "veriff" => &veriff::SESSION_IDS,
        _ => &IdKind { names: &[], looks_right: veriff::SESSION_IDS.looks_right },
    }
}

/// The items that the vendor turned down inside a successful reply, and why.
pub fn refusals(api: &ApiCommands, command: &Command, json: &str) -> Vec<(String, String)> {
    if (api.name, command.name()) == ("veriff", "submit_reports") {
        veriff::refusals(json)
    } else {
        Vec::new()
    }
}

pub fn view<'o>(api: &ApiCommands, command: &Command, output: &'o Output) -> Box<dyn View + 'o> {
    let is_list = command.mode() != Mode::One;
    let mut plain = Plain::new(output, command.record, is_list);
    plain.legend = match (api.name, command.name()) {
        ("deepxl", "detect" | "list_detections") => {
            return Box::new(deepxl::Detections::new(output, is_list));
        }
        ("veriff", "fraud_reports") => return Box::new(veriff::Reports::new(output)),
        ("deepxl", "get_detection") => Some(deepxl::LEGEND),
        ("deepxl", "parse" | "get_parse" | "list_parses") => {
            Some("A parse's likelihood is how well the document was read, and no fraud score.")
        }
        ("waldo", "fraud_history" | "search_customers") => Some(waldo::LEGEND),
        ("waldo", "onboard" | "check_fraud" | "upload_document") => {
            Some("This is a receipt. Any score or decision in it is from before this evaluation.")
        }
        _ => None,
    };
    Box::new(plain)
}

pub fn by_hand(api: &ApiCommands) -> impl Iterator<Item = clap::Command> {
    let history = || {
        IdArgs::augment_args(clap::Command::new("history"))
            .about("Shows the fraud history of each of many customers.")
    };
    (api.name == "waldo").then(history).into_iter()
}

pub async fn run_by_hand(matches: &ArgMatches, session: &Session<'_>) -> Result<(), Stop> {
    waldo::history(IdArgs::from_arg_matches(matches)?, session).await
}
