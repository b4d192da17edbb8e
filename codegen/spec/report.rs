//! Problems in a spec, each with its place and a line of help. Whose file it is decides how grave one is.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    path::Path,
};

use super::{
    grammar::EXTENSION_PREFIX,
    read::document::{Node, Position},
};

#[derive(Clone)]
pub struct Problem {
    /// The file, line and column.
    pub place: String,
    pub pointer: String,
    pub reason: String,
    pub help: String,
    pub is_error: bool,
}

impl Problem {
    fn of_file(path: &Path, reason: &str, help: String, is_error: bool) -> Self {
        let place = format!("{}:1:1", path.display());
        Self { place, pointer: String::new(), reason: reason.to_owned(), help, is_error }
    }

    /// For a consumer's supplement or overlay that would do less harm beside ours.
    pub fn of_replacement(path: &Path, api: &str) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let role = stem.rsplit('.').next().unwrap_or_default();
        let reason = "this file replaces fraudkit's own of that name, which causes problems below";
        Self::of_file(
            path,
            reason,
            format!("to add to ours, give it a stem like `{api}.local.{role}`"),
            true,
        )
    }

    pub fn of_unused(path: &Path, meant: Option<&str>) -> Self {
        let help = match meant {
            Some(meant) => format!("did you mean the stem `{meant}`?"),
            None => {
                "name it for an API, move it under apis/, or take it out of the folder".to_owned()
            }
        };
        Self::of_file(path, "this file is not used", help, false)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { place, pointer, reason, help, is_error } = self;
        let level = if *is_error { "error" } else { "warning" };
        let lines = [
            format!("{level}: {place}: {reason}"),
            format!("    at: #{pointer}"),
            format!("  help: {help}"),
        ];
        // A spec's words must not steer the terminal that shows the build.
        lines.iter().try_for_each(|line| writeln!(f, "{}", super::names::printable(line)))
    }
}

/// Why a file's problems need not stop the build.
#[derive(Clone, Copy, PartialEq)]
pub enum Tolerance {
    /// Nobody here can fix it. Only a mistaken extension of ours is an error.
    Vendors,
    /// The text is ours, but was written for a file that has been replaced.
    Outdated,
}

pub struct Report {
    tolerated: BTreeMap<String, Tolerance>,
    /// By node: a later step's complaint about it is mostly an echo of the first.
    problems: BTreeMap<(Position, String), Vec<Problem>>,
    /// Nodes whose problem is told elsewhere.
    quiet: BTreeSet<String>,
}

impl Report {
    pub fn tolerating(tolerated: BTreeMap<String, Tolerance>) -> Self {
        Self { tolerated, problems: BTreeMap::new(), quiet: BTreeSet::new() }
    }

    /// Treats a file as the one that refers to it is treated.
    pub fn inherit(&mut self, file: &str, referrer: &str) {
        if let Some(tolerance) = self.tolerated.get(referrer).copied() {
            self.tolerated.insert(file.to_owned(), tolerance);
        }
    }

    fn is_error(&self, place: &Position, pointer: &str) -> bool {
        match self.tolerated.get(&*place.file) {
            None => true,
            Some(Tolerance::Outdated) => false,
            Some(Tolerance::Vendors) => {
                pointer.split('/').any(|key| key.starts_with(EXTENSION_PREFIX))
            }
        }
    }

    pub fn is_vendors(&self, place: &Position) -> bool {
        self.tolerated.get(&*place.file) == Some(&Tolerance::Vendors)
    }

    /// Whether a problem here would be an error.
    pub fn is_strict(&self, node: &Node<'_>) -> bool {
        self.is_error(&node.place(), &node.pointer)
    }

    /// An error in our own files and a warning in a vendor's, where the caller must work round it.
    pub fn add(&mut self, node: Node<'_>, reason: impl Into<String>, help: impl Into<String>) {
        self.add_at(node.place(), &node.pointer, reason, help);
    }

    pub fn add_at(
        &mut self,
        place: Position,
        pointer: &str,
        reason: impl Into<String>,
        help: impl Into<String>,
    ) {
        let is_error = self.is_error(&place, pointer);
        self.record(place, pointer, reason.into(), help.into(), is_error);
    }

    /// An error in any file.
    pub fn fatal(&mut self, node: Node<'_>, reason: impl Into<String>, help: impl Into<String>) {
        self.fatal_at(node.place(), &node.pointer, reason, help);
    }

    pub fn fatal_at(
        &mut self,
        place: Position,
        pointer: &str,
        reason: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.record(place, pointer, reason.into(), help.into(), true);
    }

    /// A warning in any file.
    pub fn warn(&mut self, node: Node<'_>, reason: impl Into<String>, help: impl Into<String>) {
        self.record(node.place(), &node.pointer, reason.into(), help.into(), false);
    }

    /// Lets a node have several independent problems.
    pub fn reopen(&mut self, node: &Node<'_>) {
        self.quiet.remove(&node.pointer);
    }

    fn record(
        &mut self,
        place: Position,
        pointer: &str,
        reason: String,
        help: String,
        is_error: bool,
    ) {
        let is_first = self.quiet.insert(pointer.to_owned());
        let known = self.problems.entry((place.clone(), pointer.to_owned())).or_default();
        let is_graver = known.iter().all(|known| is_error && !known.is_error);
        if is_graver || (is_first && known.iter().all(|known| known.reason != reason)) {
            let place = place.to_string();
            let pointer = pointer.to_owned();
            known.push(Problem { place, pointer, reason, help, is_error });
        }
    }

    /// In the order of the files.
    pub fn errors(&self) -> Vec<Problem> {
        self.problems.values().flatten().filter(|problem| problem.is_error).cloned().collect()
    }

    /// In the order of the files.
    pub fn warnings(&self) -> Vec<Problem> {
        self.problems.values().flatten().filter(|problem| !problem.is_error).cloned().collect()
    }
}
