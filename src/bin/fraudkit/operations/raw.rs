//! `fraudkit <api> raw-request`, for a route that no spec has.

use clap::{ArgMatches, Args, FromArgMatches};
use fraudkit::{
    Error, Once, RawRequest,
    dynamic::{self, ApiCommands},
};
use serde_json::value::RawValue;

use super::{parse::StandardInput, plan::ONCE_KEY_HELP, single::report_failure};
use crate::{
    output::{Format, Stop},
    print::{Plain, Printer},
    run::{self, Job, Outcome},
    session::Session,
    values::{self, Tag},
    vendors::profile::HandWritten,
};

pub static COMMAND: HandWritten = HandWritten {
    name: "raw-request",
    define: |command| {
        RawArgs::augment_args(command)
            .about("Call a route that the spec lacks, with this API's keys")
    },
    run: |api, matches, session| Box::pin(send(api, matches, session)),
};

#[derive(Args)]
struct RawArgs {
    /// GET, POST, PUT, PATCH, DELETE, HEAD or OPTIONS
    method: String,
    /// From its first slash, such as /v1/thing
    path: String,
    /// The body: JSON, a file's path, or - for standard input
    #[arg(long, value_name = "JSON|FILE|-")]
    body: Option<String>,
    /// A query parameter; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tag)]
    query: Vec<Tag>,
    /// Sign this id, in place of the body
    #[arg(long, value_name = "ID")]
    signs: Option<String>,
    /// Retry it like a GET, as it is safe to send twice
    #[arg(long)]
    repeatable: bool,
    #[arg(long, value_name = "NAME", conflicts_with = "repeatable", help = ONCE_KEY_HELP)]
    once_key: Option<String>,
}

async fn send(api: &ApiCommands, matches: &ArgMatches, session: &Session<'_>) -> Result<(), Stop> {
    let args = RawArgs::from_arg_matches(matches)?;
    let body = args.body.as_ref().map(|body| StandardInput::default().json("the body", body));
    let body: Option<Box<RawValue>> = body.transpose()?;
    let describe = |mut request: RawRequest| {
        for Tag { name, value } in &args.query {
            request = request.query(name, value);
        }
        request = body.iter().fold(request, RawRequest::json);
        request = args.signs.iter().fold(request, RawRequest::signs);
        request = args.once_key.iter().map(Once::strict).fold(request, RawRequest::once);
        if args.repeatable { request.repeatable(true) } else { request }
    };
    let request = session.client(api)?.raw_request(&args.method, &args.path, describe);
    let (request, begun) = request.map_err(|error| Stop::Usage(error.to_string()))?;
    let is_parsed_again = session.output.format != Format::Json;
    let is_paid = begun.is_some();
    let work = async move {
        let reply = request.send_detailed().await;
        let is_reused = reply.as_ref().is_ok_and(|reply| reply.is_reused);
        Answered {
            is_reused,
            json: reply.map(|reply| dynamic::exact_json(&reply, is_parsed_again)),
            is_paid,
        }
    };
    let job = Job { inputs: vec![COMMAND.name.to_owned()], work: Box::pin(work), begun };
    let output = session.output;
    let mut printer = Printer::new(output, None, 1, Box::new(Plain::new(output, None, false)));
    let show = |inputs: &[String], answered: &Answered| match &answered.json {
        Ok(json) if json == "null" => Ok(()),
        Ok(json) if args.once_key.is_some() => {
            printer.record(json, &[("reused", answered.is_reused.into())])
        }
        Ok(json) => printer.record(json, &[]),
        Err(error) => {
            report_failure(&inputs.concat(), error, true, output);
            Ok(())
        }
    };
    let outcome = run::in_order(session, [job].into_iter(), show).await;
    printer.finish(outcome)
}

struct Answered {
    json: Result<String, Error>,
    is_paid: bool,
    is_reused: bool,
}

impl Outcome for Answered {
    fn errors(&self) -> Vec<&Error> {
        self.json.as_ref().err().into_iter().collect()
    }

    fn paid(&self) -> Option<&str> {
        self.json.as_deref().ok().filter(|_| self.is_paid)
    }
}
