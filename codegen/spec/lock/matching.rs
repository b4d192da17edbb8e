//! Pairing a list of today's items with the lock's, and naming and ordering them by that.

use std::collections::BTreeMap;

use super::Entry;
use crate::spec::names::Namespace;

pub struct Matching<'l> {
    locked: Vec<&'l Entry>,
    /// For each of today's items, the locked one that it is.
    pairs: Vec<Option<&'l Entry>>,
    unpaired: Vec<&'l Entry>,
}

/// The names that an item could have.
pub struct Wish {
    /// What it would be called with no lock.
    pub unlocked: String,
    pub locked: Option<String>,
    /// What the user has called it since the lock was written.
    pub given: Option<String>,
}

impl Wish {
    pub fn new(unlocked: &str, given: Option<&String>, entry: Option<&Entry>) -> Self {
        let is_old =
            |name: &&String| entry.is_some_and(|entry| entry.details.given.as_ref() == Some(name));
        Self {
            unlocked: unlocked.to_owned(),
            locked: entry.map(|entry| entry.name.clone()),
            given: given.filter(|name| !is_old(name)).cloned(),
        }
    }
}

/// Given names go first, and then locked ones. The rest get names that nothing in the lock has,
/// not even an item that is gone.
pub fn assign<'n>(
    wishes: &[Wish],
    mut names: Namespace,
    locked_names: impl IntoIterator<Item = &'n String>,
) -> Vec<String> {
    let mut chosen: Vec<Option<String>> = vec![None; wishes.len()];
    let mut grant = |names: &mut Namespace, wanted: fn(&Wish) -> Option<&String>| {
        for (wish, chosen) in wishes.iter().zip(&mut chosen) {
            if chosen.is_none()
                && let Some(name) = wanted(wish)
                && names.take(name)
            {
                *chosen = Some(name.clone());
            }
        }
    };
    grant(&mut names, |wish| wish.given.as_ref());
    grant(&mut names, |wish| wish.locked.as_ref());
    for name in locked_names {
        names.take(name);
    }
    grant(&mut names, |wish| Some(&wish.unlocked));
    let mut all = Vec::new();
    for (wish, chosen) in wishes.iter().zip(chosen) {
        all.push(chosen.unwrap_or_else(|| names.claim(wish.unlocked.clone())));
    }
    all
}

/// A name without its case or the marks between its words, so that `dry_run` equals `dryRun`.
pub fn spelling(wire: &str) -> String {
    let characters: Vec<char> = wire.chars().collect();
    let joins_words = |index: usize| {
        let before = index.checked_sub(1).and_then(|before| characters.get(before));
        let is_between = before
            .zip(characters.get(index + 1))
            .is_some_and(|(before, after)| before.is_alphanumeric() && after.is_alphabetic());
        is_between && matches!(characters[index], '_' | '-' | ' ')
    };
    let kept = (0..characters.len()).filter(|index| !joins_words(*index));
    kept.flat_map(|index| characters[index].to_lowercase()).collect()
}

impl<'l> Matching<'l> {
    pub fn new(count: usize, locked: impl IntoIterator<Item = &'l Entry>) -> Self {
        let locked: Vec<_> = locked.into_iter().collect();
        Self { pairs: vec![None; count], unpaired: locked.clone(), locked }
    }

    pub fn entry(&self, index: usize) -> Option<&'l Entry> {
        self.pairs.get(index).copied().flatten()
    }

    pub fn locked(&self) -> &[&'l Entry] {
        &self.locked
    }

    /// The locked items that have no pair yet.
    pub fn unpaired(&self) -> Vec<&'l Entry> {
        self.unpaired.clone()
    }

    /// Today's items that have no pair yet.
    pub fn open(&self) -> Vec<usize> {
        (0..self.pairs.len()).filter(|index| self.entry(*index).is_none()).collect()
    }

    pub fn pair(&mut self, index: usize, entry: &'l Entry) {
        self.pairs[index] = Some(entry);
        self.unpaired.retain(|other| other.name != entry.name);
    }

    /// Pairs the remaining items whose key is had by exactly one on each side.
    pub fn by<K: Ord>(
        &mut self,
        of_item: impl Fn(usize) -> Option<K>,
        of_entry: impl Fn(&'l Entry) -> Option<K>,
    ) {
        if self.unpaired.is_empty() {
            return;
        }
        let mut items: BTreeMap<K, Vec<usize>> = BTreeMap::new();
        for index in self.open() {
            if let Some(key) = of_item(index) {
                items.entry(key).or_default().push(index);
            }
        }
        let mut entries: BTreeMap<Option<K>, Vec<&'l Entry>> = BTreeMap::new();
        for entry in std::mem::take(&mut self.unpaired) {
            entries.entry(of_entry(entry)).or_default().push(entry);
        }
        for (key, entries) in entries {
            match (key.and_then(|key| items.get(&key)).map(Vec::as_slice), entries.as_slice()) {
                (Some([index]), [entry]) => self.pairs[*index] = Some(entry),
                _ => self.unpaired.extend(entries),
            }
        }
    }

    /// By the name on the wire, or else by another spelling of a name that is gone.
    pub fn by_wire<'w>(&mut self, wire: impl Fn(usize) -> &'w str) {
        self.by(|index| Some(wire(index).to_owned()), |entry| entry.details.wire.clone());
        self.by(
            |index| Some(spelling(wire(index))),
            |entry| entry.details.wire.as_deref().map(spelling),
        );
    }

    /// The order of the items in which the `arguments` among them have their locked positions.
    /// A new argument takes the place of one that is gone, or else comes last.
    pub fn order(&self, arguments: &[usize]) -> Order {
        let position = |index: usize| self.entry(index).and_then(|entry| entry.details.position);
        let mut by_position: BTreeMap<usize, Result<usize, &Entry>> = BTreeMap::new();
        for entry in &self.locked {
            by_position.extend(entry.details.position.map(|position| (position, Err(*entry))));
        }
        let mut added = Vec::new();
        for &index in arguments {
            match position(index).and_then(|position| by_position.get_mut(&position)) {
                Some(slot @ Err(_)) => *slot = Ok(index),
                _ => added.push(index),
            }
        }
        let has_same_count = by_position.len() == arguments.len();
        let mut added = added.into_iter();
        let mut sorted = Vec::new();
        let mut replaced = Vec::new();
        for slot in by_position.into_values() {
            let Some(index) = slot.ok().or_else(|| added.next()) else { continue };
            sorted.push(index);
            // With another count of arguments, the compiler stops the old call by itself.
            if let (Err(gone), true) = (slot, has_same_count) {
                replaced.push((gone.details.wire.clone().unwrap_or_default(), index));
            }
        }
        sorted.extend(added);
        let mut sources: Vec<usize> = (0..self.pairs.len()).collect();
        for (slot, index) in arguments.iter().zip(sorted) {
            sources[*slot] = index;
        }
        Order { sources, replaced }
    }
}

pub struct Order {
    /// For each place in the new order, the index that the item has now.
    pub sources: Vec<usize>,
    /// Each locked argument that is gone, and the index of the item that would get its value.
    replaced: Vec<(String, usize)>,
}

impl Order {
    pub fn arrange<T>(&self, items: &mut Vec<T>) {
        let mut taken: Vec<_> = items.drain(..).map(Some).collect();
        items.extend(self.sources.iter().filter_map(|source| taken[*source].take()));
    }

    /// What changed, if a call written for the lock would still compile and send something else.
    pub fn replacement<'w>(&self, wire: impl Fn(usize) -> &'w str) -> Option<String> {
        let changes: Vec<_> = self
            .replaced
            .iter()
            .map(|(gone, index)| {
                format!("the argument `{gone}` was replaced by `{}`", wire(*index))
            })
            .collect();
        (!changes.is_empty()).then(|| changes.join(", and "))
    }
}
