//! Waldo's waits, and `waldo history`, which shows the fraud histories of many customers.

use clap::{Args, FromArgMatches};
use fraudkit::{
    Error, Sandbox, Waldo,
    chrono::{DateTime, Utc},
    dynamic::{ApiCommands, waits},
    waldo::{FraudHistory, OnboardOptions},
};
use serde::Deserialize;
use serde_json::Value;

use super::{
    profile::{Extras, HandWritten, Legend, Profile, TableStyle, Wait},
    waiting,
};
use crate::{
    args::IdArgs,
    id_list::{self, IdKind},
    output::Stop,
    print::{
        Printer, View,
        table::{Table, minute},
        unprintable,
    },
    run::{self, Job, Outcome},
    session::Session,
    values,
};

pub static PROFILE: Profile = Profile {
    operations: &[
        Extras { table: TableStyle::WithLegend(LEGEND), ..Extras::of("fraud_history") },
        Extras { table: TableStyle::WithLegend(LEGEND), ..Extras::of("search_customers") },
        Extras { table: RECEIPT, wait: Some(&EVALUATION), ..Extras::of("onboard") },
        Extras { table: RECEIPT, wait: Some(&EVALUATION), ..Extras::of("check_fraud") },
        Extras { table: RECEIPT, wait: Some(&EVALUATION), ..Extras::of("upload_document") },
    ],
    by_hand: &[
        HandWritten {
            name: "history",
            define: |command| {
                IdArgs::augment_args(command)
                    .about("Shows the fraud history of each of many customers.")
            },
            run: |_, matches, session| {
                Box::pin(async { history(IdArgs::from_arg_matches(matches)?, session).await })
            },
        },
        HandWritten {
            name: "wait-for-onboarding",
            define: |command| {
                OnboardingArgs::augment_args(command)
                .about("Waits for an onboarding whose reply was lost, for 2 minutes or until --timeout.")
            },
            run: |api, matches, session| {
                Box::pin(async {
                    wait_for_onboarding(api, OnboardingArgs::from_arg_matches(matches)?, session)
                        .await
                })
            },
        },
    ],
    ..Profile::of("waldo")
};

static EVALUATION: Wait = Wait {
    help: "Print the finished evaluation in place of the receipt, waiting for 2 minutes or until --timeout",
    flags: Vec::new,
    begin: |client, receipt, _, timeout| waits::evaluation(client, receipt, timeout),
    legend: RESULT,
};

const RESULT: Legend = &[
    ("decision", "Go by the decision: only APPROVED admits the customer."),
    (
        "isPreliminary",
        "WARNING: a preliminary result means that the watchlists may not have been checked yet.",
    ),
    ("outcome", "The outcome is this check's own. PASSED alone admits nobody."),
    ("fraudScore", "The fraud score is this check's own, from 0 to 1, and 1 is the safest."),
];

const RECEIPT: TableStyle = TableStyle::WithLegend(
    "This is a receipt. Any score or decision in it is from before this evaluation; --wait gives the new one.",
);
const LEGEND: &str = "Score: 0 to 1, and 1 is the safest.";

#[derive(Args)]
struct OnboardingArgs {
    /// Waldo's id for the customer, which `search-customers --external-id` finds
    id: String,
    /// A time just before the customer was onboarded
    #[arg(long, value_name = "TIME", value_parser = values::earliest)]
    since: DateTime<Utc>,
    /// The options that onboard was given; without them the result is marked as preliminary
    #[arg(long, value_name = "JSON", value_parser = known_options)]
    options: Option<OnboardOptions>,
}

fn known_options(json: &str) -> Result<OnboardOptions, String> {
    let options: OnboardOptions = serde_json::from_str(json).map_err(|error| error.to_string())?;
    match options.extra.keys().next() {
        Some(key) => Err(format!("there is no option `{key}`; see `waldo onboard --help`")),
        None => Ok(options),
    }
}

async fn wait_for_onboarding(
    api: &ApiCommands,
    args: OnboardingArgs,
    session: &Session<'_>,
) -> Result<(), Stop> {
    let OnboardingArgs { id, since, options } = args;
    let wait = waits::onboarding(&session.client(api)?, &id, since, options, session.timeout);
    waiting::print(wait, RESULT, session.output).await
}

/// Waldo's samples have 24 hex digits. That helps to find the column; any id is sent.
const CUSTOMER_IDS: IdKind = IdKind {
    names: &["customer", "waldo"],
    looks_right: |id| id.len() == 24 && id.bytes().all(|byte| byte.is_ascii_hexdigit()),
};

impl Outcome for (String, Result<FraudHistory, Error>) {
    fn errors(&self) -> Vec<&Error> {
        self.1.as_ref().err().into_iter().collect()
    }
}

async fn history(args: IdArgs, session: &Session<'_>) -> Result<(), Stop> {
    let waldo =
        session.patient(session.builder(Sandbox::waldo_builder, Waldo::builder_from_env)?)?;
    let output = session.output;
    let entries = id_list::read(args, &CUSTOMER_IDS, output)?;
    let bar = output
        .progress(Some(entries.len() as u64), "{wide_bar} {human_pos} of {human_len} customers");
    let jobs = entries.into_iter().map(|entry| {
        let inputs = vec![entry.to_string()];
        let call = waldo.fraud_history(&entry.id);
        Job { inputs, work: Box::pin(async { (entry.id, call.await) }), begun: None }
    });
    let table = Table::new(output, &[("CUSTOMER", 26), ("TIME (UTC)", 16), ("SCORE", 8), ("", 6)]);
    let mut printer = Printer::new(output, None, 1, Box::new(Histories(table)));
    let outcome = run::in_order(session, jobs, |inputs, (id, result)| {
        bar.inc(1);
        match result {
            Ok(history) => printer.record(
                &serde_json::to_string(history).map_err(unprintable)?,
                &[("customerId", id.as_str().into())],
            ),
            Err(error) => {
                output.fail(inputs.join(", "), error);
                Ok(())
            }
        }
    });
    let outcome = outcome.await;
    drop(bar);
    printer.finish(outcome)
}

struct Histories<'o>(Table<'o>);

impl View for Histories<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let FraudHistory { active, mut history, .. } =
            FraudHistory::deserialize(record).map_err(unprintable)?;
        history.retain(|earlier| (earlier.date, earlier.score) != (active.date, active.score));
        history.sort_by_key(|earlier| std::cmp::Reverse(earlier.date));
        self.0.row(&[
            record["customerId"].as_str().unwrap_or_default(),
            &minute(active.date),
            &active.score.to_string(),
            "active",
        ])?;
        history.iter().try_for_each(|earlier| {
            self.0.row(&["", &minute(earlier.date), &earlier.score.to_string()])
        })
    }

    fn finish(&mut self) -> Result<(), Stop> {
        self.0.legend(LEGEND)
    }
}
