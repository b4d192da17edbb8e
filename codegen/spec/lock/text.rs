//! A lock as a file: one line for each item, with its kind, its path in Rust and a JSON object.

use std::{collections::BTreeSet, fmt};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde::{Serialize, de::DeserializeOwned};

use super::{Details, Entry, Kind, Lock};
use crate::spec::names::{is_pascal, is_snake};

const FORMAT: &str = "fraudkit-lock";
const VERSION: &str = "2";
/// Has no `client` or `component` lines, and no choices.
const FIRST_VERSION: &str = "1";
const HEADING: &str = "# The Rust names and argument order of this API, kept across updates of its spec.\n\
    # Written by `fraudkit spec lock`. Keep it under version control.";
const KINDS: [(Kind, &str); 8] = [
    (Kind::Operation, "operation"),
    (Kind::Input, "input"),
    (Kind::Struct, "struct"),
    (Kind::Field, "field"),
    (Kind::Enum, "enum"),
    (Kind::Value, "value"),
    (Kind::Union, "union"),
    (Kind::Alternative, "alternative"),
];

/// Why a lock cannot be read.
pub struct BadLine {
    /// From 1.
    pub number: usize,
    pub reason: String,
}

/// Whether the text is a lock of ours, rather than another tool's.
pub fn is_lock(text: &str) -> bool {
    content(text).next().is_some_and(|(_, line)| line.starts_with(FORMAT))
}

/// The lines that are neither blank nor comments, with their numbers.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn word_and_rest(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T, String> {
    serde_json::from_str(json).map_err(|error| format!("this line's JSON is wrong: {error}"))
}

impl Lock {
    pub fn parse(text: &str) -> Result<Self, BadLine> {
        let mut lines = content(text);
        let (number, first) = lines.next().unwrap_or((1, ""));
        match word_and_rest(first) {
            (FORMAT, VERSION | FIRST_VERSION) => {}
            (FORMAT, other) => {
                let reason = format!(
                    "this lock has format {other}, and fraudkit reads {FIRST_VERSION} and {VERSION}"
                );
                return Err(BadLine { number, reason });
            }
            _ => {
                let reason = format!("a lock begins with `{FORMAT} {VERSION}`");
                return Err(BadLine { number, reason });
            }
        }
        let mut lock = Self::default();
        let mut seen = BTreeSet::new();
        for (number, line) in lines {
            lock.add_line(line, &mut seen).map_err(|reason| BadLine { number, reason })?;
        }
        Ok(lock)
    }

    fn add_line<'t>(&mut self, line: &'t str, seen: &mut BTreeSet<&'t str>) -> Result<(), String> {
        let (word, rest) = word_and_rest(line);
        if word == "wrapper" {
            self.wrapper = Some(from_json(rest)?);
            return Ok(());
        }
        if word == "client" {
            self.client = Some(from_json(rest)?);
            return Ok(());
        }
        let (path, json) = word_and_rest(rest);
        if word == "component" {
            let key = percent_decode_str(path).decode_utf8_lossy().into_owned();
            return match self.components.insert(key, from_json(json)?) {
                Some(_) => Err(format!("`{path}` is in the lock twice")),
                None => Ok(()),
            };
        }
        if word == "need" {
            let wrapper = self.wrapper.as_mut().ok_or("a `need` must follow the `wrapper` line")?;
            wrapper.needs.insert(path.to_owned(), from_json(json)?);
            return Ok(());
        }
        let kind = KINDS.iter().find(|(_, known)| *known == word);
        let (kind, _) = kind.ok_or_else(|| format!("`{word}` is not a kind of item in a lock"))?;
        if !seen.insert(path) {
            return Err(format!("`{path}` is in the lock twice"));
        }
        let (owner, name) = path.split_once('.').unwrap_or(("", path));
        let entry = checked_entry(*kind, name, from_json(json)?)?;
        let owner_kind = match kind {
            Kind::Input => Kind::Operation,
            Kind::Field => Kind::Struct,
            Kind::Value => Kind::Enum,
            Kind::Alternative => Kind::Union,
            _ if owner.is_empty() => {
                self.items.insert(name.to_owned(), entry);
                return Ok(());
            }
            _ => return Err(format!("`{path}` cannot be a name in Rust")),
        };
        let owner = self.items.get_mut(owner).filter(|owner| owner.kind == owner_kind);
        owner
            .ok_or_else(|| format!("the line for the owner of `{path}` is missing"))?
            .members
            .push(entry);
        Ok(())
    }
}

/// These names go into generated code, so each must be an identifier.
fn checked_entry(kind: Kind, name: &str, details: Details) -> Result<Entry, String> {
    let mut methods: Vec<&str> = Vec::new();
    methods.extend(details.setter.iter().chain(&details.null).map(String::as_str));
    methods.extend(details.methods.iter().chain(details.renamed.values()).map(String::as_str));
    let mut types = Vec::from_iter(details.builder.as_deref());
    match kind {
        Kind::Operation | Kind::Input | Kind::Field => methods.push(name),
        _ => types.push(name),
    }
    methods.retain(|name| !is_snake(name));
    types.retain(|name| !is_pascal(name));
    if let Some(wrong) = methods.first().or(types.first()) {
        return Err(format!("`{wrong}` cannot be such a name in Rust"));
    }
    Ok(Entry { kind, name: name.to_owned(), details, members: Vec::new() })
}

fn write_line(f: &mut fmt::Formatter<'_>, start: &str, details: &impl Serialize) -> fmt::Result {
    writeln!(f, "{start} {}", serde_json::to_string(details).map_err(|_| fmt::Error)?)
}

fn write_entry(f: &mut fmt::Formatter<'_>, path: &str, entry: &Entry) -> fmt::Result {
    let (_, word) = KINDS.iter().find(|(kind, _)| *kind == entry.kind).ok_or(fmt::Error)?;
    write_line(f, &format!("{word} {path}"), &entry.details)
}

impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADING}\n{FORMAT} {VERSION}")?;
        if let Some(client) = &self.client {
            writeln!(f)?;
            write_line(f, "client", client)?;
        }
        for (name, entry) in &self.items {
            writeln!(f)?;
            write_entry(f, name, entry)?;
            let mut members: Vec<_> = entry.members.iter().collect();
            members.sort_by_key(|member| &member.name);
            for member in members {
                write_entry(f, &format!("{name}.{}", member.name), member)?;
            }
        }
        if !self.components.is_empty() {
            writeln!(
                f,
                "\n# The keys by which overlays name the spec's parts, and how each is known again."
            )?;
        }
        for (key, component) in &self.components {
            const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%');
            write_line(f, &format!("component {}", utf8_percent_encode(key, ESCAPED)), component)?;
        }
        if let Some(wrapper) = &self.wrapper {
            writeln!(f, "\n# What the hand-written code adds to the client, and needs of it.")?;
            write_line(f, "wrapper", wrapper)?;
            for (item, need) in &wrapper.needs {
                write_line(f, &format!("need {item}"), need)?;
            }
        }
        Ok(())
    }
}
