//! Finding the models that can reach each other.

use std::collections::{BTreeMap, BTreeSet};

/// The models that each model holds.
pub type Graph = BTreeMap<String, Vec<String>>;

/// A number for each model, shared by those that can all reach each other (Kosaraju's algorithm).
pub fn groups(graph: &Graph) -> BTreeMap<String, usize> {
    fn visit<'g>(
        graph: &'g Graph,
        name: &'g String,
        seen: &mut BTreeSet<&'g String>,
        finished: &mut Vec<&'g String>,
    ) {
        if seen.insert(name) {
            graph
                .get(name)
                .into_iter()
                .flatten()
                .for_each(|next| visit(graph, next, seen, finished));
            finished.push(name);
        }
    }
    let mut seen = BTreeSet::new();
    let mut finished = Vec::new();
    let mut reversed = Graph::new();
    for (name, held) in graph {
        visit(graph, name, &mut seen, &mut finished);
        held.iter().for_each(|held| reversed.entry(held.clone()).or_default().push(name.clone()));
    }
    let mut seen = BTreeSet::new();
    let mut groups = BTreeMap::new();
    for (number, name) in finished.into_iter().rev().enumerate() {
        let mut members = Vec::new();
        visit(&reversed, name, &mut seen, &mut members);
        groups.extend(members.into_iter().map(|member| (member.clone(), number)));
    }
    groups
}
