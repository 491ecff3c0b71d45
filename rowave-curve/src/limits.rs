use serde::{Deserialize, Serialize};

/// Times at which a source was not detected, each with the magnitude or flux that it was fainter than.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub(crate) time: Vec<f64>,
    pub(crate) value: Vec<f64>,
}

impl Limits {
    /// The times, ascending.
    pub fn time(&self) -> &[f64] {
        &self.time
    }

    /// The limit at each time, in the curve's units.
    pub fn value(&self) -> &[f64] {
        &self.value
    }

    /// The number of limits.
    pub fn len(&self) -> usize {
        self.time.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.time.is_empty()
    }

    /// Sorts them, and keeps one of each that `is_usable` accepts.
    pub(crate) fn tidy(&mut self, is_usable: impl Fn(f64, f64) -> bool) {
        let pairs = self.time.iter().copied().zip(self.value.iter().copied());
        let mut pairs: Vec<(f64, f64)> = pairs.filter(|&(time, value)| is_usable(time, value)).collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        pairs.dedup();
        (self.time, self.value) = pairs.into_iter().unzip();
    }
}
