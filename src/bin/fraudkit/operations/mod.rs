//! `fraudkit <api> <operation>`, for every operation of every spec.
//!
//! A `plan` says how an operation's inputs appear on the command line. `given` reads them, with
//! `parse`, and `calls` finds their `files`. Then `single`, `wait`, `lists` or `dry_run` makes
//! the calls and prints the results,
//! of which `tally` keeps count. `raw` is for a route that no spec has.

mod calls;
mod dry_run;
mod files;
mod given;
mod keys;
mod lists;
mod parse;
mod plan;
mod raw;
mod single;
mod slot;
mod tally;
mod wait;

use std::path::PathBuf;

use clap::ArgMatches;
use fraudkit::dynamic::{self, ApiCommands, Mode, Receipt, Request};

use self::plan::{Plan, kebab};
use crate::{
    output::Stop,
    session::Session,
    vendors::{self, profile::HandWritten},
};

/// The commands that are no API.
const OURS: [&str; 6] = ["case", "sandbox", "doctor", "spec", "completions", "help"];

fn name_of(api: &ApiCommands) -> String {
    let name = kebab(api.name);
    if OURS.contains(&name.as_str()) { format!("{name}-api") } else { name }
}

pub fn find_api(name: &str) -> Option<&'static ApiCommands> {
    dynamic::apis().iter().copied().find(|api| name_of(api) == name)
}

fn by_hand(api: &ApiCommands) -> impl Iterator<Item = &'static HandWritten> + use<> {
    vendors::profile(api).by_hand.iter().chain([&raw::COMMAND])
}

pub fn commands(words: fn(&str) -> String) -> impl Iterator<Item = clap::Command> {
    dynamic::apis().iter().map(move |api| {
        let plans = Plan::all(api);
        let is_free = |name: &str| plans.iter().all(|plan| plan.name != name);
        let operations = plans.iter().map(|plan| {
            plan.to_clap(words).visible_aliases(plan.extras.alias.filter(|alias| is_free(alias)))
        });
        let anything = clap::Arg::new("rest").num_args(0..).allow_hyphen_values(true);
        let left_out =
            api.left_out.iter().map(|(name, _)| kebab(name)).filter(|name| is_free(name));
        let left_out =
            left_out.map(|name| clap::Command::new(name).hide(true).arg(anything.clone()));
        let by_hand = by_hand(api).filter(|command| is_free(command.name));
        let by_hand = by_hand.map(|command| (command.define)(clap::Command::new(command.name)));
        let (first, rest) = api.summary.split_at_checked(1).unwrap_or(("", api.summary));
        clap::Command::new(name_of(api))
            .about(words(&format!("{}{rest}", first.to_uppercase())))
            .subcommands(operations.chain(left_out).chain(by_hand))
            .disable_help_subcommand(!is_free("help"))
            .subcommand_required(true)
            .arg_required_else_help(true)
    })
}

pub async fn run(
    api: &'static ApiCommands,
    matches: &ArgMatches,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let (name, matches) =
        matches.subcommand().ok_or_else(|| Stop::Usage("name an operation".to_owned()))?;
    let Some(plan) = Plan::all(api).into_iter().find(|plan| plan.name == name) else {
        if let Some(command) = by_hand(api).find(|command| command.name == name) {
            return (command.run)(api, matches, session).await;
        }
        let reason = api.left_out.iter().find(|(left_out, _)| kebab(left_out) == name);
        let reason = reason.map_or("", |(_, reason)| reason);
        return Err(Stop::Usage(format!("{name} was left out of this build: {reason}")));
    };
    // Wrong usage is told before missing keys.
    let given = given::read(&plan, matches, session)?;
    let client = session.client(api)?;
    let mut request = Request::new(&client, plan.command);
    given.apply(&mut request);
    request.check().map_err(|error| Stop::Usage(error.to_string()))?;
    if plan.has_dry_run() && matches.get_flag("dry-run") {
        let written =
            ["heatmaps", "html"].map(|flag| matches.try_get_one::<PathBuf>(flag).ok().flatten());
        let written: Vec<_> = written.into_iter().flatten().map(PathBuf::as_path).collect();
        return dry_run::report(request, &given, &written, session).await;
    }
    if let Some(wait) = plan.extras.wait.filter(|_| matches.get_flag("wait")) {
        let begin = |receipt: &Receipt| (wait.begin)(&client, receipt, matches, session.timeout);
        return wait::send_and_wait(&plan, request, &given, begin, wait.legend, session).await;
    }
    match plan.command.mode {
        Mode::One(_) => single::send(&plan, request, &given, matches, session).await,
        Mode::Download => single::download(request, &given, matches, session).await,
        Mode::Pages(_) => lists::walk(&plan, request, matches, session).await,
        Mode::Batch(batch) => {
            lists::ask(&plan, request, batch.ids_to_a_request(), matches, session).await
        }
    }
}
