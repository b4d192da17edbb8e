//! Every operation by name, with JSON in and out, for the `fraudkit` command. **This is no part of
//! the public API**: it is public only because the command is a crate of its own.
//!
//! `command` describes each operation, and `request` calls one with a `client`. `runners` are what generated code
//! builds a command from, and `waits` finishes a check that a call began.
#![allow(missing_debug_implementations)]

mod client;
mod command;
mod request;
mod runners;
pub mod waits;

pub(crate) use self::runners::{batch, json, undescribed, walk};
pub use self::{
    client::{Begun, Client},
    command::{ApiCommands, Command, Parameter, Role},
    request::Request,
    runners::{Json, JsonRecords, Mode, ReadBatch, ReadOne, ReadPages, Receipt},
};
use crate::runtime::wire::scan;
pub use crate::runtime::{
    draft,
    ledger::database::upkeep,
    spec::{Kind, Presence, Rule, Shape},
};

pub fn apis() -> &'static [&'static ApiCommands] {
    crate::apis::ALL
}

/// An error's line, without the vendor and the operation that begin it.
pub fn cause_of(error: &crate::Error) -> String {
    error.clone().unnamed().to_string()
}

/// An error's line, to follow the name of the `input` that it is about.
pub fn line_about(input: &str, error: &crate::Error) -> String {
    error.clone().knowing_file(input).to_string()
}

/// A raw request's reply with all its digits. Where it will be parsed again, a long number becomes text.
pub fn exact_json(reply: &crate::Detailed<serde_json::Value>, is_parsed_again: bool) -> Json {
    let text = String::from_utf8_lossy(reply.body());
    match scan::with_long_numbers_quoted(&text) {
        Some(quoted) => scan::compact(if is_parsed_again { &quoted } else { &text }),
        None => reply.value.to_string(),
    }
}

/// What to do, if the client's host is one that Veriff has given up.
pub fn retirement(sessions: &crate::VeriffSessions) -> Option<String> {
    let shared = &sessions.transport.shared;
    shared.server.retirement(shared.api)
}

/// A file's media type, by its first bytes.
pub fn media_type_of(start: &[u8]) -> Option<&'static str> {
    crate::runtime::upload::media_type_of(start)
}
