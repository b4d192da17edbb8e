//! A memory that keeps only its latest entries.

use std::collections::VecDeque;

const KEPT: usize = 1000;

pub(crate) struct Recent<K, V>(VecDeque<(K, V)>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<K: PartialEq, V> Recent<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.iter().find(|(known, _)| known == key).map(|(_, value)| value)
    }

    /// Keeps the first value that a key is given.
    pub fn add(&mut self, key: K, value: V) {
        if self.get(&key).is_none() {
            self.0.push_front((key, value));
            self.0.truncate(KEPT);
        }
    }
}
