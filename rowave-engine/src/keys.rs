use std::collections::HashSet;

/// The keys of the objects that have been seen, in little more than 8 bytes each: most are in a sorted list,
/// and the newest in a small hash set.
#[derive(Default)]
pub(crate) struct KeySet {
    sorted: Vec<u64>,
    recent: HashSet<u64>,
}

impl KeySet {
    pub(crate) fn contains(&self, key: u64) -> bool {
        self.recent.contains(&key) || self.sorted.binary_search(&key).is_ok()
    }

    pub(crate) fn insert(&mut self, key: u64) {
        self.recent.insert(key);
        if self.recent.len() > (self.sorted.len() / 16).max(1 << 14) {
            self.sorted.extend(self.recent.drain());
            self.sorted.sort_unstable();
        }
    }

    pub(crate) fn absorb(&mut self, mut other: Self) {
        if other.sorted.len() > self.sorted.len() {
            std::mem::swap(self, &mut other);
        }
        other.sorted.into_iter().chain(other.recent).for_each(|key| self.insert(key));
    }
}
