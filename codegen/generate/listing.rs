//! The generated public API, one item a line.

use std::{collections::HashMap, fmt};

pub struct Entry {
    pub line: String,
    /// The part of the spec that it comes from.
    pub pointer: String,
}

#[derive(Default)]
pub struct Listing(Vec<Entry>);

/// One item that differs between two listings.
pub struct Change<'l> {
    pub old: Option<&'l str>,
    pub new: Option<&'l str>,
    /// Whether a caller's code could stop compiling, or send something else.
    pub is_breaking: bool,
}

/// What a line is about, without its type, arguments or value.
pub fn item_of(line: &str) -> &str {
    line.split([' ', '(']).next().unwrap_or(line).trim_end_matches(':')
}

pub fn owner_of(item: &str) -> Option<&str> {
    item.rsplit_once('.').or(item.rsplit_once("::")).map(|(owner, _)| owner)
}

/// A line without its remark and its arguments' names, neither of which a caller writes.
fn signature_of(line: &str) -> String {
    let line = line.split("  // ").next().unwrap_or(line);
    let (item, rest) = line.split_at(item_of(line).len());
    let pieces = rest
        .split_inclusive(['(', ' '])
        .filter(|piece| !(rest.starts_with('(') && piece.ends_with(": ")));
    [item].into_iter().chain(pieces).collect()
}

impl Listing {
    pub fn add(&mut self, pointer: &str, line: String) {
        self.0.push(Entry { line, pointer: pointer.to_owned() });
    }

    pub fn has(&self, line: &str) -> bool {
        let item = item_of(line);
        self.0.iter().any(|entry| {
            entry.line.starts_with(item) && signature_of(&entry.line) == signature_of(line)
        })
    }

    /// The entry for the same item, or else for the type or operation that it belongs to.
    pub fn nearest(&self, line: &str) -> Option<&Entry> {
        let item = item_of(line);
        [Some(item), owner_of(item)]
            .into_iter()
            .flatten()
            .find_map(|item| self.0.iter().find(|entry| item_of(&entry.line) == item))
    }

    fn lines(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|entry| (item_of(&entry.line), entry.line.as_str()))
    }

    pub fn changes_to<'l>(&'l self, newer: &'l Self) -> Vec<Change<'l>> {
        let (before, after): (HashMap<_, _>, HashMap<_, _>) =
            (self.lines().collect(), newer.lines().collect());
        let changed =
            self.lines().filter(|(item, line)| after.get(item) != Some(line)).map(|(item, old)| {
                let new = after.get(item).copied();
                Change {
                    old: Some(old),
                    new,
                    is_breaking: new.is_none_or(|new| signature_of(new) != signature_of(old)),
                }
            });
        let added =
            newer.lines().filter(|(item, _)| !before.contains_key(item)).map(|(item, new)| {
                // Callers write such a struct as a literal.
                let owner = owner_of(item).and_then(|owner| before.get(owner));
                Change {
                    old: None,
                    new: Some(new),
                    is_breaking: owner.is_some_and(|owner| owner.ends_with("an exhaustive struct")),
                }
            });
        changed.chain(added).collect()
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|entry| writeln!(f, "{}", entry.line))
    }
}
