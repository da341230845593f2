//! Counts the steps in which something happened, for the warnings of a run.

use std::collections::BTreeMap;

#[derive(Clone)]
pub(super) struct StepCounts<K>(pub BTreeMap<K, usize>);

impl<K> Default for StepCounts<K> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord> StepCounts<K> {
    pub fn add_step(&mut self, keys: impl Iterator<Item = K>) {
        keys.for_each(|key| *self.0.entry(key).or_default() += 1);
    }

    pub fn absorb(&mut self, later: Self) {
        later.0.into_iter().for_each(|(key, steps)| *self.0.entry(key).or_default() += steps);
    }
}

/// The words " in 3 of 24 steps", or none for a run of one step.
pub(super) fn in_steps(steps: usize, all: usize) -> String {
    if all > 1 { format!(" in {steps} of {all} steps") } else { String::new() }
}
