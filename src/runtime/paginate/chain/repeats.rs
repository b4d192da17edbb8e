//! Noticing that a sequence has come round, in a fixed amount of memory.

use std::{
    collections::VecDeque,
    hash::{BuildHasher, Hash, RandomState},
};

/// A repeat of one of this many is noticed at once.
const REMEMBERED: usize = 1000;

#[derive(Default)]
pub(super) struct Repeats {
    hasher: RandomState,
    latest: VecDeque<u64>,
    count: u64,
    /// Those whose number is a power of two. A longer round comes back to one of them (Brent).
    milestones: Vec<u64>,
}

impl Repeats {
    /// Whether it is new.
    pub fn add(&mut self, item: &impl Hash) -> bool {
        let hash = self.hasher.hash_one(item);
        if self.latest.contains(&hash) || self.milestones.contains(&hash) {
            return false;
        }
        self.count += 1;
        if self.count.is_power_of_two() {
            self.milestones.push(hash);
        }
        self.latest.push_front(hash);
        self.latest.truncate(REMEMBERED);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_round_is_noticed_at_once_and_a_long_one_soon() {
        let first_repeat = |length: u32| {
            let mut repeats = Repeats::default();
            (0..10_000).find(|step| !repeats.add(&(step % length)))
        };
        assert_eq!([3, 1500, 20_000].map(first_repeat), [Some(3), Some(1500), None]);
    }
}
