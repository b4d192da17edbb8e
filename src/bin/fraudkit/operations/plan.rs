//! How one operation's inputs appear on the command line.

use std::{collections::HashSet, ffi::OsStr, num::NonZeroU64, path::PathBuf};

use clap::{
    Arg, ArgAction, Args,
    builder::{PossibleValue, StringValueParser, TypedValueParser},
    value_parser,
};
use fraudkit::dynamic::{ApiCommands, Command, Kind, Mode, Parameter, Role};

use super::{
    keys,
    parse::{self, is_structured, item_of},
    slot::{Form, Slot, ValueKind},
};
use crate::{
    args::IdArgs,
    page,
    vendors::{self, heatmaps, profile::Extras},
};

/// Flags of ours. An input with such a name becomes `--param-<name>`.
const ALWAYS_OURS: [&str; 9] = [
    "sandbox",
    "json",
    "csv",
    "table",
    "timeout",
    "concurrency",
    "max-download-bytes",
    "help",
    "version",
];
const TIME_HELP: &str =
    "A TIME is 2026-01-31, 2026-01-31 14:00, RFC 3339 or Unix seconds. Without a zone it is UTC.";
const JSON_HELP: &str = "JSON can be given as it is, as a file's path, or as - for standard input. A field with ? is optional.";

pub const ONCE_KEY_HELP: &str = "Pay for this call once, however often it is run. Except at DeepXL, it needs a ledger in FRAUDKIT_LEDGER";

pub fn kebab(name: &str) -> String {
    Some(name.trim_matches('_').replace('_', "-"))
        .filter(|name| !name.is_empty())
        .unwrap_or("value".to_owned())
}

fn claim(taken: &mut HashSet<String>, name: String, instead: impl Fn(&str) -> String) -> String {
    let mut name = name;
    while !taken.insert(name.clone()) {
        name = instead(&name);
    }
    name
}

pub struct Plan {
    pub api: &'static ApiCommands,
    pub command: &'static Command,
    pub extras: &'static Extras,
    pub name: String,
    pub slots: Vec<Slot>,
    /// Whether `--body` can give the body's fields.
    pub takes_body: bool,
}

impl Plan {
    pub fn all(api: &'static ApiCommands) -> Vec<Self> {
        let mut taken = HashSet::new();
        api.commands
            .iter()
            .map(|command| {
                Self::new(
                    api,
                    command,
                    claim(&mut taken, kebab(command.name()), |name| format!("{name}-2")),
                )
            })
            .collect()
    }

    fn new(api: &'static ApiCommands, command: &'static Command, name: String) -> Self {
        let mode = command.mode;
        let extras = vendors::extras(api, command);
        let parameters: Vec<_> = command
            .parameters
            .iter()
            .copied()
            .filter(|parameter| parameter.role != Role::BatchIds)
            .collect();
        let takes_body = parameters.iter().any(|parameter| parameter.is_body_field())
            && parameters.iter().all(|parameter| parameter.role != Role::File);
        let own: &[&str] = match mode {
            Mode::One(_) if extras.wait.is_some() => &["once", "heatmaps", "wait", "full-auto"],
            Mode::One(_) => &["once", "heatmaps"],
            Mode::Pages(_) => &["limit", "heatmaps"],
            Mode::Batch(_) => &["ids", "from", "column"],
            Mode::Download => &["out"],
        };
        let ours = ALWAYS_OURS.iter().chain(own).chain(takes_body.then_some(&"body"));
        let ours = ours.chain(extras.has_page.then_some(&"html"));
        let mut taken = ours.map(|name| (*name).to_owned()).collect();
        let slot = |parameter: Parameter| {
            let default =
                extras.default.filter(|(name, _)| *name == parameter.name).map(|(_, value)| value);
            let (wanted, form) = match parameter.role {
                Role::PageSize => ("page-size".to_owned(), Form::Flag),
                _ if !parameter.is_required()
                    || parameter.role == Role::Offset
                    || default.is_some() =>
                {
                    (kebab(parameter.name), Form::Flag)
                }
                _ if parameter.is_body_field() && command.has_group => {
                    (kebab(parameter.name), Form::Grouped)
                }
                _ => (kebab(parameter.name), Form::Positional),
            };
            Slot {
                parameter,
                name: claim(&mut taken, wanted, |name| format!("param-{name}")),
                form,
                default,
            }
        };
        let mut slots: Vec<_> = parameters.into_iter().map(slot).collect();
        let is_one_file = slots
            .iter()
            .filter(|slot| slot.parameter.role == Role::File && slot.parameter.is_required())
            .count()
            == 1;
        if let Some(last) = slots.iter_mut().rfind(|slot| slot.form == Form::Positional)
            && !command.has_group
            && !matches!(mode, Mode::Batch(_))
            && (item_of(last.parameter.shape()).is_some()
                || (last.parameter.role == Role::File
                    && is_one_file
                    && matches!(mode, Mode::One(_))))
        {
            last.form = Form::Rest;
        }
        Self { api, command, extras, name, slots, takes_body }
    }

    /// An input of the spec keeps a name that one of our later flags has too.
    pub fn is_free(&self, flag: &str) -> bool {
        self.slots.iter().all(|slot| slot.name != flag)
    }

    /// Whether it has `--once`.
    pub fn has_derived_key(&self) -> bool {
        self.command.has_derived_key() && self.is_free("once")
    }

    pub fn has_dry_run(&self) -> bool {
        let has_file = self.slots.iter().any(|slot| slot.parameter.role == Role::File);
        has_file && !self.command.is_repeatable() && self.is_free("dry-run")
    }

    /// Whether it has `--once-key`.
    pub fn has_named_key(&self) -> bool {
        self.command.has_once() && self.is_free("once-key")
    }

    pub fn to_clap(&self, words: fn(&str) -> String) -> clap::Command {
        let help: Vec<_> = self.command.help.split("\n\n").map(words).collect();
        let command = clap::Command::new(self.name.clone())
            .allow_negative_numbers(true)
            .about(help.first().cloned().unwrap_or_default())
            .long_about(help.join("\n\n"));
        self.with_notes_on_values(self.with_own_flags(self.with_inputs(command, words)))
    }

    /// Explains how to write a time and JSON, if a flag takes either.
    fn with_notes_on_values(&self, command: clap::Command) -> clap::Command {
        let mut flags = self.slots.iter().filter(|slot| slot.form == Form::Flag).map(ValueKind::of);
        let takes_time = flags.clone().any(|kind| kind == ValueKind::Time);
        let takes_json =
            self.takes_body || self.command.has_group || flags.any(|kind| kind == ValueKind::Json);
        let notes = [takes_time.then_some(TIME_HELP), takes_json.then_some(JSON_HELP)];
        let notes: Vec<_> = notes.into_iter().flatten().collect();
        if notes.is_empty() { command } else { command.after_help(notes.join("\n")) }
    }

    /// Adds the operation's inputs.
    fn with_inputs(&self, mut command: clap::Command, words: fn(&str) -> String) -> clap::Command {
        // Once one positional can be left out, clap needs the same of all after it.
        let mut is_optional = false;
        for slot in self.slots.iter().filter(|slot| slot.form != Form::Grouped) {
            let parameter = &slot.parameter;
            let is_flag = slot.form == Form::Flag;
            let may_be_left_out = (parameter.is_body_field() && self.takes_body)
                || parameter.role == Role::Credential;
            is_optional |=
                !is_flag && may_be_left_out && !matches!(self.command.mode, Mode::Batch(_));
            command = command.arg(self.argument(slot, words).required(!is_flag && !is_optional));
        }
        if self.command.has_group {
            let fields: Vec<_> = self
                .slots
                .iter()
                .filter(|slot| slot.form == Form::Grouped)
                .map(|slot| match keys::outline(slot.parameter.shape()) {
                    Some(outline) => format!("{}: {outline}", slot.parameter.wire()),
                    None => slot.parameter.wire().to_owned(),
                })
                .collect();
            let help = words(&format!("A JSON object with {}", fields.join(", ")));
            command = command.arg(Arg::new("the group").value_name("JSON").help(help));
        }
        if self.takes_body {
            command = command.arg(Arg::new("body").long("body").value_name("JSON").help(
                "The body's fields, in the vendor's names; an argument or a flag wins over them",
            ));
        }
        command
    }

    /// Adds the flags that say how to run the operation.
    fn with_own_flags(&self, mut command: clap::Command) -> clap::Command {
        if self.has_derived_key() {
            let help = "Pay only for what is new: reuse the record of an earlier upload with the same \
                 bytes and inputs";
            command =
                command.arg(Arg::new("once").long("once").action(ArgAction::SetTrue).help(help));
        }
        if self.has_dry_run() {
            let help = "Say which files would be paid for, reused or skipped, and upload nothing";
            command = command
                .arg(Arg::new("dry-run").long("dry-run").action(ArgAction::SetTrue).help(help));
        }
        if self.has_named_key() {
            let flag = Arg::new("once-key").long("once-key").value_name("NAME").help(ONCE_KEY_HELP);
            command =
                command.arg(flag.conflicts_with_all(self.has_derived_key().then_some("once")));
        }
        if let Some(wait) = self.extras.wait {
            let flag = Arg::new("wait").long("wait").action(ArgAction::SetTrue).help(wait.help);
            command = command.arg(flag).args((wait.flags)());
        }
        command = match self.command.mode {
            Mode::One(_) => command,
            Mode::Pages(_) => command.arg(
                Arg::new("limit")
                    .long("limit")
                    .value_name("N")
                    .value_parser(value_parser!(NonZeroU64))
                    .help("Stop after this many records [default: all]"),
            ),
            Mode::Batch(_) => IdArgs::augment_args(command),
            Mode::Download => {
                let help =
                    "Where to save it, replacing any file that is there; - is standard output";
                command.arg(
                    Arg::new("out")
                        .long("out")
                        .value_name("PATH")
                        .required(true)
                        .value_parser(value_parser!(PathBuf))
                        .help(help),
                )
            }
        };
        command
            .args(self.extras.has_heatmaps.then(heatmaps::flag))
            .args(self.extras.has_page.then(page::flag))
    }

    fn argument(&self, slot: &Slot, words: fn(&str) -> String) -> Arg {
        let parameter = &slot.parameter;
        let is_flag = slot.form == Form::Flag;
        let shape = item_of(parameter.shape()).unwrap_or(parameter.shape());
        let kind = ValueKind::of(slot);
        let remark = match parameter.role {
            Role::Tags => " Repeat it for records that have several.",
            Role::Entries => " Can be repeated.",
            Role::Credential => " Leave it out to use the environment's.",
            Role::Text => " @PATH reads a file, and - standard input.",
            _ if !is_flag && kind == ValueKind::Json => {
                " JSON, a file's path, or - for standard input."
            }
            _ => "",
        };
        let is_named = !is_flag && kind != ValueKind::Files;
        let help = match parameter.role {
            Role::PageSize => "How many records to ask for in each request".to_owned(),
            _ => {
                let fields = keys::outline(parameter.shape())
                    .map(|outline| format!(" Fields: {}", words(&outline)));
                format!("{}{remark}{}", words(parameter.help), fields.unwrap_or_default())
            }
        };
        let is_list =
            matches!(parameter.shape().resolved(), Kind::List(_)) && !is_structured(parameter);
        let repeats = slot.form == Form::Rest
            || (is_flag && (is_list || matches!(parameter.role, Role::Tags | Role::Entries)));
        let argument = Arg::new(slot.name.clone())
            .value_name(if is_named {
                slot.name.replace('-', "_").to_uppercase()
            } else {
                kind.name().to_owned()
            })
            .help(help)
            .action(if repeats { ArgAction::Append } else { ArgAction::Set })
            .default_values(slot.default)
            .visible_aliases(self.time_alias(slot));
        let argument = if is_flag { argument.long(slot.name.clone()) } else { argument };
        match parameter.role {
            Role::File => argument.value_parser(value_parser!(PathBuf)),
            _ if is_flag && kind == ValueKind::Boolean => {
                argument.num_args(0..=1).default_missing_value("true")
            }
            _ => argument.value_parser(Offering(parse::known_values(shape))),
        }
    }

    /// What to call an input in a message. clap does not say which of a flag's names was typed.
    pub fn as_typed(&self, slot: &Slot) -> String {
        let is_typed = |flag: &String| {
            std::env::args_os().any(|word| word.to_string_lossy().split('=').next() == Some(flag))
        };
        match slot.form {
            Form::Flag => {
                let alias = self.time_alias(slot).map(|alias| format!("--{alias}"));
                alias.filter(is_typed).unwrap_or(format!("--{}", slot.name))
            }
            Form::Grouped => format!("`{}`", slot.parameter.wire()),
            _ => slot.name.replace('-', "_").to_uppercase(),
        }
    }

    /// `--since` and `--until`, for the one range of times that an operation has.
    fn time_alias(&self, slot: &Slot) -> Option<&'static str> {
        [("min-", "since"), ("max-", "until")].into_iter().find_map(|(start, alias)| {
            let mut ends = self.slots.iter().filter(|other| {
                other.form == Form::Flag
                    && other.name.starts_with(start)
                    && parse::is_time(other.parameter.shape())
            });
            let is_it = ends.next()?.name == slot.name && ends.next().is_none();
            (is_it && self.slots.iter().all(|other| other.name != alias)).then_some(alias)
        })
    }
}

/// Takes any text, and lists the known values in the help and the completions.
#[derive(Clone)]
struct Offering(Vec<String>);

impl TypedValueParser for Offering {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    /// A completion script would run any other as code.
    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let is_plain = |value: &&String| {
            !value.is_empty()
                && value.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c))
        };
        let mut values = self.0.iter().filter(is_plain).map(PossibleValue::new).peekable();
        values.peek().is_some().then(|| Box::new(values) as _)
    }
}
