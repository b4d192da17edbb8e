//! Veriff's sessions: waiting for a decision.

use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches};
use fraudkit::dynamic::{
    ApiCommands, Client,
    waits::{self, Waiting},
};

use super::{
    profile::{Extras, HandWritten, Legend, Profile, Wait},
    waiting,
};
use crate::{output::Stop, session::Session};

const LEGEND: Legend = &[
    ("status", "The verdict is status. An approval can still carry a fraud finding."),
    ("decision", "The verdict is decision."),
    ("decisionScore", "The decision score runs from 0 to 1, and 1 is the most genuine."),
];

pub static PROFILE: Profile = Profile {
    operations: &[Extras { wait: Some(&DECISION), ..Extras::of("submit_session") }],
    by_hand: &[HandWritten {
        name: "wait-for-decision",
        define: |command| {
            command
                .about("Waits for a session's decision, for 10 minutes or until --timeout.")
                .arg(Arg::new("id").value_name("ID").required(true).help("The session's id."))
                .arg(full_auto_flag())
        },
        run: |api, matches, session| Box::pin(wait_for_decision(api, matches, session)),
    }],
    ..Profile::of("veriff_sessions")
};

static DECISION: Wait = Wait {
    help: "Print the decision in place of the receipt, waiting for 10 minutes or until --timeout",
    flags: || vec![full_auto_flag().requires("wait")],
    begin: |client, _, matches, timeout| begin(client, matches, timeout),
    legend: LEGEND,
};

fn full_auto_flag() -> Arg {
    let help = "Wait for the Full Auto decision, which is what the Essential plan gives";
    Arg::new("full-auto").long("full-auto").action(ArgAction::SetTrue).help(help)
}

fn begin(client: &Client, matches: &ArgMatches, timeout: Option<Duration>) -> Waiting {
    let id = matches.try_get_one::<String>("id").ok().flatten().map_or("", String::as_str);
    match matches.get_flag("full-auto") {
        true => waits::full_auto_decision(client, id, timeout),
        false => waits::decision(client, id, timeout),
    }
}

async fn wait_for_decision(
    api: &ApiCommands,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let wait = begin(&session.client(api)?, matches, session.timeout);
    waiting::print(wait, LEGEND, session.output).await
}
