//! Problems in a spec, each with its place and its mend.

use std::collections::BTreeMap;

use super::read::document::{Node, Place};

#[derive(Default)]
pub struct Report {
    /// One for each node: a later step's complaint about it is mostly an echo of the first.
    problems: BTreeMap<(Place, String), (String, String)>,
}

impl Report {
    pub fn add(&mut self, node: Node<'_>, problem: impl Into<String>, mend: impl Into<String>) {
        self.add_at(node.place(), &node.pointer, problem, mend);
    }

    pub fn add_at(
        &mut self,
        place: Place,
        pointer: &str,
        problem: impl Into<String>,
        mend: impl Into<String>,
    ) {
        self.problems
            .entry((place, pointer.to_owned()))
            .or_insert_with(|| (problem.into(), mend.into()));
    }

    /// Adds to what is already said about the node, for independent problems in one place.
    pub fn add_another(
        &mut self,
        node: Node<'_>,
        problem: impl Into<String>,
        mend: impl Into<String>,
    ) {
        let (problem, mend) = (problem.into(), mend.into());
        match self.problems.get_mut(&(node.place(), node.pointer.clone())) {
            None => self.add(node, problem, mend),
            Some((known, _)) if known.contains(&problem) => {}
            Some((known, known_mend)) => {
                *known += &format!("\n  also: {problem}");
                if !known_mend.contains(&mend) {
                    *known_mend += &format!("\n  help: {mend}");
                }
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.problems.is_empty()
    }

    pub fn render(&self) -> String {
        let render =
            |((place, pointer), (problem, mend)): (&(Place, String), &(String, String))| {
                format!("error: {place}: {problem}\n    at: #{pointer}\n  help: {mend}\n")
            };
        self.problems.iter().map(render).collect::<Vec<_>>().join("\n")
    }
}
