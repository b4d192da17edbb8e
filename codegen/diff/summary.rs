//! The changes as a person reads them: one line for each cause, with only what differs.

use std::collections::BTreeMap;

use super::change::{Cause, Change};
use crate::spec::surface::ItemId;

/// How many of a line's subjects are named.
const MOST_NAMED: usize = 3;
/// Words that are kept on each side of a difference.
const CONTEXT: usize = 2;

/// The changes that have one cause.
pub struct Group<'c> {
    /// The one that stands for them all.
    pub lead: &'c Change,
    members: Vec<&'c Change>,
}

/// Which changes go together. Each starts alone, and can be put under another.
struct Families<'c> {
    changes: &'c [Change],
    parents: Vec<usize>,
    by_id: BTreeMap<&'c ItemId, usize>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'c> {
    Source { pointer: &'c str, had: bool, has: bool },
    Fact { before: &'c str, after: &'c str, is_breaking: bool },
}

impl<'c> Families<'c> {
    fn root(&self, mut index: usize) -> usize {
        while self.parents[index] != index {
            index = self.parents[index];
        }
        index
    }

    fn put_under(&mut self, index: usize, parent: usize) {
        if self.parents[index] == index && self.root(parent) != index {
            self.parents[index] = parent;
        }
    }

    /// The change that adds or removes the whole item.
    fn of_whole(&self, id: &ItemId) -> Option<usize> {
        let index = *self.by_id.get(id)?;
        (self.changes[index].old.is_none() || self.changes[index].new.is_none()).then_some(index)
    }

    /// A change to a field or a variant of this type.
    fn of_member(
        &self,
        owner: &str,
        is_wanted: impl Fn(&ItemId, &Change) -> bool,
    ) -> Option<usize> {
        let mut members =
            self.by_id.iter().filter(|(id, _)| id.owner() == Some(ItemId::Type(owner.to_owned())));
        members.find(|(id, index)| is_wanted(id, &self.changes[**index])).map(|(_, index)| *index)
    }

    /// The change that this one only follows from.
    fn origin(&self, change: &Change) -> Option<usize> {
        match &change.cause {
            Cause::Item { id, .. } => {
                id.owner().and_then(|owner| self.of_whole(&owner)).or_else(|| match id {
                    ItemId::Associated { owner, name } if name == "new" => {
                        self.of_member(owner, |id, _| matches!(id, ItemId::Field { .. }))
                    }
                    _ => None,
                })
            }
            Cause::Fact { values_of: Some(name), .. } => {
                self.of_member(name, |_, change| change.new.is_none())
            }
            _ => None,
        }
    }
}

/// Those that break a caller come first.
pub fn groups(changes: &[Change]) -> Vec<Group<'_>> {
    let mut families =
        Families { changes, parents: (0..changes.len()).collect(), by_id: BTreeMap::new() };
    for (index, change) in changes.iter().enumerate() {
        if let Cause::Item { id, .. } = &change.cause {
            families.by_id.insert(id, index);
        }
    }
    let mut firsts = BTreeMap::new();
    for (index, change) in changes.iter().enumerate() {
        let key = match &change.cause {
            Cause::Item { source: Some(pointer), .. } => {
                Some(Key::Source { pointer, had: change.old.is_some(), has: change.new.is_some() })
            }
            Cause::Fact { before, after, .. } => {
                Some(Key::Fact { before, after, is_breaking: change.is_breaking() })
            }
            _ => None,
        };
        let origin = families.origin(change).or_else(|| Some(*firsts.entry(key?).or_insert(index)));
        families.put_under(index, origin.unwrap_or(index));
    }
    // A type comes and goes with the item that holds it.
    for (index, change) in changes.iter().enumerate() {
        let Cause::Item { holds, .. } = &change.cause else { continue };
        for name in holds {
            if let Some(held) = families.of_whole(&ItemId::Type(name.clone())) {
                families.put_under(held, index);
            }
        }
    }

    let mut groups: BTreeMap<usize, Group<'_>> = BTreeMap::new();
    for (index, change) in changes.iter().enumerate() {
        let root = families.root(index);
        let group =
            groups.entry(root).or_insert(Group { lead: &changes[root], members: Vec::new() });
        group.members.push(change);
        if change.is_breaking() && !group.lead.is_breaking() {
            group.lead = change;
        }
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(|group| !group.lead.is_breaking());
    groups
}

impl Group<'_> {
    pub fn text(&self) -> String {
        let Change { old, new, cause, .. } = self.lead;
        if let Cause::Fact { before, after, .. } = cause {
            return format!("{}: {}", self.subjects(), difference(before, after));
        }
        let text = match (old, new, cause) {
            (Some(old), Some(new), Cause::Item { id, .. }) => {
                let signature = |line: &str| {
                    line[id.to_string().len()..].trim_start_matches([':', ' ']).to_owned()
                };
                format!("{id}: {}", difference(&signature(old), &signature(new)))
            }
            _ => old.as_ref().or(new.as_ref()).cloned().unwrap_or_default(),
        };
        match self.members.len() - 1 {
            0 => text,
            more => format!("{text}, and {more} more with it"),
        }
    }

    fn subjects(&self) -> String {
        let subjects = self.members.iter().filter_map(|change| match &change.cause {
            Cause::Fact { subject, .. } => Some(subject.as_str()),
            _ => None,
        });
        let subjects: Vec<_> = subjects.collect();
        match subjects.split_at_checked(MOST_NAMED) {
            Some((named, rest @ [_, ..])) => {
                format!("{} and {} more", named.join(", "), rest.len())
            }
            _ => subjects.join(", "),
        }
    }
}

/// Both texts, less a long start or end that they share.
fn difference(before: &str, after: &str) -> String {
    let [before, after] =
        [before, after].map(|text| text.split_inclusive([' ', ',']).collect::<Vec<_>>());
    let start = before.iter().zip(&after).take_while(|(old, new)| old == new).count();
    let ends = before[start..].iter().rev().zip(after[start..].iter().rev());
    let end = ends.take_while(|(old, new)| old == new).count();
    let skipped = |shared: usize| if shared > CONTEXT * 2 { shared - CONTEXT } else { 0 };
    let (start, end) = (skipped(start), skipped(end));
    let shortened = |words: &[&str]| {
        let mark = |skipped| if skipped > 0 { "…" } else { "" };
        format!("{}{}{}", mark(start), words[start..words.len() - end].concat(), mark(end))
    };
    format!("{}  =>  {}", shortened(&before), shortened(&after))
}
